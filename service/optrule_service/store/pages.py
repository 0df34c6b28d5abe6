"""Paging by key, which neither skips nor repeats a row while others come and go."""

import base64
import json
from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa

from optrule import InvalidInput

DEFAULT_SIZE = 100
MAX_SIZE = 1000


def page(
    connection: sa.Connection, query: Any, key: Sequence[sa.Column[Any]], size: int, token: str
) -> tuple[Sequence[Any], str]:
    """The rows after the token, and the next token. The query must select the key's columns."""
    if size < 0:
        raise InvalidInput("the page size must not be negative", "page_size")
    size = min(size or DEFAULT_SIZE, MAX_SIZE)
    if token:
        query = query.where(sa.tuple_(*key) > sa.tuple_(*_position(token, key)))
    rows = connection.execute(query.order_by(*key).limit(size + 1)).all()
    if len(rows) <= size:
        return rows, ""
    last = [getattr(rows[size - 1], column.name) for column in key]
    return rows[:size], base64.urlsafe_b64encode(json.dumps(last).encode()).decode()


def _position(token: str, key: Sequence[sa.Column[Any]]) -> list[Any]:
    try:
        values = list(json.loads(base64.urlsafe_b64decode(token[:4096])))
    except (ValueError, TypeError, RecursionError):
        values = []
    fitting = [type(value) for value in values] == [column.type.python_type for column in key]
    if not fitting or not all(_storable(value) for value in values):
        raise InvalidInput("this is no page token of this list", "page_token")
    return values


def _storable(value: str | int) -> bool:
    return value.isprintable() if isinstance(value, str) else 0 <= value < 2**31
