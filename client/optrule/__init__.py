"""The optrule SDK. The names in `__all__` are its public surface; its modules are internal."""

from optrule.criteria import Criterion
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
    "Branch",
    "Cancelled",
    "Category",
    "Constraint",
    "Criterion",
    "DeadlineExceeded",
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
    "Options",
    "OptruleError",
    "PermissionDenied",
    "Problem",
    "Progress",
    "Question",
    "Reading",
    "Rule",
    "Scenarios",
    "Score",
    "Search",
    "Selection",
    "ShortestPath",
    "Solution",
    "Term",
    "Threshold",
    "Tradeoff",
    "TradeoffRow",
    "Training",
    "Unauthenticated",
    "Unavailable",
    "Variable",
    "Window",
]
