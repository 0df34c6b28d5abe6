"""What one rule's task, readings and places are called."""

from collections.abc import Sequence

from optrule.model.problems.base import Solution
from optrule.model.problems.network import OnNetwork
from optrule.model.rule import Rule
from optrule.wording.streets import Streets
from optrule.wording.values import counted, plain
from optrule.wording.ways import Way


class Vocabulary:
    """The names that all wording of a rule shares.

    Attributes:
        unit: That of the costs; "" if it is not known.
        solutions: The distinct solutions of the leaves, the main one first. That is the fixed
            solution if a leaf has it, and else the one that most scenarios reach.
        streets: None unless the problem is on a road network.
        landmarks: On a network, the names of the start, any stops and the end, by node.
    """

    def __init__(self, rule: Rule, unit: str = "") -> None:
        self.problem = problem = rule.problem
        self.words = problem.words
        self.unit = unit
        self.items = frozenset(problem.item_ids)
        self.readings = {reading.name: reading for reading in rule.readings}
        self.solutions = _main_first(rule)
        self.streets: Streets | None = None
        self.landmarks: dict[str, str] = {}
        if isinstance(problem, OnNetwork):
            self.streets = Streets(problem.network, list(map(self.way, self.solutions)))
            self.landmarks = self.streets.landmarks(problem.landmarks)

    @property
    def task(self) -> str:
        """What the rule picks, such as "a route from Mill Lane to Quayside"."""
        if not isinstance(self.problem, OnNetwork):
            return plain(self.words.task)
        start, *stops, end = (self.landmarks[node] for node in self.problem.landmarks)
        past = f" past {counted(len(stops), 'stop')}" if stops else ""
        goal = "and back" if end == start else f"to {end}"
        return f"a {self.words.noun} from {start}{past} {goal}"

    @property
    def has_street_names(self) -> bool:
        return self.streets is not None and self.streets.are_named

    def way(self, solution: Solution) -> Way:
        assert isinstance(self.problem, OnNetwork)
        return Way.of(self.problem, solution)

    def name(self, feature: str) -> str:
        """A reading's name. A street has many edges, so an edge keeps its id beside its street."""
        if self.streets is None or feature not in self.items:
            return plain(feature)
        label = self.streets.label(feature) or ("the unnamed road" * self.streets.are_named)
        return f"{label} ({plain(feature)})" if label else plain(feature)

    def unit_of(self, features: Sequence[str]) -> str:
        return self.unit if self.items.issuperset(features) else ""


def _main_first(rule: Rule) -> list[Solution]:
    weights = dict.fromkeys((leaf.solution for leaf in rule.leaves), 0.0)
    for leaf in rule.leaves:
        weights[leaf.solution] += leaf.weight
    main = max(weights, key=lambda solution: (solution == rule.fixed, weights[solution]))
    return sorted(weights, key=lambda solution: solution != main)
