"""The service inside the process of a command, a script or a notebook."""

import atexit
import getpass
import math
import secrets
from contextlib import ExitStack, closing

import optrule
from optrule_service.rpc.runners import open_runner
from optrule_service.rpc.settings import Settings


def embedded(store: str | None, *, warm: bool = False, light: bool = True) -> "optrule.Client":
    """A client of a private server, which stops when the client is closed or the process ends.

    With `warm`, a worker loads the engine meanwhile.
    """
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
    with ExitStack() as starting:
        runner = starting.enter_context(closing(open_runner(settings, warm=warm)))
        # These are slow to import, so the worker is started first.
        from optrule.client.local import LocalClient
        from optrule_service.rpc.server import running

        server = starting.enter_context(running(settings, runner, shelf))
        service = starting.pop_all()
    atexit.register(service.close)
    service.callback(atexit.unregister, service.close)
    return LocalClient(server.address, token=token, light=light, shelf=shelf, stop=service.close)


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "embedded"
