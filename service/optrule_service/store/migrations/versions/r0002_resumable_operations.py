"""Operations that resume, the history of aliases, and sets that are written chunk by chunk."""

import sqlalchemy as sa
from alembic import op

from optrule.v1.catalog_pb2 import AliasChange
from optrule_service.store.migrations.versions.r0001_first_schema import NAME, key, required

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("scenario_sets", sa.Column("listed_as", NAME))
    op.execute("UPDATE scenario_sets SET listed_as = name")
    op.create_index("one_set_a_name", "scenario_sets", ["listed_as"], unique=True)

    op.add_column("operations", sa.Column("owner", sa.Text))
    op.add_column(
        "operations", sa.Column("owners_lost", sa.Integer, nullable=False, server_default="0")
    )
    op.create_table(
        "operation_requests",
        key("name"),
        required("scenario_set", NAME),
        required("caller", sa.Text),
        required("body", sa.LargeBinary),
        sa.ForeignKeyConstraint(
            ["name"], ["operations.name"], name="request_has_an_operation", ondelete="CASCADE"
        ),
    )

    history = op.create_table(
        "alias_changes",
        key("name"),
        key("alias"),
        key("position", sa.Integer),
        required("body", sa.LargeBinary),
    )
    aliases = op.get_bind().execute(sa.text("SELECT name, alias, version FROM aliases")).all()
    for name, alias, version in aliases:
        body = AliasChange(version=version).SerializeToString()
        op.get_bind().execute(
            history.insert().values(name=name, alias=alias, position=1, body=body)
        )
