"""Each rule's name says when it last changed, and earlier releases can no longer write.

Their replicas may still run during a rolling upgrade, and they never look at the schema's version
again. So the tables themselves must refuse what those replicas would get wrong.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column(
        "rule_names", sa.Column("changed", sa.BigInteger, nullable=False, server_default="0")
    )
    op.execute("UPDATE rule_names SET changed = (SELECT total + 1 FROM changes)")
    op.create_index("names_by_change", "rule_names", ["changed"])

    # An earlier release reads `changes` to follow the store, and updates it first in every write to
    # a rule or an alias. With a view in the table's place, it still follows, and its writes fail.
    op.drop_table("changes")
    op.execute("CREATE VIEW changes AS SELECT coalesce(max(changed), 0) AS total FROM rule_names")

    # An earlier release could not store the rules of an operation, and the first one would delete
    # sets that are in use. Under new names, both tables are out of their reach.
    op.rename_table("operations", "trainings")
    op.rename_table("scenario_sets", "uploads")
