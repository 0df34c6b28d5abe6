"""Long-running operations. Each has an owner, and any replica may take over when that is silent."""

import re
import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import sqlalchemy as sa
from google.longrunning.operations_pb2 import (
    ListOperationsRequest,
    ListOperationsResponse,
    Operation,
)

from optrule import Cancelled, FailedPrecondition, InvalidInput, NotFound, OptruleError
from optrule.proto.status import to_status
from optrule.util.checks import quoted
from optrule.v1.scenario_sets_pb2 import ScenarioSet
from optrule.v1.training_pb2 import StartTrainingRequest
from optrule_service.store import audit
from optrule_service.store.database import Database
from optrule_service.store.names import check_request_id
from optrule_service.store.pages import page
from optrule_service.store.scenario_sets import StoredSet, listed_set
from optrule_service.store.schema import operation_requests, operations, scenario_sets

KEEP_SECONDS = 7 * 86_400
_NAME = re.compile(r"operations/[0-9a-f]{32}")
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "optrule.v1.StartTraining")
_ABANDONED = OptruleError("the server that ran this operation stopped; start it again")


@dataclass
class Claim:
    """The right to run an operation, with all that it takes.

    Attributes:
        operation: As it was last saved.
        owner: Tells this claim from earlier and later ones on the same operation.
        owners_lost: How many owners have fallen silent since the operation's last result.
    """

    operation: Operation
    request: StartTrainingRequest
    scenarios: StoredSet
    caller: str
    owner: str
    owners_lost: int = 0


def operation_name(request_id: str) -> str:
    """A repeated request names the same operation."""
    check_request_id(request_id)
    return f"operations/{(uuid.uuid5(_NAMESPACE, request_id) if request_id else uuid.uuid4()).hex}"


class Operations:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self, operation: Operation, request: StartTrainingRequest, caller: str, lease_seconds: float
    ) -> Claim | None:
        """Store and claim an operation, whose request names a set. None if it is there already."""
        with self._database.write("operations", "scenario_sets") as connection:
            if _row(connection, operation.name):
                return None
            scenarios = listed_set(connection, request.scenario_set, "scenario_set")
            claim = Claim(operation, request, scenarios, caller, uuid.uuid4().hex)
            row = {"name": operation.name, "cancelled": False, "owner": claim.owner}
            connection.execute(operations.insert().values(row | _state(operation, lease_seconds)))
            kept = (operation.name, scenarios.key, caller, request.SerializeToString())
            connection.execute(operation_requests.insert().values(kept))
        audit.record("operation started", caller, operation=operation.name)
        return claim

    def orphans(self) -> Sequence[str]:
        """The operations that wait for a new owner, longest first."""
        lapsed = ~operations.c.done & ~operations.c.cancelled & (operations.c.lease < time.time())
        query = sa.select(operations.c.name).join_from(operations, operation_requests)
        with self._database.read() as connection:
            return connection.scalars(query.where(lapsed).order_by(operations.c.lease)).all()

    def claim(self, name: str, lease_seconds: float) -> Claim | None:
        """Take an operation over. None if it has an owner, or is done."""
        with self._database.write("operations") as connection:
            row, kept = _row(connection, name), _request(connection, name)
            if not (row and kept and _lapsed(row)) or row.cancelled:
                return None
            body = sa.select(scenario_sets.c.body).filter_by(name=kept.scenario_set)
            facts = ScenarioSet.FromString(connection.execute(body).scalar_one())
            claim = Claim(
                Operation.FromString(row.body),
                StartTrainingRequest.FromString(kept.body),
                StoredSet(kept.scenario_set, facts),
                kept.caller,
                uuid.uuid4().hex,
                row.owners_lost + (row.owner is not None),
            )
            held = {"owner": claim.owner, "owners_lost": claim.owners_lost}
            _save(connection, claim.operation, lease_seconds, **held)
        return claim

    def renew(
        self, claim: Claim, operation: Operation, lease_seconds: float
    ) -> Literal["go on", "cancelled", "taken over"]:
        """Save an operation's state. A lease of 0 hands it to whichever replica comes first."""
        with self._database.write("operations") as connection:
            row = _row(connection, operation.name)
            if row is None or row.done or row.owner != claim.owner:
                return "taken over"
            owner = claim.owner if lease_seconds else None
            _save(connection, operation, lease_seconds, owner=owner, owners_lost=claim.owners_lost)
        return "cancelled" if row.cancelled else "go on"

    def get(self, name: str) -> Operation:
        with self._database.read() as connection:
            row = _existing(connection, name)
        return self._current(row)

    def list(self, request: ListOperationsRequest) -> ListOperationsResponse:
        if request.filter:
            raise InvalidInput("operations cannot be filtered", "filter")
        query, key = operations.select(), [operations.c.name]
        with self._database.read() as connection:
            rows, token = page(connection, query, key, request.page_size, request.page_token)
        return ListOperationsResponse(operations=map(self._current, rows), next_page_token=token)

    def cancel(self, name: str, caller: str) -> None:
        with self._database.write("operations") as connection:
            _existing(connection, name)
            connection.execute(operations.update().filter_by(name=name).values(cancelled=True))
        audit.record("operation cancelled", caller, operation=name)

    def delete(self, name: str, caller: str) -> None:
        if not self.get(name).done:
            raise FailedPrecondition(f"{name} is still running; cancel it first", "name")
        with self._database.write("operations") as connection:
            connection.execute(operations.delete().filter_by(name=name))
        audit.record("operation deleted", caller, operation=name)

    def delete_expired(self) -> None:
        with self._database.write("operations") as connection:
            old = operations.c.lease < time.time() - KEEP_SECONDS
            connection.execute(operations.delete().where(old))

    def _current(self, row: Any) -> Operation:
        """Ends an operation that no replica will take over."""
        if not _lapsed(row):
            return Operation.FromString(row.body)
        with self._database.write("operations") as connection:
            row = _existing(connection, row.name)  # its owner may have renewed it meanwhile
            operation = Operation.FromString(row.body)
            # Schema 0001 kept no requests.
            if _lapsed(row) and (row.cancelled or not _request(connection, row.name)):
                operation.done = True
                error = Cancelled("the operation was cancelled") if row.cancelled else _ABANDONED
                operation.error.CopyFrom(to_status(error))
                _save(connection, operation, 0)
        return operation


def _lapsed(row: Any) -> bool:
    return not row.done and row.lease < time.time()


def _state(operation: Operation, lease_seconds: float) -> dict[str, Any]:
    lease = time.time() + lease_seconds
    return {"done": operation.done, "lease": lease, "body": operation.SerializeToString()}


def _save(
    connection: sa.Connection, operation: Operation, lease_seconds: float, **more: Any
) -> None:
    update = operations.update().filter_by(name=operation.name)
    connection.execute(update.values(_state(operation, lease_seconds) | more))
    if operation.done:
        connection.execute(operation_requests.delete().filter_by(name=operation.name))


def _request(connection: sa.Connection, name: str) -> Any:
    return connection.execute(operation_requests.select().filter_by(name=name)).first()


def _row(connection: sa.Connection, name: str) -> Any:
    return connection.execute(operations.select().filter_by(name=name)).first()


def _existing(connection: sa.Connection, name: str) -> Any:
    if _NAME.fullmatch(name) and (row := _row(connection, name)):
        return row
    raise NotFound(f"there is no operation {quoted(name)}", "name")
