"""The methods that keep rules, aliases and scenario sets."""

from collections.abc import Iterator

from google.protobuf.empty_pb2 import Empty
from grpc import ServicerContext

from optrule import InvalidInput, LimitExceeded
from optrule.proto import wire
from optrule.v1 import catalog_pb2, rule_pb2
from optrule.v1 import scenario_sets_pb2 as sets_pb2
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.interceptor import check_caller


class CatalogServicer:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._rules = backend.store.rules
        self._sets = backend.store.scenario_sets

    def get_rule(self, request: catalog_pb2.GetRuleRequest, _: ServicerContext) -> rule_pb2.Rule:
        return self._rules.get(request.rule)

    def list_rules(
        self, request: catalog_pb2.ListRulesRequest, _: ServicerContext
    ) -> catalog_pb2.ListRulesResponse:
        return self._rules.list(request)

    def put_rule(self, request: catalog_pb2.PutRuleRequest, _: ServicerContext) -> rule_pb2.Rule:
        request.rule.ClearField("create_time")
        rule = wire.decode(request.rule, "rule")
        self._backend.check_depth(rule.depth, "rule.tree")
        return self._backend.add_rule(wire.encode(rule, rule_pb2.Rule), request.request_id)

    def delete_rule(self, request: catalog_pb2.DeleteRuleRequest, _: ServicerContext) -> Empty:
        self._rules.delete(request.rule)
        self._backend.cache.changed(request.rule.partition("@")[0])
        return Empty()

    def set_alias(
        self, request: catalog_pb2.SetAliasRequest, _: ServicerContext
    ) -> catalog_pb2.Alias:
        alias = self._rules.set_alias(request.rule, request.alias)
        self._backend.cache.changed(alias.name)
        return alias

    def delete_alias(self, request: catalog_pb2.DeleteAliasRequest, _: ServicerContext) -> Empty:
        self._rules.delete_alias(request.name, request.alias)
        self._backend.cache.changed(request.name)
        return Empty()

    def upload_scenarios(
        self, requests: Iterator[sets_pb2.UploadScenariosRequest], context: ServicerContext
    ) -> sets_pb2.ScenarioSet:
        limit = self._backend.settings.max_upload_mb
        chunks, size = [], 0
        for request in requests:
            if chunk := request.scenarios.SerializeToString():
                chunks.append(chunk)
                size += len(chunk)
            if size > limit << 20:
                raise LimitExceeded(
                    f"the upload is larger than {limit} MB, the server's --max-upload-mb",
                    "scenarios",
                )
            if request.last:
                if next(requests, None) is not None:
                    raise InvalidInput("a chunk follows the one that is marked last", "last")
                check_caller(context)
                return self._sets.add(chunks, temporary=request.temporary)
        check_caller(context)
        raise InvalidInput("the upload ended without a chunk that is marked last", "last")

    def list_scenario_sets(
        self, request: sets_pb2.ListScenarioSetsRequest, _: ServicerContext
    ) -> sets_pb2.ListScenarioSetsResponse:
        return self._sets.list(request)

    def delete_scenario_set(
        self, request: sets_pb2.DeleteScenarioSetRequest, _: ServicerContext
    ) -> Empty:
        self._sets.delete(request.name)
        return Empty()
