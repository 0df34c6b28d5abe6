"""Which ways, edges and nodes of a rule belong on its map."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence

from optrule.display.geometry import Places
from optrule.errors import InvalidInput
from optrule.util.checks import listed
from optrule.wording.outline import Outline
from optrule.wording.streets import Streets
from optrule.wording.walks import Walk, departures

#: The key of a card's main route among the lines.
MAIN = "main"


def streets_of(outline: Outline) -> Streets:
    if outline.names.streets is None:
        raise InvalidInput("only a rule for routes has a map; leave out the nodes", "nodes")
    return outline.names.streets


def check_placed(outline: Outline, places: Places) -> None:
    if unknown := sorted(shown_nodes(outline) - places.keys()):
        raise InvalidInput(f"the node file lacks the node {listed(unknown)}", "nodes")


def own_places(outline: Outline) -> Places | None:
    """The coordinates in the rule itself, if they are enough for its map."""
    streets = outline.names.streets
    if streets is None or not streets.network.places:
        return None
    if unknown := sorted(shown_nodes(outline) - streets.network.places.keys()):
        message = "the page has no map, as the rule has no coordinates for the node %s"
        logging.getLogger("optrule").warning(message, listed(unknown))
        return None
    return streets.network.places


def shown_nodes(outline: Outline) -> set[str]:
    """The nodes that a map needs: those of every route, and of every edge that is asked about."""
    streets = streets_of(outline)
    compared = [edge for _, side in outline.sides for edge in side.stretch.items]
    asked = [streets.network.by_id[edge] for edge in [*asked_edges(outline), *compared]]
    has_only_signs = outline.names.is_whole_hub and asked
    nodes = {*streets.landmarks}
    nodes |= {node for route in streets.routes for node in route.nodes if not has_only_signs}
    return nodes | {node for edge in asked for node in (edge.source, edge.target)}


def lines_of(outline: Outline, streets: Streets) -> Mapping[str, Sequence[Walk]]:
    """The walks of each line. Detours and other rounds show only where they leave the main one."""
    main = streets.routes[0]
    if outline.detours:
        replaced = [walk for fork in outline.detours.forks for walk in fork.main.walks]
        usual = replaced if outline.names.is_whole_hub else [main]
        return {MAIN: usual} | {detour.label: detour.beyond for detour in outline.detours.detours}
    whole = {
        shown.letter: outline.names.walk(shown.solution) for shown in outline.lettered.values()
    }
    return {
        letter: _beyond(main, walk) if streets.stops and walk != main else [walk]
        for letter, walk in whole.items()
    }


def _beyond(main: Walk, other: Walk) -> list[Walk]:
    return [taken for _, taken in departures(main, other) if taken.edges]


def asked_edges(outline: Outline) -> dict[str, list[int]]:
    """The numbers of the questions on each edge. A card asks about the very ways that it draws."""
    asked: dict[str, list[int]] = defaultdict(list)
    for shown in () if outline.detours else outline.branches:
        for name in shown.branch.question.features:
            edge = outline.names.item_of.get(name, name.removeprefix("closed:"))
            if edge in streets_of(outline).network.by_id and shown.number not in asked[edge]:
                asked[edge].append(shown.number)
    return asked
