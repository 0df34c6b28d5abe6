"""A rule's answers in words."""

from optrule import Decision
from optrule.wording.outline import Outline
from optrule.wording.questions import phrase
from optrule.wording.text import listing, wrapped
from optrule.wording.values import capital, joined, plain


def explained(outline: Outline, decision: Decision) -> str:
    """What to do, and the answers that led there."""
    terms = outline.terms
    title, parts = _named(outline, decision)
    lines = [listing(capital(title), parts)]
    if terms.labels:
        lines.append(listing("Edges", list(map(plain, decision.solution.items))))
    lines += ["", f"By rule {outline.reference}{':' if decision.steps else '.'}"]
    for step in decision.steps:
        empty = ", as a reading is empty" if step.empty else ""
        lines.append(f"  {phrase(step.question, terms).text} {'Yes' if step.yes else 'No'}{empty}.")
    if decision.fallback:
        lines.append(wrapped(f"This is a fallback: {_reasons(outline, decision)}."))
    return "\n".join(lines)


def in_one_line(outline: Outline, decision: Decision) -> str:
    title, parts = _named(outline, decision)
    notes = ["a reading is empty"] if any(step.empty for step in decision.steps) else []
    if decision.fallback:
        notes.append(f"fallback: {_reasons(outline, decision)}")
    return f"{title}: {', '.join(parts)}" + "".join(f" [{note}]" for note in notes)


def _named(outline: Outline, decision: Decision) -> tuple[str, list[str]]:
    terms = outline.terms
    if choice := outline.choices.get(decision.solution):
        return f"{terms.verb} {choice.title}", list(choice.parts)
    parts = terms.parts(decision.solution, list(outline.choices))
    return f"{terms.verb} a {terms.noun} outside the rule", parts


def _reasons(outline: Outline, decision: Decision) -> str:
    causes = {"no reading for": decision.missing, "it avoids the closed": decision.closed}
    return "; ".join(
        f"{cause} {joined(list(map(outline.terms.name, names)))}"
        for cause, names in causes.items()
        if names
    )
