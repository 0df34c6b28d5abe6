"""The methods that move aliases."""

from contextlib import suppress

from google.protobuf.empty_pb2 import Empty

from optrule import OptruleError, Problem
from optrule.model.comparison import same_task
from optrule.v1 import catalog_pb2 as pb
from optrule_service.rpc.backend import Backend
from optrule_service.rpc.callers import Call


class AliasServicer:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._aliases = backend.store.aliases
        self._caller = backend.tokens.caller

    def set_alias(self, request: pb.SetAliasRequest, call: Call) -> pb.Alias:
        caller, expected = self._caller(call), _expected(request)
        return self._moved(self._aliases.set(request.rule, request.alias, caller, expected))

    def roll_back_alias(self, request: pb.RollBackAliasRequest, call: Call) -> pb.Alias:
        caller, expected = self._caller(call), _expected(request)
        return self._moved(self._aliases.roll_back(request.name, request.alias, caller, expected))

    def list_alias_changes(
        self, request: pb.ListAliasChangesRequest, _: Call
    ) -> pb.ListAliasChangesResponse:
        return self._aliases.history(request)

    def delete_alias(self, request: pb.DeleteAliasRequest, call: Call) -> Empty:
        self._aliases.delete(request.name, request.alias, self._caller(call))
        self._backend.cache.changed(request.name)
        return Empty()

    def _moved(self, alias: pb.Alias) -> pb.Alias:
        self._backend.cache.changed(alias.name)
        if alias.previous_version not in (0, alias.version):
            with suppress(OptruleError):  # the alias has moved, and the caller must hear so
                before, now = (
                    self._problem(alias.name, v) for v in (alias.previous_version, alias.version)
                )
                if not same_task(before, now):
                    alias.warning = (
                        f"{alias.name}@{alias.alias} gave {before.words.task}, "
                        f"and now gives {now.words.task}"
                    )
        return alias

    def _problem(self, name: str, version: int) -> Problem:
        return self._backend.store.rules.load(f"{name}@{version}").problem


def _expected(request: pb.SetAliasRequest | pb.RollBackAliasRequest) -> int | None:
    return request.expected_version if request.HasField("expected_version") else None
