"""The methods that keep rules, networks and scenario sets."""

from collections.abc import Iterator
from dataclasses import dataclass

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message

from optrule import InvalidInput, LimitExceeded
from optrule.model.tree import depth_of
from optrule.proto import wire
from optrule.v1 import catalog_pb2, networks_pb2, rule_pb2
from optrule.v1 import scenario_sets_pb2 as sets_pb2
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.callers import Call, check_caller
from optrule_service.rpc.network_upload import read_network
from optrule_service.store import audit


class CatalogServicer:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._caller = backend.tokens.caller
        self._rules = backend.store.rules
        self._sets = backend.store.scenario_sets

    def get_rule(self, request: catalog_pb2.GetRuleRequest, _: Call) -> rule_pb2.Rule:
        return self._backend.as_asked(self._rules.get(request.rule), request)

    def list_rules(
        self, request: catalog_pb2.ListRulesRequest, _: Call
    ) -> catalog_pb2.ListRulesResponse:
        return self._rules.list(request)

    def put_rule(self, request: catalog_pb2.PutRuleRequest, call: Call) -> rule_pb2.Rule:
        request.rule.ClearField("create_time")
        rule = self._backend.decode(request.rule, "rule")
        self._backend.check_depth(depth_of(rule.tree), "rule.tree")
        message = wire.encode(rule, rule_pb2.Rule)
        stored = self._backend.add_rule(message, request.request_id, self._caller(call))
        return self._backend.as_asked(stored, request)

    def delete_rule(self, request: catalog_pb2.DeleteRuleRequest, call: Call) -> Empty:
        self._rules.delete(request.rule, self._caller(call))
        self._backend.cache.changed(request.rule.partition("@")[0])
        return Empty()

    def put_network(self, request: bytes, call: Call) -> Message:
        name, compressed = self._backend.bulk.read(read_network, request)
        self._backend.store.networks.put_compressed(name, compressed)
        audit.record("network stored", self._caller(call), network=name)
        return networks_pb2.PutNetworkResponse(name=name)

    def get_network(self, request: networks_pb2.GetNetworkRequest, _: Call) -> bytes:
        return self._backend.bulk.answer([self._backend.store.networks.content(request.name)])

    def upload_scenarios(
        self, requests: Iterator[sets_pb2.UploadScenariosRequest], call: Call
    ) -> sets_pb2.ScenarioSet:
        upload = _Upload(requests, call, self._backend.settings.max_upload_mb)
        draft = self._sets.write(upload.chunks())
        return self._sets.publish(draft, self._caller(call), temporary=upload.temporary)

    def list_scenario_sets(
        self, request: sets_pb2.ListScenarioSetsRequest, _: Call
    ) -> sets_pb2.ListScenarioSetsResponse:
        return self._sets.list(request)

    def delete_scenario_set(self, request: sets_pb2.DeleteScenarioSetRequest, call: Call) -> Empty:
        self._sets.delete(request.name, self._caller(call))
        return Empty()


@dataclass
class _Upload:
    requests: Iterator[sets_pb2.UploadScenariosRequest]
    call: Call
    limit_mb: int
    temporary: bool = False

    def chunks(self) -> Iterator[bytes]:
        """Raises unless the upload comes to a proper end."""
        size = 0
        for request in self.requests:
            chunk = request.scenarios.SerializeToString()
            if (size := size + len(chunk)) > self.limit_mb << 20:
                raise LimitExceeded(
                    f"the upload is larger than {self.limit_mb} MB, the server's --max-upload-mb",
                    "scenarios",
                )
            if chunk:
                yield chunk
            if request.last:
                if next(self.requests, None) is not None:
                    raise InvalidInput("a chunk follows the one that is marked last", "last")
                check_caller(self.call)
                self.temporary = request.temporary
                return
        check_caller(self.call)
        raise InvalidInput("the upload ended without a chunk that is marked last", "last")
