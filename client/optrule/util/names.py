"""Matching the names that people write to the names that are expected."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable

# Exports leave NULs, byte-order marks and zero-width spaces about, which `str.strip` spares.
_INVISIBLE = dict.fromkeys(map(ord, "\0\ufeff\u200b"))
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]*)\.[0-9]+")
_TRUTH = {"true": "1", "false": "0"}


def tidy(cell: str) -> str:
    """A cell without the spaces round it, and with accents in their composed form."""
    if cell.isascii():
        return cell.replace("\0", "").strip()
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE).strip())


def fold(name: str) -> str:
    """What is left of a name when letter case and stray spaces do not count."""
    return " ".join(tidy(name).casefold().split())


def category_key(text: str) -> str:
    """What all spellings of one value share: `True`, `true`, `1` and `1.0` all give `1`.

    An id such as `007` is no number, and stays as it is.
    """
    word = fold(text)
    if _DECIMAL.fullmatch(word):
        return word.rstrip("0").removesuffix(".")
    return _TRUTH.get(word, word)


def keyword(name: str) -> str:
    """A header as one of our own words: `Length (m)` gives `length_m`."""
    return "_".join(re.findall(r"[^\W_]+", fold(name)))


def match_names(found: Collection[str], expected: Iterable[str]) -> dict[str, str]:
    """For names that differ from an expected one only in case or spaces, the expected one.

    Ids such as `a` and `A` may both exist, so a match counts only where it is the only one.
    """
    expected = set(expected)
    missing = expected - set(found)
    strangers = [name for name in found if name not in expected]
    rivals = Counter(map(fold, [*missing, *strangers]))
    by_fold = {fold(name): name for name in missing}
    return {
        name: by_fold[fold(name)]
        for name in strangers
        if fold(name) in by_fold and rivals[fold(name)] == 2
    }


def lookalikes(names: Iterable[str]) -> list[str]:
    """The first two names that may be one and the same mistyped, such as `12` and `12.0`."""
    seen: dict[str, str] = {}
    for name in dict.fromkeys(names):
        plain = fold(unicodedata.normalize("NFKC", name)).removesuffix(".0").rstrip(".")
        if seen.setdefault(plain, name) != name:
            return [seen[plain], name]
    return []
