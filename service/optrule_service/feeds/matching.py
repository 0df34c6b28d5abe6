"""From readings of OpenStreetMap's ways and pairs of nodes to readings of a network's edges."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from optrule import Feed, InvalidInput, Network
from optrule.files.origin import Origin
from optrule.files.scenarios.for_feeds import FeedRequest, any_trip
from optrule.files.scenarios.map_feeds import edges_under, onto_edges
from optrule.files.scenarios.map_names import Piece
from optrule.files.tables.table import RawTable
from optrule.model.problems.two_way import reverse_id
from optrule.routing.readings import CLOSED
from optrule.util.checks import listed, quoted
from optrule_service.feeds.pushes import Push
from optrule_service.feeds.state import FeedState

_BACKWARD = {"": None, "forward": False, "backward": True}
_MOST_NAMES = 1 << 20


class Matcher:
    """Matches one feed's names to its network, by the rules that hold for files."""

    def __init__(self, network: Network, format: Feed) -> None:
        self._request = FeedRequest(
            problem=any_trip(network),
            no_data=format.no_data,
            speed_unit=format.speed_unit,
            lengths=format.lengths if format.speed_unit else None,
        )
        backs = (reverse_id(edge, network.by_id) for edge in network if edge.two_way)
        self.edges = {*network.ids, *backs}
        self._pieces_of = lru_cache(_MOST_NAMES)(self._find)

    def matched(self, push: Push, state: FeedState) -> tuple[Push, list[str], list[str]]:
        """The push with its edges, its names that are pieces, and those that match nothing."""
        for name in push.text:
            if name in self.edges or self._pieces_of(name):
                raise InvalidInput(f"the reading {quoted(name)} must be a number", "readings")
        push = self._with_edges_closed(push)
        others = [n for n in push.columns if n not in self.edges and not n.startswith(CLOSED)]
        pieces = [name for name in others if self._pieces_of(name)]
        strangers = [name for name in others if not self._pieces_of(name)]
        # A name with no digit, such as `rain`, is taken for meta data.
        strangers = [n for n in strangers if any(map(str.isdigit, n)) and n not in push.meta]
        if strangers and not pieces and self.edges.isdisjoint(push.columns):
            raise InvalidInput(
                f"no reading is for an edge of the feed's network; it has {listed(strangers)}",
                "readings",
            )
        return (self._with_edges(push, pieces, state) if pieces else push), pieces, strangers

    def _find(self, name: str) -> list[Piece]:
        request = self._request
        if edge := request.aliases.get(name):
            return [Piece(edge, 1.0, 1.0)]
        way, _, direction = name.partition(":")
        if direction in _BACKWARD and request.map.has_way(way):
            if direction and not request.map.knows_direction(way):
                message = f"the network does not say which way {quoted(way)} runs"
                raise InvalidInput(message, "readings")
            return request.map.of_way(way, _BACKWARD[direction])
        start, _, end = name.partition("-")
        return request.map.between(start, end)

    def _with_edges_closed(self, push: Push) -> Push:
        """A closure of a piece of the map becomes one of each edge under it."""
        columns: dict[str, NDArray[np.float64]] = {}
        kept = []
        for at, name in enumerate(push.columns):
            if not name.startswith(CLOSED):
                kept.append(at)
                continue
            road = name.removeprefix(CLOSED)
            edges = [road] if road in self.edges else edges_under([self._pieces_of(road)])
            if not edges:
                raise InvalidInput(f"cannot close {quoted(road)}: no such edge", "closed")
            for edge in edges:
                columns[CLOSED + edge] = np.fmax(push.values[:, at], columns.get(CLOSED + edge, 0))
        names = [*(push.columns[at] for at in kept), *columns]
        values = np.column_stack([push.values[:, kept], *columns.values()])
        return replace(push, columns=names, values=values)

    def _with_edges(self, push: Push, pushed: Sequence[str], state: FeedState) -> Push:
        """An edge's other pieces count too, as far as the feed has fresh readings of them."""
        positions = {name: at for at, name in enumerate(push.columns)}
        touched = {piece.edge for name in pushed for piece in self._pieces_of(name)}
        others = [
            name
            for name in state.layout.pieces
            if name not in positions and any(at.edge in touched for at in self._pieces_of(name))
        ]
        own = push.values[:, [positions[name] for name in pushed]]
        cells = np.column_stack([own, _carried(state, others, push.times)])
        pieces = [self._pieces_of(name) for name in (*pushed, *others)]
        # Where the readings come from is needed only for the words of an error.
        source = RawTable.of_text(Origin("the push"), {}, [])
        costs = onto_edges(source, cells, pieces, self._request)
        edges = edges_under(pieces)
        new = [at for at, edge in enumerate(edges) if edge in touched and edge not in positions]
        columns = [*push.columns, *(edges[at] for at in new)]
        return replace(push, columns=columns, values=np.column_stack([push.values, costs[:, new]]))


def _carried(
    state: FeedState, names: Sequence[str], times: NDArray[np.int64]
) -> NDArray[np.float64]:
    """The feed's readings of some names, for each of the times at which they count."""
    at = [state.layout.positions[name] for name in names]
    ages = times[:, None] - state.latest.times[at]
    counts = (ages >= 0) & (ages <= 1000 * state.layout.max_age)
    return np.where(counts, state.latest.values[at], np.nan)
