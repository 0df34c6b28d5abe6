import pytest

from optrule import InvalidInput, Scenarios
from tests.sdk.files.samples import as_csv, refusal


@pytest.fixture
def stamped(write):
    return lambda *cells: write(as_csv([["timestamp", "a"], *[[at, 1] for at in cells]], ";"))


def times(path, **options):
    return Scenarios.from_file(path, **options).timestamps.astype(str).tolist()


@pytest.mark.parametrize(
    "cell",
    [
        "2024-01-31T17:05",
        "2024-01-31 17:05:00.250",
        "2024-01-31T17:05:00Z",
        "2024-01-31T17:05:00+05:30",
        "2024-01-31 17:05:00 -0800",
        "2024-01-31 17:05 CET",
        "2024/1/31 17:05",
        "20240131T170500",
        "202401311705",
        "31/01/2024 17:05",
        "31-01-2024 17.05",
        "31.01.24 17:05",
        "1/31/2024 5:05 PM",
        "31-Jan-24 17:05",
        "Wed, 31 Jan 2024 17:05:00 GMT",
        "January 31st, 2024 5:05pm",
        "45322.7118055556",
        "45322,7118055556",
        "1706720700",
        "1706720700000",
    ],
)
def test_spellings_give_the_time_as_written(stamped, cell):
    assert times(stamped(cell, "")) == ["2024-01-31T17:05:00", "NaT"]


def test_midnight_and_noon(stamped):
    path = stamped("1/31/2024 12:10 AM", "1/31/2024 12:10 PM", "1/31/2024 24:00")
    assert times(path) == ["2024-01-31T00:10:00", "2024-01-31T12:10:00", "2024-02-01T00:00:00"]


def test_the_order_of_day_and_month_is_never_guessed(stamped):
    assert times(stamped("01/02/2024", "13/02/2024"))[0] == "2024-02-01T00:00:00"
    assert times(stamped("01/02/2024", "01/13/2024"))[0] == "2024-01-02T00:00:00"
    assert times(stamped("01.02.2024")) == ["2024-02-01T00:00:00"]
    path = stamped("01/01/2024", "01/02/2024")
    assert refusal(path) == (
        "line 3, column 'timestamp': '01/02/2024' may be 2024-01-02 or 2024-02-01;"
        " use --date-order with dmy, mdy or ymd"
    )
    assert times(path, date_order="dmy")[1] == "2024-02-01T00:00:00"
    assert times(path, date_order="mdy")[1] == "2024-01-02T00:00:00"
    assert times(stamped("24/01/31"), date_order="ymd") == ["2024-01-31T00:00:00"]


@pytest.mark.parametrize("cell", ["01/13/2024", "30/02/2024", "soon", "17", "13/01/2024 25:00"])
def test_a_bad_date_is_named(stamped, cell):
    assert refusal(stamped("13/01/2024", cell)).startswith(f"line 3, column 'timestamp': '{cell}'")


def test_zones(stamped, caplog):
    path = stamped("2024-01-31T07:00Z", "2024-07-31T07:00Z")
    assert times(path) == ["2024-01-31T07:00:00", "2024-07-31T07:00:00"]
    assert "the times are in UTC" in caplog.text
    local = ["2024-01-31T08:00:00", "2024-07-31T09:00:00"]
    assert times(path, time_zone="Europe/Copenhagen") == local
    assert times(stamped("2024-01-31T08:00+01:00", "2024-07-31T09:00+02:00")) == local
    path = stamped("2024-01-31T07:00Z", "2024-07-31T09:00+02:00")
    assert "--time-zone" in refusal(path)
    assert times(path, time_zone="Europe/Copenhagen") == local
    with pytest.raises(InvalidInput, match="'Mars' is not a zone"):
        times(path, time_zone="Mars")


def test_the_column_may_have_another_name_or_be_two(write):
    assert times(write("Datum,Zeit,a\n31.01.2024,17:05,1\n")) == ["2024-01-31T17:05:00"]
    assert times(write(",a\n2024-01-31 17:05:00,1\n")) == ["2024-01-31T17:05:00"]
    assert Scenarios.from_file(write("time,a\n45000,1\n")).columns == ("time", "a")
    path = write("start,end,a\n2024-01-31 17:05,2024-01-31 17:20,1\n")
    assert (
        refusal(path) == "the columns 'start', 'end' all hold dates; choose one with --time-column"
    )
    assert times(path, time_column="End") == ["2024-01-31T17:20:00"]


@pytest.mark.parametrize("cell", ["1,001.50", "1.001,50"])
def test_a_number_with_its_thousands_marked_is_no_date(write, cell):
    read = Scenarios.from_file(write(f"a;b\n{cell};2\n"))
    assert (read.timestamps, read.values.tolist()) == (None, [[1001.5, 2]])
