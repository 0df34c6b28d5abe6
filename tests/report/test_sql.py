import json
import math
import random
import sqlite3
from contextlib import closing

import psycopg
import pytest

import optrule as o
from optrule_service.report.sql import as_sql
from tests.report.rules import NASTY, borderline_readings, every_question, hostile, simple


def answers(expression, rows, column_type=""):
    columns = ", ".join(f'"{name.replace(chr(34), 2 * chr(34))}" {column_type}' for name in rows[0])
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE t ({columns})")
        marks = ", ".join("?" * len(rows[0]))
        database.executemany(f"INSERT INTO t VALUES ({marks})", [list(r.values()) for r in rows])
        return [answer for (answer,) in database.execute(f"SELECT {expression} FROM t")]


def test_sqlite_answers_as_the_rule_does():
    rule, rows = every_question(), borderline_readings(3000)
    decisions = [rule.route(row) for row in rows]
    assert {decision.leaf for decision in decisions} == set(range(len(rule.leaves)))
    assert answers(as_sql(rule, returns="leaf"), rows) == [d.leaf for d in decisions]
    solutions = answers(as_sql(rule, table="t"), rows)
    assert [tuple(json.loads(text)) for text in solutions] == [d.solution.items for d in decisions]


def test_sqlite_tells_a_threshold_from_the_next_number():
    chance = random.Random(2)
    for _ in range(300):
        threshold = float(
            f"{chance.uniform(-10, 10):.{chance.randrange(9)}f}e{chance.randint(-9, 12)}"
        )
        rows = [{"a": threshold}, {"a": math.nextafter(threshold, math.inf)}]
        assert answers(as_sql(simple(o.Threshold("a", threshold)), returns="leaf"), rows) == [0, 1]


def test_numbers_imported_as_text_compare_as_numbers():
    expression = as_sql(simple(o.Threshold("a", 50)), returns="leaf")
    assert answers(expression, [{"a": "9"}, {"a": "100"}], "TEXT") == [0, 1]


def test_with_a_table_an_absent_column_is_an_error():
    with pytest.raises(sqlite3.OperationalError, match="no such column"):
        answers(as_sql(simple(o.Threshold("a", 50)), table="t"), [{"b": 1}])


def test_names_stay_text():
    tag, formula, quotes, query, *_ = NASTY
    rule = hostile()
    rows = [{quotes: x, formula: y, tag: z} for x in (0, 5) for y in (0, 5) for z in (query, "")]
    assert [tuple(json.loads(text)) for text in answers(as_sql(rule), rows)] == [
        rule.route(row).solution.items for row in rows
    ]
    with pytest.raises(o.InvalidInput, match="NUL"):
        as_sql(simple(o.Threshold("a\0", 1)))


def test_postgresql_answers_as_the_rule_does(postgres):
    rule, rows = every_question(), borderline_readings(500)
    types = dict.fromkeys(rows[0], "double precision") | {"period": "text", "weekday": "integer"}
    columns = ", ".join(f"{name} {kind}" for name, kind in types.items())
    source = f"json_to_recordset(%s::json) AS t({columns})"
    with psycopg.connect(postgres.new_database()) as database:
        found = database.execute(
            f"SELECT {as_sql(rule, returns='leaf')} FROM {source}", [json.dumps(rows)]
        )
        assert [leaf for (leaf,) in found] == [rule.route(row).leaf for row in rows]
