"""The engine's way in: problems and scenarios to rules."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from optrule import Criterion, Options, OptruleError, Problem, Round, Rule, Scenarios
from optrule.model.problems.round import in_order_of
from optrule.model.problems.two_way import by_direction
from optrule.model.times import seconds_of
from optrule_service.engine.api.cross_validation import fit_validated, needs_pruning
from optrule_service.engine.api.driving import clock_for, with_driven_saving
from optrule_service.engine.api.fitting import fit
from optrule_service.engine.compatibility import check_options
from optrule_service.engine.problems.binding import bind
from optrule_service.engine.problems.corridor import bind_corridor
from optrule_service.engine.problems.coverage import check_coverage
from optrule_service.engine.problems.instance import Instance
from optrule_service.engine.problems.table import Table
from optrule_service.engine.util.blas import one_blas_thread
from optrule_service.engine.util.budget import Budget, OnProgress

DEFAULTS = Options()


def train(
    problem: Problem,
    scenarios: Scenarios,
    options: Options = DEFAULTS,
    *,
    progress: OnProgress | None = None,
) -> Rule:
    """Learn a rule from past scenarios, in this process.

    Args:
        problem: What is to be decided.
        scenarios: The training data.
        options: How to train.
        progress: Called now and then with how far the work has come.

    Returns:
        The rule, which has no name and is not stored.

    Raises:
        InvalidInput: The scenarios do not fit the problem, or the options do not go together.
        LimitExceeded: The problem is too large for the method.
    """
    check_options(options)
    return _train(problem, table_for(scenarios, options), options, progress)


def train_many(
    problems: Iterable[Problem],
    scenarios: Scenarios,
    options: Options = DEFAULTS,
    *,
    progress: OnProgress | None = None,
) -> Iterator[Rule | OptruleError]:
    """Learn a rule for each of many problems, from scenarios that are prepared only once.

    Args:
        problems: What is to be decided, such as trips on one network.
        scenarios: The training data.
        options: How to train.
        progress: Called now and then with how far the current rule has come.

    Yields:
        For each problem in turn, its rule or its error.

    Raises:
        InvalidInput: The scenarios or the options suit no problem.
    """
    check_options(options)
    table = table_for(scenarios, options)
    for problem in problems:
        try:
            yield _train(problem, table, options, progress)
        except OptruleError as error:
            yield error


def table_for(scenarios: Scenarios, options: Options) -> Table:
    """Under a drive the lead is the feed's delay, so it pairs no rows."""
    is_driven = options.shape == "signs" and clock_for(options, scenarios) is not None
    return Table(
        scenarios, 0.0 if is_driven else seconds_of(options.lead, "lead"), options.forecasts
    )


def instance_to_train(problem: Problem, table: Table, options: Options, budget: Budget) -> Instance:
    """The searches that promise nothing exact may keep to a large network's corridor."""
    problem = by_direction(problem, table.scenarios.features)
    check_coverage(problem, table.scenarios, options)
    if options.shape == "signs" and isinstance(problem, Round) and not problem.keep_order:
        problem = _in_best_order(problem, table, budget)
    heuristic = options.method == "refined" or options.shape in ("detours", "signs")
    if heuristic and Criterion.of(options.criterion).kind == "mean":
        instance = bind_corridor(problem, table, budget=budget)
    else:
        instance = bind(problem, table)
    instance.solver.budget = budget
    return instance


def _in_best_order(problem: Round, table: Table, budget: Budget) -> Round:
    """Signs need a fixed order of stops, so they take the one that is best on the mean costs."""
    names = [name for name in table.names if name in problem.positions]
    means = table.weights @ table.costs(names, "edge")
    instance = bind(problem, Table(Scenarios(names, means[None])) if names else table)
    instance.solver.budget = budget
    return in_order_of(problem, instance.solution(instance.solve(instance.costs[:1])[0]))


@one_blas_thread()
def _train(problem: Problem, table: Table, options: Options, progress: OnProgress | None) -> Rule:
    budget = Budget(options.time_limit, progress)
    instance = instance_to_train(problem, table, options, budget)
    if options.depth == "auto" or options.estimate or needs_pruning(instance, options):
        rule = fit_validated(instance, options, budget)
    else:
        rule = fit(instance, options, options.depth, budget)
    assert rule.training is not None
    assert rule.fixed is not None
    if rule.training.scores.driven:
        return rule
    scores = with_driven_saving(rule.training.scores, rule, table, rule.fixed, rule.unit)
    return replace(rule, training=replace(rule.training, scores=scores))
