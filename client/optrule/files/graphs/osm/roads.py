"""From an extract's ways to edges: one for each direction between two junctions."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, groupby, pairwise
from typing import IO

import numpy as np
from numpy.typing import NDArray

from optrule.files.graphs.graph import Graph, ids_from_ends
from optrule.files.graphs.osm.car import Road
from optrule.files.graphs.osm.extract import Extract, Node, are_placed, is_placed, read_extract
from optrule.files.graphs.osm.restrictions import bans_of
from optrule.files.limits import Limits
from optrule.files.origin import Origin, counted
from optrule.files.tables.table import RawTable
from optrule.model.feed import PACES
from optrule.model.problems.course import Course
from optrule.model.problems.segments import METRES_A_DEGREE

_Run = tuple[str, Road, list[Node]]  # a way's id, its road, and nodes of it that follow each other


def read_osm(stream: IO[bytes], origin: Origin, limits: Limits) -> Graph:
    extract = read_extract(stream, origin, limits)
    runs = list(_runs(extract, origin))
    if not runs:
        raise origin.error("the extract has no road that a car may drive, or lacks its nodes")
    nodes = np.fromiter(chain.from_iterable(n for *_, run in runs for n in run), int).reshape(-1, 3)
    points = nodes[:, 1:] / 1e7
    ids, flat, steps = (
        tuple(map(str, nodes[:, 0].tolist())),
        tuple(points.ravel().tolist()),
        _steps(points),
    )
    courses, labels, seconds, places = [], [], [], {}
    for way, road, first, last in _sections(runs, extract):
        course = Course(
            bends=flat[2 * first + 2 : 2 * last],
            no_stopping=road.no_stopping,
            ways=(way,),
            backward=False,
            nodes=ids[first : last + 1],
            lengths=steps[first:last],
        )
        for at in (first, last):
            places[ids[at]] = flat[2 * at], flat[2 * at + 1]
        for backward, speed in enumerate(road.speeds):
            if speed:
                courses.append(course.turned() if backward else course)
                labels.append(road.label)
                seconds.append(round(sum(course.lengths) * PACES["km/h"] / speed, 3))
    ends = [(course.nodes[0], course.nodes[-1]) for course in courses]
    metres = [sum(course.lengths) for course in courses]
    table = RawTable.of_numbers(Origin(origin.name, "edge"), length_m=metres, travel_time=seconds)
    graph = Graph(table, ids_from_ends(ends), ends, labels, [False] * len(ends), places)
    graph.courses, graph.usual_cost, graph.usual_u_turns = courses, "travel_time", "dead-ends"
    graph.bans = bans_of(extract, dict(zip(graph.ids, courses, strict=True)), origin)
    return graph


def _runs(extract: Extract, origin: Origin) -> Iterator[_Run]:
    """The ways in the order of their ids. One that leaves the extract is cut where it does."""
    cut = set()
    for way, (road, nodes) in sorted(extract.ways.items()):
        for placed, part in [(True, nodes)] if are_placed(nodes) else groupby(nodes, is_placed):
            run = [node for node, _ in groupby(part)]
            if not placed:
                cut.add(way)
            elif len(run) > 1:
                yield str(way), road, run
    if cut:
        origin.report(f"left out the parts of {counted(len(cut), 'road')} whose nodes are missing")
    if changing := sum(road.conditional for road, _ in extract.ways.values()):
        origin.report(f"ignored the conditional access or direction of {counted(changing, 'road')}")


def _sections(runs: list[_Run], extract: Extract) -> Iterator[tuple[str, Road, int, int]]:
    """Each piece of a way between junctions or barriers, by its ends' places among all nodes."""
    uses = Counter(node[0] for _, _, run in runs for node in run)
    junctions = {node for node, count in uses.items() if count > 1} | extract.barriers
    start = 0
    for way, road, run in runs:
        inner = (at for at, node in enumerate(run[1:-1], start + 1) if node[0] in junctions)
        for first, last in pairwise([start, *inner, start + len(run) - 1]):
            yield way, road, first, last
        start += len(run)


def _steps(points: NDArray[np.float64]) -> tuple[float, ...]:
    """The metres from each point to the next, to the centimetre."""
    east, north = np.diff(points, axis=0).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(points[1:, 1] - north / 2))
    return tuple((np.hypot(east, north) * METRES_A_DEGREE).round(2).tolist())
