"""The ids and figures that a rule's words leave out."""

from collections.abc import Iterator

from optrule.model.feeds import span_in_utc
from optrule.model.questions import Linear, Term
from optrule.model.rule import questions_in
from optrule.model.stretches import STRETCH
from optrule.wording.conditions import cleaned
from optrule.wording.outline import Outline
from optrule.wording.scores import training_record
from optrule.wording.solutions import in_detail
from optrule.wording.stretches import Side
from optrule.wording.text import listing
from optrule.wording.values import capital, exact, plain, rounded


def details(outline: Outline) -> str:
    """What each stretch adds up, the estimates for empty readings, and the solutions in full."""
    streets, training = outline.names.streets, outline.rule.training
    places = streets.landmarks.items() if streets else ()
    lines = [f"{name} is node {plain(node)}." for node, name in places if name != plain(node)]
    lines += [*_stretches(outline), *_estimates(outline), *_solutions(outline)]
    if outline.detours and training:
        lines += training_record(training, outline.names)
    if training and (span := training.feed):
        lines.append(f"Trained on the feed {plain(span.name)}, {span_in_utc(span)}.")
    return "\n".join(["Details", *map(listing, lines)])


def _stretches(outline: Outline) -> Iterator[str]:
    for number, side in outline.sides:
        name = side.stretch.name
        if name.startswith(STRETCH) and side.stretch.terms:
            yield f"In {number}: {_formula(side)} To give its total, name it {plain(name)}."
        elif not side.is_spelt_out:
            yield f"In {number}: {_formula(side)}"


def _formula(side: Side) -> str:
    stretch = side.stretch
    read = {term.feature: term for term in stretch.terms}
    driven = [read.pop(edge) for edge in (side.walk.edges if side.walk else ()) if edge in read]
    parts = list(map(_term, [*driven, *read.values()]))
    if stretch.constant or not parts:
        parts.append(f"{exact(cleaned(stretch.constant, stretch))} for what has no reading")
    return f"{side.name} is {' + '.join(parts)}."


def _term(term: Term) -> str:
    return ("" if term.coefficient == 1 else f"{exact(term.coefficient)} * ") + plain(term.feature)


def _estimates(outline: Outline) -> Iterator[str]:
    sums = [question for question in questions_in(outline.rule) if isinstance(question, Linear)]
    estimates = dict.fromkeys(
        f"{plain(term.feature)} = {rounded(term.estimate)}"
        for question in sums
        for term in question.terms
        if term.estimate is not None
    )
    if estimates:
        otherwise = (
            "the main way stays"
            if outline.signs
            else "the way listed first stays"
            if outline.card
            else 'follow "empty"'
        )
        yield f"In a sum, an empty reading counts as: {', '.join(estimates)}."
        yield f"With under half of a question's readings known, {otherwise}."


def _solutions(outline: Outline) -> Iterator[str]:
    names, streets = outline.names, outline.names.streets
    shown = () if names.is_whole_hub else list(outline.lettered.values())
    for lettered in shown[: 1 if outline.detours else None]:
        ids = in_detail(lettered.solution)
        if streets and streets.are_named:
            ids = f"{', '.join(streets.along(names.walk(lettered.solution)))}. Edges: {ids}"
        yield f"{capital(lettered.title)}: {ids}"
    for detour in outline.detours.detours if outline.detours and streets else ():
        figures = f". {detour.figures}." if outline.signs and detour.figures else ""
        yield f"Detour {detour.label}: {', '.join(map(plain, detour.side.stretch.items))}{figures}"
