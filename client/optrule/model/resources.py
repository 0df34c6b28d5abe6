"""What a server keeps, besides the rules themselves."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from optrule.errors import OptruleError
from optrule.model.results import Progress
from optrule.model.training import Training


@dataclass(frozen=True, kw_only=True)
class RuleSummary:
    """A version of a rule, without its problem and tree.

    Attributes:
        name: The rule's name.
        version: The version.
        create_time: When it was stored.
        aliases: The aliases that point to it.
        subject: Its problem in a few words, such as "depot to harbour".
        depth: The most questions on the way to a solution.
        leaf_count: How many leaves it has.
        reading_count: How many readings it asks for.
        training: How it was trained; None for a rule written by hand.
    """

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
    """A movable name for a version: `name@alias` stands for `name@version`.

    Attributes:
        name: The rule's name.
        alias: The alias.
        version: The version that it points to.
        previous_version: The version that it pointed to before the call; 0 if it is new.
        warning: Set if the two versions solve different problems, such as different trips.
    """

    name: str
    alias: str
    version: int
    previous_version: int = field(default=0, compare=False)
    warning: str = field(default="", compare=False)


@dataclass(frozen=True, kw_only=True)
class AliasChange:
    """One move of an alias.

    Attributes:
        version: The version that it pointed to from then on; 0 if it was deleted.
        change_time: When it moved; None for where it stood when the store began to keep a history.
        caller: Who moved it: a token's name, or a certificate's subject.
        rollback: Whether this was a rollback.
    """

    version: int
    change_time: datetime | None = None
    caller: str = ""
    rollback: bool = False


@dataclass(frozen=True, kw_only=True)
class ScenarioSet:
    """Uploaded scenarios. Pass it wherever the client takes scenarios to train or evaluate on.

    Attributes:
        name: The SHA-256 digest of the content. A temporary set has a random name.
        scenario_count: How many rows it has.
        column_count: How many columns it has.
        size_bytes: The room that it takes in the store.
        create_time: When it was first uploaded.
        expire_time: For a temporary set, when the server deletes it.
    """

    name: str
    scenario_count: int
    column_count: int
    size_bytes: int
    create_time: datetime
    expire_time: datetime | None = None


@dataclass(frozen=True, kw_only=True)
class TrainingResult:
    """What came of one rule of an operation: a version, or an error.

    Attributes:
        name: The rule's name.
        version: The version that was stored; 0 after an error.
        gap_closed: The gap that it closes on the training data; None where there is no gap.
        error: Why there is no version.
    """

    name: str
    version: int = 0
    gap_closed: float | None = None
    error: OptruleError | None = None


@dataclass(frozen=True, kw_only=True)
class Operation:
    """Training in the background, as it stood when the server was asked.

    Attributes:
        name: What the server knows it by.
        done: Whether it has ended.
        create_time: When it began.
        progress: How far it has come.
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
