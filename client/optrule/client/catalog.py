"""The calls that keep rules and scenario sets."""

from __future__ import annotations

import uuid
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

from optrule.client.base import BaseCalls
from optrule.client.messages import RuleRef, as_scenarios, chunks, reference
from optrule.model.resources import RuleSummary, ScenarioSet
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios
from optrule.proto import wire
from optrule.proto.mean_costs import clear_leaves
from optrule.proto.versions import FORMAT_VERSION
from optrule.v1 import catalog_pb2, scenario_sets_pb2

if TYPE_CHECKING:
    import pandas as pd

UPLOAD_SECONDS = 3600.0
#: How the SDK asks for every rule: light, and with all that it can apply.
AS_STORED: dict[str, Any] = {"light": True, "format_version": FORMAT_VERSION}


class CatalogCalls(BaseCalls):
    async def get_rule(self, rule: RuleRef) -> Rule:
        """Fetch a version of a rule.

        Args:
            rule: `NAME` for the newest version, `NAME@VERSION`, `NAME@ALIAS`, or a stored rule.

        Returns:
            The rule, which can also route offline.

        Raises:
            NotFound: There is no such rule, version or alias.
        """
        request = catalog_pb2.GetRuleRequest(rule=reference(rule), **AS_STORED)
        return await self._rule(await self._call("GetRule", request))

    async def list_rules(self, name: str = "", *, all_versions: bool = False) -> list[RuleSummary]:
        """List the stored rules.

        Args:
            name: Only the rule of this name.
            all_versions: Every version, and not only the newest of each name.

        Returns:
            Their summaries, by name and then by version.

        Raises:
            InvalidInput: No rule can have this name.
        """
        request = catalog_pb2.ListRulesRequest(name=name, all_versions=all_versions)
        return list(map(wire.decode, await self._list("ListRules", request, "rules")))

    async def put_rule(
        self, rule: Rule, *, name: str | None = None, request_id: str | None = None
    ) -> Rule:
        """Store a rule as a new version.

        Args:
            rule: A rule that was written by hand, loaded or fetched.
            name: The name to store it under; by default its own.
            request_id: A repeated id makes no second version. By default the SDK makes one up.

        Returns:
            The rule, with its version.

        Raises:
            InvalidInput: It has no valid name, or its problem cannot be sent.
            LimitExceeded: It is deeper than the server allows.
        """
        request = catalog_pb2.PutRuleRequest(request_id=request_id or new_request_id(), **AS_STORED)
        wire.fill(request.rule, rule)
        clear_leaves(request.rule, rule.problem)
        request.rule.name = name or rule.name
        await self._check_server([rule.problem], bool(rule.signs))
        send = partial(self._call, "PutRule", request)
        return await self._rule(await self._sparing(rule.problem, request.rule.problem, send))

    async def delete_rule(self, rule: RuleRef) -> None:
        """Delete one version of a rule, or all of them.

        Args:
            rule: `NAME@VERSION` or a stored rule for one version, and `NAME` for all.

        Raises:
            NotFound: There is no such rule, version or alias.
            FailedPrecondition: An alias points to one of them, so none is deleted.
        """
        await self._call("DeleteRule", catalog_pb2.DeleteRuleRequest(rule=reference(rule)))

    async def upload_scenarios(self, scenarios: Scenarios | pd.DataFrame) -> ScenarioSet:
        """Keep scenarios on the server, to train or evaluate on many times.

        Args:
            scenarios: The scenarios.

        Returns:
            The set, which is named by its content.

        Raises:
            LimitExceeded: They are larger than the server allows, or its disk is full.
        """
        return await self._upload(as_scenarios(scenarios), temporary=False)

    async def list_scenario_sets(self) -> list[ScenarioSet]:
        """List the uploaded scenario sets.

        Returns:
            The sets, by name.

        Raises:
            Unavailable: The server or its store cannot be reached.
        """
        request = scenario_sets_pb2.ListScenarioSetsRequest()
        sets = await self._list("ListScenarioSets", request, "scenario_sets")
        return list(map(wire.decode, sets))

    async def delete_scenario_set(self, scenario_set: ScenarioSet | str) -> None:
        """Delete an uploaded set. The rules trained on it stay.

        Args:
            scenario_set: The set, or its name.

        Raises:
            NotFound: There is no such set.
        """
        request = scenario_sets_pb2.DeleteScenarioSetRequest(name=name_of(scenario_set))
        await self._call("DeleteScenarioSet", request)

    async def _upload(self, scenarios: Scenarios, *, temporary: bool) -> ScenarioSet:
        def requests() -> Iterator[scenario_sets_pb2.UploadScenariosRequest]:
            for chunk in chunks(scenarios, self._chunk_bytes):
                request = scenario_sets_pb2.UploadScenariosRequest()
                wire.fill(request.scenarios, chunk)
                yield request
            yield scenario_sets_pb2.UploadScenariosRequest(last=True, temporary=temporary)

        stored = await self._transport.call("UploadScenarios", requests(), UPLOAD_SECONDS)
        return wire.decode(stored)


def new_request_id() -> str:
    return str(uuid.uuid4())


def name_of(resource: Any) -> str:
    return resource if isinstance(resource, str) else resource.name
