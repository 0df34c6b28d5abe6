"""Which options can be combined. Each refusal names a combination that works."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, get_args

from optrule import Criterion, Hub, InvalidInput, Options, Round, Selection
from optrule.model.options import MAX_DEPTH, MinSumMinMethod, check_drive, check_time_limit
from optrule.model.problems.network import OnNetwork
from optrule.util.checks import check_choice, check_whole, quoted
from optrule.util.units import unit_in

if TYPE_CHECKING:  # a server checks options without loading the engine
    from optrule_service.engine.problems.instance import Instance

#: The depths that `auto` and the trade-off try.
AUTO_DEPTHS = (0, 1, 2, 3, 4)
#: The same for a hub, of whose signs each trip meets only a few.
AUTO_DEPTHS_OF_A_HUB = (0, 4, 8, 16, 32)

# The shapes that are lists of detours, as a refusal calls them.
_LISTS = {"detours": "a card", "signs": "a rule of signs"}

_Refusals = Iterator[tuple[str, str]]


def check_options(options: Options) -> None:
    """Refuse what no problem supports."""
    _raise_first(_ignored(options))
    _raise_first(_unsupported(options))
    if options.shape in _LISTS:
        _raise_first(_no_list(options, options.shape))


def check_problem(instance: Instance, options: Options) -> None:
    """Refuse what this problem and its scenarios do not support."""
    _raise_first(_unsuited(instance, options))
    if options.shape in _LISTS:
        _raise_first(_no_list_for(instance, options, options.shape))


def allows(shape: str, instance: Instance, options: Options) -> bool:
    """Whether a card or signs could be trained in place of the options' own shape."""
    return not any(chain(_no_list(options, shape), _no_list_for(instance, options, shape)))


def check_evaluation(
    min_sum_min: str | None,
    solution_count: int | None,
    time_limit: float | None,
    drive: bool | None = None,
) -> None:
    check_drive(drive)
    if min_sum_min is not None and drive:
        message = "min_sum_min is scored on the costs as read; give --no-drive (drive=False)"
        raise InvalidInput(message, "min_sum_min")
    if min_sum_min is not None:
        check_choice(min_sum_min, get_args(MinSumMinMethod), "min_sum_min")
    for field, value in (("solution_count", solution_count), ("time_limit", time_limit)):
        if value is not None and min_sum_min is None:
            raise InvalidInput(f"{field} works only with min_sum_min", field)
    if solution_count is not None:
        check_whole(solution_count, "solution_count", 1, 2**MAX_DEPTH)
    check_time_limit(time_limit)


def _raise_first(refusals: _Refusals) -> None:
    for field, message in refusals:
        raise InvalidInput(message, f"options.{field}")


def _ignored(options: Options) -> _Refusals:
    if options.max_terms is not None and options.splits != "linear":
        yield "max_terms", "max_terms works only with linear splits; choose those, or leave it out"
    if options.drive and options.shape != "signs":
        yield "drive", "only signs are trained for the drive; use the shape signs, or leave it out"
    if options.solver is not None and options.method != "mip":
        yield "solver", f"the method {options.method} takes no solver; use the method mip"


def _unsupported(options: Options) -> _Refusals:
    method, kind = options.method, Criterion.of(options.criterion).kind
    if method in ("exact", "mip") and options.splits == "compare":
        yield "splits", f"the method {method} has no comparison splits; use the method refined"
    if method == "exact" and options.splits == "linear":
        yield "splits", "the method exact has no linear splits; use the method mip or refined"
    if method == "mip" and options.max_readings is not None:
        yield "max_readings", "the method mip cannot cap readings; use the method exact or refined"
    if kind == "variance" and options.solver not in (None, "scip"):
        yield "solver", f"{options.solver} cannot minimise a variance; use the solver scip"
    if kind != "mean":
        yield from _validated(options, f"the criterion {kind}", "the criterion mean")


def _unsuited(instance: Instance, options: Options) -> _Refusals:
    if isinstance(instance.problem, Hub) and options.shape != "signs":
        yield "shape", f"a rule for many {instance.problem.end_noun}s is signs; use the shape signs"
    yield from _unknown_forecasts(instance, options)
    feed, stated = instance.table.scenarios.feed, unit_in(options.unit)
    if feed and feed.unit and stated not in ("", feed.unit):
        yield "unit", f"the unit is given as {stated}, but the files' costs are in {feed.unit}"
    if options.min_leaf > len(instance):
        yield "min_leaf", f"min_leaf is over the {len(instance)} scenarios that there are"
    if options.allowed_violations and not instance.uncertain:
        yield (
            "allowed_violations",
            "allowed_violations needs uncertain constraints; add a column closed:EDGE, "
            "rhs:CONSTRAINT or coef:CONSTRAINT:VARIABLE, or leave it out",
        )
    if instance.uncertain:
        yield from _validated(options, "uncertain constraints", "certain ones")
    if instance.preparation:
        yield from _validated(options, "preparation costs", "a problem without them")
    mean = Criterion.of(options.criterion).kind == "mean"
    needs_region = options.method == "mip" or (options.method == "exact" and not mean)
    if needs_region and isinstance(instance.problem, Round) and instance.problem.keep_order:
        instead = "use the method refined, or exact with the criterion mean"
        yield "method", f"the method {options.method} cannot keep a round's order; {instead}"
    if needs_region and instance.region(strict=False) is None:
        yield (
            "method",
            f"the method {options.method} needs more of this problem than its solver; use the "
            "method refined, or exact with the criterion mean, or state it as a LinearModel",
        )


def _no_list(options: Options, shape: str) -> _Refusals:
    trees = "the shape shared or per-node"
    it = _LISTS[shape]
    if options.method in ("exact", "mip"):
        found = "cards" if shape == "detours" else shape
        yield "method", f"the method {options.method} finds no {found}; use the method refined"
    if (kind := Criterion.of(options.criterion).kind) != "mean":
        yield "criterion", f"{it} is for the criterion mean; for {kind}, use {trees}"
    if options.splits == "linear":
        yield "splits", f"{it} compares stretches; for linear splits, use {trees}"
    if options.allowed_violations:
        yield "allowed_violations", f"{it} uses only edges that were never closed; use {trees}"
    if options.forecasts and shape == "signs":
        yield (
            "forecasts",
            "signs read each road's own reading; for forecasts, use the shape detours",
        )


def _no_list_for(instance: Instance, options: Options, shape: str) -> _Refusals:
    trees = "use the shape shared or per-node, with splits compare"
    it = _LISTS[shape]
    problem = instance.problem
    if shape == "signs" and not isinstance(problem, OnNetwork):
        yield "shape", "signs stand along a route; for this problem, use the shape detours"
    elif shape == "signs" and isinstance(problem, Round) and not problem.keep_order:
        yield "shape", "signs on a round need its order of stops to be kept"
    elif not isinstance(instance.problem, OnNetwork | Selection):
        yield "shape", f"a card is for routes, rounds and selections; for this problem, {trees}"
    elif instance.preparation:
        yield "shape", f"{it} takes no preparation costs; {trees}"
    elif {"all", "costs", *_readings(instance).values()}.isdisjoint(options.features):
        yield "features", f"{it} asks about costs alone; allow some, or use the shape shared"


def _unknown_forecasts(instance: Instance, options: Options) -> _Refusals:
    scenarios, named = instance.table.scenarios, dict(options.forecasts)
    if not named:
        return
    if scenarios.feed and scenarios.feed.speed_unit:
        yield "forecasts", "forecasts are not turned from speeds into seconds; give travel times"
    pattern = named.pop("*", None)
    for item, column in named.items():
        if item not in instance.problem.positions or item not in scenarios.features:
            yield "forecasts", f"there is a forecast for {quoted(item)}, which is no cost column"
        if column not in scenarios.columns:
            yield "forecasts", f"the scenarios have no numeric column {quoted(column)}"
    readings = _readings(instance)
    if pattern and not any(name == pattern.replace("*", item) for item, name in readings.items()):
        yield "forecasts", f"no column is named as {quoted(pattern)} is, with an item for the *"
    if len(set(readings.values())) < len(readings):
        yield "forecasts", "two items have the same forecast column; give each its own"


def _readings(instance: Instance) -> dict[str, str]:
    """By item, for the whole problem. On a city, the instance has only one trip's corridor."""
    return instance.table.readings_of(instance.problem.item_ids)


def _validated(options: Options, misfit: str, instead: str) -> _Refusals:
    """Validation scores by the gap closed in mean cost, which says nothing of anything else."""
    cause = f"is scored by mean cost alone, which does not suit {misfit}"
    if options.depth == "auto":
        yield "depth", f"depth auto {cause}; give a depth such as 2, or use {instead}"
    if options.estimate:
        yield "estimate", f"an estimate {cause}; evaluate on held-out scenarios, or use {instead}"
