"""The tables as they are now. A change here needs a migration, and a new `REVISION`.

Bodies are protobuf messages of `optrule.v1`, whose wire form never breaks. `packed` is such a
message, compressed: a network with zlib, which is quick, and a rule as `packing` says.
"""

import sqlalchemy as sa

REVISION = "0005"
VERSION_TABLE = "optrule_version"

# Both databases then order names by code point, so that pages are the same on either.
Name = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")

metadata = sa.MetaData()

# Outlives the versions, so that no number is used twice. Changes to rules and aliases are numbered,
# and `changed` is this name's last one, so that replicas reload only what has changed.
rule_names = sa.Table(
    "rule_names",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("last_version", sa.Integer, nullable=False),
    sa.Column("changed", sa.BigInteger, nullable=False, server_default="0"),
    sa.Index("names_by_change", "changed"),
)

# One goes when no rule or feed names it and `expires` has passed.
networks = sa.Table(
    "networks",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("expires", sa.Double, nullable=False),
    sa.Column("packed", sa.LargeBinary, nullable=False),
)

# A rule is stored light: its problem only names its network.
rules = sa.Table(
    "rules",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True),
    sa.Column("request_id", sa.Text),
    sa.Column("summary", sa.LargeBinary, nullable=False),
    sa.Column("packed", sa.LargeBinary, nullable=False),
    sa.Column("network", Name),
    sa.Index("rules_by_network", "network"),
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

# Each move of an alias, as an `AliasChange`. Outlives the aliases and the rules.
alias_changes = sa.Table(
    "alias_changes",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("alias", Name, primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("body", sa.LargeBinary, nullable=False),
)

# Callers know a set by `listed_as`, which it lacks while its chunks are written or removed.
scenario_sets = sa.Table(
    "uploads",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("expires", sa.Double),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.Column("listed_as", Name),
    sa.Index("one_set_a_name", "listed_as", unique=True),
)

scenario_chunks = sa.Table(
    "scenario_chunks",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.ForeignKeyConstraint(["name"], ["uploads.name"], name="chunk_has_a_set", ondelete="CASCADE"),
)

# `owner` is the replica that runs an operation, and `lease` the time by which it must show life
# again. `owners_lost` counts those that fell silent since the operation's last result.
operations = sa.Table(
    "trainings",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("done", sa.Boolean, nullable=False),
    sa.Column("cancelled", sa.Boolean, nullable=False),
    sa.Column("lease", sa.Double, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.Column("owner", sa.Text),
    sa.Column("owners_lost", sa.Integer, nullable=False, server_default="0"),
)

# What it takes to resume an operation, until that is done. Its set is kept even if it is deleted.
operation_requests = sa.Table(
    "operation_requests",
    metadata,
    sa.Column("name", Name, primary_key=True),
    sa.Column("scenario_set", Name, nullable=False),
    sa.Column("caller", sa.Text, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.ForeignKeyConstraint(
        ["name"], ["trainings.name"], name="request_has_an_operation", ondelete="CASCADE"
    ),
)

# A feed has no name while its rows are removed. `revision` is new with each push, so that replicas
# reload only what has changed. The forms of `layout` and `latest` are those of the package `feeds`.
feeds = sa.Table(
    "feeds",
    metadata,
    sa.Column("key", Name, primary_key=True),
    sa.Column("name", Name),
    sa.Column("revision", sa.Text, nullable=False),
    sa.Column("network", Name),
    sa.Column("layout", sa.LargeBinary, nullable=False),
    sa.Column("latest", sa.LargeBinary, nullable=False),
    sa.Index("one_feed_a_name", "name", unique=True),
)

# A feed's history. `slot` is when the row's step begins, in milliseconds since 1970.
feed_rows = sa.Table(
    "feed_rows",
    metadata,
    sa.Column("feed", Name, primary_key=True),
    sa.Column("slot", sa.BigInteger, primary_key=True),
    sa.Column("packed", sa.LargeBinary, nullable=False),
    sa.ForeignKeyConstraint(["feed"], ["feeds.key"], name="row_has_a_feed"),
)
