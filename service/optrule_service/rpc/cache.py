"""The rules that this replica routes by, kept in memory and in step with the store."""

import threading
from contextlib import suppress

from optrule import NotFound, Unavailable
from optrule_service.rpc.served import ServedRule
from optrule_service.store.rules import Rules

LOAD_SECONDS = 10


class RuleCache:
    """A hit takes no lock and never touches the store, so it works while the store is down."""

    def __init__(self, rules: Rules, limit: int) -> None:
        self._rules = rules
        self._limit = limit
        self._by_reference: dict[str, ServedRule] = {}
        self._changes_seen = -1
        # Held from asking the store to noting its answer, so an old one never replaces a new.
        self._asking = threading.Lock()

    def get(self, reference: str) -> ServedRule:
        if served := self._by_reference.get(reference):
            return served
        if not self._asking.acquire(timeout=LOAD_SECONDS):
            raise Unavailable("the store is slow to answer")
        try:
            return self._load(reference)
        finally:
            self._asking.release()

    def versions(self) -> set[ServedRule]:
        return set(self._by_reference.copy().values())

    def follow(self) -> None:
        """Catch up with what other replicas have changed."""
        if (changes := self._rules.change_count()) != self._changes_seen:
            self._reload(None)
            self._changes_seen = changes

    def changed(self, name: str) -> None:
        """Take in this replica's own change at once. Failing that, `follow` will."""
        with suppress(Unavailable):
            self._reload(name)

    def _reload(self, name: str | None) -> None:
        with self._asking:
            held = [
                r for r, served in self._by_reference.items() if name in (None, served.rule.name)
            ]
        for reference in held:
            with self._asking:
                try:
                    if reference in self._by_reference:
                        self._load(reference)
                except NotFound:
                    self._by_reference.pop(reference)

    def _load(self, reference: str) -> ServedRule:
        name, version = self._rules.resolve(reference)
        pinned = f"{name}@{version}"
        if not (served := self._by_reference.get(pinned)):
            served = ServedRule(self._rules.load(pinned))
            self._make_room()
        self._by_reference[reference] = self._by_reference[pinned] = served
        return served

    def _make_room(self) -> None:
        if len(versions := self.versions()) >= self._limit:
            stalest = min(versions, key=lambda served: served.last_used)
            self._by_reference = {r: s for r, s in self._by_reference.items() if s is not stalest}
