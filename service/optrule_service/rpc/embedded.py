"""The service inside a command's own process."""

import getpass
import math
import secrets
from collections.abc import Iterator
from contextlib import closing, contextmanager

import optrule
from optrule_service.rpc.runners import open_runner
from optrule_service.rpc.settings import Settings


@contextmanager
def embedded(store: str | None, *, warm: bool = False) -> Iterator["optrule.Client"]:
    """A client of a private server. With `warm`, a worker loads the engine meanwhile."""
    token = secrets.token_urlsafe()  # other users of this machine can reach loopback too
    settings = Settings(
        store=store,
        listen="127.0.0.1:0",
        metrics_listen="off",
        write_tokens=[token],
        write_token_names=[_user()],
        worker_niceness=0,
        max_message_mb=2048,
        max_upload_mb=1 << 20,
        max_job_seconds=math.inf,
        drain_seconds=0,
    )
    shelf: dict[str, optrule.Scenarios] = {}
    with closing(open_runner(settings, warm=warm)) as runner:
        from optrule_service.rpc.server import running  # slow, so the worker goes first

        with (
            running(settings, runner, shelf) as server,
            optrule.Client(server.address, token=token, light=True) as client,
        ):
            client._calls._shelf = shelf
            yield client


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "embedded"
