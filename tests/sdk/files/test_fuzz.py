"""Damaged files are read or refused with a clear error, and never crash a reader.

The run is seeded. OPTRULE_FUZZ_ROUNDS makes it longer.
"""

import bz2
import gzip
import os
import random
import re
from functools import partial

import pytest

from optrule import InvalidInput, LinearModel, Round, Scenarios, Selection, ShortestPath
from tests.sdk.files import test_graph_formats as graphs
from tests.sdk.files import test_matrices as matrices
from tests.sdk.files import test_openstreetmap as osm
from tests.sdk.files import test_sumo as sumo
from tests.sdk.files.samples import CLEAN, RULE, TRIP, as_csv, trip_of, zipped
from tests.sdk.files.test_limits import workbook
from tests.sdk.files.test_prices import export

ROUNDS = int(os.environ.get("OPTRULE_FUZZ_ROUNDS", "60"))
PIECES = [
    *(bytes([byte]) for byte in b'0-.,;:"\n\t <>{}[]$~\0\xff'),
    *b"-1 1e999 1e308 nan null true 9999999999999999999999 0001-01-01 9999-12-31 24:30 Z".split(),
    "²".encode(),
    b"",
]
MPS = "NAME\nROWS\n N c\n G r\nCOLUMNS\n x c 1 r 1 $ x\nRHS\n s r 1\nBOUNDS\n UP b x 4\nENDATA\n"
LP = "Minimize\n c: 2 x + y\nSubject To\n r: x + y >= 1\nBounds\n x <= 4\nBinary\n y\nEnd\n"
PAIRS = (
    "timestamp,u,v,cost\n2025-10-26 02:00,1,2,5\n2025-10-26 02:00,1,2,6\n2025-10-26 03:00,2,1,7\n"
)
ROAD = trip_of("1>2", "1", "2", two_way=True)

scenarios = partial(partial, Scenarios.from_file)
graph = partial(ShortestPath.from_file, source="10,56", target="3", default_cost="time")
on_map = partial(Round.from_file, depot="1", stops=[(10.015, 56), "3"])
WAYS = "way_id,direction,time_min,closed\n11,forward,2,no\n11,backward,,yes\n13,,3,\n"
SAMPLES = {
    "wide": (as_csv(), scenarios(problem=TRIP, gaps="fill", no_data=[0])),
    "for a rule": ("zone,NA,time_of_day\n7,5,24:30\n", scenarios(rule=RULE, gaps="keep")),
    "node pairs": (PAIRS, scenarios(problem=ROAD, gaps="drop", time_zone="Europe/Berlin")),
    "osrm": ("1,2,50\n2,1,30,1\n", scenarios(problem=ROAD, speed_unit="mph", lengths={"1-2": 9})),
    "sumo": ("interval_begin;edge_id;value\n0.00;a;6\n0.00;b;7\n900.00;a;8\n", scenarios()),
    "entso-e": (export("entso-e"), scenarios(problem=Selection(1))),
    "smard": (export("older smard"), scenarios(problem=Selection(1), time_zone="Europe/Berlin")),
    "parquet": (CLEAN.to_frame().to_parquet(), scenarios()),
    "workbook": (workbook(), scenarios()),
    "gzip": (gzip.compress(as_csv().encode(), mtime=0), scenarios()),
    "zip": (zipped({"a.csv": as_csv(), "b.csv": as_csv()}), scenarios()),
    "pgrouting": ("u,v,cost,reverse_cost,time,x1,y1,x2,y2\n1,3,5,-1,5,10,56,10,57\n", graph),
    "one-ways": (graphs.FORMATS["wkt"]["edges.csv"].replace("time", "oneway"), graph),
    "graphml": (graphs.GRAPHML, graph),
    "geojson": (graphs.GEOJSON, graph),
    "tntp": (graphs.TNTP, partial(graph, source="1", default_cost="free_flow_time")),
    "stops": ("name,lon,lat\nA,10,56\nB,11,56\n", partial(Round.from_stops, "D")),
    "osm": (osm.SAMPLE, on_map),
    "osm.bz2": (bz2.compress(osm.SAMPLE.encode()), on_map),
    "pbf": (osm.as_pbf(osm.SAMPLE, "pbf_compression=none"), on_map),
    "packed pbf": (osm.as_pbf(osm.SAMPLE), on_map),
    "sumo net": (sumo.NET.read_bytes(), partial(ShortestPath.from_file, source="w", target="n")),
    "edge data": (sumo.EDGE_DATA.read_bytes(), scenarios()),
    "ways": (WAYS, lambda path: Scenarios.from_file(path, problem=osm.sample_trip())),
    "matrix": (matrices.SQUARE, scenarios(problem=matrices.VAN)),
    "osrm table": (matrices.osrm_table(), scenarios(problem=matrices.VAN)),
    "mps": (MPS, LinearModel.from_file),
    "lp": (LP, LinearModel.from_file),
}


def damaged(data, rng):
    for _ in range(rng.choice([1, 1, 2, 4])):
        start, end = rng.choice([at.span() for at in re.finditer(rb"(?s)\w+|.|$", data)])
        end = rng.choice([start, end, end, end + rng.randrange(20)])
        other = rng.randrange(len(data) + 1)
        piece = rng.choice([rng.choice(PIECES), data[other : other + rng.randrange(30)]])
        if rng.random() < 0.4:  # binary formats are read further if their offsets still hold
            piece, end = bytes([rng.randrange(256)]), start + 1
        data = data[:start] + piece + data[end:]
    return data


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", SAMPLES)
def test_only_clear_errors_come_out(write, kind):
    sample, read = SAMPLES[kind]
    rng, messages = random.Random(kind), []
    for _ in range(ROUNDS):
        data = damaged(sample if isinstance(sample, bytes) else sample.encode(), rng)
        try:
            read(write(data))
        except InvalidInput as error:
            messages.append(str(error))
        except Exception as error:
            error.add_note(f"on {data[:600]!r}")
            raise
    assert messages
    assert [message for message in messages if "\n" in message or len(message) > 1000] == []
