"""Feeds, with their newest readings and their history."""

import sqlalchemy as sa
from alembic import op

from optrule_service.store.migrations.versions.r0001_first_schema import NAME, key, required

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "feeds",
        key("key"),
        sa.Column("name", NAME),
        required("revision", sa.Text),
        sa.Column("network", NAME),
        required("layout", sa.LargeBinary),
        required("latest", sa.LargeBinary),
    )
    op.create_index("one_feed_a_name", "feeds", ["name"], unique=True)
    op.create_table(
        "feed_rows",
        key("feed"),
        key("slot", sa.BigInteger),
        required("packed", sa.LargeBinary),
        sa.ForeignKeyConstraint(["feed"], ["feeds.key"], name="row_has_a_feed"),
    )
