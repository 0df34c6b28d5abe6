"""The optrule SDK. The names in `__all__` are its public surface; its modules are internal."""

from importlib import import_module
from typing import TYPE_CHECKING

from optrule.errors import (
    Cancelled,
    DeadlineExceeded,
    FailedPrecondition,
    InvalidInput,
    LimitExceeded,
    NotFound,
    OptruleError,
    PermissionDenied,
    Unauthenticated,
    Unavailable,
)
from optrule.model import problems as _problems
from optrule.model.card import Card, Fork, Way
from optrule.model.criteria import Criterion, CriterionKind
from optrule.model.decisions import (
    Decision,
    Decisions,
    Geometry,
    GeometryForm,
    OnMissing,
    Position,
    Step,
)
from optrule.model.feed import Feed, SpeedUnit
from optrule.model.feeds import FeedSpan, FeedSummary, Moment
from optrule.model.options import (
    Method,
    MinSumMinMethod,
    Options,
    OptionValues,
    Shape,
    Solver,
    Splits,
)
from optrule.model.problems import *  # noqa: F403
from optrule.model.questions import (
    Answers,
    AnyQuestion,
    Category,
    Cells,
    Linear,
    Question,
    Sides,
    Term,
    Threshold,
    Window,
)
from optrule.model.read_options import DateOrder, Gaps, LengthUnit, ReadOptions
from optrule.model.results import (
    Approach,
    EndScore,
    Estimate,
    Evaluation,
    HourScore,
    LeafScore,
    MinSumMin,
    Progress,
    Score,
    Search,
    Stop,
    StopScore,
)
from optrule.model.rule import Readings, Rule
from optrule.model.scenarios import Scenarios
from optrule.model.signs import Sign
from optrule.model.stretches import Stretch
from optrule.model.training import MeanCosts, Reading, Training
from optrule.model.tree import Branch, Leaf, Node

__version__ = "0.2.0"

__all__ = [
    "Alias",
    "AliasChange",
    "Answers",
    "AnyQuestion",
    "Approach",
    "AsyncClient",
    "Branch",
    "Cancelled",
    "Card",
    "Category",
    "Cells",
    "Client",
    "Comparison",
    "Criterion",
    "CriterionKind",
    "DateOrder",
    "DeadlineExceeded",
    "Decision",
    "Decisions",
    "EndScore",
    "Estimate",
    "Evaluation",
    "FailedPrecondition",
    "Feed",
    "FeedSpan",
    "FeedSummary",
    "Fork",
    "Gaps",
    "Geometry",
    "GeometryForm",
    "HourScore",
    "InvalidInput",
    "Leaf",
    "LeafScore",
    "LengthUnit",
    "LimitExceeded",
    "Linear",
    "MeanCosts",
    "Method",
    "MinSumMin",
    "MinSumMinMethod",
    "Moment",
    "Node",
    "NotFound",
    "OnMissing",
    "Operation",
    "OptionValues",
    "Options",
    "OptruleError",
    "PermissionDenied",
    "Position",
    "Progress",
    "Question",
    "ReadOptions",
    "Reading",
    "Readings",
    "Rule",
    "RuleRef",
    "RuleSummary",
    "ScenarioSet",
    "Scenarios",
    "Score",
    "Search",
    "Shape",
    "Sides",
    "Sign",
    "Solver",
    "SpeedUnit",
    "Splits",
    "Step",
    "Stop",
    "StopScore",
    "Stretch",
    "Term",
    "Threshold",
    "Tls",
    "Tradeoff",
    "TradeoffRow",
    "Training",
    "TrainingResult",
    "Unauthenticated",
    "Unavailable",
    "Way",
    "Window",
]
__all__ += _problems.__all__

# Loaded on first use: workers and offline routing have no need of gRPC, or of a server's answers.
_LAZY = {
    "client.channel": ["Tls"],
    "client.clients": ["AsyncClient", "Client"],
    "client.messages": ["RuleRef"],
    "model.comparison": ["Comparison"],
    "model.resources": [
        "Alias",
        "AliasChange",
        "Operation",
        "RuleSummary",
        "ScenarioSet",
        "TrainingResult",
    ],
    "model.tradeoff": ["Tradeoff", "TradeoffRow"],
}

if TYPE_CHECKING:
    from optrule.client.channel import Tls
    from optrule.client.clients import AsyncClient, Client
    from optrule.client.messages import RuleRef
    from optrule.model.comparison import Comparison
    from optrule.model.resources import (
        Alias,
        AliasChange,
        Operation,
        RuleSummary,
        ScenarioSet,
        TrainingResult,
    )
    from optrule.model.tradeoff import Tradeoff, TradeoffRow
else:

    def __getattr__(name: str) -> object:
        for module, names in _LAZY.items():
            if name in names:
                return getattr(import_module(f"optrule.{module}"), name)
        raise AttributeError(f"module 'optrule' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
