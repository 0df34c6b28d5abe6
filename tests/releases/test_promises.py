"""What was written against a release keeps working, and what was stored with one opens."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import optrule as o
from optrule_service.cli.demo import save_city
from tests.cli.processes import environment
from tests.docs import blocks
from tests.drives import random_town, town_signs
from tests.releases import program
from tests.releases.installed import COMMITS, ROOT, Release
from tests.servers import ServerProcess

pytestmark = pytest.mark.timeout(600)


@pytest.fixture(params=COMMITS)
def release(request):
    return Release(request.param)


def run(*command, **how):
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, **how)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


def run_program(python, command, server, folder):
    return json.loads(run(python, "-P", program.__file__, command, server.address, folder))


def holds(whole, part):
    """Whether some JSON has all that other JSON has. It may have fields besides."""
    if isinstance(part, dict):
        return all(name in whole and holds(whole[name], value) for name, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_its_python_imports_the_release_and_not_todays_code(release):
    script = "import optrule, optrule_service; print(optrule.__file__, optrule_service.__file__)"
    files = run(release.python, "-P", "-c", script).split()
    assert [Path(file).is_relative_to(release.folder) for file in files] == [True, True]


def test_its_store_and_rule_files_give_the_same_answers(release, location, serve, tmp_path):
    command = [release.python, "-P", "-m", "optrule_service.cli", "serve"]
    with ServerProcess(location, command=command) as old:
        run_program(release.python, "fill", old, tmp_path)
        before = run_program(release.python, "ask", old, tmp_path)
    assert len(before["rules"]) == len(program.TRAININGS) + 3
    server = serve(store=location)
    assert run_program(release.python, "ask", server, tmp_path) == before
    assert run_program(sys.executable, "ask", server, tmp_path) == before
    for file in tmp_path.glob("rule-*.json"):
        o.Rule.load(file).save(tmp_path / "again.json")
        again, first = (json.loads(path.read_bytes()) for path in (tmp_path / "again.json", file))
        assert holds(again["rule"], first["rule"]), file
    with o.Client(server.address) as client:
        assert client.put_rule(program.BY_HAND).version == 4


def test_its_sdk_trains_and_routes_on_todays_server(release, server, tmp_path):
    run_program(release.python, "fill", server, tmp_path)
    answers = run_program(release.python, "ask", server, tmp_path)
    assert answers["results"] == [["greedy", 2, "NoneType"], ["nowhere", 0, "InvalidInput"]]
    trained = [rule for rule in answers["rules"] if rule["summary"][0] == "refined"]
    assert [len(means) for means in trained[0]["means"]] == [len(program.EDGES)] * 2


ON_SIGNS = """
import json, sys, optrule
with optrule.Client(sys.argv[1]) as client:
    found = {"names": [rule.name for rule in client.list_rules()]}
    found["items"] = client.route("trip", json.loads(sys.argv[2])).solution.items
    try:
        client.get_rule("trip")
    except optrule.FailedPrecondition as error:
        found["error"] = str(error)
print(json.dumps(found))
"""


def test_its_sdk_lists_and_routes_by_signs_and_is_told_why_it_cannot_fetch_them(
    release, server, client
):
    trip, feed = random_town(2)
    rule = client.train("trip", trip, feed, shape="signs")
    row = next(at for at, decision in enumerate(rule.route_batch(feed)) if decision.signs)
    readings = dict(zip(feed.columns, feed.values[row].tolist(), strict=True))
    found = json.loads(
        run(release.python, "-P", "-c", ON_SIGNS, server.address, json.dumps(readings))
    )
    assert (found["names"], found["items"]) == (["trip"], list(rule.route(readings).solution.items))
    assert "has signs, which this client would drop; upgrade it" in found["error"]


def test_todays_sdk_is_not_answered_another_question_by_its_server(release, tmp_path):
    """A released server drops the fields that it does not know."""
    trip, feed = random_town(2)
    command = [release.python, "-P", "-m", "optrule_service.cli", "serve"]
    with (
        ServerProcess(str(tmp_path / "store.db"), command=command) as old,
        o.Client(old.address) as client,
    ):
        client.put_rule(program.BY_HAND, name="old")
        readings = {reading.name: None for reading in program.BY_HAND.readings}
        assert client.route("old", readings).settled > 0
        with pytest.raises(o.FailedPrecondition, match="knows nothing of a vehicle's position"):
            client.route("old", readings, at="somewhere")
        with pytest.raises(o.FailedPrecondition, match="knows nothing of signs"):
            client.train("trip", trip, feed, shape="signs", depth=0)
        client.train("trip", trip, feed, depth=0)
        with pytest.raises(o.FailedPrecondition, match="knows nothing of the drive"):
            client.evaluate("trip", feed, drive=True)
        with pytest.raises(o.FailedPrecondition, match="knows nothing of geometry"):
            client.route("old", readings, geometry="polyline")
        van = o.Round(trip.edges, "n00", ["n31", "n02"], keep_order=True)
        with pytest.raises(o.FailedPrecondition, match="knows nothing of a given order"):
            client.start_training({"van": van}, feed, depth=0)
        with pytest.raises(o.FailedPrecondition, match="knows nothing of signs"):
            client.put_rule(town_signs())
        assert [rule.name for rule in client.list_rules()] == ["old", "trip"]


def run_page(python, page, serve, folder):
    """Run a page's blocks among the demo's files. Its commands are today's."""
    folder.mkdir()
    store, copy = folder / "store.db", folder / page.name
    server = serve(store=str(store), metrics_listen="127.0.0.1:0")
    text = page.read_text(encoding="utf-8").replace("127.0.0.1:50051", server.address)
    copy.write_text(text.replace("127.0.0.1:9464", server.metrics), encoding="utf-8")
    save_city(folder / "work")
    how = {"cwd": folder / "work", "env": environment(OPTRULE_STORE=store)}
    run(python, "-P", blocks.__file__, copy, **how)


def code_of(page):
    text = page.read_text(encoding="utf-8") if page.exists() else ""
    return [block[1:] for block in blocks.blocks_of(text)]


@pytest.mark.parametrize("commit", COMMITS)
def test_the_blocks_of_its_docs_run_on_todays_code(commit, serve, tmp_path):
    """A page is left out if a later version of it, which is run too, begins with the same code."""
    folder, *later = (Release(own).folder for own in COMMITS[COMMITS.index(commit) :])
    pages = [page for page in [folder / "README.md", *folder.glob("docs/*.md")] if code_of(page)]
    assert pages
    for page in sorted(pages):
        code = code_of(page)
        versions = (code_of(other / page.relative_to(folder)) for other in [*later, ROOT])
        if all(version[: len(code)] != code for version in versions):
            run_page(sys.executable, page, serve, tmp_path / page.stem)


def test_its_sdk_runs_its_api_page_against_todays_server(release, serve, tmp_path):
    run_page(release.python, release.folder / "docs" / "api.md", serve, tmp_path / "api")
