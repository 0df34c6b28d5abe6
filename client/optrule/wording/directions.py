"""How one route or round differs from another, in a driver's words."""

from collections.abc import Iterator, Sequence

from optrule.wording.streets import Streets
from optrule.wording.values import joined, plain
from optrule.wording.walks import Walk, departures


def other_route(main: Walk, other: Walk, streets: Streets) -> str:
    """Such as "from Mill Lane by Elm Avenue to Quayside", for each place where the two part."""
    return "; ".join(
        f"from {streets.start_of(left)} {other_way(left, taken, streets)}"
        for left, taken in departures(main, other)
    )


def other_way(left: Walk, taken: Walk, streets: Streets) -> str:
    """Such as "by Elm Avenue to Quayside", for a way that is taken in place of another."""
    over, end = turns(left, taken, streets), streets.end_of(left)
    if not taken.edges:
        return f"without the loop over {joined(streets.along(left))}"
    return f"by {joined(over)}" + ("" if over[-1] == end else f" to {end}")


def turns(left: Walk, taken: Walk, streets: Streets) -> list[str]:
    """The streets of a way, without the one that it leaves and the one that it rejoins."""
    over = streets.along(taken)
    if taken.edges and over == streets.along(left):  # such as the other side of a dual road
        return [f"{over[0]} ({plain(taken.edges[0])})", *over[1:]]
    over = over[1:] if len(over) > 1 and over[0] == streets.start_of(left) else over
    return over[:-1] if len(over) > 1 and over[-1] == streets.end_of(left) else over


def other_round(main: Walk, other: Walk, streets: Streets) -> str:
    """The stops that are visited in another order, and the legs that go by other roads."""
    usual = streets.legs(main)
    by_ends = {leg.ends: leg for leg in usual}
    changes = [other_order(main, other, streets)]
    for number, leg in enumerate(streets.legs(other)):
        own = usual[number] if streets.keeps_order else by_ends.get(leg.ends)
        if own is not None and leg.edges != own.edges:
            start, end = (streets.landmarks[node] for node in leg.ends)
            way = streets.leg_in_words(number) if streets.keeps_order else f"from {start} to {end}"
            parts = [part for part in departures(own, leg) if part[1].edges]
            over = [street for part in parts for street in turns(*part, streets)]
            changes.append(f"{way} go by {joined(over or streets.along(leg))}")
    return "; ".join(filter(None, changes))


def other_order(main: Walk, other: Walk, streets: Streets) -> str:
    """Such as "visit Harbour before Market"; "" if two rounds keep the same order."""
    if streets.keeps_order:
        return ""
    usual, driven = (streets.visits(walk.nodes) for walk in (main, other))
    forward, backward = (
        [_moved(*block) for block in _shuffled_blocks(order, driven)]
        for order in (usual, usual[::-1])
    )
    reverse = ", with ".join(["visit the stops in reverse order", *backward[:1]])
    ways = ["; ".join(f"visit {move}" for move in forward), "; ".join([reverse, *backward[1:]])]
    return min(ways, key=len) if len(usual) > 2 else ways[0]


def _shuffled_blocks(
    usual: Sequence[str], driven: Sequence[str]
) -> Iterator[tuple[Sequence[str], Sequence[str]]]:
    """The shortest runs that hold the same stops in both orders, but not in the same order."""
    start = 0
    for stop in range(1, len(usual) + 1):
        if set(usual[start:stop]) == set(driven[start:stop]):
            if stop - start > 1:
                yield usual[start:stop], driven[start:stop]
            start = stop


def _moved(usual: Sequence[str], driven: Sequence[str]) -> str:
    if driven[1:] == usual[:-1]:
        return f"{driven[0]} before {driven[1]}"
    if driven[:-1] == usual[1:]:
        return f"{driven[-1]} after {driven[-2]}"
    return f"{joined(driven)} in this order"
