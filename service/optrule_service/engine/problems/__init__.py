"""The kinds of problem, one a file."""

from importlib import import_module

from optrule import InvalidInput, Problem
from optrule_service.engine.instance import Instance
from optrule_service.engine.table import Table
from optrule_service.engine.uncertain import check_columns

_MODULES = {
    "ShortestPath": "shortest_path",
    "Selection": "selection",
    "LinearModel": "linear_model",
    "CustomProblem": "custom",
}


def bind(problem: Problem, table: Table) -> Instance:
    """Check a problem against scenarios, and join the two."""
    for kind in type(problem).__mro__:
        if module := _MODULES.get(kind.__name__):
            instance = import_module(f"{__name__}.{module}").bind(problem, table)
            check_columns(table, {*instance.items, *instance.constraint_columns})
            return instance
    raise InvalidInput(f"a {type(problem).__name__} is no problem that optrule knows", "problem")
