"""Road networks, each stored once under the digest of its content."""

import re
import time
import zlib

import sqlalchemy as sa

from optrule import NotFound
from optrule.proto.networks import Networks, Packed
from optrule.util.checks import quoted
from optrule_service.store.database import Database
from optrule_service.store.schema import networks, rules

KEEP_SECONDS = 7 * 86_400
_NAME = re.compile(r"[0-9a-f]{64}")


class StoredNetworks(Networks):
    """Finds in the store what is not in memory. Its writes take turns with those of rules."""

    def __init__(self, database: Database) -> None:
        super().__init__(self._content)
        self._database = database

    def put(self, network: Packed) -> None:
        """Store a network for a while, whether or not a rule uses it."""
        with self._database.write("rules") as connection:
            ensure_stored(connection, network)
            update = networks.update().filter_by(name=network.name)
            connection.execute(update.values(expires=time.time() + KEEP_SECONDS))

    def delete_expired(self) -> None:
        with self._database.write("rules") as connection:
            delete_unused(connection)

    def _content(self, name: str) -> bytes:
        query = sa.select(networks.c.packed).filter_by(name=name)
        with self._database.read() as connection:
            if _NAME.fullmatch(name) and (packed := connection.scalar(query)):
                return zlib.decompress(packed)
        raise NotFound(f"there is no network {quoted(name)}", "network")


def ensure_stored(connection: sa.Connection, network: Packed) -> None:
    if not connection.scalar(sa.select(networks.c.name).filter_by(name=network.name)):
        row = {"name": network.name, "expires": 0, "packed": zlib.compress(network.content)}
        connection.execute(networks.insert(), row)


def delete_unused(connection: sa.Connection) -> None:
    used = sa.exists().where(rules.c.network == networks.c.name)
    connection.execute(networks.delete().where(networks.c.expires < time.time(), ~used))
