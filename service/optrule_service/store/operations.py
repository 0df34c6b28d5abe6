"""Long-running operations. One whose server stops renewing its lease has failed."""

import re
import time
import uuid
from typing import Any

import sqlalchemy as sa
from google.longrunning.operations_pb2 import (
    ListOperationsRequest,
    ListOperationsResponse,
    Operation,
)

from optrule import FailedPrecondition, InvalidInput, NotFound, OptruleError
from optrule.proto.status import to_status
from optrule.util.checks import quoted
from optrule_service.store.database import Database
from optrule_service.store.names import check_request_id
from optrule_service.store.pages import page
from optrule_service.store.schema import operations

KEEP_SECONDS = 7 * 86_400
_NAME = re.compile(r"operations/[0-9a-f]{32}")
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "optrule.v1.StartTraining")
_ABANDONED = OptruleError("the server that ran this operation stopped; start it again")


def operation_name(request_id: str) -> str:
    """A repeated request names the same operation."""
    check_request_id(request_id)
    return f"operations/{(uuid.uuid5(_NAMESPACE, request_id) if request_id else uuid.uuid4()).hex}"


class Operations:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, operation: Operation, lease_seconds: float) -> bool:
        """False if it is there already."""
        with self._database.write("operations") as connection:
            if _row(connection, operation.name):
                return False
            row = {"name": operation.name, "cancelled": False} | _state(operation, lease_seconds)
            connection.execute(operations.insert().values(row))
        return True

    def renew(self, operation: Operation, lease_seconds: float) -> bool:
        """Save its state. False if the work should stop: it is cancelled, or given up for lost."""
        with self._database.write("operations") as connection:
            row = _row(connection, operation.name)
            if row is None or row.done:
                return False
            _save(connection, operation, lease_seconds)
        return not row.cancelled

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

    def cancel(self, name: str) -> None:
        with self._database.write("operations") as connection:
            _existing(connection, name)
            connection.execute(operations.update().filter_by(name=name).values(cancelled=True))

    def delete(self, name: str) -> None:
        if not self.get(name).done:
            raise FailedPrecondition(f"{name} is still running; cancel it first", "name")
        with self._database.write("operations") as connection:
            connection.execute(operations.delete().filter_by(name=name))

    def delete_expired(self) -> None:
        with self._database.write("operations") as connection:
            old = operations.c.lease < time.time() - KEEP_SECONDS
            connection.execute(operations.delete().where(old))

    def _current(self, row: Any) -> Operation:
        if not _lapsed(row):
            return Operation.FromString(row.body)
        with self._database.write("operations") as connection:
            row = _existing(connection, row.name)  # its server may have renewed it meanwhile
            operation = Operation.FromString(row.body)
            if _lapsed(row):
                operation.done = True
                operation.error.CopyFrom(to_status(_ABANDONED))
                _save(connection, operation, 0)
        return operation


def _lapsed(row: Any) -> bool:
    return not row.done and row.lease < time.time()


def _state(operation: Operation, lease_seconds: float) -> dict[str, Any]:
    lease = time.time() + lease_seconds
    return {"done": operation.done, "lease": lease, "body": operation.SerializeToString()}


def _save(connection: sa.Connection, operation: Operation, lease_seconds: float) -> None:
    update = operations.update().filter_by(name=operation.name)
    connection.execute(update.values(_state(operation, lease_seconds)))


def _row(connection: sa.Connection, name: str) -> Any:
    return connection.execute(operations.select().filter_by(name=name)).first()


def _existing(connection: sa.Connection, name: str) -> Any:
    if _NAME.fullmatch(name) and (row := _row(connection, name)):
        return row
    raise NotFound(f"there is no operation {quoted(name)}", "name")
