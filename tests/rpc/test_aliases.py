"""Moving aliases safely, and the record of who changed what."""

from dataclasses import replace

import pytest

import optrule as o
from tests.servers import ServerProcess
from tests.town import EDGES, RULE, TRIP, history


def test_a_conditional_move_needs_the_expected_version(client):
    first, second = client.put_rule(RULE), client.put_rule(RULE)
    client.set_alias(first, "live", expected_version=0)
    for stale in (0, 2):
        with pytest.raises(o.FailedPrecondition, match="'town@live' points to version 1, and was"):
            client.set_alias(second, "live", expected_version=stale)
    moved = client.set_alias(second, "live", expected_version=1)
    assert (moved.version, moved.previous_version, moved.warning) == (2, 1, "")
    with pytest.raises(o.FailedPrecondition, match="points to version 2"):
        client.roll_back_alias("town", "live", expected_version=1)


def test_rollbacks_walk_back_through_the_history(client):
    rules = [client.put_rule(RULE) for _ in range(4)]
    for rule in (*rules[:3], rules[2]):
        client.set_alias(rule, "live")
    assert client.roll_back_alias("town", "live").version == 2
    client.set_alias(rules[3], "live")
    client.delete_alias("town", "live")
    assert [client.roll_back_alias("town", "live").version for _ in range(3)] == [4, 2, 1]
    assert client.route("town@live", {"n1": 4}).version == 1
    with pytest.raises(o.FailedPrecondition, match="no earlier version"):
        client.roll_back_alias("town", "live")
    changes = client.list_alias_changes("town", "live")
    assert [-c.version if c.rollback else c.version for c in changes] == [
        1,
        2,
        3,
        -2,
        4,
        0,
        -4,
        -2,
        -1,
    ]
    for call in (client.list_alias_changes, client.roll_back_alias):
        with pytest.raises(o.NotFound, match="no alias 'other'"):
            call("town", "other")


def test_a_rollback_to_a_deleted_version_is_refused(client):
    for _ in range(2):
        client.set_alias(client.put_rule(RULE), "live")
    client.delete_rule("town@1")
    with pytest.raises(o.NotFound, match="no version 1"):
        client.roll_back_alias("town", "live")


def test_only_a_move_to_another_trip_draws_a_warning(client, caplog):
    client.set_alias(client.put_rule(RULE), "live")
    ferry = o.Leaf(o.Solution(["ferry"]))
    fewer_edges = o.Rule(replace(TRIP, edges=EDGES[1:]), ferry, name="town")
    assert not client.set_alias(client.put_rule(fewer_edges), "live").warning
    shorter = o.Rule(replace(TRIP, target="n"), o.Leaf(o.Solution(["n1"])), name="town")
    warning = client.set_alias(client.put_rule(shorter), "live").warning
    assert warning == "town@live gave a route from s to t, and now gives a route from s to n"
    assert caplog.messages == [warning]


def test_each_change_is_logged_with_its_caller_and_no_secret(tmp_path):
    tokens = {"write_token": "hunter2 hunter3", "write_token_name": "nightly ada"}
    with ServerProcess(tmp_path / "store.db", **tokens) as server:
        with o.Client(server.address, token="hunter2") as client:
            client.wait_operation(client.start_training({"town": TRIP}, history(), depth=0))
            client.set_alias("town", "live")
        with o.Client(server.address, token="hunter3") as client:
            client.set_alias(client.put_rule(RULE), "live")
            client.roll_back_alias("town", "live")
            client.delete_rule("town@2")
            callers = [change.caller for change in client.list_alias_changes("town", "live")]
        trail = [entry for entry in server.logged("") if entry["logger"] == "optrule.audit"]
        assert "hunter" not in server.log
    assert callers == ["nightly", "ada", "ada"]
    assert [
        [e.get(k) for k in ("message", "rule", "version", "alias", "caller")] for e in trail
    ] == [
        ["operation started", None, None, None, "nightly"],
        ["rule stored", "town", 1, None, "nightly"],
        ["alias set", "town", 1, "live", "nightly"],
        ["rule stored", "town", 2, None, "ada"],
        ["alias set", "town", 2, "live", "ada"],
        ["alias rolled back", "town", 1, "live", "ada"],
        ["rule deleted", "town", 2, None, "ada"],
    ]


def test_a_caller_with_a_certificate_goes_by_its_subject(serve, pems):
    files = {"tls_cert": pems["server"], "tls_key": pems["server_key"], "tls_client_ca": pems["ca"]}
    tls = o.Tls(ca=pems["ca"], cert=pems["user"], key=pems["user_key"])
    with o.Client(serve(**files, write_tokens=["x"]).address, tls=tls, token="x") as client:
        client.set_alias(client.put_rule(RULE), "live")
        (change,) = client.list_alias_changes("town", "live")
    assert change.caller.startswith("write-token-1, ")
    assert "O=trustme" in change.caller


def test_token_names_must_match_the_tokens(serve):
    with pytest.raises(o.InvalidInput, match="one --write-token-name for each"):
        serve(write_tokens=["x", "y"], write_token_names=["one"])
