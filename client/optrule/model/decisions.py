"""What a rule answers."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from optrule.model.problems.base import Solution
from optrule.model.questions import AnyQuestion

OnMissing = Literal["error", "fallback"]


@dataclass(frozen=True)
class Step:
    """A question and its answer. An `empty` reading takes the side with more training weight."""

    question: AnyQuestion
    yes: bool
    empty: bool = False


@dataclass(frozen=True)
class Decision:
    """What to do, and why.

    Attributes:
        steps: The questions that were answered, from the root on.
        rule: The rule's name.
        leaf: The leaf that the readings led to; None if a missing reading cut the way short.
        fallback: Whether the answer left the rule. `missing` and `closed` say why.
        missing: The absent readings that the next question needed.
        closed: The closed edges or items that the rule's own answer would have used.
    """

    solution: Solution
    _: KW_ONLY
    steps: Sequence[Step] = ()
    rule: str = ""
    version: int = 0
    leaf: int | None = None
    fallback: bool = False
    missing: Sequence[str] = ()
    closed: Sequence[str] = ()
