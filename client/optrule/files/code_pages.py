"""Finding a text file's encoding."""

import codecs
import re
from typing import IO

from optrule.errors import InvalidInput
from optrule.files.origin import Origin
from optrule.util.checks import quoted

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # begins like the mark of UTF-16, so it comes first
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = "cp1252"
# In order of preference, where the detector cannot tell them apart.
_CODE_PAGES = [f"cp{n}" for n in (1252, 1251, 1250, 1253, 1254, 1257, 1255, 1256, 932, 936, 949)]
_CODE_PAGES += ["cp950", "cp874"]
_CHUNK = 1 << 20


def find_encoding(file: IO[bytes], origin: Origin, stated: str | None) -> str:
    """An encoding in which the whole file can be read. A byte-order mark outranks `stated`."""
    if stated is not None:
        _check_known(stated)
    file.seek(0)
    start = file.read(512)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    certain = marked or stated or _unmarked_utf16(start)
    if not certain and re.search(rb"[\x01-\x08].*[\x01-\x08]", start, re.DOTALL):
        raise origin.error("this is not a text file, nor another kind of file that can be read")
    line = _first_bad_line(file, certain or "utf-8")
    if line is None:
        return certain or "utf-8"
    if certain:
        raise origin.error(f"this is not {certain} text; name the encoding with --encoding", line)
    return _guess_code_page(file, origin, line)


def _check_known(encoding: str) -> None:
    try:
        "".encode(encoding)
    except (LookupError, ValueError):
        raise InvalidInput(
            f"--encoding: {quoted(encoding)} is unknown; try utf-8 or cp1252", "encoding"
        ) from None


def _unmarked_utf16(start: bytes) -> str | None:
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return None


def _first_bad_line(file: IO[bytes], encoding: str) -> int | None:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while chunk := file.read(_CHUNK):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeError:
        file.seek(0)
        good = file.read().decode(encoding, "replace").partition("\ufffd")[0]
        return len(re.findall(r"\r\n?|\n", good)) + 1
    return None


def _guess_code_page(file: IO[bytes], origin: Origin, bad_line: int) -> str:
    file.seek(0)
    cells = (cell for line in file if not line.isascii() for cell in re.split(rb"[,;\t\r\n]", line))
    foreign = [cell for cell in dict.fromkeys(cells) if not cell.isascii()]
    readable = [page for page in _CODE_PAGES if all(_fits(cell, page) for cell in foreign)]
    # Short words of a double-byte code page are now and then valid UTF-8 by chance.
    if not readable or sum(_fits(cell, "utf-8") for cell in foreign) > len(foreign) / 10:
        raise origin.error(
            "the file mixes encodings, or has an unknown one; save it as UTF-8, or name the"
            " encoding with --encoding",
            bad_line,
        )
    page = _most_likely(b" ".join(foreign[:2000]), readable)
    name = "Windows-1252" if page == _WESTERN else page
    origin.report(
        f"not UTF-8, so assumed {name}, which gives {quoted(foreign[0].decode(page), 40)};"
        " if that is wrong, use --encoding"
    )
    return page


def _fits(cell: bytes, encoding: str) -> bool:
    try:
        cell.decode(encoding)
    except UnicodeError:
        return False
    return True


def _most_likely(sample: bytes, pages: list[str]) -> str:
    if _WESTERN in pages and _looks_western(sample.decode(_WESTERN)):
        return _WESTERN
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=pages, threshold=0.5).best()
    tied = [codecs.lookup(name).name for name in best.could_be_from_charset] if best else []
    return next((page for page in pages if codecs.lookup(page).name in tied), pages[0])


def _looks_western(text: str) -> bool:
    """Western words have an accent here and there. Other scripts come out as runs and symbols."""
    return not re.search(r"[^\x00-\x7f]{4}|[a-z][¹³£¥¿¼¾][a-z]", text)
