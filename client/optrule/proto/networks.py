"""Road networks as bytes, under names that their content gives them.

A city's network is far larger than a rule on it. So it is encoded, sent, stored and decoded once,
and a problem's message may name it in place of holding it.
"""

import hashlib
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from weakref import WeakValueDictionary

from optrule.errors import InvalidInput
from optrule.model.problems import Ban, Edge, Network
from optrule.proto.courses import course_content, stored_course
from optrule.v1 import networks_pb2

#: The fields that a `Network` message shares with the messages of problems.
FIELDS = ("edges", "places", "zones", "bans")
# How many networks are remembered though nothing uses them.
_SPARE = 4


@dataclass(frozen=True, eq=False)
class Packed:
    """A network, with its serialized message and its name."""

    network: Network
    content: bytes
    name: str


class Networks:
    """The networks in memory, each once. One stays for as long as something uses it.

    Args:
        fetch: Gives the content of a network that is not in memory, or raises.

    Attributes:
        figures: What the rules on them have in common if they learnt from the same scenarios,
            such as an edge's range. `wire` keeps each such thing once, too.
    """

    def __init__(self, fetch: Callable[[str], bytes] | None = None) -> None:
        self._fetch = fetch
        self.figures: WeakValueDictionary[tuple[type, bytes], Any] = WeakValueDictionary()
        self._used: WeakValueDictionary[str, Packed] = WeakValueDictionary()
        self._spare: deque[Packed] = deque(maxlen=_SPARE)
        self._adding = threading.Lock()

    def get(self, name: str) -> Packed | None:
        return self._used.get(name)

    def find(self, name: str) -> Packed:
        if found := self.get(name):
            return found
        if self._fetch is None:
            raise InvalidInput("a network is named here, where its edges are needed", "network")
        return self.add(self._fetch(name), name)

    def add(self, content: bytes, name: str = "") -> Packed:
        name = name or _name(content)
        with self._adding:
            if found := self.get(name):
                return found
            return self.keep(_linked(_decoded(content), content, name))

    def keep(self, packed: Packed) -> Packed:
        """Remember a network for a while, or the equal one that is here already."""
        kept = self._used.setdefault(packed.name, packed)
        if kept not in tuple(self._spare):  # a copy, as other threads may add to it
            self._spare.append(kept)
        return kept

    def of(self, message: Any) -> Packed:
        """The network that the message of a route or a round holds or names."""
        if not message.network:
            return self.add(content_of(message))
        if any(getattr(message, field) for field in FIELDS):
            raise InvalidInput("give a network's name or its edges, not both", "network")
        return self.find(message.network)


def packed(network: Network) -> Packed:
    if (found := vars(network).get("_packed")) is None:
        content = _encoded(network)
        found = _linked(network, content, _name(content))
    return found


def on_network(problem: Any) -> Any:
    """The route or round in a `Problem` message; None for another kind."""
    inner = getattr(problem, kind) if (kind := problem.WhichOneof("kind")) else None
    return inner if hasattr(inner, "network") else None


def content_of(message: Any) -> bytes:
    """The serialized `Network` within the message of a route or a round."""
    network = networks_pb2.Network.FromString(message.SerializeToString())
    network.DiscardUnknownFields()
    return network.SerializeToString()


def detach(message: Any, name: str = "") -> str:
    """Have the message of a route or a round name its network, and not hold it."""
    message.network = name or message.network or _name(content_of(message))
    for field in FIELDS:
        message.ClearField(field)
    return message.network


def attach(message: Any, content: bytes) -> None:
    message.ClearField("network")
    message.MergeFromString(content)


def _name(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _linked(network: Network, content: bytes, name: str) -> Packed:
    """Each refers to the other, as a tuple cannot itself be the target of a weak reference."""
    vars(network)["_packed"] = found = Packed(network, content, name)
    return found


def _encoded(network: Network) -> bytes:
    message = networks_pb2.Network(zones=sorted(network.zones))
    for edge in network:
        added = message.edges.add(**vars(edge) | {"course": None})
        if edge.course is not None:
            added.course.MergeFromString(course_content(edge.course))
    for ban in network.bans:
        message.bans.add(**vars(ban))
    for node, (x, y) in sorted(network.places.items()):
        message.places.add(node=node, x=x, y=y)
    return message.SerializeToString()


def _decoded(content: bytes) -> Network:
    message, edges = networks_pb2.Network.FromString(content), []
    shared: dict[str, str] = {}  # each node and street name comes up several times

    def once(text: str) -> str:
        return shared.setdefault(text, text)

    for position, edge in enumerate(message.edges):
        cost = edge.default_cost if edge.HasField("default_cost") else None
        ends, label = map(once, (edge.source, edge.target)), once(edge.label)
        try:
            course = (
                stored_course(edge.course.SerializeToString()) if edge.HasField("course") else None
            )
            parts: dict[str, Any] = {
                "two_way": edge.two_way,
                "default_cost": cost,
                "course": course,
            }
            edges.append(Edge(edge.id, *ends, label=label, **parts))
        except InvalidInput as error:
            raise InvalidInput(error.message, f"edges[{position}].{error.field}") from None
    places = {once(place.node): (place.x, place.y) for place in message.places}
    try:
        bans = [Ban(ban.edges, ban.node) for ban in message.bans]
    except InvalidInput as error:
        raise InvalidInput(error.message, "bans") from None
    return Network(edges, places=places, zones=message.zones, bans=bans)
