"""The optrule service: engine, store, jobs, RPC layer, reports and command line."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from optrule import Client

__all__ = ["embedded"]


def embedded(store: str | os.PathLike[str] | None = None, *, light: bool = False) -> Client:
    """Start a private service in this process, as the commands do, and connect to it.

    Args:
        store: A SQLite file or a database URL. By default it is the store that the commands use:
            the one in `OPTRULE_STORE`, or else the user's own.
        light: As for `optrule.Client`.

    Returns:
        A client. The service stops when it is closed, or else when the process ends.

    Raises:
        OptruleError: The store cannot be opened.
    """
    from optrule_service.rpc.embedded import embedded as start

    location = os.fspath(store) if store else os.environ.get("OPTRULE_STORE")
    return start(location, warm=True, light=light)
