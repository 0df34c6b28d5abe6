"""Text files, as different programs and countries save them."""

import gzip
import os
import random
import subprocess
import sys
import unicodedata
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optrule import InvalidInput, Scenarios, Selection
from optrule.files import read_edges
from optrule.files.tables import records
from tests.sdk.files.samples import CLEAN, ROWS, TRIP, as_csv, column, content, refusal

TEXT = as_csv()
LINES = TEXT.splitlines(keepends=True)
SAVED_AS = {
    "clean": TEXT,
    "mark": TEXT.encode("utf-8-sig"),
    "utf-16 with tabs": as_csv(delimiter="\t").encode("utf-16"),
    "utf-16 without a mark": TEXT.encode("utf-16-be"),
    "windows-1252": TEXT.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", TEXT),
    "gzip": gzip.compress(TEXT.encode(), mtime=0),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r").rstrip(),
    "semicolons": as_csv(delimiter=";"),
    "excel's hint": "sep=|\n" + as_csv(delimiter="|"),
    "decimal commas": as_csv(delimiter=";").replace(".", ","),
    "quoted decimal commas": as_csv(cell=lambda cell: f'"{cell}"').replace(".", ","),
    "thousands commas": TEXT.replace("1234.5", '"1,234.5"').replace("18000", '"18,000"'),
    "thousands points": as_csv(delimiter=";").replace(".", ",").replace("18000", "18.000"),
    "thousands spaces": TEXT.replace("18000", "18\u202f000"),
    "typographic minus": TEXT.replace("-2.5", "\u22122.5"),
    "negative in brackets": TEXT.replace("-2.5", "(2.5)"),
    "spaces": as_csv(cell=lambda cell: f" {cell} "),
    "titles": "Travel times\nExported,2024-02-04\n\n" + TEXT,
    "padded title": "Travel times,,,,,,\n,,,,,,\n" + TEXT,
    "empty rows": "".join([*LINES[:2], "\n , ,\n", *LINES[2:], ",,,,,,\n\n"]),
    "ruler": "".join([LINES[0], "--," * 6 + "--\n", *LINES[1:]]),
    "trailing separators": TEXT.replace("\n", ",\n"),
    "trailing separators below the header": LINES[0] + "".join(LINES[1:]).replace("\n", ",\n"),
    "totals": TEXT + "Total,1.5,,3.5,1304.75,153,19800.1\n",
    "totals and means": TEXT + "Total,1.5,,3.5,1304.75,153,19800.1\nAverage,0.5,,1,435,51,6600\n",
    "reversed columns": as_csv([row[::-1] for row in ROWS]),
    "special names in capitals": TEXT.replace("timestamp", "TimeStamp").replace("wei", "Wei"),
    "pandas index": as_csv([[at, *row] for at, row in zip(["", 0, 1, 2], ROWS, strict=True)]),
}


@pytest.mark.parametrize("problem", [None, TRIP], ids=["alone", "with the problem"])
@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_reads_like_the_clean_file(write, form, problem):
    assert content(Scenarios.from_file(write(SAVED_AS[form]), problem=problem)) == content(CLEAN)


@pytest.mark.parametrize(
    ("form", "note"),
    [
        ("clean", None),
        ("windows-1252", "assumed Windows-1252, which gives 'grå'; if that is wrong, use --enc"),
        ("titles", "skipped 2 rows above the header in line 4"),
        ("totals", "skipped 1 row of totals, from line 5"),
        ("empty rows", "skipped 1 row of empty cells, from line 4"),
        ("pandas index", "ignored the row ids in column 'Unnamed: 0'"),
    ],
)
def test_what_is_assumed_is_reported(write, caplog, form, note):
    Scenarios.from_file(write(SAVED_AS[form]))
    assert [(at.name, at.levelname) for at in caplog.records] == [("optrule", "WARNING")] * bool(
        note
    )
    assert (note or "") in caplog.text


@pytest.mark.parametrize(
    ("encoding", "streets"),
    [
        ("cp1252", ["Århusvej", "Søftenvej", "Straße"]),
        ("cp1251", ["Тверская улица", "Невский проспект", "Садовое кольцо"]),
        ("cp1250", ["Marszałkowska", "Świętokrzyska", "Żelazna", "Puławska", "Książęca"]),
        ("cp932", ["明治通り", "青山通り", "外堀通りと中央通りの交差点"]),
    ],
)
def test_code_pages(write, encoding, streets):
    text = "edge,source,target,label\n" + "".join(f"{n},a,b,{s}\n" for n, s in enumerate(streets))
    assert [edge.label for edge in read_edges(write(text.encode(encoding)))] == streets


def test_the_stated_encoding_decides_a_tie(write):
    path = write("edge,source,target,label\ne,a,b,Křenová\n".encode("cp1250"))
    assert read_edges(path)[0].label == "Køenová"
    assert read_edges(path, encoding="cp1250")[0].label == "Křenová"
    assert refusal(path, read_edges, encoding="utf-8").startswith("line 2: this is not utf-8")
    with pytest.raises(InvalidInput, match="--encoding: 'klingon' is unknown"):
        read_edges(path, encoding="klingon")


@pytest.mark.parametrize(
    ("text", "as_point", "as_comma"),
    [("a;b\n1.234;5\n", 1.234, 1234), ('a,b\n"1,234",5\n', 1234, 1.234)],
)
def test_an_open_decimal_mark_must_be_stated(write, text, as_point, as_comma):
    path = write(text)
    assert refusal(path).startswith("line 2, column 'a': the file leaves open")
    assert "--decimal" in refusal(path)
    assert column(Scenarios.from_file(path, decimal="."), "a") == [as_point]
    assert column(Scenarios.from_file(path, decimal=","), "a") == [as_comma]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file is empty"),
        ("a,b\n", "there are no rows below the header"),
        ("a,b,a\n1,2,3\n", "line 1: duplicate column 'a'"),
        ("a,b\n1,2\n\n3\n4,5\n", "line 4: 1 cell, but the header in line 1 has 2"),
        ("a,b\n1,2\n3,4,5\n6,7\n", "line 3: 3 cells, but the header in line 1 has 2"),
        ("a,b\n1,2,3\n4,5,6\n7,8,9\n", "line 2: 3 cells, but the header in line 1 has 2"),
        ("1.5,2\n3,4\n", "line 1: expected the columns' names, but found '1.5'"),
        ('a,b\n1,"x\n2,y\n', "line 2: a quotation mark is not closed"),
        ('a,b\n1,"x\ny"\nten,z\n2,z\n', "line 4, column 'a': 'ten' is not a number"),
        ("a;b\n1,5;2\n2.5;3\n", "line 2, column 'a': the file leaves open"),
        ('a,b\n"2,5",1.800\n', "line 2, column 'b': the file leaves open"),
        ("a,b\n1,2\n3,inf\n", "line 3, column 'b': the value is infinite"),
        ("a,b\n1,2\n2,3\n3,4\n4,5\n10,14\n", "line 6: this row holds the sums of the rows above"),
        ("a,b\nå,1\n".encode() + "ø,2\n".encode("cp1252"), "line 3: the file mixes encodings"),
        (gzip.compress(TEXT.encode(), mtime=0)[:-20], "the gzip data is damaged"),
        (bytes(range(256)), "this is not a text file"),
        (b"\xd0\xcf\x11\xe0", "this is an old or encrypted Excel file"),
        (b"PK\x03\x04 and no more", "this is a zip archive, but no readable .xlsx"),
        (b"PAR1\x15 and no more", "the Parquet file is damaged"),
        ("<!DOCTYPE html>", "this is XML or HTML"),
    ],
    ids=lambda value: ascii(value)[:25],
)
def test_faults_are_named_by_place(write, text, message):
    assert refusal(write(text)).startswith(message)


def test_a_missing_file_and_an_empty_folder(tmp_path):
    assert refusal(tmp_path / "none.csv") == "cannot be read: No such file or directory"
    assert refusal(tmp_path) == "there is no data file in it"


def test_a_pipe():
    source, sink = os.pipe()
    with os.fdopen(source), os.fdopen(sink, "w", encoding="utf-8") as writer:
        writer.write(TEXT)
        writer.close()
        assert content(Scenarios.from_file(f"/dev/fd/{source}")) == content(CLEAN)


def test_a_quoted_empty_cell_is_a_row(write):
    assert column(Scenarios.from_file(write('a\n1\n""\n3\n')), "a") == [1, None, 3]


@pytest.mark.parametrize("last", ["1", "1 000"], ids=["by Arrow", "by Python"])
@pytest.mark.parametrize("mark", ".,")
def test_numbers_are_correctly_rounded(write, mark, last):
    rng = random.Random(0)
    cells = [
        f"{rng.getrandbits(70)}.{rng.getrandbits(20)}e{rng.randint(-320, 280)}" for _ in range(500)
    ]
    cells += ["9007199254740993", "0.1", "2.2250738585072011e-308", "1000000000.0000001"]
    path = write("a;b\n" + "".join(f"{cell};1\n" for cell in [*cells, last]).replace(".", mark))
    assert column(Scenarios.from_file(path), "a")[:-1] == [float(Fraction(cell)) for cell in cells]


def test_a_surprise_far_down_the_file(write, monkeypatch):
    monkeypatch.setattr(records, "_BATCH_CHARACTERS", 100)
    plain = "a;b;zone\n" + "1;2;7\n" * 1000
    read = Scenarios.from_file(write(plain + "1.250;2,5;007\n"))
    assert [column(read, name)[-2:] for name in "ab"] == [[1, 1250], [2, 2.5]]
    assert column(read, "zone")[-2:] == ["7", "007"]
    assert refusal(write(plain + "1.250;2;7\n")).startswith("line 1002, column 'a'")
    assert refusal(write(plain + "1;closed;7\n")).startswith("line 1002, column 'b'")


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from([*'0123.,;+-e "\n\t\0:/(ø', "NA", "inf", "e999", "2024-01-"])))
def test_any_text_is_read_or_refused(tmp_path_factory, pieces):
    path = tmp_path_factory.getbasetemp() / "noise.csv"
    for header in ("", "a\n", "a;b\n", "timestamp,item,a\n"):
        path.write_text(header + "".join(pieces), encoding="utf-8")
        try:
            assert len(Scenarios.from_file(path, problem=Selection(1), gaps="fill"))
        except InvalidInput:
            assert refusal(path, problem=Selection(1), gaps="fill")


def test_text_files_need_no_slow_imports(write):
    script = """if True:
        import sys, optrule
        assert not {"pandas", "pyarrow", "networkx"} & set(sys.modules)
        optrule.Scenarios.from_file(sys.argv[1])
        optrule.ShortestPath.from_file(sys.argv[2], source="a", target="b")
        assert not {"pandas", "networkx", "openpyxl", "charset_normalizer"} & set(sys.modules)
    """
    paths = [write(TEXT), write("source,target\na,b\n", "edges.csv")]
    assert subprocess.run([sys.executable, "-c", script, *paths]).returncode == 0
