"""The service as a one-liner."""

import subprocess
import sys

import psutil
import pytest

import optrule as o
import optrule_service
from tests import town


def test_it_shares_the_store_of_the_commands_and_stops_when_it_is_closed(tmp_path, monkeypatch):
    before = set(psutil.Process().children())
    with optrule_service.embedded(tmp_path / "own.db") as client:
        assert isinstance(client, o.Client)
        rule = client.put_rule(town.RULE)
    assert set(psutil.Process().children()) <= before
    client.close()
    monkeypatch.setenv("OPTRULE_STORE", str(tmp_path / "own.db"))
    with optrule_service.embedded() as client:
        assert client.get_rule("town") == rule


def test_a_store_that_cannot_be_opened_leaves_no_worker_behind(tmp_path):
    before = set(psutil.Process().children())
    (tmp_path / "notes.txt").write_text("This is no database. " * 100)
    with pytest.raises(o.OptruleError, match=r"notes\.txt"):
        optrule_service.embedded(tmp_path / "notes.txt")
    assert set(psutil.Process().children()) <= before


def test_a_script_that_never_closes_it_still_ends_quietly(tmp_path):
    program = "import optrule_service; print(len(optrule_service.embedded('own.db').list_rules()))"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"0\n", b"")
