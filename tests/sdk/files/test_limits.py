"""Files that are small on disk and huge once read."""

import gzip
import io

import openpyxl
import pandas as pd
import pytest

from optrule import LimitExceeded, LinearModel, Scenarios
from optrule.files import limits, read_edges
from tests.sdk.files.samples import column, refusal, zipped

LARGE = b"a,b\n" + b"1,2\n" * 300_000


def workbook(**cells):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for place, value in {"A1": "a", "B1": "b", "A2": 1, "B2": 2, **cells}.items():
        book.active[place] = value
        book.active[place].number_format = "0.0"
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("read", [Scenarios.from_file, read_edges, LinearModel.from_file])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_unpacked_size_counts(write, read, pack):
    message = refusal(write(pack(LARGE)), read, max_file_mb=1)
    assert message.endswith("past the limit of 1 MB; to raise that, use --max-file-mb")


@pytest.mark.parametrize(
    "content",
    [b"a,b\n1,2\n", workbook(), pd.DataFrame({"a": [1, 1], "b": [2, 2]}).to_parquet()],
    ids=["text", "workbook", "parquet"],
)
def test_cells_count_in_every_format(write, content):
    with pytest.raises(LimitExceeded, match="limit of 3 cells; to raise that, use --max-cells"):
        Scenarios.from_file(write(content), max_cells=3)
    assert column(Scenarios.from_file(write(content), max_cells=4), "b")[0] == 2


def test_a_stray_cell_is_named(write):
    assert "the range up to cell XFD20000 is past the limit" in refusal(write(workbook(XFD20000=1)))
    assert len(Scenarios.from_file(write(workbook(XFD20000=None)))) == 1


def test_the_table_that_files_become_counts_too(write):
    sparse = "scenario,item,cost\n" + "".join(f"{n // 2},i{n},1\n" for n in range(40))
    assert "20 scenarios by 40 items is past the limit" in refusal(write(sparse), max_cells=200)
    paths = [write("a\n1\n2\n", name) for name in "xyz"]
    with pytest.raises(LimitExceeded, match="with the files before it"):
        Scenarios.from_file(paths, max_cells=5)


def test_an_endless_line_and_too_many_columns(write, monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINE_MB", 1)
    monkeypatch.setattr(limits, "MAX_COLUMNS", 2)
    assert refusal(write(b"a" * 2_200_000)) == "a line is past the limit of 1 MB"
    assert refusal(write("a,b,c\n1,2,3\n")) == "the table is past the limit of 2 columns"
