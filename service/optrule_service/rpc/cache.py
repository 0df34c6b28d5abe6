"""The rules that this replica routes by, kept in memory and in step with the store."""

import math
import threading
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from weakref import WeakValueDictionary

from optrule import NotFound, Unavailable
from optrule.model.problems.network import OnNetwork
from optrule.model.problems.searching import Run
from optrule.proto import wire
from optrule.proto.networks import Packed, packed
from optrule_service.rpc.admission import Lane, Slots
from optrule_service.rpc.callers import check_caller
from optrule_service.rpc.served import ServedRule
from optrule_service.store import Store
from optrule_service.store.networks import memory_of

#: The calls that may wait for rules that are not in memory.
MOST_WAITING = 128
# A rule that is ready to answer takes about this much, and so many times its light message.
_RULE_BYTES = 8000
_RULE_GROWTH = 12


@dataclass(frozen=True)
class _Memory:
    """What a version takes for itself, and the network that it shares with others."""

    own_bytes: int
    network: Packed | None


class RuleCache:
    """A hit takes no lock and never touches the store, so it works while the store is down.

    Past `limit` versions, or the budget of the store's networks, those that were used longest ago
    go. A version that is larger than the budget stays alone.
    """

    def __init__(self, store: Store, limit: int, run_large: Run) -> None:
        self._run_large = run_large
        self._store = store
        self._limit = limit
        self._by_reference: dict[str, ServedRule] = {}
        self._memory: dict[ServedRule, _Memory] = {}
        self._changes_seen = -1
        self._changing = threading.Lock()
        self._lanes: WeakValueDictionary[str, Lane] = WeakValueDictionary()
        # The SDK tries this error again, and a rule is seldom long in coming.
        self._waiting = Slots(MOST_WAITING, "too many calls are waiting for the store", Unavailable)

    def get(self, reference: str) -> ServedRule:
        if served := self._by_reference.get(reference):
            return served
        with self._waiting.hold(), self._asking(reference.partition("@")[0]):
            return self._by_reference.get(reference) or self._load(reference)

    def held(self, reference: str) -> ServedRule | None:
        """The version, if it is in memory."""
        return self._by_reference.get(reference)

    def versions(self) -> set[ServedRule]:
        return set(self._by_reference.copy().values())

    def size_bytes(self) -> int:
        """An estimate of the memory that the rules and their networks take."""
        held = self._memory.copy().values()
        networks = {one.network for one in held if one.network}
        return sum(one.own_bytes for one in held) + sum(map(memory_of, networks))

    def follow(self) -> None:
        """Catch up with what other replicas have changed."""
        rules = self._store.rules
        if (count := rules.change_count()) != self._changes_seen:
            names = set(rules.changed_since(self._changes_seen))
            if count < self._changes_seen:  # A backup was restored, so any rule may have changed.
                names = {served.rule.name for served in self.versions()}
            for name in names:
                self._reload(name)
            self._changes_seen = count

    def changed(self, name: str) -> None:
        """Take in this replica's own change at once. Failing that, `follow` will."""
        with suppress(Unavailable):
            self._reload(name)

    def clear(self) -> None:
        with self._changing:
            self._keep({})

    def _asking(self, name: str, *, for_caller: bool = True) -> AbstractContextManager[None]:
        """Held from asking the store to noting its answer, so an old one never replaces a new."""

        def check() -> None:
            self._store.database.check_answering()
            if for_caller:
                check_caller()

        with self._changing:
            return self._lanes.setdefault(name, Lane(1, math.inf)).turn(check=check)

    def _reload(self, name: str) -> None:
        with self._asking(name, for_caller=False):
            held = [
                r for r, served in self._by_reference.copy().items() if served.rule.name == name
            ]
            for reference in held:
                try:
                    if reference in self._by_reference:
                        self._load(reference)
                except NotFound:
                    with self._changing:
                        self._keep({r: s for r, s in self._by_reference.items() if r != reference})

    def _load(self, reference: str) -> ServedRule:
        name, version = self._store.rules.resolve(reference)
        pinned = f"{name}@{version}"
        with self._changing:
            if served := self._by_reference.get(pinned):
                self._by_reference[reference] = served
                return served
        served, memory = self._fetch(pinned)
        with self._changing:
            self._by_reference[reference] = self._by_reference[pinned] = served
            self._memory[served] = memory
            self._make_room(served)
        self._store.networks.make_room(sum(m.own_bytes for m in self._memory.copy().values()))
        return served

    def _fetch(self, pinned: str) -> tuple[ServedRule, _Memory]:
        message = self._store.rules.get(pinned)
        rule = wire.decode(message, "", self._store.networks)
        network = packed(rule.problem.network) if isinstance(rule.problem, OnNetwork) else None
        return ServedRule(rule, self._run_large), _Memory(
            _RULE_BYTES + _RULE_GROWTH * message.ByteSize(), network
        )

    def _make_room(self, newest: ServedRule) -> None:
        budget = self._store.networks.budget_bytes
        while len(self._memory) > self._limit or self.size_bytes() > budget:
            if not (others := self._memory.keys() - {newest}):
                return
            stalest = min(others, key=lambda served: served.last_used)
            self._keep({r: s for r, s in self._by_reference.items() if s is not stalest})

    def _keep(self, by_reference: dict[str, ServedRule]) -> None:
        self._by_reference = by_reference
        self._memory = {served: self._memory[served] for served in by_reference.values()}
