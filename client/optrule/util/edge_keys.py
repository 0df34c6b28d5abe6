"""Edges that are named as networkx and OSMnx name them: `(u, v)` or `(u, v, key)`."""

import ast
from collections.abc import Mapping
from contextlib import suppress
from typing import Any


def edge_name(parts: object) -> str | None:
    """`U-V`, or `U-V-KEY` for a parallel edge, as the readers of graphs name it; else None."""
    if not isinstance(parts, tuple) or len(parts) not in (2, 3):
        return None
    texts = list(map(str, parts))
    return "-".join(texts[:2] if texts[2:] == ["0"] else texts)


def written_edge_name(text: str) -> str | None:
    """The same for such a tuple as Python prints it, which is how pandas saves it in a header."""
    if text.startswith("("):
        with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            # numpy prints its own integers as `np.int64(7)`.
            return edge_name(ast.literal_eval(text.replace("np.int64", "")))
    return None


def with_edge_names(readings: Mapping[Any, object]) -> Mapping[str, object]:
    """The readings, where each one that a tuple names also has its edge's name."""
    if tuple not in map(type, readings.keys()):
        return readings
    named = {name: value for key, value in readings.items() if (name := edge_name(key))}
    return named | {str(key): value for key, value in readings.items()}
