"""Which schema a database has, and bringing it up to date."""

import sqlalchemy as sa

from optrule_service.store.schema import VERSION_TABLE

# Up to schema 0003, the version was in Alembic's default table, which other applications use too.
_SHARED = sa.table("alembic_version", sa.column("version_num"))
_IN_SHARED = _SHARED.c.version_num.in_(["0001", "0002", "0003"])
_OURS = sa.table(VERSION_TABLE, sa.column("version_num"))


def revision(connection: sa.Connection) -> str:
    """The version of a store that has had at least schema 0004."""
    return connection.scalar(sa.select(_OURS.c.version_num)) or ""


def revision_if_any(connection: sa.Connection) -> str:
    """Empty for a new database, and for a store of an earlier schema than 0004."""
    return revision(connection) if sa.inspect(connection).has_table(VERSION_TABLE) else ""


def migrate(connection: sa.Connection) -> str:
    """Returns the version that the store had, which is empty if it is new."""
    from alembic import command, config  # It is slow to import, and seldom needed.

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option("script_location", "optrule_service.store:migrations")
    if earlier := _take_from_shared_table(connection):
        command.stamp(settings, earlier)
    earlier = revision_if_any(connection)
    command.upgrade(settings, "head")
    return earlier


def _take_from_shared_table(connection: sa.Connection) -> str | None:
    """Remove our version from Alembic's default table, and leave any other application's."""
    tables = set(sa.inspect(connection).get_table_names())
    if VERSION_TABLE in tables or not {"rule_names", _SHARED.name} <= tables:
        return None
    earlier = connection.scalar(sa.select(_SHARED.c.version_num).where(_IN_SHARED))
    connection.execute(_SHARED.delete().where(_IN_SHARED))
    if not connection.execute(_SHARED.select()).first():
        connection.exec_driver_sql(f"DROP TABLE {_SHARED.name}")
    return earlier
