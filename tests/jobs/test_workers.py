"""Training stops when it should, and takes its worker along."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import psutil
import pytest

import optrule as o
from optrule_service.jobs import process
from optrule_service.jobs.job import JobLimits
from optrule_service.jobs.local import LocalRunner
from tests.servers import eventually, has_ended
from tests.town import NORTH, RULE, TRIP, endless, history


@pytest.fixture
def own_workers(serve):
    """Makes a client of a server with workers of its own, and a function that lists them."""
    before = set(psutil.Process().children())

    def start(seconds=3600, memory_mb=8000, niceness=0):
        runner = stack.enter_context(closing(LocalRunner(JobLimits(seconds, memory_mb), niceness)))
        client = stack.enter_context(o.Client(serve(runner=runner).address))
        return client, lambda: [
            p for p in set(psutil.Process().children()) - before if not has_ended(p)
        ]

    with ExitStack() as stack:
        yield start


def test_the_deadline_ends_the_worker(own_workers):
    client, workers = own_workers()
    with ThreadPoolExecutor(1) as pool:
        training = pool.submit(client.train, "slow", *endless(), timeout=2)
        eventually(workers)
        assert isinstance(training.exception(), o.DeadlineExceeded)
    eventually(lambda: not workers())
    assert client.list_rules() == []


def test_an_interrupt_ends_the_worker_and_route_answers_until_then(own_workers):
    client, workers = own_workers()
    client.put_rule(RULE)

    def interrupt_when_warned(progress):
        if progress.warning:
            assert workers()
            assert client.route("town", {"n1": 4}).solution == NORTH
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        client.train("slow", *endless(), progress=interrupt_when_warned)
    eventually(lambda: not workers())


@pytest.mark.parametrize(
    ("limit", "name"), [({"seconds": 0.3}, "seconds"), ({"memory_mb": 20}, "memory-mb")]
)
def test_a_job_past_a_limit_is_ended(own_workers, limit, name):
    client, workers = own_workers(**limit)
    with pytest.raises(o.LimitExceeded, match=f"--max-job-{name}"):
        client.train("slow", *endless())
    assert not workers()


def test_a_killed_worker_fails_only_its_own_job(own_workers):
    client, workers = own_workers()
    with ThreadPoolExecutor(2) as pool:
        doomed = pool.submit(client.train, "slow", *endless())
        (victim,) = eventually(workers)
        spared = pool.submit(client.train, "town", TRIP, history(), method="greedy")
        eventually(lambda: len(workers()) == 2)
        victim.kill()
        assert "worker process died (signal 9)" in str(doomed.exception())
        assert spared.result().version == 1
    (idle,) = workers()
    assert client.train("town", TRIP, history(), method="greedy").version == 2
    assert workers() == [idle]


def test_a_worker_that_gets_no_processor_time_is_reported(own_workers, monkeypatch):
    monkeypatch.setattr(process, "_STARVED_SECONDS", 0.3)
    client, workers = own_workers(seconds=3, niceness=19)
    seen = []
    with ThreadPoolExecutor(1) as pool:
        training = pool.submit(client.train, "slow", *endless(), progress=seen.append)
        eventually(workers)[0].suspend()
        assert "almost no processor time" in training.exception().message
    assert "--worker-niceness" in seen[-1].warning


def test_a_job_waits_until_its_memory_is_free(serve):
    problem, scenarios, options = endless()
    with o.Client(serve(max_all_jobs_memory_mb=400).address) as client:
        slow = client.start_training({"slow": problem}, scenarios, options)
        queued = client.start_training({"town": TRIP}, history(), depth=0)
        eventually(lambda: "free memory" in client.get_operation(queued).progress.stage)
        client.cancel_operation(slow)
        assert client.wait_operation(queued).results[0].version == 1
