"""A whole rule in plain words."""

import re
import textwrap
from collections.abc import Iterator, Sequence

from optrule.wording.detours import ShownDetours
from optrule.wording.outline import Outline, Shown, ShownBranch, ShownLeaf
from optrule.wording.questions import Phrase
from optrule.wording.scores import short_record, training_record
from optrule.wording.solutions import difference, in_full
from optrule.wording.values import capital

WIDTH = 96
LONGEST_UNBROKEN = 40
# A unit stays with its number, and "take it" stays together.
_UNBROKEN = re.compile(r"(?<=\d) (?=(s|min|h)\b)|(?<=take) (?=it\b)")


def in_words(outline: Outline) -> str:
    """A card, or numbered questions: with a table of answers, or each with where to go on."""
    if outline.detours:
        return framed(outline, [])
    if isinstance(outline.root, ShownLeaf):
        return framed(outline, [f"Always {instruction(outline.root)}."])
    if outline.is_table:
        asked = [line for entry in outline.questions.items() for line in _question(*entry)]
        return framed(outline, [*asked, "", *_table(outline)])
    return framed(outline, [line for branch in outline.branches for line in _key_entry(branch)])


def framed(outline: Outline, body: Sequence[str]) -> str:
    """Lines that show the tree, between the heading and the solutions and scores."""
    solutions = (
        _card(outline.detours, bool(outline.card)) if outline.detours else _solutions(outline)
    )
    blocks = [[wrapped(outline.heading)], body, list(solutions)]
    if training := outline.rule.training:
        record = short_record if outline.detours else training_record
        blocks.append(list(map(wrapped, record(training, outline.names))))
    return "\n\n".join("\n".join(block) for block in blocks if block)


def instruction(node: Shown) -> str:
    if isinstance(node, ShownBranch):
        return f"go to question {node.number}"
    return f"{node.action} ({node.figures})" if node.figures else node.action


def wrapped(text: str, indent: str = "", hanging: str = "") -> str:
    return textwrap.fill(
        _UNBROKEN.sub("\0", text),
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + hanging,
        break_long_words=False,
        break_on_hyphens=False,
    ).replace("\0", " ")


def listing(text: str, indent: str = "", hanging: str = "  ") -> str:
    """A list with a hanging indent. A line breaks within one of its parts only if that is long."""
    parts = re.split("(?<=[^%][,;.]) ", text)
    kept = [part if len(part) > LONGEST_UNBROKEN else part.replace(" ", "\0") for part in parts]
    return wrapped(" ".join(kept), indent, hanging)


def _question(number: int, phrase: Phrase) -> Iterator[str]:
    indent = " " * len(f"{number}. ")
    yield wrapped(f"{number}. {phrase.text}", hanging=indent)
    yield from (wrapped(note, indent, "  ") for note in phrase.notes)


def _key_entry(branch: ShownBranch) -> Iterator[str]:
    yield from _question(branch.number, branch.phrase)
    indent = " " * len(f"{branch.number}. ")
    for answer, node in branch.exits:
        yield f"{indent}{capital(answer)}: {instruction(node)}."


def _table(outline: Outline) -> Iterator[str]:
    """A row for each leaf, and a column for each question. A dash stands for either answer."""
    numbers = list(outline.questions)
    rows = [[*(f"Question {number}" for number in numbers), "Then"]]
    for answers, leaf in outline.answers():
        rows.append([*(answers.get(number, "-") for number in numbers), instruction(leaf)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()


def _card(card: ShownDetours, with_figures: bool) -> Iterator[str]:
    """Signs leave their figures to the details, as a driver has no time for them."""
    yield listing(card.opening, hanging="")
    yield from [""] if card.forks else []
    for fork in card.forks:
        if fork.heading:
            yield from [""] * (fork is not card.forks[0])
            yield listing(fork.heading)
        yield wrapped(f"{fork.number}. {fork.text}", hanging="   ")
        only = fork.detours[0]
        if len(fork.detours) > 1:
            yield wrapped(f"-   {fork.entry}", "   ", "    ")
            for detour in fork.detours:
                entry = _sentences(detour.label, detour.entry, detour.directions, detour.figures)
                yield listing(entry, "   ", "    ")
        elif particulars := _sentences(only.directions, only.figures * with_figures):
            yield listing(particulars, "   ", "")
    yield from map(wrapped, card.notes)


def _sentences(*parts: str) -> str:
    return " ".join(f"{part}." for part in parts if part)


def _solutions(outline: Outline) -> Iterator[str]:
    names, fixed = outline.names, outline.rule.fixed
    for lettered in outline.lettered.values():
        yield listing(f"{capital(lettered.title)}: {lettered.brief}")
    if fixed is not None and fixed not in outline.lettered:
        change = difference(names.solutions[0], fixed, names)
        words = f"as A, but {change}" if change else in_full(fixed, names)
        yield listing(f"The fixed {names.words.noun}: {words}")
