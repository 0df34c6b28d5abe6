"""Exports with a row for each hour, and columns that sum up the others."""

from datetime import datetime, timedelta

import pytest

from optrule import Scenarios, Selection
from tests.sdk.files.samples import column, costs, refusal

ANY = Selection(1)
PRICES = {"00:00": [40, 10], "01:00": [30.5, 45], "02:00": [-5, 50]}
HOURS = [
    (datetime(2026, 3, 13 + day, hour), datetime(2026, 3, 13 + day, hour + 1), prices[day])
    for day in (0, 1)
    for hour, prices in enumerate(PRICES.values())
]
EXPORTS = {
    "entso-e": (
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DK1"',
        '"{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M}","{2}","EUR"',
    ),
    "newer entso-e": (
        '"MTU (CET/CEST)","Area","Day-ahead Price (EUR/MWh)","Intraday Price (EUR/MWh)"',
        '"{0:%d/%m/%Y %H:%M:%S} (CET) - {1:%d/%m/%Y %H:%M:%S} (CET)","BZN|FR","{2}",""',
    ),
    "smard": (
        "Datum von;Datum bis;DE [€/MWh];NO [€/MWh]",
        "{0:%d.%m.%Y %H:%M};{1:%d.%m.%Y %H:%M};{3};-",
    ),
    "older smard": ("Datum;Anfang;Ende;DE [€/MWh]", "{0:%d.%m.%Y};{0:%H:%M};{1:%H:%M};{3}"),
    "english smard": (
        "Start date;End date;DE",
        "{0:%b %d, %Y %I:%M %p};{1:%b %d, %Y %I:%M %p};{2}",
    ),
    "ends first": ("Ende;Start;Preis", "{1:%d.%m.%Y %H:%M};{0:%d.%m.%Y %H:%M};{3}"),
    "clock periods": ("Date,Hours,Price", "{0:%Y-%m-%d},{0:%H:%M} - {1:%H:%M},{2}"),
    "plain": ("timestamp,price", "{0},{2}"),
}


def export(form):
    header, row = EXPORTS[form]
    return "\n".join([header, *(row.format(*at, str(at[2]).replace(".", ",")) for at in HOURS)])


@pytest.mark.parametrize("problem", [ANY, Selection(1, list(PRICES))])
@pytest.mark.parametrize("form", EXPORTS)
def test_days_become_scenarios_and_hours_items(write, form, problem):
    read = Scenarios.from_file(write(export(form)), problem=problem)
    assert {name: at for name, at in costs(read).items() if name not in read.meta} == PRICES
    assert column(read, "weekday") == [5, 6]


def test_one_of_several_zones_must_be_named(write, caplog):
    path = write(export("smard").replace(";-\n", ";7\n") + "7")
    assert "name the prices with --value-column" in refusal(path, problem=ANY)
    read = Scenarios.from_file(path, problem=ANY, value_column="DE [€/MWh]")
    assert column(read, "01:00") == [30.5, 45]
    assert len(Scenarios.from_file(path, problem=ANY, time_column="Datum von")) == 6
    assert "took each row for a scenario" in caplog.text


def series(day, hours, prices):
    start = datetime.fromisoformat(day)
    rows = [f"{start + timedelta(hours=h)},{p}\n" for h, p in zip(hours, prices, strict=True)]
    return "".join(rows)


@pytest.mark.parametrize("options", [{}, {"time_zone": "Europe/Berlin"}])
def test_days_of_23_and_25_hours(write, caplog, options):
    spring = series("2026-03-29", [0, 1, 3, 4], [1, 2, 6, 7])
    autumn = series("2026-10-25", [0, 1, 2, 2, 3, 4], [1, 2, 10, 20, 6, 7])
    read = Scenarios.from_file(write(f"timestamp,price\n{spring}{autumn}"), problem=ANY, **options)
    assert read.values.tolist() == [[1, 2, 4, 6, 7], [1, 2, 15, 6, 7]]
    assert "1 day of 23 hours" in caplog.text
    assert "1 day of 25 hours" in caplog.text


def test_on_other_days_a_missing_or_repeated_hour_is_a_fault(write):
    whole = "timestamp,price\n" + series("2026-03-20", range(5), range(5))
    path = write(whole + series("2026-03-22", [0, 1, 3, 4], [1, 2, 6, 7]))
    assert "column '02:00': the cost is empty" in refusal(path, problem=ANY)
    path = write(whole + series("2026-03-20", [2], [9]))
    assert "the price is 2, but a later row has 9" in refusal(path, problem=ANY)


def test_hours_among_quarter_hours(write):
    text = series("2025-09-30", [0, 1], [1, 2]) + series(
        "2025-10-01", [n / 4 for n in range(8)], range(8)
    )
    path = write(f"timestamp,price\n{text}")
    read = Scenarios.from_file(path, problem=ANY)
    assert (read.columns[1], read.values.tolist()) == ("00:15", [[1] * 4 + [2] * 4, [*range(8)]])
    assert "the items are whole hours" in refusal(path, problem=Selection(1, ["00:00", "01:00"]))


def test_a_row_for_each_hour_may_still_choose_among_columns(write):
    path = write("timestamp,a,b\n2026-03-02 00:00,1,2\n2026-03-02 01:00,4,3\n")
    assert costs(Scenarios.from_file(path, problem=ANY)) == {"a": [1, 4], "b": [2, 3]}


def test_summaries_are_no_items(write, caplog):
    path = write("h1,h2,h3,Min,Average,Off-peak 1\n1,2,4,1,2.33,1.5\n9,5,6,5,6.67,7\n")
    assert Scenarios.from_file(path, problem=ANY).meta == ("Min", "Average", "Off-peak 1")
    assert Scenarios.from_file(write("Ann,Bo,Max\n1,2,9\n9,5,1\n"), problem=ANY).meta == ()
    assert "took column 'Max' for an item; if it is none, name it with --meta" in caplog.text


def test_a_second_auction_is_skipped(write, caplog):
    rows = [("00:00", "01:00", 1, 40), ("00:00", "00:15", 2, 7), ("00:15", "00:30", 2, 8)]
    rows += [("01:00", "02:00", 1, 30)]
    text = "MTU (CET/CEST),Sequence,Day-ahead Price (EUR/MWh)\n" + "".join(
        f"13/01/2025 {start}:00 - 13/01/2025 {end}:00,Sequence Sequence {number},{price}\n"
        for start, end, number, price in rows
    )
    assert costs(Scenarios.from_file(write(text), problem=ANY)) == {"00:00": [40], "01:00": [30]}
    assert "skipped 2 rows of 'Sequence Sequence 2'" in caplog.text


def test_a_file_of_hours_beside_quarter_hours(write):
    hours = write("timestamp,price\n" + series("2025-09-30", [0, 1], [1, 2]), "a.csv")
    text = series("2025-10-01", [n / 4 for n in range(8)], range(8))
    read = Scenarios.from_file([hours, write(f"timestamp,price\n{text}")], problem=ANY)
    assert read.values.tolist() == [[1] * 4 + [2] * 4, [*range(8)]]
    alone = Scenarios.from_file(hours, problem=Selection(1, read.columns))
    assert (alone.columns, alone.values.tolist()) == (read.columns, [[1] * 4 + [2] * 4])


def test_rows_of_extremes_are_skipped(write):
    path = write(export("plain") + "\nMin:,-5\nMax:,50\nAverage:,28.4\n")
    assert costs(Scenarios.from_file(path, problem=ANY)) == PRICES


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Date,Hour,Price\n2026-03-13,1,40\n2026-03-13,2,30\n", "took column 'Hour' for an item"),
        (
            "Datum;Uhrzeit;DE[€/MWh];FR[€/MWh]\n13.03.2026;00:00;4;5\n13.03.2026;01:00;6;7\n",
            "name the prices with --value-column",
        ),
    ],
)
def test_prices_do_not_become_a_choice_among_columns_in_silence(write, caplog, text, warning):
    assert len(Scenarios.from_file(write(text), problem=ANY)) == 2
    assert warning in caplog.text
