"""Jobs on a real Dask scheduler, with worker processes on loopback."""

import pickle
import subprocess
from contextlib import ExitStack, closing

import distributed
import psutil
import pytest

import optrule as o
from optrule_service.jobs import job, machine
from optrule_service.jobs.job import JobLimits
from optrule_service.rpc.runners import open_runner
from optrule_service.rpc.settings import Settings
from tests.servers import BIN, ServerProcess, eventually, free_port, has_ended
from tests.town import EDGES, TRIP, endless, history

QUIET = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    # Dask gives a batch up at its first death, so that the server must try its trips one by one.
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    worker = ["worker", address, "--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}"]
    processes = [
        psutil.Popen([BIN / "dask", *arguments, *QUIET], stderr=subprocess.DEVNULL)
        for arguments in (["scheduler", f"--port={port}"], worker, worker)
    ]
    try:
        with distributed.Client(address, timeout=120, set_as_default=False) as observer:
            observer.wait_for_workers(2, timeout=120)
            yield address, observer, processes[1:]
    finally:
        for process in processes:
            if process.poll() is None:
                process.kill()
            process.wait()


def test_the_default_memory_limit_is_that_of_the_machine_that_runs_the_job(monkeypatch):
    limits = pickle.dumps(JobLimits(60, Settings().max_job_memory_mb))
    monkeypatch.setattr(machine, "memory_bytes", lambda: 400 << 20)
    monkeypatch.setattr(job, "memory_or_default", job.memory_or_default.__wrapped__)
    with pytest.raises(o.LimitExceeded, match="more than 300 MB"):
        pickle.loads(limits).check_memory(301 << 20)


def test_jobs_run_stop_and_outlive_a_worker(cluster, serve):
    """One test, as a cluster takes a while to start."""
    address, observer, workers = cluster

    def engines():
        alive = [worker for worker in workers if not has_ended(worker)]
        return [child for worker in alive for child in worker.children() if not has_ended(child)]

    def data_keys():
        log = observer.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.transition_log))
        return {entry[0] for entry in log if entry[0].startswith("scenarios-")}

    runner = open_runner(Settings(scheduler=address), warm=False)
    with closing(runner), o.Client(serve(runner=runner).address) as client:
        problem, scenarios, options = endless()
        slow = client.start_training({"slow": problem}, scenarios, options)
        eventually(lambda: client.get_operation(slow).progress.stage != "starting")
        assert len(engines()) == 1
        client.cancel_operation(slow)
        eventually(lambda: not engines())

        trips = {f"trip{n}": TRIP for n in range(30)} | {"back": o.ShortestPath(EDGES, "t", "s")}
        many = client.start_training(trips, history(), method="greedy")
        orphan = eventually(engines)[0]
        orphan.parent().kill()
        results = client.wait_operation(many).results
        assert [result.version for result in results] == [1] * 30 + [0]
        assert isinstance(results[-1].error, o.InvalidInput)
        assert len(data_keys()) == 2  # once for each operation
        eventually(lambda: has_ended(orphan))
        assert client.evaluate("trip7", history()) == client.get_rule("trip7").training.scores

    for worker in workers:
        if not has_ended(worker):
            worker.kill()
    runner, seen = open_runner(Settings(scheduler=address, max_job_seconds=3), warm=False), []
    with closing(runner), o.Client(serve(runner=runner).address) as client:
        with pytest.raises(o.LimitExceeded, match="has no worker"):
            client.train("town", TRIP, history(), progress=seen.append)
        assert seen[-1].stage == "waiting for a Dask worker"

    with o.Client(serve().address) as local:
        here = local.train("here", TRIP, history(), method="greedy")
        assert local.get_rule("trip29").tree == here.tree


def test_a_frozen_scheduler_defeats_neither_cancelling_nor_the_time_limit(tmp_path):
    address = f"tcp://127.0.0.1:{(port := free_port())}"
    command = [BIN / "dask", "scheduler", f"--port={port}", *QUIET]
    with ExitStack() as stack:
        scheduler = stack.enter_context(psutil.Popen(command, stderr=subprocess.DEVNULL))
        stack.callback(scheduler.kill)
        distributed.Client(address, timeout=120, set_as_default=False).close()
        patient, hasty = (
            stack.enter_context(ServerProcess(tmp_path / store, scheduler=address, **limit))
            for store, limit in [("patient.db", {}), ("hasty.db", {"max_job_seconds": 1})]
        )
        client = stack.enter_context(o.Client(patient.address))

        def start_and_await(stage):
            operation = client.start_training({"town": TRIP}, history())
            eventually(lambda: client.get_operation(operation).progress.stage == stage)
            return operation

        before = start_and_await("waiting for a Dask worker")
        scheduler.suspend()
        after = start_and_await("waiting for the Dask scheduler")
        for operation in (before, after):
            client.cancel_operation(operation)
            with pytest.raises(o.Cancelled):
                client.wait_operation(operation)
        with o.Client(hasty.address) as other, pytest.raises(o.LimitExceeded) as caught:
            other.train("town", TRIP, history())
        assert "does not answer" in caught.value.message
        hasty.process.terminate()
        assert hasty.process.wait(60) == 0
