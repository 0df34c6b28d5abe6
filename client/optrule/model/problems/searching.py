"""Where a fallback's long searches run.

scipy holds the interpreter lock during a search, which would hold up a server's other calls. So a
server passes in a `Run` that pickles the search for another process.
"""

from collections.abc import Callable
from typing import Any

#: Calls a search, somewhere, and returns its result.
Run = Callable[[Callable[[], Any]], Any]


def run_here(search: Callable[[], Any]) -> Any:
    return search()
