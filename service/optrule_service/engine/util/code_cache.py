"""numba's cache on disk, keyed on the source of the whole engine.

A compiled loop holds the constants and the loops that it uses from other files, but numba itself
looks only at the loop's own file. After an upgrade, it would run a mix of old and new code.
"""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache

_ENGINE = Path(__file__).parents[1]


@cache
def engine_digest() -> str:
    digest = hashlib.sha256()
    for source in sorted(_ENGINE.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


class _Files(CompileResultCacheImpl):
    """The digest is in each file's name, so two releases that share a folder never share a file."""

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        self.function_name = fullname
        return super().get_filename_base(f"{fullname}-{engine_digest()}", abiflags)


class EngineCache(FunctionCache):
    _impl_class = _Files

    def save_overload(self, sig: Any, data: Any) -> None:
        """Also removes this loop's code of other releases, which pip leaves behind."""
        for file in Path(self.cache_path).glob(f"{self._impl.function_name}-*.nb[ci]"):
            if engine_digest() not in file.name:
                with suppress(OSError):
                    file.unlink()
        super().save_overload(sig, data)
