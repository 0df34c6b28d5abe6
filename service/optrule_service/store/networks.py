"""Road networks, each stored once under the digest of its content."""

import gc
import re
import threading
import time
import zlib
from collections.abc import Callable

import sqlalchemy as sa

from optrule import NotFound
from optrule.proto.networks import Networks, Packed
from optrule.util.checks import quoted
from optrule_service.store.database import Database
from optrule_service.store.schema import feeds, networks, rules

KEEP_SECONDS = 7 * 86_400
# These fit what tracemalloc counts for a city with its roads' shapes, and for a bare graph.
_CONTENT_GROWTH = 5
_EDGE_BYTES = 400
_PLACE_BYTES = 150
_NAME = re.compile(r"[0-9a-f]{64}")


def memory_of(network: Packed) -> int:
    """About how many bytes a network takes, with the indexes that routing builds."""
    edges = network.network
    objects = _EDGE_BYTES * len(edges) + _PLACE_BYTES * len(edges.places)
    return objects + _CONTENT_GROWTH * len(network.content)


class StoredNetworks(Networks):
    """Finds in the store what is not in memory. Its writes take turns with those of rules.

    Attributes:
        budget_bytes: The memory for networks, and for the rules that a server keeps on them.
    """

    def __init__(self, database: Database, budget_bytes: int) -> None:
        super().__init__(self.content)
        self.budget_bytes = budget_bytes
        self._database = database
        self._rule_bytes = 0
        self._loading = threading.Lock()

    def find(self, name: str) -> Packed:
        if found := self.get(name):
            return found
        with self._loading:  # It is fetched once, however many callers want it.
            return super().find(name)

    def add(self, content: bytes, name: str = "") -> Packed:
        with self._adding:
            known = set(self._used)
        added = super().add(content, name)
        if added.name not in known:
            self.make_room(self._rule_bytes)
        return added

    def make_room(self, rule_bytes: int) -> None:
        """Past the budget, let go of the networks that no rule or call uses."""
        self._rule_bytes = rule_bytes
        with self._adding:
            if rule_bytes + sum(map(memory_of, list(self._used.values()))) > self.budget_bytes:
                self._spare.clear()
                # A network and its `Packed` refer to each other, and Python might not look for
                # such garbage for hours. The search holds up all calls, so it is not done for less.
                gc.collect()

    def put(self, network: Packed) -> None:
        """Store a network for a while, whether or not a rule uses it."""
        self._put(network.name, lambda: zlib.compress(network.content))

    def put_compressed(self, name: str, compressed: bytes) -> None:
        self._put(name, lambda: compressed)

    def delete_expired(self) -> None:
        with self._database.write("rules") as connection:
            delete_unused(connection)

    def content(self, name: str) -> bytes:
        """The serialized `Network`, which this does not decode."""
        if found := self.get(name):
            return found.content
        query = sa.select(networks.c.packed).filter_by(name=name)
        with self._database.read() as connection:
            if _NAME.fullmatch(name) and (packed := connection.scalar(query)):
                return zlib.decompress(packed)
        raise NotFound(f"there is no network {quoted(name)}", "network")

    def _put(self, name: str, compressed: Callable[[], bytes]) -> None:
        with self._database.write("rules") as connection:
            ensure_stored(connection, name, compressed)
            update = networks.update().filter_by(name=name)
            connection.execute(update.values(expires=time.time() + KEEP_SECONDS))


def ensure_stored(connection: sa.Connection, name: str, compressed: Callable[[], bytes]) -> None:
    if not connection.scalar(sa.select(networks.c.name).filter_by(name=name)):
        connection.execute(networks.insert(), {"name": name, "expires": 0, "packed": compressed()})


def delete_unused(connection: sa.Connection) -> None:
    by_rule = sa.exists().where(rules.c.network == networks.c.name)
    used = by_rule | sa.exists().where(feeds.c.network == networks.c.name)
    connection.execute(networks.delete().where(networks.c.expires < time.time(), ~used))
