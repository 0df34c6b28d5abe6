"""Rules, networks, feeds, scenario sets and operations, in SQLite or PostgreSQL."""

from optrule_service.store.aliases import Aliases
from optrule_service.store.database import Database
from optrule_service.store.feeds import Feeds
from optrule_service.store.networks import StoredNetworks
from optrule_service.store.operations import Operations
from optrule_service.store.rules import Rules
from optrule_service.store.scenario_sets import ScenarioSets


class Store:
    """An open store. `location` is a SQLite path or a database URL; None is the user's own."""

    def __init__(self, location: str | None, cache_bytes: int = 1 << 30) -> None:
        self.database = Database(location)
        self.networks = StoredNetworks(self.database, cache_bytes)
        self.rules = Rules(self.database, self.networks)
        self.aliases = Aliases(self.database)
        self.scenario_sets = ScenarioSets(self.database)
        self.operations = Operations(self.database)
        self.feeds = Feeds(self.database)

    def close(self) -> None:
        self.database.close()
