"""How one rule reads a feed: by which names, and in which unit."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain
from typing import Any

from optrule import FailedPrecondition, Rule
from optrule.files.scenarios.edge_names import other_names
from optrule.files.scenarios.request import Request
from optrule.model.feed import PACES, SECONDS
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.two_way import REVERSE, reverse_id
from optrule.model.scenarios import TIME_OF_DAY, WEEKDAY
from optrule.routing.feed import FeedReader, unit_of
from optrule.routing.readings import CLOSED, TIMESTAMP, is_closure, number
from optrule.util.checks import quoted
from optrule_service.feeds.state import FeedState, Layout

#: A reading in the rule's terms, or None if it is empty; and its time in milliseconds since 1970.
Found = tuple[Any, int]


class Binding:
    """How one rule reads feeds of one layout. Names are matched as they are in a file's header.

    Attributes:
        asked: The rule's readings that a feed or a caller must give.
        warnings: Those that hold for every decision.
    """

    def __init__(self, rule: Rule, layout: Layout) -> None:
        _check_unit(rule, layout)
        self.rule = rule
        self.layout = layout
        self.reader = FeedReader(rule)
        request = Request(rule=rule)
        names = [n.removeprefix(CLOSED) for n in layout.names if n not in request.wanted]
        names = [*layout.names, *(name for name in names if name not in layout.positions)]
        self._renamed = request.match(names) | other_names(dict.fromkeys(names), request)
        self._spelt = {ours: theirs for theirs, ours in self._renamed.items()}
        readings = {reading.name for reading in rule.readings} - {WEEKDAY, TIME_OF_DAY}
        self._asked_closures = dict.fromkeys(filter(is_closure, readings), 0.0)
        self.asked = frozenset(readings - self._asked_closures.keys())
        self._codes = {*layout.format.no_data, *(rule.feed.no_data if rule.feed else ())}
        self._unit = unit_of(rule)
        self._memory: tuple[FeedState | None, dict[str, Found | None]] = (None, {})
        self.warnings = []
        if not self._unit and layout.format.unit not in ("", "s"):
            self.warnings.append(
                f"the feed's readings in {layout.format.unit} were taken as they are, since the "
                "rule does not know its own unit; train it with --unit"
            )

    def looked_up(self, state: FeedState) -> dict[str, Found | None]:
        """Where the decisions by one state of the feed share the results of `look_up`."""
        memory = self._memory
        if memory[0] is not state:
            memory = self._memory = (state, {})
        return memory[1]

    def look_up(self, state: FeedState, name: str) -> Found | None:
        """A reading, however old; None if it is absent.

        A feed may well lack some edges, so those that the rule asks about count as empty. Any other
        reading that it lacks is the caller's to give.
        """
        position = None if is_closure(name) else self._position(name)
        is_cost = self.reader.is_cost(name)
        if position is None:
            return (None, 0) if is_cost and name in self.asked else None
        value: Any = state.latest.values.item(position)
        if value != value:
            return None, 0
        if categories := self.layout.categories.get(self.layout.names[position]):
            value = categories[int(value)]
        if is_cost:  # One that was pushed as text, such as "036", still has the feed's unit.
            value = self._cost(name, number(name, value))
        return value, state.latest.times.item(position)

    def _position(self, name: str) -> int | None:
        return self.layout.positions.get(self._spelt.get(name, name))

    def knows(self, name: str) -> bool:
        """Whether a reading of a request can mean anything to the rule."""
        is_clock = name in (TIMESTAMP, WEEKDAY, TIME_OF_DAY)
        return is_clock or name in self.asked or is_closure(name) or self.reader.is_cost(name)

    def names(self) -> Iterator[str]:
        return (self._renamed.get(name, name) for name in self.layout.names)

    @cached_property
    def is_of_use(self) -> bool:
        """Whether the feed has anything that the rule asks for, or else any of its costs."""
        totals = (stretch.name for stretch in self.rule.stretches)
        wanted = chain(self.asked, totals) if self.asked else self.rule.problem.item_ids
        return any(self._position(name) is not None for name in wanted)

    def closures(self, state: FeedState) -> dict[str, float]:
        """A feed may cover more roads than a rule, whose own closures these are."""
        items = self.rule.problem.positions
        edges = (self._renamed.get(edge, edge) for edge in state.closed)
        edges = (edge if edge in items else self._whole_roads.get(edge, "") for edge in edges)
        return self._asked_closures | {CLOSED + edge: 1.0 for edge in edges if edge}

    @cached_property
    def _whole_roads(self) -> Mapping[str, str]:
        """Where both ways of a road are one edge, a closure of the way back closes that edge."""
        if not isinstance(problem := self.rule.problem, OnNetwork):
            return {}
        network = problem.network
        return {reverse_id(edge, network.by_id): edge.id for edge in network if edge.two_way}

    def _cost(self, name: str, value: float) -> float | None:
        """A cost in the rule's unit; None if the feed's number stands for no reading."""
        format = self.layout.format
        if value != value or value in self._codes or (format.speed_unit and value <= 0):
            return None
        if format.speed_unit:
            if (length := self._length(name)) is None:
                return None
            value = length * PACES[format.speed_unit] / value
        unit = "s" if format.speed_unit else format.unit
        if unit and self._unit not in ("", unit):
            return value * SECONDS[unit] / SECONDS[self._unit]
        return value

    def _length(self, name: str) -> float | None:
        names = (name, self._spelt.get(name, name), name.removesuffix(REVERSE))
        for lengths in (self.layout.format.lengths, self.rule.feed and self.rule.feed.lengths):
            for known in names:
                if lengths and known in lengths:
                    return lengths[known]
        if name in self.asked:
            raise FailedPrecondition(
                f"the feed holds speeds, and neither it nor the rule knows the length of "
                f"{quoted(name)}; push once with --lengths",
                "feed",
            )
        return None


def _check_unit(rule: Rule, layout: Layout) -> None:
    """Who trained on speeds may well push speeds, and those must never pass for seconds."""
    speed_unit = rule.feed and rule.feed.speed_unit
    if speed_unit and not (layout.format.speed_unit or layout.format.unit):
        raise FailedPrecondition(
            f"the rule was trained on speeds in {speed_unit}, and the feed states no unit. If it "
            "holds seconds, push once with the unit s (--unit s); if speeds, push to a new feed "
            "with speed_unit (--speed-unit)",
            "feed",
        )
