"""A rule as a drawn tree and as a table."""

from collections.abc import Iterator, Sequence

from optrule import Question
from optrule.wording.outline import Fork, Outcome, Outline
from optrule.wording.text import framed, instruction, wrapped
from optrule_service.report.tables import Table


def as_tree(outline: Outline) -> str:
    notes = [wrapped(note, hanging="  ") for note in _notes(outline)]
    return framed(outline, [*_drawn(outline.root), *([""] if notes else []), *notes])


def as_table(outline: Outline) -> str:
    phrases = {fork.branch.question: fork.phrase for fork in outline.forks}
    lines = []
    for number, phrase in enumerate(phrases.values(), start=1):
        lines.append(f"Q{number}: {phrase.text}")
        lines += [wrapped(str(note), "    ", "  ") for note in phrase.notes]
    table = str(_decision_table(outline, list(phrases)))
    return framed(outline, [*lines, "", table] if lines else [table])


def _notes(outline: Outline) -> list[str]:
    """The notes of all questions, each once, under the numbers of the questions that need it."""
    numbers: dict[str, list[str]] = {}
    for fork in outline.forks:
        for note in fork.phrase.notes:
            numbers.setdefault(str(note), []).append(str(fork.number))
    return [f"In {', '.join(found)}: {note}" for note, found in numbers.items()]


def _drawn(node: Fork | Outcome) -> Iterator[str]:
    if isinstance(node, Outcome):
        yield instruction(node)
        return
    yield f"{node.number}. {node.phrase.text}"
    for (answer, child), (twig, stem) in zip(node.exits, (("├─", "│ "), ("└─", "  ")), strict=True):
        first, *rest = _drawn(child)
        yield f"{twig} {answer}: {first}"
        yield from (f"{stem} {line}" for line in rest)


def _decision_table(outline: Outline, questions: Sequence[Question]) -> Table:
    """One row a leaf, with its answer to each of the distinct `questions` on the way to it."""
    rows = []
    for outcome, answers in _paths(outline.root, {}):
        cells = [answers.get(question, "-") for question in questions]
        rows.append([str(outcome.number), *cells, outcome.action, outcome.saving, outcome.share])
    numbers = [f"Q{number}" for number in range(1, len(questions) + 1)]
    return Table(["Leaf", *numbers, "Then", "Saving", "Share"], rows, len(questions) + 3)


def _paths(
    node: Fork | Outcome, answers: dict[Question, str]
) -> Iterator[tuple[Outcome, dict[Question, str]]]:
    if isinstance(node, Outcome):
        yield node, answers
        return
    for answer, child in node.exits:
        yield from _paths(child, answers | {node.branch.question: answer})
