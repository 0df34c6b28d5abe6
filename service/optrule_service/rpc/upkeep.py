"""What a server does between calls."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from optrule import OptruleError
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.operations import OperationsServicer
from optrule_service.rpc.readiness import Readiness

log = logging.getLogger("optrule")

RENEW_SECONDS = 0.5
LOOK_SECONDS = 1.0
SWEEP_SECONDS = 60.0


@contextmanager
def upkeep(
    backend: Backend, operations: OperationsServicer, readiness: Readiness
) -> Iterator[None]:
    def follow() -> None:
        try:
            backend.store.database.check_schema()
            backend.cache.follow()
            backend.feeds.follow()
        except OptruleError:
            backend.metrics.store_up.set(0)
            if backend.store.database.outdated:
                # Clients that do not watch the health service must get no stale answer either.
                backend.cache.clear()
                readiness.set(ready=False)
            raise
        backend.metrics.store_up.set(1)
        readiness.set(ready=True)

    def sweep() -> None:
        backend.store.operations.delete_expired()
        backend.store.scenario_sets.delete_expired()
        backend.store.feeds.delete_expired()
        backend.store.networks.delete_expired()

    def evict() -> None:
        if backend.store.database.evict_stalled_writers():
            log.warning("a replica hung in a write to the store, and was cut off")

    stopping = threading.Event()
    chores = {
        "following the store": (follow, backend.settings.refresh_seconds),
        "renewing leases": (operations.renew_leases, RENEW_SECONDS),
        "deleting what has expired": (sweep, SWEEP_SECONDS),
        "looking for replicas that hang": (evict, LOOK_SECONDS),
    }
    if not backend.embedded:
        chores["looking for operations to resume"] = (operations.adopt_orphans, LOOK_SECONDS)
    for name, (chore, seconds) in chores.items():
        threading.Thread(target=_repeat, args=(name, chore, seconds, stopping), daemon=True).start()
    try:
        yield
    finally:
        stopping.set()


def _repeat(
    name: str, chore: Callable[[], None], seconds: float, stopping: threading.Event
) -> None:
    """Logs when a chore begins to fail and when it works again, and not each time."""
    failing = False
    while not stopping.wait(seconds):
        try:
            chore()
        except Exception as error:
            if not failing:
                bug = not isinstance(error, OptruleError)
                log.warning("%s failed: %s", name, error, exc_info=bug)
            failing = True
        else:
            if failing:
                log.info("%s works again", name)
            failing = False
