"""A whole rule in plain words."""

import textwrap
from collections.abc import Iterator, Sequence

from optrule.wording.outline import Fork, Outcome, Outline
from optrule.wording.scores import training_record
from optrule.wording.values import capital

WIDTH = 96


def in_words(outline: Outline) -> str:
    """Numbered questions to follow from the first, as in a field guide's key."""
    if isinstance(outline.root, Outcome):
        return framed(outline, [f"Always {instruction(outline.root)}."])
    return framed(outline, [line for fork in outline.forks for line in _fork(fork)])


def framed(outline: Outline, body: Sequence[str]) -> str:
    """Lines that show the tree, between the heading and the solutions and scores."""
    blocks = [[wrapped(outline.heading)], body, list(_solutions(outline))]
    if outline.rule.training:
        blocks.append(list(map(wrapped, training_record(outline.rule.training, outline.terms))))
    return "\n\n".join("\n".join(block) for block in blocks)


def instruction(node: Fork | Outcome) -> str:
    if isinstance(node, Fork):
        return f"go to question {node.number}"
    return f"{node.action} ({node.figures})" if node.figures else node.action


def wrapped(text: str, indent: str = "", hanging: str = "") -> str:
    return textwrap.fill(
        text,
        WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def listing(title: str, parts: Sequence[str]) -> str:
    """A titled list, whose lines break only between its parts."""
    unbroken = ", ".join(part.replace(" ", "\0") for part in parts)
    return wrapped(f"{title}: {unbroken}", hanging="  ").replace("\0", " ")


def _fork(fork: Fork) -> Iterator[str]:
    yield f"{fork.number}. {fork.phrase.text}"
    indent = " " * len(f"{fork.number}. ")
    for note in fork.phrase.notes:
        yield wrapped(str(note), indent, "  ")
    for answer, node in fork.exits:
        yield f"{indent}{capital(answer)}: {instruction(node)}."


def _solutions(outline: Outline) -> Iterator[str]:
    choices, fixed = outline.choices, outline.rule.fixed
    for choice in choices.values():
        yield listing(capital(choice.title), choice.parts)
    if fixed is not None and fixed not in choices:
        yield listing(f"The fixed {outline.terms.noun}", outline.terms.parts(fixed, list(choices)))
