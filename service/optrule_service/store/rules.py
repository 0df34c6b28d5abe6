"""Versions of rules."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import sqlalchemy as sa

from optrule import FailedPrecondition, NotFound, Rule
from optrule.model.problems.network import OnNetwork
from optrule.proto import wire
from optrule.proto.mean_costs import clear_leaves
from optrule.proto.networks import detach, on_network, packed
from optrule.util.checks import listed, quoted
from optrule.v1 import catalog_pb2, rule_pb2
from optrule_service.store import audit
from optrule_service.store.database import Database
from optrule_service.store.names import Reference, check_name, check_request_id
from optrule_service.store.networks import StoredNetworks, delete_unused, ensure_stored
from optrule_service.store.packing import pack_rule, unpack_rule
from optrule_service.store.pages import page
from optrule_service.store.schema import aliases, rule_names, rules
from optrule_service.store.summaries import summarize

T = TypeVar("T")


class Rules:
    """Takes rules whole or light, and gives them light."""

    def __init__(self, database: Database, networks: StoredNetworks) -> None:
        self._database = database
        self._networks = networks

    def change_count(self) -> int:
        """Grows with every change to a rule or an alias."""
        with self._database.read() as connection:
            return _change_count(connection)

    def changed_since(self, count: int) -> Sequence[str]:
        """The names whose versions or aliases have changed since `change_count` was `count`."""
        query = sa.select(rule_names.c.name).where(rule_names.c.changed > count)
        with self._database.read() as connection:
            return connection.scalars(query).all()

    def add(self, rule: rule_pb2.Rule, request_id: str, caller: str) -> rule_pb2.Rule:
        """Number and store a rule, unless this request has stored one of its name already."""
        check_name(rule.name, "rule.name")
        check_request_id(request_id)
        problem = wire.decode(rule.problem, "rule.problem", self._networks)
        clear_leaves(rule, problem)
        if network := packed(problem.network) if isinstance(problem, OnNetwork) else None:
            detach(on_network(rule.problem), network.name)
        with change(self._database, rule.name) as connection:
            if earlier := _made_by(connection, rule.name, request_id):
                return earlier
            if network:
                ensure_stored(connection, network.name, lambda: zlib.compress(network.content))
            rule.version = _next_version(connection, rule.name)
            rule.create_time.GetCurrentTime()
            row = {
                "name": rule.name,
                "version": rule.version,
                "request_id": request_id or None,
                "summary": summarize(rule, problem).SerializeToString(),
                "packed": pack_rule(rule),
                "network": network and network.name,
            }
            connection.execute(rules.insert(), row)
        audit.record("rule stored", caller, rule=rule.name, version=rule.version)
        return rule

    def made_by(self, name: str, request_id: str) -> rule_pb2.Rule | None:
        """The version that an earlier request with this id stored."""
        check_name(name, "name")
        check_request_id(request_id)
        with self._database.read() as connection:
            return _made_by(connection, name, request_id)

    def resolve(self, reference: str) -> tuple[str, int]:
        """The name and version that a reference stands for just now."""
        wanted = Reference.parse(reference)
        with self._database.read() as connection:
            return wanted.name, find(connection, wanted, rules.c.version)

    def get(self, reference: str) -> rule_pb2.Rule:
        wanted = Reference.parse(reference)
        with self._database.read() as connection:
            return unpack_rule(find(connection, wanted, rules.c.packed))

    def load(self, reference: str) -> Rule:
        """The rule itself, which shares its network with all others in memory."""
        return wire.decode(self.get(reference), "", self._networks)

    def list(self, request: catalog_pb2.ListRulesRequest) -> catalog_pb2.ListRulesResponse:
        query = sa.select(rules.c.name, rules.c.version, rules.c.summary)
        if request.name:
            check_name(request.name, "name")
            query = query.where(rules.c.name == request.name)
        key = [rules.c.name, rules.c.version]
        if not request.all_versions:
            later = rules.alias()
            newer = sa.exists().where(later.c.name == rules.c.name, later.c.version > key.pop())
            query = query.where(~newer)
        with self._database.read() as connection:
            rows, token = page(connection, query, key, request.page_size, request.page_token)
            named = aliases.select().where(aliases.c.name.in_({row.name for row in rows}))
            pointing = defaultdict(list)
            for name, alias, version in connection.execute(named.order_by(aliases.c.alias)):
                pointing[name, version].append(alias)
        response = catalog_pb2.ListRulesResponse(next_page_token=token)
        for name, version, summary in rows:
            response.rules.add(aliases=pointing[name, version]).MergeFromString(summary)
        return response

    def delete(self, reference: str, caller: str) -> None:
        """Delete one version, or all of a bare name's."""
        wanted = Reference.parse(reference)
        with change(self._database, wanted.name) as connection:
            version = find(connection, wanted, rules.c.version)
            low = 0 if wanted == Reference(wanted.name) else version
            doomed = [
                (t.c.name == wanted.name) & t.c.version.between(low, version)
                for t in (aliases, rules)
            ]
            for name, alias, held in connection.execute(aliases.select().where(doomed[0])).all():
                raise FailedPrecondition(
                    f"the alias {quoted(f'{name}@{alias}')} points to version {held}; "
                    "move or delete the alias first",
                    "rule",
                )
            versions = sorted(connection.scalars(sa.select(rules.c.version).where(doomed[1])))
            connection.execute(rules.delete().where(doomed[1]))
            delete_unused(connection)
        for version in versions:
            audit.record("rule deleted", caller, rule=wanted.name, version=version)


@contextmanager
def change(database: Database, name: str) -> Iterator[sa.Connection]:
    """A transaction on the versions or aliases of one name, which other replicas will notice."""
    with database.write("rules") as connection:
        yield connection
        number = _change_count(connection) + 1
        connection.execute(rule_names.update().filter_by(name=name).values(changed=number))


def _change_count(connection: sa.Connection) -> int:
    return connection.scalar(sa.select(sa.func.max(rule_names.c.changed))) or 0


def find(connection: sa.Connection, wanted: Reference, column: sa.Column[T]) -> T:
    named = sa.select(column).where(rules.c.name == wanted.name)
    query = named.order_by(rules.c.version.desc()).limit(1)
    if wanted.version is not None:
        query = named.where(rules.c.version == wanted.version)
    elif wanted.alias is not None:
        query = named.join_from(rules, aliases).where(aliases.c.alias == wanted.alias)
    if (found := connection.scalar(query)) is not None:
        return found
    if not connection.scalar(sa.select(named.exists())):
        raise _no_rule(connection, wanted.name)
    pin = f"alias {quoted(wanted.alias)}" if wanted.alias else f"version {wanted.version}"
    raise NotFound(f"the rule {quoted(wanted.name)} has no {pin}", "rule")


def _no_rule(connection: sa.Connection, name: str) -> NotFound:
    """A plan or a list of trips is trained under one name, and stored as NAME/ONE and so on."""
    below = sa.select(rules.c.name).where(rules.c.name.startswith(f"{name}/", autoescape=True))
    found = connection.scalars(below.distinct().order_by(rules.c.name).limit(3)).all()
    advice = f", but there are rules such as {listed(found)}" if found else ""
    return NotFound(f"there is no rule {quoted(name)}{advice}", "rule")


def _made_by(connection: sa.Connection, name: str, request_id: str) -> rule_pb2.Rule | None:
    body = connection.scalar(sa.select(rules.c.packed).filter_by(name=name, request_id=request_id))
    return None if body is None else unpack_rule(body)


def _next_version(connection: sa.Connection, name: str) -> int:
    last = connection.scalar(sa.select(rule_names.c.last_version).filter_by(name=name))
    if last is None:
        connection.execute(rule_names.insert().values(name=name, last_version=1))
        return 1
    connection.execute(rule_names.update().filter_by(name=name).values(last_version=last + 1))
    return last + 1
