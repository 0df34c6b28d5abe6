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
from optrule.model.criteria import Criterion
from optrule.model.decisions import Decision, Step
from optrule.model.options import Options
from optrule.model.problems import *  # noqa: F403
from optrule.model.questions import AnyQuestion, Category, Linear, Question, Term, Threshold, Window
from optrule.model.resources import Alias, Operation, RuleSummary, ScenarioSet, TrainingResult
from optrule.model.results import (
    Estimate,
    Evaluation,
    LeafScore,
    MinSumMin,
    Progress,
    Score,
    Search,
    Tradeoff,
    TradeoffRow,
)
from optrule.model.rule import Reading, Rule, Training
from optrule.model.scenarios import Scenarios
from optrule.model.tree import Branch, Leaf

__version__ = "0.1.0"

__all__ = [
    "Alias",
    "AnyQuestion",
    "AsyncClient",
    "Branch",
    "Cancelled",
    "Category",
    "Client",
    "Criterion",
    "DeadlineExceeded",
    "Decision",
    "Estimate",
    "Evaluation",
    "FailedPrecondition",
    "InvalidInput",
    "Leaf",
    "LeafScore",
    "LimitExceeded",
    "Linear",
    "MinSumMin",
    "NotFound",
    "Operation",
    "Options",
    "OptruleError",
    "PermissionDenied",
    "Progress",
    "Question",
    "Reading",
    "Readings",
    "Rule",
    "RuleRef",
    "RuleSummary",
    "ScenarioSet",
    "Scenarios",
    "Score",
    "Search",
    "Step",
    "Term",
    "Threshold",
    "Tls",
    "Tradeoff",
    "TradeoffRow",
    "Training",
    "TrainingResult",
    "Unauthenticated",
    "Unavailable",
    "Window",
]
__all__ += _problems.__all__

# Loaded on first use: workers and offline routing have no need of gRPC.
_LAZY = {
    "AsyncClient": "clients",
    "Client": "clients",
    "Readings": "messages",
    "RuleRef": "messages",
    "Tls": "channel",
}

if TYPE_CHECKING:
    from optrule.client.channel import Tls
    from optrule.client.clients import AsyncClient, Client
    from optrule.client.messages import Readings, RuleRef
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'optrule' has no attribute {name!r}")
        return getattr(import_module(f"optrule.client.{_LAZY[name]}"), name)
