"""Helpers for frozen dataclasses."""

from typing import Any, NoReturn, Self, TypeVar

V = TypeVar("V")
_Record = TypeVar("_Record")


class FrozenDict(dict[str, V]):
    """A dict that cannot be changed. Unlike a `MappingProxyType`, it can be pickled and dumped."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("this mapping is shared and cannot be changed; change a dict() of it")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type[Self], tuple[dict[str, Any]]]:
        return type(self), (dict(self),)


def changed(frozen: _Record, **fields: object) -> _Record:
    """As `dataclasses.replace`, but ten times as quick, because it does not check the fields."""
    other = object.__new__(type(frozen))
    vars(other).update(vars(frozen), **fields)
    return other
