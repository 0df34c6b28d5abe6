"""The optrule SDK. The names in `__all__` are its public surface; its modules are internal."""

from importlib import import_module
from typing import TYPE_CHECKING

from optrule.criteria import Criterion
from optrule.decisions import Decision, Step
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
from optrule.options import Options
from optrule.problems.base import Problem, Solution
from optrule.problems.linear_model import Constraint, LinearModel, Variable
from optrule.problems.selection import Selection
from optrule.problems.shortest_path import Edge, ShortestPath
from optrule.questions import Category, Linear, Question, Term, Threshold, Window
from optrule.resources import Alias, Operation, RuleSummary, ScenarioSet, TrainingResult
from optrule.results import (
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
from optrule.rule import Reading, Rule, Training
from optrule.scenarios import Scenarios
from optrule.tree import Branch, Leaf

__version__ = "0.1.0"

__all__ = [
    "Alias",
    "AsyncClient",
    "Branch",
    "Cancelled",
    "Category",
    "Client",
    "Constraint",
    "Criterion",
    "DeadlineExceeded",
    "Decision",
    "Edge",
    "Estimate",
    "Evaluation",
    "FailedPrecondition",
    "InvalidInput",
    "Leaf",
    "LeafScore",
    "LimitExceeded",
    "Linear",
    "LinearModel",
    "MinSumMin",
    "NotFound",
    "Operation",
    "Options",
    "OptruleError",
    "PermissionDenied",
    "Problem",
    "Progress",
    "Question",
    "Reading",
    "Rule",
    "RuleSummary",
    "ScenarioSet",
    "Scenarios",
    "Score",
    "Search",
    "Selection",
    "ShortestPath",
    "Solution",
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
    "Variable",
    "Window",
]

# Loaded on first use: workers and offline routing have no need of gRPC.
_LAZY = {"AsyncClient": "clients", "Client": "clients", "Tls": "channel"}

if TYPE_CHECKING:
    from optrule.client.channel import Tls
    from optrule.client.clients import AsyncClient, Client
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'optrule' has no attribute {name!r}")
        return getattr(import_module(f"optrule.client.{_LAZY[name]}"), name)
