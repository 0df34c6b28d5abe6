"""Readings with their times. A feed's present state is one such row, and its history is many."""

import struct
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# By a number of decimal places, the factor that makes such numbers whole.
_POWERS = np.array([1.0, 10.0, 100.0, 1000.0, 10_000.0])
_SAMPLE = 64
# The number of readings, their decimal places, and the latest of their times.
_HEADER = struct.Struct("<IBq")


@dataclass(frozen=True, eq=False)
class Row:
    """Some of a feed's readings.

    Attributes:
        positions: The places of their names in the feed's layout, in rising order.
        values: The readings. NaN is an empty one, and a category is its number in the layout.
        times: When each was taken, in milliseconds since 1970.
    """

    positions: NDArray[np.int64]
    values: NDArray[np.float64]
    times: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.positions)

    def where(self, mask: NDArray[np.bool_]) -> "Row":
        return Row(self.positions[mask], self.values[mask], self.times[mask])

    def merged(self, pushed: "Row") -> "Row":
        """The newer reading of each name. At equal times the pushed one counts, as a correction."""
        if not len(self):
            return pushed
        same = np.array_equal(self.positions, pushed.positions)
        positions = self.positions if same else np.union1d(self.positions, pushed.positions)
        values = np.empty(len(positions))
        times = np.full(len(positions), np.iinfo(np.int64).min)
        for row in (self, pushed):
            at = np.arange(len(row)) if same else np.searchsorted(positions, row.positions)
            newer = row.times >= times[at]
            values[at[newer]] = row.values[newer]
            times[at[newer]] = row.times[newer]
        return Row(positions, values, times)


NO_READINGS = Row(np.empty(0, np.int64), np.empty(0), np.empty(0, np.int64))


def pack(row: Row) -> bytes:
    """A row as the store keeps it. Nothing is lost, and later releases must read this form.

    Feeds write numbers with a few decimal places, which take far less room as whole numbers than as
    doubles. Only the other values are kept as doubles. Positions and times are kept as differences,
    and only where they are not the usual ones: the next position, and the row's latest time.
    """
    sample = row.values[:: len(row) // _SAMPLE + 1]
    decimals = int(_scaled(sample, _POWERS[:, None])[1].sum(axis=1).argmax())
    whole, is_exact = _scaled(row.values, _POWERS[decimals])
    latest = int(row.times.max(initial=0))
    skips = np.diff(row.positions, prepend=-1) - 1
    parts = [
        _sparse(skips != 0, skips.astype("<i8")),
        _sparse(row.times != latest, (latest - row.times).astype("<i8")),
        _sparse(~is_exact, row.values.astype("<f8")),
        _by_byte(whole[is_exact].astype("<i4")),
    ]
    return _HEADER.pack(len(row), decimals, latest) + zlib.compress(b"".join(parts), 1)


def unpack(packed: bytes) -> Row:
    count, decimals, latest = _HEADER.unpack_from(packed)
    data = np.frombuffer(zlib.decompress(packed[_HEADER.size :]), np.uint8)
    skips, _, data = _read_sparse(data, count, "<i8")
    ages, _, data = _read_sparse(data, count, "<i8")
    values, is_double, data = _read_sparse(data, count, "<f8")
    values[~is_double] = _from_bytes(data, "<i4") / _POWERS[decimals]
    return Row(np.cumsum(skips) + np.arange(count), values, latest - ages)


def latest_time(packed: bytes) -> int:
    """The time of a packed row, which is that of its newest reading."""
    return _HEADER.unpack_from(packed)[2]


def _scaled(values: NDArray[np.float64], power: Any) -> tuple[NDArray[np.int32], NDArray[np.bool_]]:
    """The values times a power of ten, and which of them come back from that bit for bit."""
    with np.errstate(over="ignore", invalid="ignore"):
        whole = np.rint(values * power).astype(np.int32)
    return whole, (whole / power).view(np.int64) == values.view(np.int64)


def _by_byte(numbers: NDArray[Any]) -> bytes:
    """All first bytes, then all second ones, and so on. Bytes of one rank are alike, and shrink."""
    return numbers.view(np.uint8).reshape(-1, numbers.itemsize).T.tobytes()


def _from_bytes(data: NDArray[np.uint8], kind: str) -> NDArray[Any]:
    ranks = data.reshape(np.dtype(kind).itemsize, -1)
    return np.stack(list(ranks), axis=1).reshape(-1).view(kind)


def _sparse(mask: NDArray[np.bool_], numbers: NDArray[Any]) -> bytes:
    return np.packbits(mask).tobytes() + _by_byte(numbers[mask])


def _read_sparse(
    data: NDArray[np.uint8], count: int, kind: str
) -> tuple[NDArray[Any], NDArray[np.bool_], NDArray[np.uint8]]:
    """The numbers, with 0 for those that were left out; the mask; and the rest of the data."""
    start = (count + 7) // 8
    mask = np.unpackbits(data[:start], count=count).view(np.bool_)
    numbers = np.zeros(count, kind)
    end = start + np.count_nonzero(mask) * numbers.itemsize
    if end > start:
        numbers[mask] = _from_bytes(data[start:end], kind)
    return numbers, mask, data[end:]
