import json
import math
import random
import sqlite3
from contextlib import closing

import psycopg
import pytest

import optrule as o
from optrule_service.report.sql import as_sql
from tests.report import live
from tests.report.rules import NASTY, borderline_readings, every_question, hostile, simple


def answers(expression, rows, column_type=""):
    columns = ", ".join(f'"{name.replace(chr(34), 2 * chr(34))}" {column_type}' for name in rows[0])
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE t ({columns})")
        marks = ", ".join("?" * len(rows[0]))
        database.executemany(f"INSERT INTO t VALUES ({marks})", [list(r.values()) for r in rows])
        return [answer for (answer,) in database.execute(f"SELECT {expression} FROM t")]


def in_postgresql(postgres, expression, rows, types):
    columns = ", ".join(f'"{name}" {kind}' for name, kind in types.items())
    query = f"SELECT {expression.replace('%', '%%')} FROM json_to_recordset(%s::json) t({columns})"
    with psycopg.connect(postgres.new_database()) as database:
        return [answer for (answer,) in database.execute(query, [json.dumps(rows)])]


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
    found = in_postgresql(postgres, as_sql(rule, returns="leaf"), rows, types)
    assert found == [rule.route(row).leaf for row in rows]


@pytest.mark.parametrize("case", [*live.BY_READINGS, *live.BY_TOTALS])
def test_both_databases_read_a_live_feed_as_the_rule_does(case, postgres):
    rule, rows = case()
    decisions, totals = [rule.route(row) for row in rows], case in live.BY_TOTALS
    leaves = [decision.leaf for decision in decisions]
    assert len(set(leaves)) > 4
    expression = as_sql(rule, returns="leaf", totals=totals)
    assert answers(expression, rows) == leaves
    solutions = answers(as_sql(rule, totals=totals, table="t"), rows)
    assert [tuple(json.loads(text)) for text in solutions] == [d.solution.items for d in decisions]
    kind = "text" if case is live.categories else "double precision"
    assert in_postgresql(postgres, expression, rows, dict.fromkeys(rows[0], kind)) == leaves


@pytest.mark.parametrize("kind", ["boolean", "integer", "double precision", "numeric(5, 2)"])
def test_a_category_may_be_a_column_of_any_type(kind, postgres):
    expression = as_sql(simple(o.Category("x", "True")), returns="leaf")
    rows = [{"x": 1}, {"x": 0}]
    assert in_postgresql(postgres, expression, rows, {"x": kind}) == [1, 0]
    assert answers(expression, rows, kind) == [1, 0]


def test_a_card_spells_each_fork_out_once_and_totals_need_stretches():
    assert as_sql(live.card_by_totals()[0], totals=True).count("CASE WHEN") == 1 + 3
    with pytest.raises(o.InvalidInput, match="compares no stretches"):
        as_sql(every_question(), totals=True)
