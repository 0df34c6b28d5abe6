"""A small simulated city for the demo. Its streets and its traffic are invented."""

import csv
import io
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

SOURCE, TARGET = "depot", "harbour"
# From north to south, and from west to east, each with its speed in m/s on an empty road.
STREETS = {"Ring Road": 23, "Orchard Lane": 9, "Market Street": 14, "Mill Lane": 9, "Quayside": 18}
AVENUES = {
    "Depot Road": 15,
    "Chapel Hill": 10,
    "Elm Avenue": 10,
    "Station Road": 12,
    "Foundry Way": 10,
    "Harbour Road": 15,
}
# The stops of a delivery round, each at the corner of a street and an avenue.
STOPS = {"School": (0, 1), "Clinic": (0, 4), "Market": (2, 3), "Mill": (3, 1), "Ferry": (4, 4)}
BLOCK_METRES = complex(900, 450)
METRES_A_DEGREE = 111_195
FIRST_DAY = np.datetime64("2026-03-02")  # a Monday
TRAINING_DAYS, TEST_DAYS = 28, 14

Corner = tuple[int, int]


@dataclass(frozen=True)
class Road:
    source: str
    target: str
    street: str
    metres: int


def city_files() -> dict[str, str]:
    """The content of each of the city's files, by name. It is the same every time."""
    random = np.random.default_rng(7)
    places = _places(random)
    roads = _roads(places)
    ids = [f"e{number}" for number in range(1, len(roads) + 1)]
    edges = [[i, r.source, r.target, r.metres, r.street] for i, r in zip(ids, roads, strict=True)]
    # In the open sea, so that nobody takes it for a real place.
    nodes = [
        [_name(corner), *(f"{metres / METRES_A_DEGREE:.6f}" for metres in (at.real, at.imag))]
        for corner, at in places.items()
    ]
    header = ["timestamp", "weather", *ids]
    later = FIRST_DAY + TRAINING_DAYS
    trips = [[SOURCE, TARGET], [TARGET, SOURCE], [_name((1, 0)), _name((3, 5))]]
    return {
        "edges.csv": _table(["edge", "source", "target", "length_m", "label"], edges),
        "nodes.csv": _table(["node", "lon", "lat"], nodes),
        "train.csv": _table(header, _traffic(roads, FIRST_DAY, TRAINING_DAYS, random)),
        "test.csv": _table(header, _traffic(roads, later, TEST_DAYS, random)),
        "stops.csv": _table(["node", "name"], [[_name(at), name] for name, at in STOPS.items()]),
        "pairs.csv": _table(["source", "target"], trips),
    }


def _name(corner: Corner) -> str:
    ends = {(2, 0): SOURCE, (2, len(AVENUES) - 1): TARGET}
    return ends.get(corner, f"n{corner[0] + 1}{corner[1] + 1}")


def _places(random: np.random.Generator) -> dict[Corner, complex]:
    """Metres east and north: a grid that bulges in the middle, with no corner quite in line."""
    places = {}
    for row, column in product(range(len(STREETS)), range(len(AVENUES))):
        bulge = 1 + 0.3 * np.sin(np.pi * column / (len(AVENUES) - 1))
        east = (column + 0.04 * (2.5 - column) * (row - 2) ** 2) * BLOCK_METRES.real
        north = (2 - row) * BLOCK_METRES.imag * bulge
        places[row, column] = complex(east, north) + complex(*random.normal(0, 40, 2))
    return places


def _roads(places: dict[Corner, complex]) -> list[Road]:
    lines = {name: [c for c in places if c[0] == row] for row, name in enumerate(STREETS)}
    lines |= {name: [c for c in places if c[1] == column] for column, name in enumerate(AVENUES)}
    return [
        Road(_name(a), _name(b), street, round(abs(places[b] - places[a])))
        for street, corners in lines.items()
        for way in (corners, corners[::-1])
        for a, b in pairwise(way)
    ]


def _traffic(
    roads: list[Road], first_day: np.datetime64, days: int, random: np.random.Generator
) -> list[list[object]]:
    """Travel times in seconds, every half hour from 06:00 to 20:00."""
    hours = np.arange(6, 20.5, 0.5)
    day, hour = np.repeat(np.arange(days), len(hours)), np.tile(hours, days)
    peaks = np.exp(-(((hour - 8) / 1.3) ** 2)) + np.exp(-(((hour - 16.5) / 1.5) ** 2))
    rush = peaks * np.where(day % 7 < 5, 1, 0.2) * random.lognormal(0, 0.2, days)[day]
    rain = _spells(len(day), 0.02, 8, random)
    columns = []
    for road in roads:
        slowdown = 1 + 0.08 * rain + rush * (1.1 if road.street == "Market Street" else 0.15)
        if road.street == "Ring Road" and road.source[-1] == "3":  # a junction known for crashes
            slowdown += _spells(len(day), 0.07, 4, random) * random.uniform(4, 12, len(day))
        if road.street == "Quayside":
            slowdown += 0.2 * rain
        free = road.metres / (STREETS | AVENUES)[road.street]
        columns.append(np.rint(free * slowdown * random.lognormal(0, 0.06, len(day))).astype(int))
    times = first_day + (day * 1440 + hour * 60).astype("timedelta64[m]")
    weather = np.where(rain, "rain", "dry")
    return [list(row) for row in zip(times, weather, *columns, strict=True)]


def _spells(
    count: int, chance: float, length: int, random: np.random.Generator
) -> NDArray[np.bool_]:
    """Rows in which something goes on that starts by chance and lasts `length` rows."""
    return np.convolve(random.random(count) < chance, np.ones(length))[:count] > 0


def _table(header: list[str], rows: list[list[object]] | list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()
