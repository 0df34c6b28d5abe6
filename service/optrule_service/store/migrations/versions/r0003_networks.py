"""Each network is stored once, apart from its rules, and both are compressed."""

import zlib

import sqlalchemy as sa
from alembic import op

from optrule.proto.networks import content_of, detach, on_network
from optrule.v1.rule_pb2 import Rule
from optrule_service.store.migrations.versions.r0001_first_schema import NAME, key, required
from optrule_service.store.packing import pack_rule

revision = "0003"
down_revision = "0002"

RULES = sa.table("rules", *map(sa.column, ("name", "version", "packed", "network")))


def upgrade() -> None:
    networks = op.create_table(
        "networks", key("name"), required("expires", sa.Double), required("packed", sa.LargeBinary)
    )
    # Under a new name, so that a replica of an earlier release fails, and misreads nothing.
    op.execute("ALTER TABLE rules RENAME COLUMN body TO packed")
    op.add_column("rules", sa.Column("network", NAME))
    op.create_index("rules_by_network", "rules", ["network"])

    connection, stored = op.get_bind(), set()
    for name, version in connection.execute(sa.select(RULES.c.name, RULES.c.version)).all():
        this = (RULES.c.name == name) & (RULES.c.version == version)
        rule = Rule.FromString(
            connection.execute(sa.select(RULES.c.packed).where(this)).scalar_one()
        )
        network = None
        if problem := on_network(rule.problem):
            content = content_of(problem)
            if (network := detach(problem)) not in stored:
                stored.add(network)
                row = {"name": network, "expires": 0, "packed": zlib.compress(content)}
                connection.execute(networks.insert(), row)
        packed = pack_rule(rule)
        connection.execute(RULES.update().where(this).values(packed=packed, network=network))
