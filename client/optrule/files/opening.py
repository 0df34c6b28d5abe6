"""Opening a file as bytes or as text, whether it is plain, gzipped or a pipe."""

import gzip
import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from optrule.files.code_pages import find_encoding
from optrule.files.origin import Origin

FilePath = str | os.PathLike[str]


@contextmanager
def open_bytes(path: FilePath) -> Iterator[tuple[IO[bytes], Origin]]:
    """A seekable stream of the file's unpacked content. Faults in reading become input errors."""
    origin = Origin(os.fspath(path))
    try:
        with Path(path).open("rb") as raw:
            file: IO[bytes] = raw if raw.seekable() else io.BytesIO(raw.read())
            if first_bytes(file).startswith(b"\x1f\x8b"):
                file = cast(IO[bytes], gzip.GzipFile(fileobj=file))
            yield file, origin
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise origin.error("the gzip data is damaged or cut short") from None
    except OSError as error:
        raise origin.error(f"cannot be read: {error.strerror or error}") from None


def first_bytes(file: IO[bytes]) -> bytes:
    file.seek(0)
    start = file.read(512)
    file.seek(0)
    return start


def as_text(file: IO[bytes], origin: Origin, encoding: str | None) -> IO[str]:
    """The stream decoded, with every kind of line end turned into a newline."""
    encoding = find_encoding(file, origin, encoding)
    file.seek(0)
    return io.TextIOWrapper(file, encoding=encoding)
