"""Scenarios in, rule out. The names in `__all__` are the engine's public surface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optrule_service.engine.api.evaluation import evaluate
    from optrule_service.engine.api.tradeoffs import tradeoff
    from optrule_service.engine.api.training import train, train_many
    from optrule_service.engine.problems.custom import CustomProblem

__all__ = ["CustomProblem", "evaluate", "tradeoff", "train", "train_many"]

_HOMES = {
    "CustomProblem": "problems.custom",
    "evaluate": "api.evaluation",
    "tradeoff": "api.tradeoffs",
    "train": "api.training",
    "train_many": "api.training",
}


def __getattr__(name: str) -> Any:
    # Lazy, so that a server can check options without loading numba.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
