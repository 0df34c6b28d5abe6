"""Turn bans, and the ways in which a network's edges would break one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import TYPE_CHECKING, Literal

from optrule.errors import InvalidInput
from optrule.util.checks import quoted, set_fields

if TYPE_CHECKING:
    from optrule.model.problems.network import Edge

#: Where a vehicle may turn round, each choice stricter than the one before.
UTurns = Literal["anywhere", "junctions", "dead-ends", "nowhere"]

#: An edge in one direction: its id, the node that it leaves and the node that it leads to.
Move = tuple[str, str, str]

# Each edge of a ban may split a junction, so one ban must not stand for a whole route.
MOST_EDGES = 100


@dataclass(frozen=True)
class Ban:
    """Edges that may not be driven one straight after the other.

    Attributes:
        edges: Their ids in travel order: two for a turn at one junction, and more for a manoeuvre
            such as a U-turn across a central reservation. A two-way edge may follow itself.
        node: The node between the first two. Without it, the ban holds wherever they meet.
    """

    edges: Sequence[str]
    node: str = ""

    def __post_init__(self) -> None:
        edges = () if isinstance(self.edges, str) else tuple(self.edges)
        if not 2 <= len(edges) <= MOST_EDGES:
            raise InvalidInput(f"a turn ban needs a list of 2 to {MOST_EDGES} edges", "edges")
        if not all(map(isinstance, (*edges, self.node), repeat(str))):
            raise InvalidInput("a turn ban needs the ids of its edges and node as text", "edges")
        if edges is not self.edges:
            set_fields(self, edges=edges)

    def __str__(self) -> str:
        at = f" at {quoted(self.node)}" if self.node else ""
        return f"from {' into '.join(map(quoted, self.edges))}{at}"


def moves_of(edge: Edge) -> list[Move]:
    """The directions in which an edge can be driven. The two ways round a loop count as one."""
    there = edge.id, edge.source, edge.target
    if edge.two_way and edge.source != edge.target:
        return [there, (edge.id, edge.target, edge.source)]
    return [there]


def banned_runs(ban: Ban, edges_for: Callable[[str], Iterable[Edge]]) -> list[tuple[Move, ...]]:
    """Each run of moves that breaks a ban. `edges_for` gives the edges that an id stands for."""
    first, *later = ([m for edge in edges_for(id_) for m in moves_of(edge)] for id_ in ban.edges)
    runs: list[tuple[Move, ...]] = [(move,) for move in first if ban.node in ("", move[2])]
    for moves in later:
        runs = [(*run, move) for run in runs for move in moves if move[1] == run[-1][2]]
    return runs


def ban_on(run: Sequence[Move]) -> Ban:
    return Ban([edge for edge, _, _ in run], run[0][2])


def carried_over(bans: Iterable[Ban], edges_for: Callable[[str], Iterable[Edge]]) -> list[Ban]:
    """The same bans where edges were split by direction or removed. Those left idle are dropped."""
    return [ban_on(run) for ban in bans for run in banned_runs(ban, edges_for)]
