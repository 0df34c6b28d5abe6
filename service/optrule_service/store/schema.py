"""The tables as they are now. A change here needs a migration, and a new `REVISION`.

Bodies are protobuf messages of `optrule.v1`, whose wire form never breaks.
"""

import sqlalchemy as sa

REVISION = "0001"

# Both databases then order names by code point, so that pages are the same on either.
Name = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")

metadata = sa.MetaData()

# One row, which counts the changes to rules and aliases, so that replicas can poll cheaply.
changes = sa.Table("changes", metadata, sa.Column("total", sa.BigInteger, nullable=False))

# Outlives the versions, so that no number is used twice.
rule_names = sa.Table(
    "rule_names",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("last_version", sa.Integer, nullable=False),
)

rules = sa.Table(
    "rules",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    sa.Column("request_id", sa.Text),
    sa.Column("summary", sa.LargeBinary, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.UniqueConstraint("name", "request_id", name="one_version_a_request"),
)

aliases = sa.Table(
    "aliases",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("alias", Name, primary_key=True),
    sa.Column("version", sa.Integer, nullable=False),
    sa.ForeignKeyConstraint(
        ["name", "version"], ["rules.name", "rules.version"], name="alias_has_a_version"
    ),
)

scenario_sets = sa.Table(
    "scenario_sets",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("expires", sa.Double),
    sa.Column("body", sa.LargeBinary, nullable=False),
)

scenario_chunks = sa.Table(
    "scenario_chunks",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.ForeignKeyConstraint(
        ["name"], ["scenario_sets.name"], name="chunk_has_a_set", ondelete="CASCADE"
    ),
)

# `lease` is the time by which the server that runs an operation must show life again.
operations = sa.Table(
    "operations",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("done", sa.Boolean, nullable=False),
    sa.Column("cancelled", sa.Boolean, nullable=False),
    sa.Column("lease", sa.Double, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
)
