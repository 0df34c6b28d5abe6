import json
import re
from pathlib import Path

import pandas as pd
import pytest
import trustme
from google.protobuf import json_format

import optrule as o
from optrule.v1 import catalog_pb2, results_pb2, routing_pb2, rule_pb2
from tests.cli.conftest import TRIP
from tests.report import rules


@pytest.fixture
def small(cli, request):
    """The name of a stored rule that asks whether the edge `a` is over 60."""
    name = request.node.name
    rules.simple(o.Threshold("a", 60)).save("small.json")
    cli(f"import small.json --name {name}")
    return name


@pytest.mark.parametrize(
    ("line", "message_type"),
    [
        ("show commute", rule_pb2.Rule),
        ("list", catalog_pb2.ListRulesResponse),
        ("route commute --set e3=30 --on-missing fallback", routing_pb2.Decision),
        ("evaluate commute --scenarios test.csv", results_pb2.Evaluation),
    ],
)
def test_json_is_protobufs_form(cli, line, message_type):
    fields = cli.json(line)
    assert fields
    assert json_format.MessageToDict(json_format.ParseDict(fields, message_type())) == fields


def test_route_explains_its_answer(cli, small):
    assert cli(f"route {small} --set a=60.5 --unit s") == (
        f"Take route B: Mill Lane\nEdges: c, d\n\nBy rule {small}@1:\n"
        "  Is High Street (a) over 60 s? Yes.\n"
    )
    assert "No, as a reading is empty." in cli(f"route {small} --set a=")


def test_route_says_when_it_leaves_the_rule(cli, small):
    assert "fallback: no reading for High Street (a)." in cli(
        f"route {small} --on-missing fallback"
    )
    detour = cli(f"route {small} --set a=1 --closed b,c")
    assert detour.startswith("Take a route outside the rule: Quay\n")
    assert "it avoids the closed High Street (b)" in detour
    assert "closed" in cli.error(f"route {small} --set a=1 --closed b,c --closed e")


def test_route_gives_one_line_a_scenario_whatever_the_order_of_the_columns(cli):
    cli("export commute -o rule.json")
    expected = o.Rule.load("rule.json").route_batch(o.Scenarios.from_file("test.csv"))
    pd.read_csv("test.csv").iloc[:, ::-1].to_csv("reversed.csv", index=False)
    lines = cli("route commute --scenarios reversed.csv --json").splitlines()
    routes = [tuple(json.loads(line)["solution"]["items"]) for line in lines]
    assert routes == [decision.solution.items for decision in expected]
    assert len(cli("route commute --scenarios test.csv").splitlines()) == len(expected)


def test_route_takes_a_file_with_empty_cells(cli, small):
    Path("live.csv").write_text("a,c\n99,1\n,1\n")
    assert cli(f"route {small} --scenarios live.csv").splitlines() == [
        "1. take route B: Mill Lane",
        "2. take route A: High Street [a reading is empty]",
    ]


def test_names_stay_text(cli):
    tag, formula, quotes, *_ = rules.NASTY
    rules.hostile().save("hostile.json")
    cli("import hostile.json --name '[bold]x'")
    answer = cli(f"route '[bold]x' --set '{quotes}=5' --set '{formula}=0'")
    assert f"({formula}) over 2? No." in answer
    for text in (answer, cli("list"), cli("show '[bold]x'")):
        assert tag in text
        assert "[bold]x@1" in text
        assert text.replace("\n", "").isprintable()


def test_evaluate_labels_training_scores(cli):
    assert "training scores" in cli("evaluate commute --scenarios train.csv")
    held_out = cli(
        "evaluate commute --scenarios test.csv --min-sum-min heuristic --solution-count 2"
    )
    assert "training" not in held_out
    assert "Best of 2 routes (min-sum-min)" in held_out


def test_the_tradeoff_has_every_approach(cli):
    pd.read_csv("train.csv").head(120).to_csv("train.csv", index=False)
    table = cli(f"tradeoff {TRIP} --test test.csv --method greedy")
    for row in (
        "Fixed solution +0",
        "Single splits +4",
        "Comparison splits +1",
        "Best of 4",
        "Opt",
    ):
        assert re.search(f"^{row}", table, re.MULTILINE)


@pytest.mark.parametrize(
    ("form", "sign"),
    [("tree", "└─"), ("table", "Q1"), ("mermaid", "flowchart TD"), ("graphviz", "digraph")],
)
def test_show(cli, form, sign):
    assert sign in cli(f"show commute --format {form}")


def test_the_report_has_a_map_and_held_out_scores(cli):
    assert cli("report commute --scenarios test.csv --nodes nodes.csv") == "Wrote commute.html\n"
    page = Path("commute.html").read_text(encoding="utf-8")
    assert "<svg" in page
    assert "406 held-out scenarios" in page
    assert "held-out" not in cli("report commute --scenarios train.csv -o -")


def test_export_and_import_round_trip(cli):
    cli("export commute -o rule.json")
    assert Path("rule.json").read_text(encoding="utf-8") == cli("export commute")
    copy, original = cli.json("import rule.json --name copy"), cli.json("show commute")
    del original["training"]["periods"]  # A file of a released version has no place for them.
    assert copy | {"name": "commute", "createTime": original["createTime"]} == original
    cli("export commute -o rule.sql")
    assert Path("rule.sql").read_text().startswith("CASE WHEN")


def test_aliases_and_deletion(cli, small):
    cli(f"import small.json --name {small}")
    assert cli.json(f"alias {small}@1 live") == {"name": small, "alias": "live", "version": 1}
    assert cli.json(f"route {small}@live --set a=1")["version"] == 1
    assert re.search(f"{small}@1 +live .*\n{small}@2", cli(f"list {small} --all-versions"))
    assert "live" in cli.error(f"delete {small}@1")
    cli(f"alias {small} live --delete")
    assert cli.json(f"delete {small}") == {}
    assert small not in cli("list")


def test_a_typed_store_wins_over_the_environments_server(cli):
    assert cli("list --store other.db") == "No rules.\n"
    assert "not both" in cli.error("list --store other.db --server 127.0.0.1:1")


def test_tokens_and_mutual_tls(cli, serve, monkeypatch):
    authority = trustme.CA()
    authority.cert_pem.write_to_path("ca.pem")
    certificate = authority.issue_cert("127.0.0.1")
    certificate.cert_chain_pems[0].write_to_path("cert.pem")
    certificate.private_key_pem.write_to_path("key.pem")
    files = {"tls_cert": "cert.pem", "tls_key": "key.pem", "tls_client_ca": "ca.pem"}
    server = serve(read_tokens=["open-sesame"], **{name: Path(at) for name, at in files.items()})
    monkeypatch.setenv("OPTRULE_SERVER", server.address)
    line = "list --tls-ca ca.pem --client-cert cert.pem --client-key key.pem"
    assert "token" in cli.error(line)
    monkeypatch.setenv("OPTRULE_TOKEN", "open-sesame")
    assert cli(line) == "No rules.\n"


def test_the_version(cli):
    assert cli("--version") == f"optrule {o.__version__}\n"


def test_the_demo_does_not_replace_a_users_file(cli):
    Path("edges.csv").write_text("mine")
    assert "edges.csv exists already" in cli.error("demo --save .")
    assert Path("edges.csv").read_text() == "mine"
