"""A rule's page for a screen on the wall, and what a decision lights up on it."""

from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Any

from optrule import Decision, Rule
from optrule.display.drawn import MAIN, shown_nodes
from optrule.display.geometry import View, polyline
from optrule.model.feed import SECONDS
from optrule.model.legs import leg_along
from optrule.model.problems.network import OnNetwork
from optrule.routing.feed import unit_of
from optrule.wording.decisions import in_one_line
from optrule.wording.outline import Outline
from optrule.wording.values import capital, rounded
from optrule_service.report.page import as_page

MOST_WARNINGS = 3


class LivePage:
    """assets/live.js takes the rule from `html`, and then asks for `shown` again and again."""

    def __init__(self, rule: Rule, end: str) -> None:
        """For a hub, `end` is the origin or destination whose own trip it shows."""
        self._rule = rule
        self._end = end
        self._outline = Outline(rule, "", end)

    @cached_property
    def html(self) -> str:
        return as_page(self._rule, end=self._end)

    def shown(self, decision: Decision) -> dict[str, Any]:
        whole = replace(decision, steps=(), nodes=(), settled=len(decision.solution.items))
        action, _, way = in_one_line(self._outline, whole).partition(": ")
        warnings = list(decision.warnings[:MOST_WARNINGS])
        if more := len(decision.warnings[MOST_WARNINGS:]):
            warnings.append(f"and {more} more")
        return {
            "version": f"{decision.rule}@{decision.version}",
            "end": self._end,
            "action": capital(action),
            "way": way,
            "expected": self._expected(decision.expected_cost),
            "age": decision.readings_age,
            "warnings": list(map(capital, warnings)),
            "lines": self._lines(decision),
            "path": self._path(decision),
            "leaf": None if decision.fallback else decision.leaf,
        }

    @cached_property
    def _view(self) -> View | None:
        """That of the page's map, if it has one."""
        streets = self._outline.names.streets
        if (
            streets is None
            or not (shown := shown_nodes(self._outline)) <= streets.network.places.keys()
        ):
            return None
        return View(streets.network.places, shown, follows_bends=True)

    def _path(self, decision: Decision) -> str:
        """The way on the map. It may be a fallback, or only the rest of a route."""
        problem = self._rule.problem
        if not isinstance(problem, OnNetwork) or (view := self._view) is None:
            return ""
        network = problem.network
        start = decision.at or problem.landmarks[0]
        way = leg_along(network, start, decision.solution.items)
        return "".join(
            polyline(view.along(network.by_id[edge], tail))
            for edge, (tail, head) in zip(way.edges, pairwise(way.nodes), strict=True)
            if tail in network.places and head in network.places
        )

    def _expected(self, cost: float | None) -> str:
        names = self._outline.names
        if cost is None:
            return ""
        if not (unit := unit_of(self._rule)):
            what = "gain" if names.problem.maximize else "cost"
            return f"Expected {what}: {rounded(cost, names.unit)}"
        minutes, seconds = divmod(round(cost * SECONDS[unit]), 60)
        return f"Expected time: {f'{minutes} min ' if minutes else ''}{seconds} s"

    def _lines(self, decision: Decision) -> list[str]:
        """The keys of the lines on the map and the card. A fallback has none of its own."""
        outline = self._outline
        if decision.fallback:
            return []
        if outline.signs:
            return [MAIN, *(str(number + 1) for number in decision.signs)]
        assert decision.leaf is not None
        if outline.card:
            return [MAIN, *(detour.label for detour in outline.card.taken(decision.leaf))]
        return [outline.lettered[self._rule.leaves[decision.leaf].solution].letter]
