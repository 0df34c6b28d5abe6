"""A dict that cannot be changed, for the fields of frozen dataclasses."""

from typing import Any, NoReturn, Self, TypeVar

V = TypeVar("V")


class FrozenDict(dict[str, V]):
    """Unlike a `MappingProxyType`, it can be pickled, and `json.dumps` takes it."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("this mapping is shared and cannot be changed; change a dict() of it")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type[Self], tuple[dict[str, Any]]]:
        return type(self), (dict(self),)
