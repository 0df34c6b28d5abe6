"""The one switch over the kinds of problem."""

from typing import assert_never

from optrule import (
    AnyProblem,
    Hub,
    InvalidInput,
    LinearModel,
    Problem,
    Round,
    Selection,
    ShortestPath,
)
from optrule_service.engine.problems import custom, hub, linear_model, selection, shortest_path
from optrule_service.engine.problems.custom import CustomProblem
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.round import bind as bind_round
from optrule_service.engine.problems.table import Table
from optrule_service.engine.problems.uncertain import check_columns


def bind(problem: Problem, table: Table) -> Instance:
    """Check a problem against scenarios, and join the two."""
    if not isinstance(problem, AnyProblem | CustomProblem):
        kind = type(problem).__name__
        raise InvalidInput(f"a {kind} is no problem that optrule knows", "problem")
    instance = _instance(problem, table)
    check_columns(table, {*instance.items, *instance.constraint_columns})
    return instance


def _instance(problem: AnyProblem | CustomProblem, table: Table) -> Instance:
    match problem:
        case ShortestPath():
            return shortest_path.bind(problem, table)
        case Selection():
            return selection.bind(problem, table)
        case LinearModel():
            return linear_model.bind(problem, table)
        case Round():
            return bind_round(problem, table)
        case Hub():
            return hub.bind(problem, table)
        case CustomProblem():
            return custom.bind(problem, table)
        case _:
            assert_never(problem)
