"""PostgreSQL as it is often run: behind a pooler, on several hosts, and with other tenants."""

import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import optrule as o
from optrule_service.store import Store
from optrule_service.store.database import _system
from tests.servers import ServerProcess, as_user, eventually, free_port, need
from tests.store.test_contract import add
from tests.town import NORTH, RULE, history

BOUNCER = """
[databases]
* = host=127.0.0.1 port={database} user=optrule
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
"""


@pytest.fixture
def pooled(postgres):
    """The URL of a new database behind PgBouncer in transaction mode."""
    program = shutil.which("pgbouncer", path=f"{os.environ['PATH']}:/usr/sbin")
    need(program, "PgBouncer")
    port, user = free_port(), "postgres" if os.geteuid() == 0 else None  # It refuses root.
    with tempfile.TemporaryDirectory() as folder:
        settings, log = Path(folder, "pgbouncer.ini"), Path(folder, "log")
        settings.write_text(BOUNCER.format(database=postgres.port, port=port))
        Path(folder).chmod(0o755)
        with (
            log.open("w") as errors,
            subprocess.Popen(as_user(user, [program, settings]), stderr=errors) as bouncer,
        ):
            try:
                eventually(lambda: "process up" in log.read_text())
                yield postgres.new_database().replace(f":{postgres.port}/", f":{port}/")
            finally:
                bouncer.kill()


def test_uploads_and_rules_work_behind_pgbouncer(pooled):
    with ServerProcess(pooled) as server, o.Client(server.address, chunk_bytes=500) as client:
        with ThreadPoolExecutor(3) as pool:
            tables = [history(100, seed) for seed in range(10)]
            uploaded = [one.name for one in pool.map(client.upload_scenarios, tables)]
        assert uploaded == [table.fingerprint for table in tables]
        client.set_alias(client.put_rule(RULE), "live")
        assert client.route("town@live", {"n1": 4}).solution == NORTH
        assert "failed" not in server.log


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://optrule@127.0.0.1:{down},127.0.0.1:{up}/{name}?target_session_attrs=primary",
        "postgres://optrule:p%40ss@127.0.0.1:{down},localhost:{up}/{name}",
        "postgresql://optrule@/{name}?host=127.0.0.1:{down}&host=127.0.0.1:{up}",
    ],
)
def test_a_url_may_list_several_hosts(postgres, form):
    name = postgres.new_database().rpartition("/")[2]
    with closing(Store(form.format(down=free_port(), up=postgres.port, name=name))) as store:
        assert add(store).version == 1
        assert "127.0.0.1" in store.database.label
        assert "ss" not in store.database.label


@pytest.mark.parametrize(
    "hosts", ["127.0.0.1:one", "127.0.0.1:1,127.0.0.1:two", "[::1,127.0.0.1:x"]
)
def test_a_malformed_url_is_refused_without_its_password(hosts):
    with pytest.raises(o.InvalidInput, match="malformed") as caught:
        Store(f"postgresql://optrule:hunter2@{hosts}/rules")
    assert "hunter2" not in str(caught.value)


def run_sql(location, *statements):
    engine = _system(location).engine
    with engine.begin() as connection:
        results = [connection.exec_driver_sql(statement) for statement in statements]
        rows = results[-1].all() if results[-1].returns_rows else None
    engine.dispose()
    return rows


@pytest.mark.parametrize("theirs", ["0001", "ae1027a6acf"])
def test_another_applications_alembic_table_is_left_alone(location, theirs):
    create = "CREATE TABLE alembic_version (version_num VARCHAR(32) PRIMARY KEY)"
    run_sql(location, create, f"INSERT INTO alembic_version VALUES ('{theirs}')")
    for version in (1, 2):
        with closing(Store(location)) as store:
            assert add(store).version == version
    assert run_sql(location, "SELECT * FROM alembic_version") == [(theirs,)]
