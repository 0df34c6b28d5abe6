"""Alembic's entry point. The store passes a connection that holds the schema's lock."""

from alembic import context

context.configure(connection=context.config.attributes["connection"])
context.run_migrations()
