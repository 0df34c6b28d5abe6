"""Which items a feed has readings for, and what becomes of the others."""

from collections.abc import Collection

import numpy as np

from optrule.errors import NEEDS_DEFAULT_COST
from optrule.files.origin import Origin, counted
from optrule.files.scenarios.columns import CLOSED
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import RawTable
from optrule.model.problems import LinearModel, Round
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.two_way import reverse_id
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY
from optrule.util.checks import listed, quoted

DEFAULT_COST_ADVICE = "name the graph's column with their costs with --default-cost"
_OTHER_UNIT = 10  # no jam makes a whole feed this many times slower than the free road
_SAMPLE = 200


def items_without_cost(columns: Collection[str], request: Request) -> list[str]:
    """The items of a problem to train on that have neither a column nor a cost of their own."""
    # A model's variable has a cost of its own, and a rule may need just a few readings.
    if request.rule or isinstance(request.problem, LinearModel) or not request.problem:
        return []
    defaults = request.default_costs
    return [at for at in request.problem.item_ids if at not in columns and at not in defaults]


def check_items(origin: Origin, columns: Collection[str], request: Request) -> None:
    """Refuse a feed without a cost that a solution could need, unless `gaps` sees to that."""
    problem = request.problem
    if request.rule or isinstance(problem, LinearModel) or not problem or not request.items:
        return
    missing = items_without_cost(columns, request)
    matches_nothing = request.items.isdisjoint(columns)
    if matches_nothing:
        missing = list(problem.item_ids)
    elif isinstance(problem, Round) and problem.direct:
        _check_stops(origin, columns, problem)
    elif missing and isinstance(problem, OnNetwork) and request.gaps not in ("drop", "fill"):
        usable = problem.usable_edges()
        missing = [edge for edge in missing if edge in usable]
    if not missing or (request.gaps in ("drop", "fill") and not matches_nothing):
        return
    what = problem.words.item
    message = f"there is no column for {what} {listed(missing)}"
    if others := [name for name in columns if name not in request.items]:
        message += f"; the columns that name no {what} are {listed(others)}"
    if matches_nothing:
        message += " (see --delimiter, or --item-column for a table with one reading a row)"
    else:
        message += f"; to leave such {what}s out, use --gaps drop"
        message += f", or {DEFAULT_COST_ADVICE}" if has_graph_file(request) else ""
    needs_default = has_graph_file(request) and not matches_nothing
    raise origin.error(message, reason=NEEDS_DEFAULT_COST if needs_default else "")


def has_graph_file(request: Request) -> bool:
    """Whether a graph of the user's could give default costs. A direct round is made without."""
    problem = request.problem
    return isinstance(problem, OnNetwork) and not (isinstance(problem, Round) and problem.direct)


def _check_stops(origin: Origin, columns: Collection[str], problem: Round) -> None:
    timed = [
        edge for edge in problem.network if edge.id in columns or edge.default_cost is not None
    ]
    known = {node for edge in timed for node in (edge.source, edge.target)}
    if unknown := [node for node in dict.fromkeys(problem.landmarks) if node not in known]:
        raise origin.error(f"there is no travel time from or to the stop {listed(unknown)}")


def share_lone_directions(tables: list[RawTable], origin: Origin, request: Request) -> None:
    """Where a two-way edge has a column for its way back alone, that column serves both ways."""
    if request.network is None:
        return
    columns = {name for table in tables for name in table.slots}
    two_way = (edge for edge in request.network if edge.two_way)
    backs = {reverse_id(edge, request.items): edge.id for edge in two_way}
    lone = {back: id_ for back, id_ in backs.items() if back in columns and id_ not in columns}
    for table in tables if lone else ():
        table.rename(lone)
    routing = request.rule and request.gaps == "keep"  # a score has warnings of its own
    if routing and (unused := [at for at in backs if at in columns and at not in lone]):
        origin.report(
            f"ignored column {listed(unused)}: the rule was trained with one cost for both ways"
        )


def report_default_costs(table: RawTable, request: Request) -> None:
    """Say how much of the graph the feed covers, if default costs are used for the rest."""
    if request.network is None or request.gaps == "keep":
        return
    defaults = request.default_costs
    if not (unread := sum(edge not in table.slots for edge in defaults)):
        return
    read = [name for name in table.slots if name in request.items]
    message = (
        f"has readings for {len(read):,} of the graph's {counted(len(request.items), 'edge')};"
        f" {unread:,} took a default cost"
    )
    known = {*request.wanted, *table.text, WEEKDAY, TIME_OF_DAY}
    strangers = [n for n in table.slots if n not in known and not n.startswith(CLOSED)]
    if strangers and not request.rule:
        message += (
            f"; {counted(len(strangers), 'column')} of numbers named no edge: {listed(strangers)}"
        )
    table.origin.report(message)
    _check_unit(table, [name for name in read if defaults.get(name)], request)


def _check_unit(table: RawTable, edges: list[str], request: Request) -> None:
    """Edges with both a column and a default cost show whether the two are in one unit."""
    defaults, sample = request.default_costs, edges[:: len(edges) // _SAMPLE + 1]
    ratios = {name: np.fmin.reduce(table.numbers(name)) / defaults[name] for name in sample}
    ranked = sorted((name for name in sample if ratios[name] > 0), key=ratios.__getitem__)
    if ranked and not 1 / _OTHER_UNIT < ratios[name := ranked[len(ranked) // 2]] < _OTHER_UNIT:
        table.origin.report(
            f"the default costs seem to be in another unit than the readings: {quoted(name)} has"
            f" {defaults[name]:g}, but its least reading is {ratios[name] * defaults[name]:g}"
        )
