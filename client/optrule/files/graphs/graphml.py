"""GraphML, as OSMnx, networkx and yEd save it. It is streamed, so a city takes little memory."""

from collections.abc import Iterator
from typing import IO
from xml.etree.ElementTree import Element, ParseError, iterparse

from optrule.errors import InvalidInput
from optrule.files.graphs.attributed import Attributes, graph_of, place_of
from optrule.files.graphs.graph import Graph, Point
from optrule.files.limits import Limits
from optrule.files.origin import Origin
from optrule.util.checks import quoted

_NAMESPACE = "{http://graphml.graphdrawing.org/xmlns}"
_TAGS = {
    prefix + tag: tag
    for tag in ("key", "node", "edge", "hyperedge", "graph")
    for prefix in ("", _NAMESPACE)
}


def read_graphml(file: IO[bytes], origin: Origin, limits: Limits) -> Graph:
    reader = _Reader(Origin(origin.name, "edge"))
    try:
        for _, element in iterparse(file):
            if element.tag in _TAGS:
                getattr(reader, _TAGS[element.tag])(element)
                element.clear()
    except ParseError as error:
        cause = error.msg.split(":")[0]
        raise origin.error(f"the XML is malformed: {cause}", error.position[0]) from None
    except InvalidInput:
        raise
    except (LookupError, ValueError) as error:  # an encoding that the parser does not know
        raise origin.error(f"cannot be read as GraphML: {quoted(str(error))}") from None
    return reader.finish(limits)


class _Reader:
    """Has a method for each kind of element, to be called when the element ends."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._names: dict[str | None, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._attributes = Attributes()
        self._ends: list[tuple[str, str]] = []
        self._keys: list[str | int] = []
        self._directed: list[str | None] = []
        self._places: dict[str, Point] = {}
        self._edge_default: str | None = None
        self._outer_graphs = 0

    def key(self, element: Element) -> None:
        name = self._names[element.get("id")] = element.get("attr.name", "")
        default = element.findtext("{*}default")
        for kind, defaults in self._defaults.items():
            if name and default and element.get("for", "all") in (kind, "all"):
                defaults[name] = default.strip()

    def node(self, element: Element) -> None:
        self._outer_graphs -= sum(_TAGS.get(part.tag) == "graph" for part in element)  # a group
        if point := place_of(self._defaults["node"] | dict(self._data(element))):
            self._places[element.get("id", "")] = point

    def edge(self, element: Element) -> None:
        source, target = element.get("source"), element.get("target")
        if not source or not target:
            raise self._origin.error("it needs a source and a target", len(self._ends) + 1)
        data = self._defaults["edge"] | dict(self._data(element))
        data.pop("geometry", None)
        self._attributes.add(data.items())
        self._ends.append((source, target))
        self._keys.append(element.get("id") or data.get("key", ""))
        self._directed.append(element.get("directed"))

    def hyperedge(self, element: Element) -> None:
        raise self._origin.error("cannot be read as GraphML: hyperedges are not supported")

    def graph(self, element: Element) -> None:
        self._edge_default = element.get("edgedefault", "")  # the outermost graph ends last
        self._outer_graphs += 1

    def finish(self, limits: Limits) -> Graph:
        if self._outer_graphs != 1:
            raise self._origin.error(
                f"cannot be read as GraphML: it has {self._outer_graphs} graphs, not one"
            )
        usual = "true" if self._edge_default == "directed" else "false"
        undirected = [(directed or usual) not in ("true", "1") for directed in self._directed]
        table = self._attributes.table(self._origin, limits)
        return graph_of(table, self._ends, self._keys, undirected, self._places)

    def _data(self, element: Element) -> Iterator[tuple[str, str]]:
        for data in element:
            if len(data):
                yield from _drawn(data)
            elif (name := self._names.get(data.get("key"))) and data.text:
                yield name, data.text.strip()


def _drawn(data: Element) -> Iterator[tuple[str, str]]:
    """The label and the position that yEd keeps in its drawing instructions."""
    if label := data.findtext("*/{*}EdgeLabel"):
        yield "label", label
    if (geometry := data.find("*/{*}Geometry")) is not None:
        yield from ((axis, geometry.get(axis, "")) for axis in "xy")
