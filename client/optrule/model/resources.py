"""What a server keeps, besides the rules themselves. The protos define each field."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from optrule.errors import OptruleError
from optrule.model.results import Progress
from optrule.model.rule import Training


@dataclass(frozen=True, kw_only=True)
class RuleSummary:
    """A version of a rule, without its tree. `subject` is its problem in a few words."""

    name: str
    version: int
    create_time: datetime
    aliases: Sequence[str] = ()
    subject: str
    depth: int
    leaf_count: int
    reading_count: int
    training: Training | None = None


@dataclass(frozen=True, kw_only=True)
class Alias:
    """`name@alias` stands for `name@version`."""

    name: str
    alias: str
    version: int


@dataclass(frozen=True, kw_only=True)
class ScenarioSet:
    """Uploaded scenarios. Pass it wherever the client takes scenarios to train or evaluate on."""

    name: str
    scenario_count: int
    column_count: int
    size_bytes: int
    create_time: datetime
    expire_time: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class TrainingResult:
    """A stored version with the gap it closes on the training data, or else an error."""

    name: str
    version: int = 0
    gap_closed: float | None = None
    error: OptruleError | None = None


@dataclass(frozen=True, kw_only=True)
class Operation:
    """Training in the background, as it stood when the server was asked.

    Attributes:
        rule_count: How many rules it is to train.
        results: What has come of them so far; in the request's order once all are there.
        error: Why the whole operation ended early, if it did.
    """

    name: str
    done: bool
    create_time: datetime
    progress: Progress
    rule_count: int
    results: Sequence[TrainingResult]
    error: OptruleError | None = None
