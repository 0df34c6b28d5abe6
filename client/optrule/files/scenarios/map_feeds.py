"""Long tables whose rows name pieces of a map, and the costs of edges that follow from them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from optrule.files.origin import counted
from optrule.files.scenarios.map_names import Piece
from optrule.files.scenarios.request import Request
from optrule.files.scenarios.speeds import length_of
from optrule.files.tables.table import RawTable
from optrule.model.feed import PACES
from optrule.model.problems.two_way import REVERSE
from optrule.util.checks import listed, natural_order, quoted

_Floats = NDArray[np.float64]
#: Each row's name for its piece of the map, or None; and for each name, the edges that it covers.
Matched = tuple[list[str | None], dict[str, list[Piece]]]

WAY_NAMES = ("way_id", "osm_way_id", "osmwayid", "wayid", "osmid", "osm_id", "way")

_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_SIDES: dict[str, bool | None] = {
    **dict.fromkeys(["forward", "forwards", "fwd", "f", "ft", "+", "1", "+1", "positive"], False),
    **dict.fromkeys(["backward", "backwards", "bwd", "b", "t", "tf", "-", "-1", "negative"], True),
    **{"reverse": True, "both": None},
}
# By the name of a column of directions, whether each of its words means against the way.
_BACKWARD: dict[str, dict[str, bool | None]] = {
    **dict.fromkeys(["direction", "dir", "way_direction", "travel_direction"], _SIDES),
    **{name: {w: not yes for w, yes in _TRUTH.items()} for name in ("forward", "is_forward")},
    **{name: {**_TRUTH} for name in ("reversed", "reverse", "backward", "is_reversed")},
}
_WHOLE = 1 - 1e-9


def match_map(table: RawTable, columns: list[str], request: Request) -> Matched | None:
    """None unless the graph is from OpenStreetMap, and these columns need more than its edges."""
    if len(columns) == 1:
        cells = set(table.cells(columns[0]))
        if request.items.issuperset(cells - {""}) or not request.map:
            return None
        if sum(map(request.map.has_way, cells)) <= len(cells & request.items):
            return None
        return _by_way(table, columns[0], request)
    ways = table.find(WAY_NAMES)
    if not request.map or table.find(["key"]) or not (ways or request.map.has_inner_nodes):
        return None
    rows = [*map(table.ids, columns), table.cells(ways) if ways else [""] * len(table)]
    table.remove([ways] if ways else [])
    # A map that is newer than its feed may have given a road another way's id.
    found = {
        row: request.map.between(*row) or request.map.between(*row[:2])
        for row in dict.fromkeys(zip(*rows, strict=True))
    }
    names = {row: f"{row[0]}-{row[1]}" + f" on way {row[2]}" * bool(row[2]) for row in found}
    pieces = {names[row]: own for row, own in found.items()}
    return _matched(table, [names[row] for row in zip(*rows, strict=True)], pieces, "pair")


def _by_way(table: RawTable, column: str, request: Request) -> Matched:
    rows = list(zip(table.ids(column), _take_directions(table), strict=True))
    names = {}
    for way, backward in dict.fromkeys(rows):
        if backward is not None and not request.map.knows_direction(way):
            message = f"the graph does not say which way {quoted(way)} runs; give it 'reversed'"
            raise table.error(message, rows.index((way, backward)), column)
        names[way, backward] = way + {None: "", False: " forward", True: " backward"}[backward]
    pieces = {name: request.map.of_way(*row) for row, name in names.items()}
    return _matched(table, [names[row] for row in rows], pieces, "way")


def _take_directions(table: RawTable) -> list[bool | None]:
    """For each row, whether it is about the direction against its way. None stands for both."""
    word = next((word for word in _BACKWARD if table.find([word])), None)
    if word is None:
        return [None] * len(table)
    cells = table.cells(name := table.column([word]))
    meanings = {**_BACKWARD[word], "": None}
    if "b" in meanings and "t" in map(str.lower, set(cells)):  # from, to and both
        meanings["b"] = None
    for cell in (cell for cell in dict.fromkeys(cells) if cell.lower() not in meanings):
        expected = "forward, backward or both" if "both" in meanings else "true or false"
        raise table.error(f"expected {expected}, not {quoted(cell)}", cells.index(cell), name)
    table.remove([name])
    return [meanings[cell.lower()] for cell in cells]


def _matched(
    table: RawTable, names: list[str], pieces: dict[str, list[Piece]], noun: str
) -> Matched:
    unknown = [name for name, own in pieces.items() if not own]
    if len(unknown) == len(pieces):
        raise table.origin.error(f"no {noun} is on the map's roads; it has {listed(unknown)}")
    if unknown:
        table.origin.report(
            f"matched {len(pieces) - len(unknown):,} of its {counted(len(pieces), noun)} to edges,"
            f" and ignored {listed(unknown, 3)}"
        )
    return [name if pieces[name] else None for name in names], pieces


def edges_under(pieces: Sequence[Sequence[Piece]]) -> list[str]:
    return sorted({piece.edge for own in pieces for piece in own}, key=natural_order)


def onto_edges(
    table: RawTable, cells: _Floats, pieces: Sequence[Sequence[Piece]], request: Request
) -> _Floats:
    """From scenarios by pieces of the map, scenarios by the edges under those.

    An edge takes the sum of its pieces' times. A part with no reading takes its share of the
    default cost, or else goes at the pace of the rest.
    """
    edges = edges_under(pieces)
    position = {edge: at for at, edge in enumerate(edges)}
    pairs = [(column, piece) for column, own in enumerate(pieces) for piece in own]
    pairs.sort(key=lambda pair: position[pair[1].edge])
    request.check_cells(len(cells) * len(pairs), table.origin)
    firsts = np.searchsorted([position[piece.edge] for _, piece in pairs], range(len(edges)))
    readings = cells[:, [column for column, _ in pairs]]
    shares = np.array([piece.share for _, piece in pairs])
    # What is no true reading stands for its whole edge, and is dealt with as in any other table.
    odd = np.isin(readings, request.codes) | (readings <= 0 if request.speed_unit else readings < 0)
    known = ~np.isnan(readings) & ~odd
    covered = np.add.reduceat(known * shares, firsts, axis=1)
    usual = np.array([_usual(edge, request) for edge in edges])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        spent = shares / readings if request.speed_unit else readings * _parts(table, pairs)
        total = np.add.reduceat(np.where(known, spent, 0), firsts, axis=1)
        is_partial = (covered > 0) & (covered < _WHOLE) & np.isfinite(usual)
        total = np.where(is_partial, total + (1 - covered) * usual, total / covered)
        total = 1 / total if request.speed_unit else total
    codes = np.fmin.reduceat(np.where(odd, readings, np.nan), firsts, axis=1)
    is_code = np.isin(codes, request.codes) & (covered > 0)
    return np.where(np.isnan(codes) | is_code, total, codes)


def _parts(table: RawTable, pairs: list[tuple[int, Piece]]) -> _Floats:
    if unknown := [piece.edge for _, piece in pairs if piece.part is None]:
        raise table.origin.error(
            f"a way's travel time is shared among its edges by their lengths, and the graph has no"
            f" 'length' for {listed(unknown)}"
        )
    return np.array([piece.part for _, piece in pairs])


def _usual(edge: str, request: Request) -> float:
    """An edge's default cost, or for a feed of speeds, 1 divided by the speed that it implies."""
    defaults = request.default_costs
    cost = defaults.get(edge, defaults.get(edge.removesuffix(REVERSE), np.nan))
    if not request.speed_unit:
        return cost
    return cost / ((length_of(edge, request) or np.nan) * PACES[request.speed_unit])
