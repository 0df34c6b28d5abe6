"""Uploaded scenarios, kept in the chunks in which they came."""

import re
import time
import uuid
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np
import sqlalchemy as sa

from optrule import InvalidInput, NotFound, Scenarios
from optrule.proto import wire
from optrule.util.checks import quoted
from optrule.v1 import scenario_sets_pb2, scenarios_pb2
from optrule_service.store.database import Database
from optrule_service.store.pages import page
from optrule_service.store.schema import scenario_chunks, scenario_sets

TEMPORARY_SECONDS = 3600
_NAME = re.compile(r"[0-9a-f]{64}|temporary-[0-9a-f]{32}")


class ScenarioSets:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, chunks: Sequence[bytes], *, temporary: bool) -> scenario_sets_pb2.ScenarioSet:
        """Check and store serialized `Scenarios` messages: all of them, or none."""
        scenarios = _joined(chunks)
        found = scenario_sets_pb2.ScenarioSet(
            name=f"temporary-{uuid.uuid4().hex}" if temporary else scenarios.fingerprint,
            scenario_count=len(scenarios),
            column_count=len(scenarios.columns) + len(scenarios.text),
            size_bytes=sum(map(len, chunks)),
        )
        found.create_time.GetCurrentTime()
        expires = found.create_time.seconds + TEMPORARY_SECONDS if temporary else None
        if expires:
            found.expire_time.FromSeconds(expires)
        with self._database.write("scenario_sets") as connection:
            same = sa.select(scenario_sets.c.body).filter_by(name=found.name)
            if earlier := connection.scalar(same):
                return scenario_sets_pb2.ScenarioSet.FromString(earlier)
            row = (found.name, expires, found.SerializeToString())
            connection.execute(scenario_sets.insert().values(row))
            for position, body in enumerate(chunks):
                connection.execute(scenario_chunks.insert().values((found.name, position, body)))
        return found

    def get(self, name: str, field: str) -> Scenarios:
        query = sa.select(scenario_chunks.c.body).filter_by(name=name).order_by("position")
        with self._database.read() as connection:
            if _NAME.fullmatch(name) and (chunks := connection.scalars(query).all()):
                return _joined(chunks)
        raise NotFound(f"there is no scenario set {quoted(name)}", field)

    def list(
        self, request: scenario_sets_pb2.ListScenarioSetsRequest
    ) -> scenario_sets_pb2.ListScenarioSetsResponse:
        query, key = scenario_sets.select(), [scenario_sets.c.name]
        with self._database.read() as connection:
            rows, token = page(connection, query, key, request.page_size, request.page_token)
        return scenario_sets_pb2.ListScenarioSetsResponse(
            scenario_sets=[scenario_sets_pb2.ScenarioSet.FromString(row.body) for row in rows],
            next_page_token=token,
        )

    def delete(self, name: str) -> None:
        if not _NAME.fullmatch(name) or not self._delete(scenario_sets.c.name == name):
            raise NotFound(f"there is no scenario set {quoted(name)}", "name")

    def delete_expired(self) -> None:
        self._delete(scenario_sets.c.expires < time.time())

    def _delete(self, condition: sa.ColumnElement[bool]) -> int:
        with self._database.write("scenario_sets") as connection:
            return connection.execute(scenario_sets.delete().where(condition)).rowcount


def _joined(chunks: Iterable[bytes]) -> Scenarios:
    parts: list[Scenarios] = []
    for number, chunk in enumerate(chunks, start=1):
        try:
            parts.append(wire.decode(scenarios_pb2.Scenarios.FromString(chunk), "scenarios"))
        except InvalidInput as error:
            raise InvalidInput(f"chunk {number}: {error}", error.field) from None
        if _layout(parts[-1]) != _layout(parts[0]):
            raise InvalidInput(f"chunk {number} has other columns than the first", "scenarios")
    if not parts:
        raise InvalidInput("the scenarios have no rows", "scenarios")

    def stacked(field: str) -> Any:
        arrays = [getattr(part, field) for part in parts]
        return None if arrays[0] is None else np.concatenate(arrays)

    return Scenarios(
        parts[0].columns,
        stacked("values"),
        text={name: tuple(chain(*(part.text[name] for part in parts))) for name in parts[0].text},
        timestamps=stacked("timestamps"),
        weights=stacked("weights"),
        meta=parts[0].meta,
    )


def _layout(part: Scenarios) -> object:
    return part.columns, set(part.text), part.meta, part.timestamps is None, part.weights is None
