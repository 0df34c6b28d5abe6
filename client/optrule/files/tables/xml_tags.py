"""XML whose data lies in attributes, as a stream of its tags."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat

from optrule.errors import InvalidInput
from optrule.files.limits import Limits
from optrule.files.origin import Origin
from optrule.util.checks import quoted

_CHUNK = 1 << 16  # also enough for the comment in which SUMO lists all of its options
_PROLOGUE = re.compile(rb"(?s)\s*(?:<\?.*?\?>|<!--.*?-->|<![^-][^>]*>)")
_ROOT = re.compile(rb"\s*<(?:\w+:)?([A-Za-z]\w*)(?:\s+[\w:]+=|\s*/?>\s*(?:<|$))")


@dataclass(frozen=True, slots=True)
class Tag:
    """An opening tag, with its attributes."""

    name: str
    values: dict[str, str]
    line: int
    origin: Origin

    def text(self, key: str) -> str:
        if not (value := self.values.get(key)):
            raise self.origin.error(f"<{self.name}> needs the attribute {key!r}", self.line)
        return value

    def number(self, key: str, *, above_0: bool = False) -> float:
        text = self.text(key)
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf or (above_0 and not value):
            raise self.origin.error(f"the {key} cannot be {quoted(text)}", self.line)
        return value


def root_of(stream: IO[bytes]) -> str:
    """The name of the outermost element, or "" if this is no XML."""
    stream.seek(0)
    start, at = stream.read(_CHUNK).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe"), 0
    stream.seek(0)
    while found := _PROLOGUE.match(start, at):
        at = found.end()
    return found[1].decode() if (found := _ROOT.match(start, at)) else ""


def tags_in(stream: IO[bytes], origin: Origin, limits: Limits) -> Iterator[Tag]:
    """Each tag in turn. An attribute counts as a cell."""
    parser, cells = expat.ParserCreate(), 0
    found: list[Tag] = []
    parser.StartElementHandler = lambda name, values: found.append(
        Tag(name, values, parser.CurrentLineNumber, origin)
    )
    chunk = b" "
    while chunk:
        try:
            parser.Parse(chunk := stream.read(_CHUNK), not chunk)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise origin.error(f"the XML is malformed: {cause}", error.lineno) from None
        except InvalidInput:
            raise
        except (LookupError, ValueError) as error:  # an encoding that the parser does not know
            raise origin.error(f"cannot be read as XML: {quoted(str(error))}") from None
        limits.check_cells(cells := cells + sum(len(tag.values) or 1 for tag in found), origin)
        yield from found
        found.clear()
