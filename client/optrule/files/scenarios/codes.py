"""Numbers that a feed gives in place of a reading, such as -1, 0 or 9999."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from optrule.files.origin import counted
from optrule.files.scenarios.request import Request
from optrule.files.tables.table import RawTable, spelled
from optrule.util.checks import quoted

# Typical codes for no reading are runs of nines, and the limits of integer types.
_USUAL = [10**digits - 1 for digits in range(2, 11)] + [999.9, 999.99, 9999.9, 9999.99]
_USUAL += [2**bits - 1 for bits in (8, 15, 16, 31, 32)] + [2**15, 2**31]
_APART = 2  # a code is more than this many times any real value of its column
_ADVICE = "if that stands for no reading, use --no-data"


def empty_codes(table: RawTable, costs: list[str], request: Request) -> None:
    """Empty the cost cells that hold a declared code. Meta data may really be 0 or -1."""
    if not request.codes:
        return
    coded = np.zeros(table.values.shape, dtype=bool)
    for code in request.codes:
        coded |= table.values == code
    coded &= table.slot_mask(costs)
    if count := int(np.count_nonzero(coded)):
        table.values[coded] = np.nan
        codes = " or ".join(map(spelled, request.codes))
        table.origin.report(f"took {counted(count, 'cell')} of {codes} as empty")


def check_signs(table: RawTable, costs: list[str], request: Request) -> None:
    """Refuse negative costs where no shortest path can be found with them."""
    if request.rule or request.network is None:
        return
    names = table.columns_with((table.values < 0) & table.slot_mask(costs))
    if names and request.network.has_cycle:
        values = table.numbers(names[0])
        row = int((values < 0).argmax())
        cost = spelled(float(values[row]))
        message = f"the cost {cost} is negative, and the graph has cycles; {_ADVICE} {cost}"
        raise table.error(message, row, names[0])


def report_likely_codes(table: RawTable, costs: list[str], request: Request) -> None:
    """Warn of travel times of 0 or less, and of other values that look like codes."""
    if request.network is not None and not request.speed_unit:
        _report(table, (table.values <= 0) & table.slot_mask(costs), "travel time", " of 0 or less")
    suspects: dict[float, list[str]] = {}
    for name, code in _outlying_codes(table, costs):
        if code > 0 or (request.network is None and not request.speed_unit):
            suspects.setdefault(code, []).append(name)
    for code, names in suspects.items():
        marked = (table.values == code) & table.slot_mask(names)
        _report(table, marked, "value", f" of {spelled(code)}, far from all others")


def _outlying_codes(table: RawTable, costs: list[str]) -> Iterator[tuple[str, float]]:
    for extreme in (np.fmax, np.fmin):
        ends = extreme.reduce(table.values, axis=0)
        is_usual = np.isin(np.abs(ends), _USUAL)
        for name in (name for name in costs if is_usual[table.slots[name]]):
            values, code = table.numbers(name), float(ends[table.slots[name]])
            others = np.abs(values[(values != code) & ~np.isnan(values)])
            # A dead sensor's column holds nothing but the code. A column of only 99 is not suspect,
            # as it could be a constant cost.
            if abs(code) > _APART * (others.max() if len(others) else 999):
                yield name, code


def _report(table: RawTable, marked: NDArray[np.bool_], noun: str, rest: str) -> None:
    if count := int(np.count_nonzero(marked)):
        name = table.columns_with(marked)[0]
        row = int(marked[:, table.slots[name]].argmax())
        value = spelled(float(table.numbers(name)[row]))
        table.origin.report(
            f"found {counted(count, noun)}{rest}, such as {value} in {table.place(row)}, column"
            f" {quoted(name)}; {_ADVICE} {value}"
        )
