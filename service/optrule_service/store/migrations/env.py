"""Alembic's entry point. The store passes a connection that holds the schema's lock."""

from alembic import context

from optrule_service.store.schema import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
context.run_migrations()
