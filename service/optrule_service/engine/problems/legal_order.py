"""From how often each edge is driven to an order of driving that obeys the turn bans.

Not every order that joins up is legal, and finding a legal one is hard in general. But the counts
come from a legal route, which has few choices, so a search that backs out of dead ends is quick.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from optrule.model.problems.network import OnNetwork

_Exit = tuple[str, int]  # an edge, and the state that it leads to


def legal_order(
    problem: OnNetwork, counts: Mapping[str, int], *, simple: bool = False, like: Sequence[str] = ()
) -> list[str]:
    """A walk from the problem's start to its end that drives each edge so often.

    A `simple` one passes no state twice. Where there is a choice, it turns as the walk `like` does.
    """
    search = _Search(problem, counts, set(pairwise(["", *like])))
    edges, states = [""], [search.start]
    choices = [search.options("", search.start)]
    total = sum(counts.values())
    while len(edges) <= total or states[-1] not in search.ends:
        edge, state = next(choices[-1], ("", 0))
        if not edge:
            assert len(edges) > 1, "these edges make no legal route"
            search.left[edges.pop()] += 1
            del states[-1], choices[-1]
        elif not simple or state not in states:
            search.left[edge] -= 1
            edges.append(edge)
            states.append(state)
            choices.append(search.options(edge, state))
    return edges[1:]


class _Search:
    """The states and arcs along the edges that are driven, and how often each edge is left."""

    def __init__(
        self, problem: OnNetwork, counts: Mapping[str, int], liked: set[tuple[str, str]]
    ) -> None:
        network, self._liked = problem.network, liked
        self.left = Counter(counts)
        self.start = network.arcs.numbers[problem.landmarks[0]]
        self.ends = set(network.arcs.states_at(problem.landmarks[-1]).tolist())
        self._exits: dict[int, list[_Exit]] = {}
        waiting = [self.start]
        while waiting:
            if (state := waiting.pop()) not in self._exits:
                ways = ((network.ids[at], to) for at, to in network.arcs.onward[state].items())
                self._exits[state] = sorted(way for way in ways if way[0] in counts)
                waiting += [head for _, head in self._exits[state]]

    def options(self, came_by: str, state: int) -> Iterator[_Exit]:
        """The exits worth trying. Only a choice is worth the test of whether it can succeed."""
        ways = [way for way in self._exits[state] if self.left[way[0]]]
        if len(ways) > 1 and not self._may_finish(state):
            return iter(())
        return iter(sorted(ways, key=lambda way: (came_by, way[0]) not in self._liked))

    def _may_finish(self, state: int) -> bool:
        """Whether each edge that is left lies on some way from this state to the end."""
        entries: dict[int, list[tuple[str, int]]] = defaultdict(list)
        ahead, seen = [state], {state}
        for tail in ahead:
            for edge, head in self._exits[tail]:
                if self.left[edge]:
                    entries[head].append((edge, tail))
                    if head not in seen:
                        seen.add(head)
                        ahead.append(head)
        behind, useful = list(seen & self.ends), set()
        seen = set(behind)
        for head in behind:
            for edge, tail in entries[head]:
                useful.add(edge)
                if tail not in seen:
                    seen.add(tail)
                    behind.append(tail)
        return len(useful) == sum(map(bool, self.left.values()))
