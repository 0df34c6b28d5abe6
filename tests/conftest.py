from contextlib import ExitStack, closing

import grpc
import pytest

import optrule
from optrule.model.problems.searching import run_here
from optrule.v1.service_pb2_grpc import RuleServiceStub
from optrule_service.rpc.runners import open_runner
from optrule_service.rpc.server import running
from optrule_service.rpc.settings import Settings
from tests.servers import Postgres


@pytest.fixture(scope="session")
def runner():
    """Workers that the tests share, since each takes a while to load the engine."""
    with closing(open_runner(Settings(worker_niceness=0), warm=False)) as runner:
        yield runner


@pytest.fixture
def serve(runner, tmp_path):
    """Starts servers in this process, on real sockets. By default they share one store."""
    with ExitStack() as stack:

        def serve(runner=runner, run_large=run_here, **settings):
            defaults = {
                "store": str(tmp_path / "store.db"),
                "listen": "127.0.0.1:0",
                "metrics_listen": "off",
                "drain_seconds": 0,
            }
            return stack.enter_context(
                running(Settings(**defaults | settings), runner, run_large=run_large)
            )

        yield serve


@pytest.fixture
def server(serve):
    return serve()


@pytest.fixture
def client(server):
    with optrule.Client(server.address) as client:
        yield client


@pytest.fixture
def stub(server):
    """The service without the SDK."""
    with grpc.insecure_channel(server.address) as channel:
        yield RuleServiceStub(channel)


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as postgres:
        yield postgres


@pytest.fixture(params=["sqlite", "postgres"])
def location(request, tmp_path):
    """Where a new store of either kind can be made."""
    if request.param == "sqlite":
        return str(tmp_path / "new folder" / "store.db")
    return request.getfixturevalue("postgres").new_database()
