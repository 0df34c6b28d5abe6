"""The blocking form of each call. Editors read blocking.pyi, which `make stubs` generates."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from optrule.client.calls import Calls


class BlockingCalls:
    """Has a plain method for each public coroutine of `Calls`."""

    _calls: Calls


def _blocking(call: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(call)
    def method(self: BlockingCalls, /, *args: Any, **kwargs: Any) -> Any:
        try:
            call(self._calls, *args, **kwargs).send(None)
        except StopIteration as finished:
            return finished.value
        raise AssertionError("a call on the blocking transport never suspends")

    return method


for _name, _call in inspect.getmembers(Calls, inspect.iscoroutinefunction):
    if not _name.startswith("_"):
        setattr(BlockingCalls, _name, _blocking(_call))
