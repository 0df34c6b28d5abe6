"""What every store must do."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from google.longrunning.operations_pb2 import ListOperationsRequest, Operation
from google.rpc import code_pb2

import optrule as o
from optrule.proto import wire
from optrule.proto.networks import packed
from optrule.v1 import catalog_pb2, rule_pb2, scenario_sets_pb2, scenarios_pb2
from optrule.v1.training_pb2 import StartTrainingRequest
from optrule_service.store import Store, networks, scenario_sets, schema
from optrule_service.store.operations import operation_name
from tests.town import RULE, history


@pytest.fixture
def store(location):
    with closing(Store(location)) as store:
        yield store


def add(store, name="town", request_id=""):
    rule = wire.encode(RULE, rule_pb2.Rule)
    rule.name = name
    return store.rules.add(rule, request_id, "me")


def chunks(table, *cuts):
    parts = [table.take(slice(a, b)) for a, b in zip((0, *cuts), (*cuts, None), strict=True)]
    return [wire.encode(part, scenarios_pb2.Scenarios).SerializeToString() for part in parts]


def upload(store, parts, temporary=False):
    return store.scenario_sets.publish(store.scenario_sets.write(parts), "me", temporary=temporary)


def load(store, name):
    return store.scenario_sets.load(store.scenario_sets.find(name, ""))


def row_count(store, table):
    with store.database.read() as connection:
        return connection.exec_driver_sql(f"SELECT count(*) FROM {table}").scalar()


def test_the_migrations_make_the_schema(store):
    with store.database.read() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": "optrule_version"})
        assert context.get_current_revision() == schema.REVISION
        assert compare_metadata(context, schema.metadata) == []


def test_a_store_of_a_later_release_is_refused(store, location):
    with store.database.write("schema") as connection:
        connection.exec_driver_sql("UPDATE optrule_version SET version_num = '9999'")
    with pytest.raises(o.FailedPrecondition, match="upgrade optrule"):
        Store(location)


def test_the_name_of_a_plan_is_answered_with_its_rules(store):
    add(store, "fleet/north")
    with pytest.raises(o.NotFound, match=r"no rule 'fleet', but .* such as 'fleet/north'"):
        store.rules.get("fleet")
    with pytest.raises(o.NotFound, match=r"no rule 'flee_'$"):
        store.rules.get("flee_")


def test_a_number_is_never_used_again(store):
    first, _ = add(store), add(store)
    store.rules.delete("town@2", "me")
    assert store.rules.get("town") == first
    assert add(store).version == 3
    store.rules.delete("town", "me")
    with pytest.raises(o.NotFound, match="no rule 'town'"):
        store.rules.get("town@1")
    assert add(store).version == 4


def test_a_network_is_stored_once_and_goes_with_its_last_rule(store, monkeypatch):
    add(store), add(store), add(store, "other")
    assert row_count(store, "networks") == 1
    network = store.rules.load("town@1").problem.network
    assert store.rules.load("other").problem.network is network
    store.rules.delete("town", "me")
    assert row_count(store, "networks") == 1
    store.rules.delete("other", "me")
    assert row_count(store, "networks") == 0
    for seconds, left in ((60, 1), (-1, 0)):
        monkeypatch.setattr(networks, "KEEP_SECONDS", seconds)
        store.networks.put(packed(network))
        store.networks.delete_expired()
        assert row_count(store, "networks") == left


def test_a_repeated_request_makes_one_version(store):
    assert (
        add(store, request_id="x") == add(store, request_id="x") == store.rules.made_by("town", "x")
    )
    assert add(store, "other", "x").name == "other"
    assert store.rules.made_by("town", "") is None


def test_replicas_that_start_and_write_at_once_get_distinct_versions(location):
    def replica(_):
        with closing(Store(location)) as store:
            return [add(store).version for _ in range(10)], add(store, "once", "id").version

    with ThreadPoolExecutor(4) as pool:
        versions, once = zip(*pool.map(replica, range(4)), strict=True)
    assert sorted(version for some in versions for version in some) == list(range(1, 41))
    assert set(once) == {1}


def test_an_alias_moves_and_holds_its_version(store):
    add(store), add(store)
    before = store.rules.change_count()
    assert store.aliases.set("town", "live", "me").version == 2
    assert store.aliases.set("town@1", "live", "me").version == 1
    assert store.rules.resolve("town@live") == ("town", 1)
    assert store.rules.change_count() > before
    for reference in ("town", "town@1", "town@live"):
        with pytest.raises(o.FailedPrecondition, match="'town@live' points to version 1"):
            store.rules.delete(reference, "me")
    store.rules.delete("town@2", "me")
    store.aliases.delete("town", "live", "me")
    with pytest.raises(o.NotFound, match="no alias 'live'"):
        store.rules.get("town@live")
    store.rules.delete("town@1", "me")


@pytest.mark.parametrize("all_versions", [False, True])
def test_pages_hold_each_rule_once_and_in_order(store, all_versions):
    names = ["Zoo", "a b", "a'; DROP TABLE rules; --", "ab", "Århus"]
    for name in names[::-1] * 2:
        add(store, name)
    store.aliases.set("ab@2", "live", "me")
    request, found = catalog_pb2.ListRulesRequest(page_size=3, all_versions=all_versions), []
    while not found or request.page_token:
        page = store.rules.list(request)
        found += page.rules
        request.page_token = page.next_page_token
    versions = (1, 2) if all_versions else (2,)
    assert [(r.name, r.version) for r in found] == [(n, v) for n in names for v in versions]
    assert [(r.name, r.aliases) for r in found if r.aliases] == [("ab", ["live"])]
    assert (found[0].subject, found[0].depth, found[0].leaf_count) == ("s to t", 2, 3)


def test_a_scenario_set_is_named_by_its_content(store):
    table = history()
    first = upload(store, chunks(table, 7, 30))
    assert upload(store, chunks(table)) == first
    assert first.name == table.fingerprint == load(store, first.name).fingerprint
    listed = store.scenario_sets.list(scenario_sets_pb2.ListScenarioSetsRequest())
    assert list(listed.scenario_sets) == [first]
    assert load(store, first.name) is load(store, first.name)
    store.scenario_sets.delete(first.name, "me")
    with pytest.raises(o.NotFound):
        load(store, first.name)
    assert row_count(store, "scenario_chunks") == row_count(store, "uploads") == 0


def test_others_write_during_an_upload_and_do_not_see_it(store):
    def slowly():
        for chunk in chunks(history(), 10, 20):
            yield chunk
            add(store)
            assert not store.scenario_sets.list(request).scenario_sets

    request = scenario_sets_pb2.ListScenarioSetsRequest()
    assert upload(store, slowly()).scenario_count == 40
    assert store.rules.resolve("town") == ("town", 3)


def test_only_temporary_sets_expire(store, monkeypatch):
    monkeypatch.setattr(scenario_sets, "TEMPORARY_SECONDS", -1)
    kept, gone = (upload(store, chunks(history()), temporary) for temporary in (False, True))
    store.scenario_sets.delete_expired()
    assert len(load(store, kept.name)) == 40
    with pytest.raises(o.NotFound):
        load(store, gone.name)


def start(store, lease_seconds):
    request = StartTrainingRequest(scenario_set=upload(store, chunks(history())).name)
    return store.operations.add(Operation(name=operation_name("id")), request, "me", lease_seconds)


def test_a_cancelled_operation_is_told_so_when_it_renews(store):
    claim = start(store, 600)
    assert start(store, 600) is store.operations.claim(claim.operation.name, 600) is None
    assert store.operations.renew(claim, claim.operation, 600) == "go on"
    with pytest.raises(o.FailedPrecondition, match="still running"):
        store.operations.delete(claim.operation.name, "me")
    store.operations.cancel(claim.operation.name, "me")
    assert store.operations.renew(claim, claim.operation, 600) == "cancelled"


def test_an_operation_whose_lease_lapses_goes_to_one_new_owner_with_its_scenarios(store):
    first = start(store, 0.001)
    name = first.operation.name
    store.scenario_sets.delete(first.request.scenario_set, "me")
    time.sleep(0.01)
    assert (store.operations.orphans(), store.operations.get(name).done) == ([name], False)
    second, third = (store.operations.claim(name, 600) for _ in range(2))
    assert (second.request, second.owners_lost, third) == (first.request, 1, None)
    assert store.operations.renew(first, first.operation, 600) == "taken over"
    assert store.scenario_sets.load(second.scenarios).fingerprint == history().fingerprint
    store.operations.renew(second, Operation(name=name, done=True), 0)
    store.scenario_sets.delete_expired()
    assert row_count(store, "scenario_chunks") == row_count(store, "operation_requests") == 0


def test_an_operation_with_no_owner_is_cancelled_at_once(store):
    name = start(store, 0.001).operation.name
    store.operations.cancel(name, "me")
    time.sleep(0.01)
    assert not store.operations.orphans()
    (ended,) = store.operations.list(ListOperationsRequest()).operations
    assert (ended.done, ended.error.code) == (True, code_pb2.CANCELLED)
