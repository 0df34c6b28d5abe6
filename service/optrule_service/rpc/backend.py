"""What the servicers share: the store, the cache and the jobs, and the steps that span them."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from google.protobuf.message import Message

from optrule import InvalidInput, LimitExceeded, Options, Scenarios
from optrule.model.problems.searching import Run
from optrule.proto import wire
from optrule.proto.versions import FIRST_WITH_SIGNS, check_applicable
from optrule.v1 import options_pb2, rule_pb2
from optrule_service.engine.compatibility import AUTO_DEPTHS, check_options
from optrule_service.jobs.job import Runner, memory_or_default
from optrule_service.jobs.queue import JobQueue
from optrule_service.rpc.auth import Tokens
from optrule_service.rpc.bulk import LARGE_BYTES, Bulk
from optrule_service.rpc.cache import RuleCache
from optrule_service.rpc.callers import current
from optrule_service.rpc.drift import Drift
from optrule_service.rpc.feed_cache import FeedCache
from optrule_service.rpc.metrics import Metrics
from optrule_service.rpc.settings import Settings
from optrule_service.rpc.whole_rules import whole_rule
from optrule_service.store import Store

#: Scenarios by name, which a client in the same process hands over without a copy.
Shelf = Mapping[str, Scenarios]


@dataclass(frozen=True)
class Data:
    """A job's scenarios, before they are in memory."""

    size_bytes: int
    load: Callable[[], Scenarios]


class Backend:
    """With a `shelf`, the server is embedded in a command, and so will not be there for long."""

    def __init__(
        self, settings: Settings, runner: Runner, shelf: Shelf | None, run_large: Run
    ) -> None:
        self.shelf = {} if shelf is None else shelf
        self.embedded = shelf is not None
        self.settings = settings
        self.tokens = Tokens(settings)
        self.store = Store(settings.store, settings.max_cache_mb << 20)
        self.cache = RuleCache(self.store, settings.max_cached_rules, run_large)
        self.feeds = FeedCache(self.store.feeds, lazy=self.embedded)
        self._making_whole = threading.Lock()
        self.bulk = Bulk(embedded=self.embedded)
        memory = memory_or_default(settings.max_all_jobs_memory_mb)
        self.jobs = JobQueue(runner, settings.workers, settings.max_queued_jobs, memory)
        self.metrics = Metrics()
        self.metrics.registry.register(Drift(self.cache))
        self.metrics.registry.register(self.feeds)
        self.metrics.jobs.labels("running").set_function(lambda: self.jobs.running)
        self.metrics.jobs.labels("queued").set_function(lambda: self.jobs.queued)
        self.metrics.cache_bytes.set_function(self.cache.size_bytes)
        self.metrics.store_up.set(1)

    def close(self) -> None:
        self.bulk.close()
        self.store.close()

    def options(self, message: options_pb2.Options, *, for_tradeoff: bool = False) -> Options:
        options: Options = wire.decode(message, "options")
        # A trade-off drives every shape, though only signs are trained for the drive.
        check_options(replace(options, drive=None) if for_tradeoff else options)
        depth = max(AUTO_DEPTHS) if options.depth == "auto" else options.depth
        if options.shape != "signs":  # whose work grows with their number, and not exponentially
            self.check_depth(depth, "options.depth")
        return options

    def decode(self, message: Message, field: str) -> Any:
        """A part of a request, which may name a stored network."""
        return wire.decode(message, field, self.store.networks)

    def as_asked(self, rule: rule_pb2.Rule, request: Any) -> Any:
        """A stored rule: its message if the request asks for it light, else whole and as bytes."""
        if request.format_version < FIRST_WITH_SIGNS:
            check_applicable(rule, self.decode(rule.problem, ""))
        if request.light:
            return rule
        problem = self.decode(rule.problem, "")
        with self._making_whole:  # Many threads at this together would crowd out `Route`.
            pieces = whole_rule(rule, problem)
        size = sum(map(len, pieces))
        advice = f"the whole rule takes {size / 2**20:.1f} MB; set `light` in the request"
        if size > self.settings.max_rule_mb << 20:
            raise LimitExceeded(
                f"{rule.name}@{rule.version} is stored, but {advice}, as the limit is "
                f"{self.settings.max_rule_mb} MB, the server's --max-rule-mb",
                "light",
            )
        answer = self.bulk.answer(pieces)
        if size > LARGE_BYTES and current.call:
            # A client that refuses the answer makes up its own error, but has had the headers.
            current.call.advise(advice)
        return answer

    def check_depth(self, depth: int, field: str) -> None:
        if depth > self.settings.max_depth:
            raise LimitExceeded(
                f"a depth of {depth} is past {self.settings.max_depth}, the server's --max-depth",
                field,
            )

    def data(self, request: Any, oneof: str = "data") -> Data:
        """The scenarios in a request, or those of the set that it names."""
        field = request.WhichOneof(oneof)
        if field is None:
            raise InvalidInput("the request needs scenarios, a scenario_set or a feed", "scenarios")
        given = getattr(request, field)
        if not field.endswith("_set"):
            return Data(8 * len(given.numbers.values), lambda: wire.decode(given, field))
        if shelved := self.shelf.get(given):
            return Data(shelved.values.nbytes, lambda: shelved)
        stored = self.store.scenario_sets.find(given, field)
        return Data(stored.facts.size_bytes, lambda: self.store.scenario_sets.load(stored))

    def add_rule(self, rule: rule_pb2.Rule, request_id: str, caller: str) -> rule_pb2.Rule:
        stored = self.store.rules.add(rule, request_id, caller)
        self.cache.changed(stored.name)
        return stored

    def add_trained(
        self, name: str, serialized: bytes, request_id: str, caller: str
    ) -> rule_pb2.Rule:
        rule = rule_pb2.Rule.FromString(serialized)
        rule.name = name
        method = options_pb2.Method.Name(rule.training.options.method).removeprefix("METHOD_")
        self.metrics.training_seconds.labels(method.lower()).observe(rule.training.search.seconds)
        self.metrics.nominal_solves.inc(rule.training.search.nominal_solves)
        return self.add_rule(rule, request_id, caller)
