"""The installed command, as a process of its own."""

import os

from tests.servers import BIN

OPTRULE = [BIN / "python", "-m", "optrule_service.cli"]


def environment(**variables):
    """Ours, without the user's own optrule settings, and with this Python's commands first."""
    inherited = {name: value for name, value in os.environ.items() if "OPTRULE_" not in name}
    path = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    return inherited | {"PATH": path} | {name: str(value) for name, value in variables.items()}
