"""A rule's answers in words."""

from optrule import Decision, Step
from optrule.wording.outline import Outline
from optrule.wording.solutions import in_full
from optrule.wording.text import listing, wrapped
from optrule.wording.values import capital, joined, plain


def explained(outline: Outline, decision: Decision) -> str:
    """What to do, and the answers that led there."""
    lines = [listing(capital(_action(outline, decision)))]
    if outline.names.streets is not None:
        lines.append(listing(f"Edges: {', '.join(map(plain, decision.solution.items))}"))
    lines += ["", f"By rule {outline.reference}{':' if decision.steps else '.'}"]
    lines += [wrapped(_step(outline, step), "  ", "  ") for step in decision.steps]
    if decision.fallback:
        lines.append(wrapped(f"This is a fallback: {_reasons(outline, decision)}."))
    return "\n".join(lines)


def in_one_line(outline: Outline, decision: Decision) -> str:
    notes = ["a reading is empty"] if any(step.empty for step in decision.steps) else []
    if decision.fallback:
        notes.append(f"fallback: {_reasons(outline, decision)}")
    return _action(outline, decision) + "".join(f" [{note}]" for note in notes)


def _action(outline: Outline, decision: Decision) -> str:
    words = outline.names.words
    if lettered := outline.lettered.get(decision.solution):
        return f"{words.verb} {lettered.title}: {lettered.full}"
    full = in_full(decision.solution, outline.names)
    return f"{words.verb} a {words.noun} outside the rule: {full}"


def _step(outline: Outline, step: Step) -> str:
    phrase = outline.phrase(step.question)
    answer = "Yes" if step.yes != phrase.is_reversed else "No"
    return f"{phrase.text} {answer}{', as a reading is empty' if step.empty else ''}."


def _reasons(outline: Outline, decision: Decision) -> str:
    causes = {"no reading for": decision.missing, "it avoids the closed": decision.closed}
    return "; ".join(
        f"{cause} {joined(list(map(outline.names.name, names)))}"
        for cause, names in causes.items()
        if names
    )
