"""Aliases, and the history of their moves."""

import sqlalchemy as sa

from optrule import FailedPrecondition, NotFound
from optrule.util.checks import quoted
from optrule.v1 import catalog_pb2 as pb
from optrule_service.store import audit
from optrule_service.store.database import Database
from optrule_service.store.names import Reference, check_alias, check_name
from optrule_service.store.pages import page
from optrule_service.store.rules import change, find
from optrule_service.store.schema import alias_changes, aliases, rules


class Aliases:
    """Version 0 stands for an alias that does not exist."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def set(self, reference: str, alias: str, caller: str, expected: int | None = None) -> pb.Alias:
        """Point an alias to a version, if it has the `expected` one now."""
        wanted = Reference.parse(reference)
        with change(self._database, wanted.name) as connection:
            pointer = _Pointer(connection, wanted.name, alias)
            version = find(connection, wanted, rules.c.version)
            pointer.expect(expected)
            moved = pointer.move(pb.AliasChange(version=version, caller=caller))
        return _recorded("alias set", caller, moved)

    def roll_back(self, name: str, alias: str, caller: str, expected: int | None) -> pb.Alias:
        """Undo the last move that is not undone yet."""
        with change(self._database, name) as connection:
            pointer = _Pointer(connection, name, alias)
            version = find(connection, Reference(name, pointer.earlier()), rules.c.version)
            pointer.expect(expected)
            moved = pointer.move(pb.AliasChange(version=version, caller=caller, rollback=True))
        return _recorded("alias rolled back", caller, moved)

    def delete(self, name: str, alias: str, caller: str) -> None:
        with change(self._database, name) as connection:
            pointer = _Pointer(connection, name, alias)
            if not pointer.version:
                raise _unknown(name, alias)
            moved = pointer.move(pb.AliasChange(version=0, caller=caller))
        _recorded("alias deleted", caller, moved)

    def history(self, request: pb.ListAliasChangesRequest) -> pb.ListAliasChangesResponse:
        check_name(request.name, "name")
        check_alias(request.alias)
        query = alias_changes.select().filter_by(name=request.name, alias=request.alias)
        key = [alias_changes.c.position]
        with self._database.read() as connection:
            rows, token = page(connection, query, key, request.page_size, request.page_token)
        if not rows and not request.page_token:
            raise _unknown(request.name, request.alias)
        changes = [pb.AliasChange.FromString(row.body) for row in rows]
        return pb.ListAliasChangesResponse(changes=changes, next_page_token=token)


class _Pointer:
    """One alias, within a transaction."""

    def __init__(self, connection: sa.Connection, name: str, alias: str) -> None:
        check_name(name, "name")
        check_alias(alias)
        self._connection = connection
        self._name, self._alias = name, alias
        self._key = {"name": name, "alias": alias}
        self._title = quoted(f"{name}@{alias}")
        self.version = connection.scalar(sa.select(aliases.c.version).filter_by(**self._key)) or 0

    def expect(self, version: int | None) -> None:
        if version not in (None, self.version):
            now = f"points to version {self.version}" if self.version else "does not exist"
            expected = f"point to version {version}" if version else "be new"
            raise FailedPrecondition(
                f"the alias {self._title} {now}, and was expected to {expected}", "expected_version"
            )

    def earlier(self) -> int:
        """Where it pointed before. Moves that were rolled back do not count."""
        query = sa.select(alias_changes.c.body).filter_by(**self._key).order_by("position")
        versions: list[int] = []
        for step in map(pb.AliasChange.FromString, self._connection.scalars(query)):
            versions = versions[:-1] if step.rollback else [*versions, step.version]
        if not versions:
            raise _unknown(self._name, self._alias)
        if len(versions) < 2 or not versions[-2]:
            raise FailedPrecondition(
                f"the alias {self._title} has no earlier version to go back to", "alias"
            )
        return versions[-2]

    def move(self, step: pb.AliasChange) -> pb.Alias:
        """A move to where it points already leaves no trace, so a rollback is never idle."""
        if step.version != self.version:
            step.change_time.GetCurrentTime()
            count = sa.select(sa.func.count()).select_from(alias_changes).filter_by(**self._key)
            position = self._connection.execute(count).scalar_one() + 1
            row = {**self._key, "position": position, "body": step.SerializeToString()}
            self._connection.execute(alias_changes.insert(), row)
            self._connection.execute(aliases.delete().filter_by(**self._key))
            if step.version:
                self._connection.execute(aliases.insert(), {**self._key, "version": step.version})
        return pb.Alias(
            name=self._name, alias=self._alias, version=step.version, previous_version=self.version
        )


def _unknown(name: str, alias: str) -> NotFound:
    return NotFound(f"the rule {quoted(name)} has no alias {quoted(alias)}", "alias")


def _recorded(what: str, caller: str, moved: pb.Alias) -> pb.Alias:
    versions = {"version": moved.version, "previous_version": moved.previous_version}
    audit.record(what, caller, rule=moved.name, alias=moved.alias, **versions)
    return moved
