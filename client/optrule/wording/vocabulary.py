"""What one rule's task, readings and places are called."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from optrule.errors import InvalidInput
from optrule.model.legs import Leg
from optrule.model.options import forecast_of
from optrule.model.problems.base import Solution
from optrule.model.problems.hub import Hub, between, no_way
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.round import Round
from optrule.model.rule import Rule, is_signposted, signed_legs, signposts_of, usual_ways
from optrule.model.signs import SignedLeg
from optrule.util.checks import quoted
from optrule.wording.streets import Streets
from optrule.wording.values import counted, percent, plain, rounded
from optrule.wording.walks import Walk


@dataclass(frozen=True)
class ScoreWords:
    """What scores need to know of their rule. The defaults suit scores whose rule is not at hand.

    Attributes:
        noun: What a solution is called.
        amount: What is scored: "cost", "gain" or, if that is not known, "value".
        end_noun: What a hub's trips are counted as.
        chooses_order: Whether the rule is for a round whose order of stops is free.
    """

    unit: str = ""
    noun: str = "solution"
    amount: str = "value"
    end_noun: str = "trip"
    on_roads: bool = False
    has_signs: bool = False
    has_times_at_stops: bool = False
    chooses_order: bool = False

    def saving(self, amount: float) -> str:
        """How much better than the usual solution something is, such as "saves 26 s"."""
        better, worse = ("gains", "loses") if self.amount == "gain" else ("saves", "adds")
        return f"{worse if amount < 0 else better} {rounded(abs(amount), self.unit, digits=3)}"


class Vocabulary:
    """The names that all wording of a rule shares.

    Args:
        end: For a hub, the origin or destination whose own trip is meant; by default all of them.

    Attributes:
        unit: That of the costs; "" if it is not known.
        item_of: By the name of each reading that is a cost, or a cost's forecast, the item.
        solutions: The leaves' distinct solutions, the main one first. That is a card's own, or the
            fixed solution if a leaf has it, or else the one that most scenarios reach.
        streets: None unless the problem is on a road network.
        legs: For a rule of signs, its usual ways with their signs.
        is_whole_hub: Whether it is for all trips of a hub. `legs` then has a way past each sign.
    """

    def __init__(self, rule: Rule, unit: str = "", end: str = "") -> None:
        self.problem = problem = rule.problem
        self.words = problem.words
        self.feed = rule.feed
        self.unit = unit or rule.unit
        self.readings = {reading.name: reading for reading in rule.readings}
        self.stretches = {stretch.name: stretch for stretch in rule.stretches}
        self.item_of = _items_by_reading(rule)
        self._is_signposted = is_signposted(rule)
        self.is_whole_hub = isinstance(problem, Hub) and not end
        self.legs = _legs(rule, end) if is_signposted(rule) else []
        self.streets: Streets | None = None
        if isinstance(problem, Hub):
            self._see_from(problem, [leg.usual for leg in self.legs] or [_any_way(rule)])
            return
        self.solutions = _main_first(rule)
        if isinstance(problem, OnNetwork):
            self._start = problem.landmarks[0]
            routes = list(map(self.walk, self.solutions))
            self.streets = Streets(problem, routes, is_signposted(rule))

    def _see_from(self, hub: Hub, ways: Sequence[Leg]) -> None:
        """A hub's own solution is a tree, so its first way stands for the main route."""
        self.solutions = [Solution(ways[0].edges)]
        self._start = ways[0].nodes[0]
        shared = (hub.place, None) if hub.outward else (None, hub.place)
        routes = [Walk(way.edges, way.nodes) for way in ways]
        self.streets = Streets(hub, routes, True, shared if self.is_whole_hub else None)

    @cached_property
    def scoring(self) -> ScoreWords:
        problem = self.problem
        visits = problem.visits if isinstance(problem, Round) else ()
        return ScoreWords(
            unit=self.unit,
            noun=self.words.noun,
            amount="gain" if problem.maximize else "cost",
            end_noun=problem.end_noun if isinstance(problem, Hub) else "trip",
            on_roads=self.streets is not None,
            has_signs=self._is_signposted,
            has_times_at_stops=any(stop.stop_time or stop.opens is not None for stop in visits),
            chooses_order=isinstance(problem, Round) and not problem.keep_order,
        )

    @property
    def task(self) -> str:
        """What the rule picks, such as "a route from Mill Lane to Quayside"."""
        if self.streets is None:
            return plain(self.words.task)
        if isinstance(self.problem, Hub) and self.is_whole_hub:
            return (
                f"a route from {between(self.problem, self.streets.landmarks[self.problem.place])}"
            )
        start, end = (self.streets.landmarks[node] for node in self.streets.routes[0].ends)
        stops = len(self.streets.in_order)
        past = f" past {counted(stops, 'stop')}" if stops else ""
        goal = "and back" if end == start else f"to {end}"
        return f"a {self.words.noun} from {start}{past} {goal}"

    @property
    def has_street_names(self) -> bool:
        return self.streets is not None and self.streets.are_named

    def walk(self, solution: Solution, start: str = "") -> Walk:
        """A solution from the problem's own start, or from another node."""
        assert isinstance(self.problem, OnNetwork)
        here = Walk((), (start or self._start,))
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
        return self.scoring.saving(amount)

    def use(self, weight: float, saving: float) -> str:
        """How often a detour is taken and what it saves; "" if the rule does not record that."""
        return f"Taken {percent(weight)}, {self.saving(saving)}" if weight else ""

    def unit_of(self, features: Sequence[str]) -> str:
        return self.unit if self.item_of.keys() >= set(features) else ""


def _legs(rule: Rule, end: str) -> list[SignedLeg]:
    if not end:
        return signed_legs(rule)
    ways = usual_ways(rule)
    if (way := ways.way(end)) is None or not way.edges:
        cause = no_way(ways.hub, end) if way is None else f"{quoted(end)} is the place itself"
        raise InvalidInput(cause, "to" if ways.hub.outward else "at")
    return [signposts_of(rule).on(way)]


def _any_way(rule: Rule) -> Leg:
    ways = usual_ways(rule)
    return next(filter(None, map(ways.way, [*ways.weights, ways.hub.place])))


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
