"""Small checks of input, whose errors name the field at fault."""

import math
import re
from collections import Counter
from collections.abc import Collection, Iterable
from functools import lru_cache
from numbers import Integral, Real

from optrule.errors import InvalidInput


def quoted(text: str, limit: int = 80) -> str:
    """A user's text for a message: on one line, and short enough for a gRPC trailer."""
    return repr(text if len(text) <= limit else text[:limit] + "...")


def listed(names: Iterable[str], limit: int = 5) -> str:
    names = list(names)
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(map(quoted, names[:limit])) + rest


@lru_cache(maxsize=1 << 16)
def natural_order(name: str) -> tuple[tuple[str, ...], str]:
    """A sort key that puts `e2` before `e10`."""
    return tuple(part.zfill(20) for part in re.split(r"([0-9]+)", name)), name


def check_ids(ids: Collection[str], what: str, field: str) -> None:
    for position, id_ in enumerate(ids, start=1):
        if not isinstance(id_, str) or not id_:
            raise InvalidInput(f"{what} number {position} needs a name as text, not {id_!r}", field)
    if len(set(ids)) < len(ids):
        repeated = [id_ for id_, count in Counter(ids).items() if count > 1]
        raise InvalidInput(f"duplicate {what} {listed(repeated)}", field)


def check_finite(value: float, what: str, field: str) -> None:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InvalidInput(f"{what} must be a finite number, not {value!r}", field)


def check_type(value: object, kind: type, expected: str, field: str) -> None:
    if not isinstance(value, kind):
        raise InvalidInput(f"{field} must be {expected}, not {repr(value)[:80]}", field)


def check_number(value: object, field: str) -> None:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InvalidInput(f"{field} must be a number, not {repr(value)[:80]}", field)


def check_whole(value: object, field: str, low: int, high: int = 2**31 - 1) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        span = f"from {low} to {high}" if high < 2**31 - 1 else f"of at least {low}"
        raise InvalidInput(f"{field} must be a whole number {span}, not {value!r}", field)


def check_choice(value: object, choices: Collection[str], field: str) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InvalidInput(
            f"{field} must be one of {', '.join(choices)}, not {quoted(str(value))}", field
        )


def set_fields(instance: object, **values: object) -> None:
    """Store normalised fields on a frozen dataclass, from its `__post_init__`."""
    for name, value in values.items():
        object.__setattr__(instance, name, value)
