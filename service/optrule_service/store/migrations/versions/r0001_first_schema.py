"""Rules, aliases, scenario sets and operations."""

from typing import Any

from alembic import op
from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKeyConstraint,
    Integer,
    LargeBinary,
    Text,
    UniqueConstraint,
)

revision = "0001"
down_revision = None

NAME = Text().with_variant(Text(collation="C"), "postgresql")


def key(name: str, kind: Any = NAME) -> Column[Any]:
    return Column(name, kind, primary_key=True)


def required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def upgrade() -> None:
    op.bulk_insert(op.create_table("changes", required("total", BigInteger)), [{"total": 0}])
    op.create_table("rule_names", key("name"), required("last_version", Integer))
    op.create_table(
        "rules",
        key("name"),
        key("version", Integer),
        Column("request_id", Text),
        required("summary", LargeBinary),
        required("body", LargeBinary),
        UniqueConstraint("name", "request_id", name="one_version_a_request"),
    )
    op.create_table(
        "aliases",
        key("name"),
        key("alias"),
        required("version", Integer),
        ForeignKeyConstraint(
            ["name", "version"], ["rules.name", "rules.version"], name="alias_has_a_version"
        ),
    )
    op.create_table(
        "scenario_sets", key("name"), Column("expires", Double), required("body", LargeBinary)
    )
    op.create_table(
        "scenario_chunks",
        key("name"),
        key("position", Integer),
        required("body", LargeBinary),
        ForeignKeyConstraint(
            ["name"], ["scenario_sets.name"], name="chunk_has_a_set", ondelete="CASCADE"
        ),
    )
    op.create_table(
        "operations",
        key("name"),
        required("done", Boolean),
        required("cancelled", Boolean),
        required("lease", Double),
        required("body", LargeBinary),
    )
