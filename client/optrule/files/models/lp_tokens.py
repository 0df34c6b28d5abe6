"""The sections and tokens of a CPLEX LP file."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optrule.files.models.builder import ParseError
from optrule.util.checks import quoted

OBJECTIVE = re.compile(r"\s*(?:(?P<max>max)|(?P<min>min))(?:imi[sz]e|imum)?\b", re.IGNORECASE)
# A heading's word may also be a name, and then a colon, an operator or "free" follows it.
_HEADING = re.compile(
    r"""\s*(?:(?P<constraints>subject\s+to|such\s+that|s\.t\.|st\.?)(?:\s*:\s*$)?
    |(?P<bounds>bounds?)|(?P<integers>generals?|gen|integers?)|(?P<binaries>binary|binaries|bin)
    |(?P<end>end)|(?P<other>semi-continuous|semis?|sos|general\s+constraints|lazy\s+constraints
    |user\s+cuts|pwlobj))(?:\s*$|\s+(?![\s:<>=+-]|free\s*$|constraints\s*$))""",
    re.IGNORECASE | re.VERBOSE,
)
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?(?![.,])|inf(?:inity)?(?![^\s<>=+-]))
    |(?P<other>->|<->)|(?P<relation><=|=<|>=|=>|==|[<>=])|(?P<sign>[-+])|(?P<colon>:)
    |(?P<name>[^\s0-9.,;:<>=+\-*^\[\]/][^\s:<>=+\-*^]*)|\S+""",
    re.IGNORECASE | re.VERBOSE,
)


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    """The tokens of one section, taken from the front."""

    def __init__(self, section: str, line: int) -> None:
        self.section = section
        self.line = line  # of the token taken last
        self.waiting: deque[Token] = deque()

    def __bool__(self) -> bool:
        return bool(self.waiting)

    def next_are(self, *kinds: str) -> bool:
        return len(self.waiting) >= len(kinds) and all(
            self.waiting[at].kind == kind for at, kind in enumerate(kinds)
        )

    def take(self, kind: str) -> str:
        if not self.next_are(kind):
            raise self.unexpected("<=, >= or =" if kind == "relation" else f"a {kind}")
        _, text, self.line = self.waiting.popleft()
        return text

    def unexpected(self, wanted: str) -> ParseError:
        if not self.waiting:
            return ParseError(f"expected {wanted}, but the section ends", self.line)
        _, text, line = self.waiting[0]
        if text[0] in "[^*" or text.endswith("->"):
            return ParseError("products, squares and indicator constraints are not supported", line)
        return ParseError(f"expected {wanted}, not {quoted(text)}", line)


def sections(lines: Sequence[str]) -> Iterator[Tokens]:
    current = None
    for number, text in enumerate(without_comments(lines), start=1):
        if heading := (_HEADING if current is not None else OBJECTIVE).match(text):
            if current is not None:
                yield current
            if heading.lastgroup == "end":
                return
            current, text = Tokens(heading.lastgroup or "", number), text[heading.end() :]
        if current is not None:
            found = _TOKEN.finditer(text)
            current.waiting.extend(Token(at.lastgroup or "other", at[0], number) for at in found)
    raise ParseError("the file ends without End, so it may be cut short", len(lines))


def without_comments(lines: Sequence[str]) -> list[str]:
    comment = r"\\\*(?s:.*?)\*\\|\\.*"
    return re.sub(comment, lambda found: "\n" * found[0].count("\n"), "\n".join(lines)).split("\n")
