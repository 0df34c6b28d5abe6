"""What the servicers share: the store, the cache and the jobs, and the steps that span them."""

from collections.abc import Mapping
from typing import Any

from optrule import InvalidInput, LimitExceeded, Options, Scenarios
from optrule.proto import wire
from optrule.v1 import options_pb2, rule_pb2
from optrule_service.engine.compatibility import AUTO_DEPTHS, check_options
from optrule_service.jobs.job import Runner
from optrule_service.jobs.queue import JobQueue
from optrule_service.rpc.cache import RuleCache
from optrule_service.rpc.drift import Drift
from optrule_service.rpc.metrics import Metrics
from optrule_service.rpc.settings import Settings
from optrule_service.store import Store

#: Scenarios by name, which a client in the same process hands over without a copy.
Shelf = Mapping[str, Scenarios]


class Backend:
    def __init__(self, settings: Settings, runner: Runner, shelf: Shelf) -> None:
        self._shelf = shelf
        self.settings = settings
        self.store = Store(settings.store)
        self.cache = RuleCache(self.store.rules, settings.max_cached_rules)
        self.jobs = JobQueue(runner, settings.workers, settings.max_queued_jobs)
        self.metrics = Metrics()
        self.metrics.registry.register(Drift(self.cache))
        self.metrics.jobs.labels("running").set_function(lambda: self.jobs.running)
        self.metrics.jobs.labels("queued").set_function(lambda: self.jobs.queued)
        self.metrics.store_up.set(1)

    def options(self, message: options_pb2.Options) -> Options:
        options: Options = wire.decode(message, "options")
        check_options(options)
        depth = max(AUTO_DEPTHS) if options.depth == "auto" else options.depth
        self.check_depth(depth, "options.depth")
        return options

    def check_depth(self, depth: int, field: str) -> None:
        if depth > self.settings.max_depth:
            raise LimitExceeded(
                f"a depth of {depth} is past {self.settings.max_depth}, the server's --max-depth",
                field,
            )

    def scenarios(self, request: Any, oneof: str = "data") -> Scenarios:
        """The scenarios in a request, or those of the set that it names."""
        field = request.WhichOneof(oneof)
        if field is None:
            raise InvalidInput("the request needs scenarios or a scenario_set", "scenarios")
        if field.endswith("_set"):
            name = getattr(request, field)
            return self._shelf.get(name) or self.store.scenario_sets.get(name, field)
        return wire.decode(getattr(request, field), field)

    def add_rule(self, rule: rule_pb2.Rule, request_id: str) -> rule_pb2.Rule:
        stored = self.store.rules.add(rule, request_id)
        self.cache.changed(stored.name)
        return stored

    def add_trained(self, name: str, serialized: bytes, request_id: str = "") -> rule_pb2.Rule:
        rule = rule_pb2.Rule.FromString(serialized)
        rule.name = name
        method = options_pb2.Method.Name(rule.training.options.method).removeprefix("METHOD_")
        self.metrics.training_seconds.labels(method.lower()).observe(rule.training.search.seconds)
        self.metrics.nominal_solves.inc(rule.training.search.nominal_solves)
        return self.add_rule(rule, request_id)
