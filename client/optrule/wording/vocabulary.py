"""What one rule's task, readings and places are called."""

from collections.abc import Sequence

from optrule.model.options import forecast_of
from optrule.model.problems.base import Solution
from optrule.model.problems.network import OnNetwork
from optrule.model.rule import Rule, is_signposted
from optrule.wording.streets import Streets
from optrule.wording.values import counted, percent, plain, rounded
from optrule.wording.walks import Walk


class Vocabulary:
    """The names that all wording of a rule shares.

    Attributes:
        unit: That of the costs; "" if it is not known.
        item_of: By the name of each reading that is a cost, or a cost's forecast, the item.
        solutions: The leaves' distinct solutions, the main one first. That is a card's own, or the
            fixed solution if a leaf has it, or else the one that most scenarios reach.
        streets: None unless the problem is on a road network.
    """

    def __init__(self, rule: Rule, unit: str = "") -> None:
        self.problem = problem = rule.problem
        self.words = problem.words
        self.feed = rule.feed
        self.unit = unit or rule.unit
        self.readings = {reading.name: reading for reading in rule.readings}
        self.stretches = {stretch.name: stretch for stretch in rule.stretches}
        self.item_of = _items_by_reading(rule)
        self.solutions = _main_first(rule)
        self.streets: Streets | None = None
        if isinstance(problem, OnNetwork):
            self.streets = Streets(
                problem, list(map(self.walk, self.solutions)), is_signposted(rule)
            )

    @property
    def task(self) -> str:
        """What the rule picks, such as "a route from Mill Lane to Quayside"."""
        if self.streets is None:
            return plain(self.words.task)
        start, end = (self.streets.landmarks[node] for node in self.streets.routes[0].ends)
        past = f" past {counted(len(self.streets.stops), 'stop')}" if self.streets.stops else ""
        goal = "and back" if end == start else f"to {end}"
        return f"a {self.words.noun} from {start}{past} {goal}"

    @property
    def has_street_names(self) -> bool:
        return self.streets is not None and self.streets.are_named

    def walk(self, solution: Solution, start: str = "") -> Walk:
        """A solution from the problem's own start, or from another node."""
        assert isinstance(self.problem, OnNetwork)
        here = Walk((), (start or self.problem.landmarks[0],))
        return here.by(self.problem.network, solution.items)

    def name(self, feature: str) -> str:
        """A reading's name. A street has many edges, so an edge keeps its id beside its street."""
        edge = self.item_of.get(feature, feature)
        if self.streets is None or edge not in self.streets.network.by_id:
            return plain(feature)
        label = " to ".join(self.streets.of(edge)) or ("the unnamed road" * self.streets.are_named)
        forecast = "" if edge == feature else "the forecast for "
        return f"{forecast}{label} ({plain(feature)})" if label else plain(feature)

    def saving(self, amount: float) -> str:
        """How much better than the usual solution something is, such as "saves 26 s"."""
        better, worse = ("gains", "loses") if self.problem.maximize else ("saves", "adds")
        return f"{worse if amount < 0 else better} {rounded(abs(amount), self.unit, digits=3)}"

    def use(self, weight: float, saving: float) -> str:
        """How often a detour is taken and what it saves; "" if the rule does not record that."""
        return f"Taken {percent(weight)}, {self.saving(saving)}" if weight else ""

    def unit_of(self, features: Sequence[str]) -> str:
        return self.unit if self.item_of.keys() >= set(features) else ""


def _items_by_reading(rule: Rule) -> dict[str, str]:
    problem, asked = rule.problem, {reading.name for reading in rule.readings}
    items = problem.network.by_id if isinstance(problem, OnNetwork) else set(problem.item_ids)
    found = {name: name for name in asked if name in items}
    if rule.training and (forecasts := rule.training.options.forecasts):
        columns = {forecast_of(item, forecasts): item for item in items}
        found |= {name: columns[name] for name in asked if name in columns}
    return found


def _main_first(rule: Rule) -> list[Solution]:
    weights = dict.fromkeys((leaf.solution for leaf in rule.leaves), 0.0)
    for leaf in rule.leaves:
        weights[leaf.solution] += leaf.weight
    usual = rule.leaves[0].solution if rule.card else rule.fixed
    main = max(weights, key=lambda solution: (solution == usual, weights[solution]))
    return sorted(weights, key=lambda solution: solution != main)
