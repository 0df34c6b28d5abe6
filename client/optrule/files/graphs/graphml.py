"""GraphML, as OSMnx, networkx and yEd save it. It is streamed, so a city takes little memory."""

from collections.abc import Iterable, Iterator
from typing import IO
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from optrule.errors import InvalidInput
from optrule.files.graphs.attributed import graph_of, place_of, table_of_rows
from optrule.files.graphs.graph import Graph, Point
from optrule.files.limits import Limits
from optrule.files.origin import Origin
from optrule.util.checks import quoted

_CHUNK = 1 << 15


def read_graphml(file: IO[bytes], origin: Origin, limits: Limits) -> Graph:
    reader = _Reader(Origin(origin.name, "edge"))
    try:
        for root, is_whole in _growing_tree(file):
            reader.take_from(root, is_whole)
    except ParseError as error:
        cause = error.msg.split(":")[0]
        raise origin.error(f"the XML is malformed: {cause}", error.position[0]) from None
    except InvalidInput:
        raise
    except RecursionError:
        raise origin.error("cannot be read as GraphML: its groups are nested too deeply") from None
    except (LookupError, ValueError) as error:  # an encoding that the parser does not know
        raise origin.error(f"cannot be read as GraphML: {quoted(str(error))}") from None
    return reader.finish(limits)


def _growing_tree(file: IO[bytes]) -> Iterator[tuple[Element, bool]]:
    """The root after each chunk, and whether it is whole.

    `iterparse` would run Python code for each attribute of each edge, and take twice as long.
    """
    builder = TreeBuilder()
    above_root = builder.start("", {})
    parser = XMLParser(target=builder)
    while chunk := file.read(_CHUNK):
        parser.feed(chunk)
        yield from ((root, False) for root in above_root)
    parser.close()
    yield above_root[0], True


def _kind(element: Element) -> str:
    return element.tag.rpartition("}")[2]


class _Reader:
    """Moves nodes and edges out of the tree as they are parsed."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._graph: Element | None = None
        self._names: dict[str | None, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._rows: list[dict[str, str]] = []
        self._tags: list[dict[str, str]] = []  # the attributes in each edge's own tag
        self._places: dict[str, Point] = {}

    def take_from(self, root: Element, is_whole: bool) -> None:
        """The last child of an element may still be growing, so it is left for later."""
        end = None if is_whole else -1
        for element in root[:end]:
            if _kind(element) == "key":
                self._key(element)
            elif _kind(element) == "graph":
                self._take_graph(element, None)
        del root[:end]
        if len(root) and _kind(root[-1]) == "graph":
            self._take_graph(root[-1], -1)

    def finish(self, limits: Limits) -> Graph:
        if self._graph is None:
            raise self._origin.error("cannot be read as GraphML: it has no graph")
        ends = [(tag.get("source", ""), tag.get("target", "")) for tag in self._tags]
        for number in (number for number, pair in enumerate(ends, start=1) if "" in pair):
            raise self._origin.error("it needs a source and a target", number)
        usual = "true" if self._graph.get("edgedefault") == "directed" else "false"
        undirected = [tag.get("directed", usual) not in ("true", "1") for tag in self._tags]
        pairs = zip(self._tags, self._rows, strict=True)
        keys = [tag.get("id") or row.get("key", "") for tag, row in pairs]
        table = table_of_rows(self._rows, self._origin, limits)
        return graph_of(table, ends, keys, undirected, self._places)

    def _key(self, element: Element) -> None:
        if (name := element.get("attr.name")) is None:
            return
        self._names[element.get("id")] = name
        default = element.findtext("{*}default")
        for kind, defaults in self._defaults.items():
            if default and element.get("for", "all") in (kind, "all"):
                defaults[name] = default.strip()

    def _take_graph(self, graph: Element, end: int | None) -> None:
        if self._graph is not None and graph is not self._graph:
            raise self._origin.error("cannot be read as GraphML: it has several graphs")
        self._graph = graph
        self._add(graph[:end])
        del graph[:end]

    def _add(self, elements: Iterable[Element]) -> None:
        for element in elements:
            kind = _kind(element)
            if kind == "edge":
                self._rows.append(self._data(element, kind))
                self._tags.append(element.attrib)
            elif kind == "node":
                if point := place_of(self._data(element, kind)):
                    self._places[element.get("id", "")] = point
            elif kind == "hyperedge":
                raise self._origin.error("cannot be read as GraphML: hyperedges are not supported")

    def _data(self, element: Element, kind: str) -> dict[str, str]:
        found, names = self._defaults[kind].copy(), self._names
        for part in element:
            if not len(part):
                if (name := names.get(part.get("key"))) and part.text:
                    found[name] = part.text.strip()
            elif _kind(part) == "graph":  # a group of nodes
                self._add(part)
            else:
                found |= _drawn(part)
        return found


def _drawn(data: Element) -> Iterator[tuple[str, str]]:
    """The label and the position that yEd keeps in its drawing instructions."""
    if label := data.findtext("*/{*}EdgeLabel"):
        yield "label", label
    if (geometry := data.find("*/{*}Geometry")) is not None:
        yield from ((axis, geometry.get(axis, "")) for axis in "xy")
