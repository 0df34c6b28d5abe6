"""pandas frames, Parquet files and workbooks."""

from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from optrule import InvalidInput, Scenarios
from tests.sdk.files.samples import CLEAN, ROWS, TRIP, column, content, refusal

FRAME = CLEAN.to_frame()


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.set_index("timestamp"),
        FRAME.set_index("timestamp").rename_axis(None),
        FRAME.set_index("timestamp").tz_localize("Asia/Tokyo"),
        FRAME.set_axis([7, 3, 5]),
        FRAME.reset_index(),
        FRAME.convert_dtypes(),
        FRAME.astype(object),
        pd.DataFrame(ROWS[1:], columns=ROWS[0]),
    ],
)
def test_frames_and_parquet(tmp_path, frame):
    before = frame.copy()
    assert content(Scenarios.from_frame(frame, problem=TRIP)) == content(CLEAN)
    pd.testing.assert_frame_equal(frame, before)
    frame.to_parquet(tmp_path / "file")
    assert content(Scenarios.from_file(tmp_path / "file")) == content(CLEAN)


def test_to_frame_keeps_categories_that_look_like_numbers():
    scenarios = Scenarios(["a"], [[0.1], [np.nan]], text={"zone": ["1", "2"]}, weights=[1, 3])
    assert Scenarios.from_frame(scenarios.to_frame()).fingerprint == scenarios.fingerprint


def test_column_labels_become_text_and_durations_seconds():
    frame = pd.DataFrame({7: [1], "b": pd.to_timedelta(["90s"])})
    read = Scenarios.from_frame(frame)
    assert (read.columns, read.values.tolist()) == (("7", "b"), [[1, 90]])


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (FRAME.assign(NA=[1, "jam", 2]), "the frame, row 2, column 'NA': 'jam' is not a number"),
        (FRAME.assign(NA=[1, 2, None]), "the frame, row 3, column 'NA': the cost is empty"),
        (FRAME[["NA", "NA"]], "duplicate column 'NA'"),
        (FRAME[:0], "there are no rows"),
        ([[1, 2]], "expected a pandas DataFrame, not list"),
    ],
)
def test_faults_in_frames(frame, message):
    with pytest.raises(InvalidInput, match=message):
        Scenarios.from_frame(frame, problem=TRIP)


def test_a_workbook_with_an_index_titles_and_notes(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as writer:
        pd.DataFrame({"Read me": ["Times in seconds"]}).to_excel(
            writer, sheet_name="Notes", index=False
        )
        FRAME.to_excel(writer, sheet_name="Times", startrow=2, startcol=1)
        writer.sheets["Times"]["A1"] = "Travel times"
    for decimal in (None, ","):
        assert content(Scenarios.from_file(path, decimal=decimal)) == content(CLEAN)


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as writer:
        FRAME.assign(NA=["#DIV/0!", 1, 2]).to_excel(writer, sheet_name="May", index=False)
        FRAME.to_excel(writer, sheet_name="June", index=False)
    assert refusal(path) == "the workbook has the sheets 'May', 'June'; choose one with --sheet"
    assert content(Scenarios.from_file(path, sheet="june")) == content(CLEAN)
    assert refusal(path, sheet="May").startswith("sheet 'May', row 2, column 'NA': '#DIV/0!'")
    assert refusal(path, sheet="July").startswith("--sheet: there is no sheet 'July'")


def test_cells_are_read_as_excel_shows_them(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["timestamp", 7])
    book.active.append([datetime(2024, 1, 31, 8, 14, 59, 997_000), 1.234])
    book.active["B1"].number_format = "000"
    book.save(tmp_path / "book.xlsx")
    read = Scenarios.from_file(tmp_path / "book.xlsx")
    assert (column(read, "007"), column(read, "time_of_day")) == ([1.234], [29_700])
