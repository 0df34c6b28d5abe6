"""Columns that do not reach the edges they are meant for.

An edge without a column takes its default cost, or that of its other direction, and a column
without an edge is meta data. So a misnamed column would give a wrong rule or score in silence.
"""

from optrule import InvalidInput, Options, Problem, Rule, Scenarios
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.two_way import REVERSE, reverse_id
from optrule.util.checks import listed, quoted
from optrule_service.engine.problems.uncertain import CLOSED


def check_coverage(problem: Problem, scenarios: Scenarios, options: Options) -> None:
    """Refuse to train on scenarios that name no edge, or name one in another way than by its id."""
    if not isinstance(problem, OnNetwork):
        return
    for column, meant in _misnamed(problem, scenarios, options).items():
        raise InvalidInput(
            f"the column {quoted(column)} seems to hold the cost of {quoted(meant)}, and would be "
            "taken for meta data; give it that name, read the file with problem=, or declare it "
            "as meta",
            "scenarios",
        )
    edges = problem.network.by_id
    named = any(name.removeprefix(CLOSED) in edges for name in scenarios.columns)
    if not named and any(edge.default_cost is not None for edge in problem.network):
        raise InvalidInput(
            f"no column names an edge; the scenarios have {listed(list(scenarios.features))}, "
            f"and the edges are {listed(problem.item_ids)}",
            "scenarios",
        )


def coverage_warnings(rule: Rule, scenarios: Scenarios) -> list[str]:
    """What a score of the rule on these scenarios rests on, that the caller may not expect."""
    problem, found = rule.problem, []
    if not isinstance(problem, OnNetwork):
        return []
    options = rule.training.options if rule.training else Options()
    if misnamed := list(_misnamed(problem, scenarios, options)):
        found.append(
            f"the score ignores column {listed(misnamed)}: the rule has no edge of that name, or "
            "one cost for both of its ways"
        )
    # A trained rule has means of its own wherever some edge had no readings.
    read = rule.mean_costs.positions if rule.mean_costs else range(len(problem.edges))
    lost = [id_ for at in read if (id_ := problem.item_ids[at]) not in scenarios.features]
    lost = [id_ for id_ in lost if problem.network.by_id[id_].default_cost is not None]
    if lost and rule.training:
        found.append(
            "the scenarios lack edges that had readings in training, so the score rests on the "
            f"default cost there: {listed(lost)}"
        )
    return found


def _misnamed(problem: OnNetwork, scenarios: Scenarios, options: Options) -> dict[str, str]:
    """For each column that spells an unread edge or direction in another way, its right name."""
    edges, columns = problem.network.by_id, scenarios.features
    declared = {*scenarios.meta, *options.features, *options.forecasts.values()}
    strangers = set(scenarios.columns) - edges.keys() - declared
    if not strangers:
        return {}
    meant = {}
    for edge in problem.network:
        if edge.id not in columns and edge.default_cost is not None:
            meant[edge.id.strip().casefold()] = edge.id
            meant[f"{edge.source}-{edge.target}".casefold()] = edge.id
        if edge.two_way:
            for name in (f"{edge.target}-{edge.source}", edge.id + REVERSE):
                meant[name.casefold()] = reverse_id(edge, edges)
    found = {name: meant.get(name.strip().casefold()) for name in sorted(strangers)}
    return {name: right for name, right in found.items() if right}
