import html
import re
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

import optrule as o
from optrule.wording.outline import Outline
from optrule.wording.score_tables import as_text
from optrule.wording.tradeoffs import tradeoff_table
from optrule.wording.tree_forms import as_table, as_tree
from optrule.wording.values import plain
from optrule_service.report.diagrams import as_dot, as_mermaid
from tests.report.cards import town_card
from tests.report.rules import NASTY, every_question, hostile, leaf, simple, trip
from tests.servers import need


def shared_split():
    rain = o.Threshold("rain", 0.5)
    no = o.Branch(rain, leaf("ab", weight=0.5), leaf("cd", weight=0.25, saving=4))
    yes = o.Branch(rain, leaf("cd", weight=0.25, saving=9), leaf("ef"), empty_is_yes=True)
    tree = o.Branch(o.Threshold("a", 60), no, yes)
    return Outline(o.Rule(trip(), tree, fixed=o.Solution("ab")))


def test_the_tree():
    assert as_tree(shared_split()).split("\n\n")[1].splitlines() == [
        "1. Is High Street (a) over 60?",
        "├─ no or empty: 2. Is rain over 0.5?",
        "│  ├─ no or empty: take route A (50% of scenarios; the fixed route)",
        "│  └─ yes: take route B (25% of scenarios; saves 4 on average)",
        "└─ yes: 2. Is rain over 0.5?",
        "   ├─ no: take route B (25% of scenarios; saves 9 on average)",
        "   └─ yes or empty: take route C (0% of scenarios)",
    ]


def test_the_table_has_one_column_for_a_shared_question():
    assert "\n".join(as_table(shared_split()).split("\n\n")[1:3]).splitlines() == [
        "Q1: Is High Street (a) over 60?",
        "Q2: Is rain over 0.5?",
        "Leaf  Q1           Q2            Then          Saving              Share",
        "0     no or empty  no or empty   take route A  the fixed route       50%",
        "1     no or empty  yes           take route B  saves 4 on average    25%",
        "2     yes          no            take route B  saves 9 on average    25%",
        "3     yes          yes or empty  take route C                         0%",
    ]


@pytest.mark.parametrize("form", [as_tree, as_table, as_mermaid, as_dot])
def test_every_form_has_exact_thresholds_and_no_control_characters(form):
    assert "0.30000000000000004" in form(Outline(every_question()))
    assert form(Outline(hostile())).replace("\n", "").isprintable()
    assert "route A" in form(Outline(o.Rule(trip(), leaf("ab"))))


def squeezed(text):
    return "".join(text.split()).replace("\u2060", "")


def test_graphviz_draws_names_as_they_are():
    need(shutil.which("dot"), "Graphviz")
    source = as_dot(Outline(hostile())).encode()
    svg = subprocess.run(["dot", "-Tsvg"], input=source, capture_output=True, check=True).stdout
    drawn = "".join(text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text"))
    assert [name for name in NASTY if squeezed(plain(name)) not in squeezed(drawn)] == []


def test_mermaid_labels_hold_no_syntax():
    lines = as_mermaid(Outline(hostile())).splitlines()[1:]
    labels = [re.fullmatch(r'  \w+[\[(]"(.*)"[\])]', line) for line in lines if "-->|" not in line]
    text = "".join(label[1].replace("<br>", "") for label in labels)
    assert not set(re.sub(r"#\d+;", "", text)) & set('"<>#%`$:&\\')
    shown = html.unescape(re.sub(r"#(\d+);", r"&#\1;", text))
    assert [name for name in NASTY if squeezed(plain(name)) not in squeezed(shown)] == []


def evaluation(**extras):
    fixed, optimum = (o.Score(value=value, mean=value, total=value) for value in (10, 6))
    scores = o.Evaluation(
        criterion=o.Criterion(),
        scenario_count=4,
        rule=o.Score(value=9, mean=7, total=28, **extras),
        fixed=fixed,
        optimum=optimum,
        gap_closed=0.75,
        gap_closed_by_scenario=0.6,
        scenarios_without_gap=1,
        leaves=[o.LeafScore(scenario_count=0, weight=0)] * 2,
    )
    return as_text(Outline(simple(o.Threshold("a", 1))), scores, on_training=False)


def test_an_evaluation_shows_both_gap_scores():
    text = evaluation()
    assert "on the totals: 75%" in text
    assert "averaged by scenario: 60%. This leaves out 1 scenario " in text
    assert "Preparation" not in text
    assert "Infeasible" not in text


def test_an_evaluation_shows_preparation_and_infeasibility_where_there_is_some():
    text = evaluation(preparation_cost=2, infeasible_share=0.25)
    assert re.search(r"Preparation +Mean cost with preparation +Infeasible", text)
    assert re.search(r"This rule +7 +2 +9 +25% +75%", text)


def test_an_evaluation_with_a_lead_shows_live_routing_and_the_rows_left_out():
    score = o.Score(value=9, mean=9, total=36)
    scores = o.Evaluation(
        criterion=o.Criterion(),
        scenario_count=4,
        **dict.fromkeys(["rule", "fixed", "optimum"], score),
        gap_closed=0.5,
        leaves=[
            o.LeafScore(scenario_count=count, weight=count / 4)
            for count in (1, 0, 0, 1, 0, 0, 2, 0)
        ],
        lead=900,
        unpaired_count=3,
        live=o.Score(value=11, mean=11, total=44),
        live_gap_closed=-0.25,
        optimum_unproven=True,
    )
    text = " ".join(as_text(Outline(town_card()), scores, on_training=False).split())
    assert "Live routing 11 -25% Best found, in hindsight 9 100%" in text
    assert "of 15 min after its readings. This leaves out 3 rows" in text
    assert "are not proven optimal" in text
    assert text.endswith("Detour Scenarios Share 1 2 50% 2a 2 50% 2b 1 25% none 1 25%")


def test_the_tradeoff_lists_cards_with_the_rules_and_live_routing_after_them():
    def row(approach):
        return o.TradeoffRow(approach=approach, reading_count=1, held_out=o.Estimate())

    tradeoff = o.Tradeoff(rows=[*map(row, ["fixed", "live", "optimum"])], detours=[row("detours")])
    titles = [cells[0] for cells in tradeoff_table(tradeoff).rows]
    assert titles == ["Fixed solution", "Detour card", "Live routing", "Optimum, in hindsight"]
