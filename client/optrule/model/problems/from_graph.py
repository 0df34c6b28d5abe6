"""The ways to make a problem on a network: from a file, from frames, or from a networkx graph."""

from __future__ import annotations

import inspect
from collections.abc import Hashable
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

    from optrule.files.graphs.graph import Graph
    from optrule.model.problems.network import Network
    from optrule.model.problems.turns import UTurns

GraphNode = TypeVar("GraphNode", bound=Hashable)


def network_in(edges: Any) -> Network | None:
    """The network in a frame or a networkx graph that a constructor got as its `edges`, if any."""
    if hasattr(edges, "is_multigraph"):
        from optrule.files.graphs.attributed import convert_networkx

        return convert_networkx(edges).network()
    if hasattr(edges, "columns"):
        from optrule.files.graphs.frames import convert_frames

        return convert_frames(edges).network()
    return None


class FromGraph:
    """Each way reads a graph, and leaves it to the problem's own `_placed` to find its places.

    `_placed` takes the network and the encoding of text files, and then the problem's keywords.
    """

    #: The keywords of `_placed` that hold one place, and those that hold a list of places.
    _ONE_PLACE: ClassVar[tuple[str, ...]] = ()
    _MANY_PLACES: ClassVar[tuple[str, ...]] = ()
    _placed: ClassVar[Any]

    @classmethod
    def from_file(
        cls,
        path: str | PathLike[str],
        *,
        undirected: bool = False,
        default_cost: str | None = None,
        nodes: str | PathLike[str] | None = None,
        turn_bans: str | PathLike[str] | None = None,
        u_turns: UTurns | None = None,
        encoding: str | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        max_file_mb: int | None = None,
        max_cells: int | None = None,
        **task: object,
    ) -> Self:
        """Read the graph from OpenStreetMap, a table, GraphML, GeoJSON, GMNS, TNTP or SUMO.

        Args:
            path: The file, or a folder or zip archive that holds it.
            undirected: Whether edges are two-way, unless the file says that they are one-way.
            default_cost: The column or attribute with the cost of edges that have no readings.
            nodes: A file with the nodes' coordinates, if the graph's own has none.
            turn_bans: A table of banned turns, with the columns `from_edge` and `to_edge`.
            u_turns: Where a vehicle may turn round. By default that is only at dead ends in
                OpenStreetMap, and anywhere in other formats.
            encoding: The code page of a text file that is not Unicode.
            delimiter: The character between the cells of a text file.
            decimal: The decimal mark, "." or ",".
            sheet: The name of the sheet, in a workbook with several.
            max_file_mb: The limit on a file's unpacked size; by default 2,000 MB.
            max_cells: The limit on a table's rows times columns; by default 150 million.
            **task: The problem's own keywords, such as `source` and `target`. Its class lists
                them. A place is a node, or the longitude and latitude of a point near the roads.

        Returns:
            The problem. Other problems can share its `edges`.

        Raises:
            InvalidInput: A file cannot be read, or a place is unknown, repeated or cut off.
            LimitExceeded: There are too many stops.
        """
        from optrule.files.graphs.reader import read_graph
        from optrule.files.tables.table import Notation

        cls._check_keywords(task)
        notation = Notation(
            encoding=encoding,
            delimiter=delimiter,
            decimal=decimal,
            sheet=sheet,
            max_file_mb=max_file_mb,
            max_cells=max_cells,
        )
        graph = read_graph(path, notation, nodes, turn_bans)
        return cls._on(
            graph, task, encoding, undirected=undirected, default_cost=default_cost, u_turns=u_turns
        )

    @classmethod
    def from_frame(
        cls,
        edges: pd.DataFrame,
        *,
        undirected: bool = False,
        default_cost: str | None = None,
        nodes: pd.DataFrame | None = None,
        turn_bans: pd.DataFrame | None = None,
        u_turns: UTurns | None = None,
        **task: object,
    ) -> Self:
        """Take the graph from a pandas frame or a GeoDataFrame with an edge in each row.

        Args:
            edges: It has the columns of a file of edges. Named levels of its index count as
                columns, such as OSMnx's `u`, `v` and `key`. Its lines give the roads' shapes.
            undirected: Whether edges are two-way, unless a column says that they are one-way.
            default_cost: The column with the cost of edges that have no readings.
            nodes: The nodes' ids, with their coordinates or points.
            turn_bans: The banned turns, with the columns `from_edge` and `to_edge`.
            u_turns: Where a vehicle may turn round; by default anywhere.
            **task: The problem's own keywords, as for `from_file`.

        Returns:
            The problem.

        Raises:
            InvalidInput: A column is missing, or a place is unknown, repeated or cut off.
            LimitExceeded: There are too many stops.
        """
        from optrule.files.graphs.frames import convert_frames, with_bans

        cls._check_keywords(task)
        graph = with_bans(convert_frames(edges, nodes), turn_bans)
        return cls._on(
            graph, task, undirected=undirected, default_cost=default_cost, u_turns=u_turns
        )

    @classmethod
    def from_networkx(
        cls,
        graph: nx.Graph[GraphNode],
        *,
        default_cost: str | None = None,
        turn_bans: pd.DataFrame | None = None,
        u_turns: UTurns | None = None,
        **task: object,
    ) -> Self:
        """Take any networkx graph. Its nodes become text, and keep their `x` and `y`.

        Args:
            graph: An edge's id is its attribute `edge` or `id`, or else `SOURCE-TARGET`, with
                `-KEY` added for a parallel edge. Its label is its attribute `label` or `name`.
            default_cost: The attribute with the cost of edges that have no readings.
            turn_bans: The banned turns, with the columns `from_edge` and `to_edge`.
            u_turns: Where a vehicle may turn round; by default anywhere.
            **task: The problem's own keywords, as for `from_file`. A pair of numbers that is a
                node of the graph means that node, and any other pair means coordinates.

        Returns:
            The problem.

        Raises:
            InvalidInput: Two nodes or edges have one name, or a place is unknown, repeated or
                cut off.
            LimitExceeded: There are too many stops.
        """
        from optrule.files.graphs.attributed import convert_networkx

        cls._check_keywords(task)
        found = convert_networkx(graph)
        if turn_bans is not None:
            from optrule.files.graphs.frames import with_bans  # which loads pandas

            found = with_bans(found, turn_bans)
        return cls._on(found, task, default_cost=default_cost, u_turns=u_turns)

    @classmethod
    def _check_keywords(cls, task: dict[str, object]) -> None:
        """A wrong keyword should fail at once, and not after a whole city has been read."""
        signature = inspect.signature(cls._placed)
        try:
            signature.bind(None, None, **task)
        except TypeError as error:
            own = ", ".join(list(signature.parameters)[2:])
            raise TypeError(f"{cls.__name__}: {error}; its own keywords are {own}") from None

    @classmethod
    def _on(
        cls, graph: Graph, task: dict[str, object], encoding: str | None = None, **how: Any
    ) -> Self:
        from optrule.files.graphs.given_places import as_place, as_places

        network = graph.network(**how)
        task |= {key: as_place(task[key], network) for key in cls._ONE_PLACE if key in task}
        task |= {key: as_places(task[key], network) for key in cls._MANY_PLACES if key in task}
        return cls._placed(network, encoding, **task)
