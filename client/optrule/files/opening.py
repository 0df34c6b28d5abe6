"""Opening files, whether they are plain, compressed, in a zip archive, in a folder or a pipe."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import IO, cast

from optrule.errors import InvalidInput
from optrule.files.code_pages import find_encoding
from optrule.files.limits import Limits
from optrule.files.origin import Origin
from optrule.util.checks import listed, natural_order

FilePath = str | os.PathLike[str]

ZIP_START = b"PK\x03\x04"
_GZIP_START = b"\x1f\x8b"
_BZIP2_START = re.compile(rb"BZh[1-9]1AY&SY")
_CHUNK = 1 << 20
_KEPT_BYTES = 1 << 26  # up to this size, unpacking once into memory beats unpacking for each pass
# What lies beside data without being data: hidden, lock and marker files, and documentation.
_NOT_DATA = re.compile(
    r"(^|/)([._]|~\$|(readme|licen[cs]e|contents|thumbs|desktop)(\.\w+)?$)|\.(md|pdf|html?|crc)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class File:
    """A file on disk, or a `member` of the zip archive at `path`."""

    path: str
    limits: Limits
    member: str = ""
    archive: "Archive | None" = None

    @property
    def origin(self) -> Origin:
        return Origin(f"{self.path}/{self.member}" if self.member else self.path)

    @property
    def name(self) -> str:
        """The last part of its path, without `.gz` or `.bz2`."""
        return re.sub(r"(?i)\.(gz|bz2)$", "", Path(self.member or self.path).name)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """A seekable stream of the unpacked content, which is within the limit on size."""
        with _as_input_errors(self.origin), ExitStack() as stack:
            if self.archive:
                stream = self._measured(stack.enter_context(self.archive.open(self)))
            else:
                stream = stack.enter_context(Path(self.path).open("rb"))
                if not stream.seekable():
                    stream = self._copied(stream)
                self.limits.check_bytes(os.path.getsize(self.path), self.origin)
            if first_bytes(stream).startswith(_GZIP_START):
                stream = self._measured(cast(IO[bytes], gzip.GzipFile(fileobj=stream)))
            elif _BZIP2_START.match(first_bytes(stream)):
                stream = self._from_bzip2(stream)
            yield stream

    def _from_bzip2(self, stream: IO[bytes]) -> IO[bytes]:
        try:
            return self._measured(cast(IO[bytes], bz2.BZ2File(stream)))
        except (EOFError, OSError):
            raise self.origin.error("the bzip2 data is damaged or cut short") from None

    def _copied(self, pipe: IO[bytes]) -> IO[bytes]:
        copy = io.BytesIO()
        while chunk := pipe.read(_CHUNK):
            self.limits.check_bytes(copy.tell() + len(chunk), self.origin)
            copy.write(chunk)
        return copy

    def _measured(self, packed: IO[bytes]) -> IO[bytes]:
        """Unpack it once to check its size: what an archive says of that cannot be trusted."""
        start = packed.read(_KEPT_BYTES)
        self.limits.check_bytes(size := len(start), self.origin)
        if size < _KEPT_BYTES:
            return io.BytesIO(start)
        while chunk := packed.read(_CHUNK):
            self.limits.check_bytes(size := size + len(chunk), self.origin)
        packed.seek(0)
        return packed


class Archive:
    """A zip archive, whose list of members is read once for all of them."""

    def __init__(self, path: str) -> None:
        self._zip = zipfile.ZipFile(path)  # closes itself along with the last of its files
        self.sizes = {at.filename: at.file_size for at in self._zip.infolist() if not at.is_dir()}

    @property
    def is_workbook(self) -> bool:
        return "[Content_Types].xml" in self.sizes or "mimetype" in self.sizes

    def open(self, file: File) -> IO[bytes]:
        file.limits.check_bytes(self.sizes[file.member], file.origin)
        try:
            return self._zip.open(file.member)
        # This also catches NotImplementedError, which is a kind of RuntimeError.
        except RuntimeError:
            raise file.origin.error(
                "the zip archive is encrypted, or packed in an unknown way; unpack it first"
            ) from None


def files_at(path: FilePath, limits: Limits) -> list[File]:
    """The file at a path, or the data files in the folder or zip archive there, in order of name.

    A path may lead into an archive, as `export.zip/readings.csv` does.
    """
    if not isinstance(path, str | os.PathLike):
        raise InvalidInput(f"expected the path of a file, not {type(path).__name__}", "path")
    given = File(os.fspath(path), limits)
    with _as_input_errors(given.origin):
        if os.path.isdir(given.path):
            found = [file for name in _names_in(given) for file in files_at(name, limits)]
        elif (members := _members_at(given)) is not None:
            found = members
        else:
            return [given]
    if not found:
        raise given.origin.error("there is no data file in it")
    return found


def one_file(path: FilePath, limits: Limits) -> File:
    """The file at a path, or the only data file in the folder or archive there."""
    return only(files_at(path, limits), path)


def only(files: Sequence[File], path: FilePath) -> File:
    if len(files) > 1:
        raise Origin(os.fspath(path)).error(
            f"it holds {listed(file.name for file in files)}; name one, as in"
            f" {files[0].origin.name}"
        )
    return files[0]


def files_beside(file: File) -> list[File]:
    """The files in the same folder, on disk or in an archive."""
    if file.archive:
        folder = PurePosixPath(file.member).parent
        names = [name for name in file.archive.sizes if PurePosixPath(name).parent == folder]
        return [replace(file, member=name) for name in names]
    with _as_input_errors(file.origin):
        return [replace(file, path=str(path)) for path in sorted(Path(file.path).parent.iterdir())]


def _names_in(folder: File) -> list[Path]:
    paths = [path for path in Path(folder.path).rglob("*") if path.is_file()]
    names = [path.relative_to(folder.path).as_posix() for path in paths]
    return [Path(folder.path, name) for name in _data_files(names)]


def _data_files(names: Sequence[str]) -> list[str]:
    return sorted((name for name in names if not _NOT_DATA.search(name)), key=natural_order)


def _members_at(given: File) -> list[File] | None:
    """The members, if the path is that of a zip archive or leads into one."""
    whole = Path(given.path)
    outer = next((path for path in (whole, *whole.parents) if path.exists()), whole)
    if not outer.is_file():
        return None
    with outer.open("rb") as file:
        if file.read(len(ZIP_START)) != ZIP_START or not zipfile.is_zipfile(file):
            return None
    if (archive := Archive(str(outer))).is_workbook:
        return None
    inner = whole.relative_to(outer).as_posix()
    names = [name for name in archive.sizes if inner == "." or name.startswith(inner + "/")]
    names = [inner] if inner in archive.sizes else _data_files(names)
    if not names and inner != ".":
        raise given.origin.error(f"the archive has no such file, only {listed(archive.sizes)}")
    given.limits.check_bytes(sum(archive.sizes[name] for name in names), given.origin)
    return [File(str(outer), given.limits, name, archive) for name in names]


@contextmanager
def _as_input_errors(origin: Origin) -> Iterator[None]:
    try:
        yield
    except gzip.BadGzipFile:
        raise origin.error("the gzip data is damaged or cut short") from None
    except (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError):
        kind = "zip" if ".zip" in origin.name.lower() else "gzip"
        raise origin.error(f"the {kind} data is damaged or cut short") from None
    except OSError as error:
        raise origin.error(f"cannot be read: {error.strerror or error}") from None
    except UnicodeDecodeError:
        raise origin.error("a name or a text in it is damaged") from None


def first_bytes(stream: IO[bytes]) -> bytes:
    """The start of a stream, by which its format is told."""
    stream.seek(0)
    start = stream.read(512)
    stream.seek(0)
    return start


def first_characters(stream: IO[bytes]) -> bytes:
    """The start of a text in any encoding, as ASCII without its byte-order mark and spaces."""
    return first_bytes(stream).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


def as_text(stream: IO[bytes], origin: Origin, encoding: str | None) -> IO[str]:
    """The stream decoded, with every kind of line end turned into a newline."""
    encoding = find_encoding(stream, origin, encoding)
    stream.seek(0)
    return io.TextIOWrapper(stream, encoding=encoding)
