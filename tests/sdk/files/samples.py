"""A small clean table, and what it must be read as."""

import io
import zipfile

import numpy as np
import pytest

from optrule import (
    Branch,
    Category,
    Edge,
    InvalidInput,
    Leaf,
    Reading,
    Rule,
    Scenarios,
    ShortestPath,
    Solution,
    Threshold,
)

ROWS = [
    ["timestamp", "temp", "sky", "weight", "007", "1e3", "NA"],
    ["2024-01-31 08:15", "-2.5", "grå", "1", "1234.5", "50", "0.1"],
    ["2024-02-01 17:30", "", "NA", "2", "67.25", "51", "1800"],
    ["2024-02-03 00:00", "4", "", "0.5", "3", "52", "18000"],
]
CLEAN = Scenarios(
    ["temp", "007", "1e3", "NA"],
    [[-2.5, 1234.5, 50, 0.1], [np.nan, 67.25, 51, 1800], [4, 3, 52, 18000]],
    text={"sky": ["grå", "NA", ""]},
    timestamps=["2024-01-31T08:15", "2024-02-01T17:30", "2024-02-03T00:00"],
    weights=[1, 2, 0.5],
)
TRIP = ShortestPath([Edge("007", "a", "b"), Edge("1e3", "b", "c"), Edge("NA", "a", "c")], "a", "c")
_DIRECT, _ROUND = Leaf(Solution(["NA"])), Leaf(Solution(["007", "1e3"]))
RULE = Rule(
    TRIP,
    Branch(
        Category("zone", "7"),
        no=_DIRECT,
        yes=Branch(Threshold("NA", 60), no=_DIRECT, yes=_ROUND),
    ),
    readings=[Reading("zone", categories=["7", "Nord"])],
)


def as_csv(rows=ROWS, delimiter=",", cell=str):
    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


def content(scenarios):
    """All that training sees, whatever the order of the columns."""
    columns = {name: str(cells.tolist()) for name, cells in scenarios.features.items()}
    return columns, str(scenarios.timestamps), str(scenarios.weights)


def column(scenarios, name):
    return [None if cell != cell else cell for cell in scenarios.features[name].tolist()]


def refusal(path, read=Scenarios.from_file, **options):
    """The error's text after the file's name."""
    with pytest.raises(InvalidInput) as error:
        read(path, **options)
    assert str(error.value).startswith(str(path))
    assert "\n" not in str(error.value)
    return str(error.value).removeprefix(str(path)).lstrip(",: ")


def zipped(files):
    """A zip archive of some texts or bytes, by their names."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packer:
        for name, content in files.items():
            packer.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def trip_of(text, source, target, **edge):
    """A trip over edges written as `id:from>to`, or `from>to` for one that is named by its ends."""
    parts = [part.rpartition(":") for part in text.split()]
    edges = [
        Edge(id_ or ends.replace(">", "-"), *ends.split(">"), **edge) for id_, _, ends in parts
    ]
    return ShortestPath(edges, source, target)


def costs(scenarios):
    return {name: column(scenarios, name) for name in scenarios.columns}


def defaults(trip):
    return {edge.id: edge.default_cost for edge in trip.edges if edge.default_cost is not None}
