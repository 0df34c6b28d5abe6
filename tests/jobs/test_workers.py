"""Training stops when it should, and takes its worker along."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import psutil
import pytest

import optrule as o
from optrule_service.jobs.job import JobLimits
from optrule_service.jobs.local import LocalRunner
from tests.servers import eventually, has_ended
from tests.town import NORTH, RULE, TRIP, endless, history


@pytest.fixture
def own_workers(serve):
    """Makes a client of a server with workers of its own, and a function that lists them."""
    before = set(psutil.Process().children())

    def start(seconds=3600, memory_mb=8000):
        runner = stack.enter_context(closing(LocalRunner(JobLimits(seconds, memory_mb), 0)))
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
