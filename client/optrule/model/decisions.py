"""What a rule answers."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from optrule.model.problems.base import Solution
from optrule.model.questions import AnyQuestion

OnMissing = Literal["error", "fallback"]


@dataclass(frozen=True)
class Step:
    """A question and its answer.

    Attributes:
        question: The question.
        yes: The answer.
        empty: Whether too little was known, so that the answer is the branch's `empty_is_yes`.
        estimated: The terms of a sum that were empty or absent, and counted as their estimates.
        totals: For a comparison, the totals of its first and its second stretch. A batch leaves
            them out, so they do not count when steps are compared.
    """

    question: AnyQuestion
    yes: bool
    empty: bool = False
    _: KW_ONLY
    estimated: Sequence[str] = ()
    totals: Sequence[float] = field(default=(), compare=False)


@dataclass(frozen=True)
class Decision:
    """What to do, and why.

    Attributes:
        solution: What to do.
        steps: The questions that were answered, from the root on.
        rule: The rule's name.
        version: The version that answered.
        leaf: The leaf that the readings led to; None if a missing reading cut the way short.
        fallback: Whether the answer left the rule. `missing` and `closed` say why.
        missing: The absent readings that the next question needed.
        closed: The closed edges or items that the rule's own answer would have used.
        warnings: Reasons to doubt the answer, such as a reading far outside the range of training.
        nodes: On request, the nodes that a route or a round passes.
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
    warnings: Sequence[str] = ()
    nodes: Sequence[str] = ()
