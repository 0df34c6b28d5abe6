"""Sums of many sets of rows of one matrix, at the speed of the processor's cache.

All sets take their rows from one *tile* of the matrix at a time, which is small enough to stay in
a core's own cache. It is narrow enough for a sum of its rows to stay in the vector registers.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from optrule_service.engine.util.arrays import Floats, Ints
from optrule_service.engine.util.compiled import compiled

WIDTH = 64  # a power of two, as LLVM pads other vectors
_TILE_BYTES, _CACHE_LINE = 640 * 1024, 64


def tile_for(matrix: Floats, rows: int) -> Floats:
    """Room for a tile of at most so many rows, none of which straddles more lines than it must."""
    row_bytes = WIDTH * matrix.itemsize
    size = max(1, min(rows, _TILE_BYTES // row_bytes)) * row_bytes
    room = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    return room[start : start + size].view(matrix.dtype).reshape(-1, WIDTH)


@compiled
def sum_sets(
    matrix: Floats, rows: Ints, left: int, members: Ints, ends: Ints, tile: Floats, sums: Floats
) -> None:
    """Fill `sums` with each set's sum, of the `WIDTH` columns from `left` on.

    Set n is `members[ends[n] : ends[n + 1]]`, which are rising places in `rows`. Past the last
    column of the matrix, the sums mean nothing.
    """
    sums[:] = 0.0
    done, width = ends[:-1].copy(), min(WIDTH, matrix.shape[1] - left)
    for top in range(0, len(rows), len(tile)):
        bottom = min(top + len(tile), len(rows))
        for place in range(top, bottom):
            source, copy = np.uint64(rows[place]), np.uint64(place - top)
            for column in range(width):
                tile[copy, column] = matrix[source, np.uint64(left + column)]
        for number in range(len(done)):
            first, last = done[number], ends[number + 1]
            if bottom < len(rows):
                last = first + np.searchsorted(members[first:last], bottom)
            if first < last:
                _add_rows(tile, members[first:last], top, sums[number])  # type: ignore[call-arg]
                done[number] = last


@intrinsic
def _add_rows(_: Any, tile: Any, places: Any, top: Any, total: Any) -> Any:
    """`total += tile[places - top].sum(axis=0)`, for contiguous arrays that are `WIDTH` wide.

    Written as a plain loop, it would store the total after every row, and take twice as long.
    """
    if any(array.layout != "C" for array in (tile, places, total)):
        return None  # numba then reports that the types do not fit

    def generate(context: Any, code: ir.IRBuilder, _: Any, values: Any) -> None:
        row_type = ir.VectorType(context.get_data_type(tile.dtype), WIDTH).as_pointer()
        rows = code.bitcast(context.make_array(tile)(context, code, values[0]).data, row_type)
        chosen = context.make_array(places)(context, code, values[1])
        result = code.bitcast(context.make_array(total)(context, code, values[3]).data, row_type)
        running = cgutils.alloca_once_value(code, code.load(result, align=1))
        with cgutils.for_range(code, chosen.nitems) as loop:
            place = code.load(code.gep(chosen.data, [loop.index]))
            place = code.sub(context.cast(code, place, places.dtype, top), values[2])
            row = code.load(code.gep(rows, [place]), align=1)
            code.store(code.fadd(code.load(running), row), running)
        code.store(code.load(running), result, align=1)

    return numba.void(tile, places, top, total), generate
