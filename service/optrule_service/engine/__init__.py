"""Scenarios in, rule out. The names in `__all__` are the engine's public surface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optrule_service.engine.evaluation import evaluate
    from optrule_service.engine.problems.custom import CustomProblem
    from optrule_service.engine.tradeoffs import tradeoff
    from optrule_service.engine.training import train, train_many

__all__ = ["CustomProblem", "evaluate", "tradeoff", "train", "train_many"]

_HOMES = {
    "CustomProblem": "problems.custom",
    "evaluate": "evaluation",
    "tradeoff": "tradeoffs",
    "train": "training",
    "train_many": "training",
}


def __getattr__(name: str) -> Any:
    # Lazy, so that a server can check options without loading numba.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
