"""A rule as a drawn tree and as a table."""

from collections.abc import Iterator

from optrule.wording.outline import Outline, Shown, ShownLeaf
from optrule.wording.questions import identity
from optrule.wording.tables import TextTable
from optrule.wording.text import framed, instruction, wrapped


def as_tree(outline: Outline) -> str:
    notes = [wrapped(note, hanging="  ") for note in _notes(outline)]
    return framed(outline, [*_drawn(outline.root), *([""] if notes else []), *notes])


def as_table(outline: Outline) -> str:
    """One row a leaf, with its answer to each of the distinct questions on the way to it."""
    asked = {shown.number: identity(shown.branch.question) for shown in outline.branches}
    phrases = {asked[number]: phrase for number, phrase in outline.questions.items()}
    titles = {question: f"Q{place}" for place, question in enumerate(phrases, start=1)}
    lines, rows = [], []
    for question, phrase in phrases.items():
        lines.append(f"{titles[question]}: {phrase.text}")
        lines += [wrapped(note, "    ", "  ") for note in phrase.notes]
    for answers, leaf in outline.answers():
        given = {asked[number]: answer for number, answer in answers.items()}
        cells = [given.get(question, "-") for question in titles]
        rows.append([str(leaf.number), *cells, leaf.action, leaf.saving, leaf.share])
    table = str(
        TextTable(["Leaf", *titles.values(), "Then", "Saving", "Share"], rows, len(titles) + 3)
    )
    return framed(outline, [*lines, "", table] if lines else [table])


def _notes(outline: Outline) -> list[str]:
    """The notes of all questions, each once, under the numbers of the questions that need it."""
    numbers: dict[str, list[str]] = {}
    for number, phrase in outline.questions.items():
        for note in phrase.notes:
            numbers.setdefault(note, []).append(str(number))
    return [f"In {', '.join(found)}: {note}" for note, found in numbers.items()]


def _drawn(node: Shown) -> Iterator[str]:
    if isinstance(node, ShownLeaf):
        yield instruction(node)
        return
    yield f"{node.number}. {node.phrase.text}"
    for (answer, child), (twig, stem) in zip(node.exits, (("├─", "│ "), ("└─", "  ")), strict=True):
        first, *rest = _drawn(child)
        yield f"{twig} {answer}: {first}"
        yield from (f"{stem} {line}" for line in rest)
