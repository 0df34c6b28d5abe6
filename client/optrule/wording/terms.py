"""What the parts of one rule's problem are called."""

from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import groupby

from optrule.model.problems.base import Solution
from optrule.model.problems.network import Edge, OnNetwork
from optrule.model.rule import Rule
from optrule.wording.values import exact, plain


class Terms:
    """The words for a rule's items and solutions. `unit` is that of the costs, if it is known."""

    def __init__(self, rule: Rule, unit: str = "") -> None:
        problem = rule.problem
        self.unit = unit
        self.items = frozenset(problem.item_ids)
        self.readings = {reading.name: reading for reading in rule.readings}
        self.maximize = problem.maximize
        self.is_trip = isinstance(problem, OnNetwork)
        self._outline = cache(self._joined)  # each solution is held against all the others
        words, edges = problem.words, problem.edges if isinstance(problem, OnNetwork) else ()
        self.labels = {edge.id: plain(edge.label) for edge in edges if edge.label}
        self.streets = _streets(edges)
        self.noun, self.verb, self.more, self.less = words.noun, words.verb, words.more, words.less
        self.group, self.task = words.group, plain(words.task)

    def name(self, feature: str) -> str:
        """A reading's name. Streets have many edges, so an edge keeps its id."""
        label = self.labels.get(feature)
        return f"{label} ({plain(feature)})" if label else plain(feature)

    def unit_of(self, features: Sequence[str]) -> str:
        return self.unit if self.items.issuperset(features) else ""

    def parts(self, solution: Solution, others: Sequence[Solution] = ()) -> list[str]:
        """A solution as a list of streets, items or values, unlike that of any of the others."""
        if solution.values:
            return [f"{plain(name)} = {exact(solution.values[name])}" for name in solution.items]
        if not solution.items:
            return ["every variable is 0"]
        runs = self._runs(solution)
        streets = [street for street, _ in runs]
        twins = [
            self._runs(other)
            for other in others
            if other != solution and self._outline(other) == self._outline(solution)
        ]
        for place, (street, edges) in enumerate(runs):
            if any(twin[place : place + 1] != [(street, edges)] for twin in twins):
                streets[place] = f"{street} ({' '.join(map(plain, edges))})"
        return streets

    def _joined(self, solution: Solution) -> str:
        return ", ".join(street for street, _ in self._runs(solution))

    def _runs(self, solution: Solution) -> list[tuple[str, list[str]]]:
        """The edges that follow one another on one street. An item with no label stands alone."""
        ways = [(s, item) for item in solution.items for s in self.streets.get(item, [plain(item)])]
        runs = groupby(ways, key=lambda way: way[0])
        return [(street, [item for _, item in run]) for street, run in runs]


def _streets(edges: Sequence[Edge]) -> dict[str, list[str]]:
    """The streets that each labelled edge runs over.

    Feeds label a link between two streets "A to B". That is read as two streets only where another
    label names one of them, which spares a "Road to Nowhere".
    """
    halves = {edge.label: plain(edge.label).split(" to ") for edge in edges if edge.label}
    mentions = Counter(half for parts in halves.values() for half in set(parts))
    links = {
        label
        for label, parts in halves.items()
        if len(parts) == 2 and any(mentions[half] > 1 for half in parts)
    }
    return {
        edge.id: halves[edge.label]
        if edge.label in links and not edge.two_way
        else [plain(edge.label)]
        for edge in edges
        if edge.label
    }
