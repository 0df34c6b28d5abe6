"""Scenarios that come in chunks, each a serialized `Scenarios` message."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from optrule import InvalidInput, Scenarios
from optrule.proto import wire
from optrule.v1 import scenarios_pb2


def checked(chunks: Iterable[bytes]) -> Iterator[tuple[bytes, Scenarios]]:
    """Each chunk with its rows. All must have the same columns."""
    first = None
    for number, chunk in enumerate(chunks, start=1):
        try:
            part = wire.decode(scenarios_pb2.Scenarios.FromString(chunk), "scenarios")
        except InvalidInput as error:
            raise InvalidInput(f"chunk {number}: {error}", error.field) from None
        if _layout(part) != (first := first or _layout(part)):
            raise InvalidInput(f"chunk {number} has other columns than the first", "scenarios")
        yield chunk, part
    if first is None:
        raise InvalidInput("the scenarios have no rows", "scenarios")


def joined(chunks: Iterable[bytes], row_count: int) -> Scenarios:
    """One table, filled chunk by chunk so that its numbers are in memory only once."""
    values, start = np.empty((0, 0)), 0
    sides = []
    for _, part in checked(chunks):
        if not start:
            values = np.empty((row_count, len(part.columns)))
        values[start : start + len(part)] = part.values
        start += len(part)
        sides.append((part.text, part.timestamps, part.weights))
    texts, timestamps, weights = zip(*sides, strict=True)
    return replace(
        part,
        values=values,
        text={name: tuple(chain(*(text[name] for text in texts))) for name in texts[0]},
        timestamps=_stacked(timestamps),
        weights=_stacked(weights),
    )


def _stacked(arrays: Any) -> Any:
    return None if arrays[0] is None else np.concatenate(arrays)


def _layout(part: Scenarios) -> object:
    absent = part.timestamps is None, part.weights is None
    return part.columns, set(part.text), part.meta, part.feed, absent
