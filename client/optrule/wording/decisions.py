"""A rule's answers in words."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence

from optrule.model.decisions import Decision, Step
from optrule.model.questions import asks_if_empty
from optrule.wording.outline import Outline
from optrule.wording.solutions import in_full, parts_of
from optrule.wording.text import listing, wrapped
from optrule.wording.values import capital, counted, joined, plain, rounded

MOST_WARNINGS = 10


def explained(outline: Outline, decision: Decision) -> str:
    """What to do, and the answers that led there."""
    streets, lines = outline.names.streets, [capital(_action(outline, decision))]
    if streets is not None:
        if streets.stops and streets.are_named:
            walk = outline.names.walk(decision.solution, decision.at)
            lines.append(f"By: {', '.join(streets.along(walk))}")
        lines.append(f"Edges: {', '.join(map(plain, decision.solution.items)) or 'none'}")
    if decision.nodes:
        lines.append(f"Nodes: {', '.join(map(plain, decision.nodes))}")
    lines += _outlook(outline, decision)
    lines = [
        *map(listing, lines),
        *_line_on_the_map(decision),
        "",
        f"By rule {outline.reference}{':' if decision.steps else '.'}",
    ]
    lines += [wrapped(_step(outline, step), "  ", "  ") for step in decision.steps]
    if decision.fallback:
        lines.append(wrapped(f"This is a fallback: {_reasons(outline, decision)}."))
    return "\n".join(lines)


def in_one_line(outline: Outline, decision: Decision) -> str:
    notes = ["a reading is empty"] if any(step.empty for step in decision.steps) else []
    if estimated := dict.fromkeys(name for step in decision.steps for name in step.estimated):
        notes.append(f"estimated: {', '.join(map(plain, estimated))}")
    if decision.fallback:
        notes.append(f"fallback: {_reasons(outline, decision)}")
    if decision.settled < len(decision.solution.items):
        notes.append(f"ask again after {counted(decision.settled, 'edge')}")
    if decision.nodes:
        notes.append(f"nodes: {', '.join(map(plain, decision.nodes))}")
    notes += _line_on_the_map(decision)
    return _action(outline, decision) + "".join(f" [{note}]" for note in notes)


def summed_up(decisions: Sequence[Decision], in_full_by: str = "--json") -> list[str]:
    """The decisions' warnings, the commonest first, each once and with how many rows it is for."""
    counts = Counter(warning for decision in decisions for warning in decision.warnings)
    if len(decisions) == 1:
        return list(counts)
    shown = counts.most_common(MOST_WARNINGS)
    lines = [f"in {count} of {len(decisions)} rows, {warning}" for warning, count in shown]
    if rest := len(counts) - len(shown):
        lines.append(f"and {counted(rest, 'rarer warning')}; {in_full_by} has them all")
    return lines


def _outlook(outline: Outline, decision: Decision) -> Iterator[str]:
    names = outline.names
    if decision.expected_cost is not None:
        what = "gain" if names.problem.maximize else "cost"
        yield f"Expected {what}: {rounded(decision.expected_cost, names.unit)}"
    if decision.geometry and decision.geometry.arrivals:
        stops = parts_of(decision.solution, names, decision.at)
        times = (rounded(arrival, names.unit) for arrival in decision.geometry.arrivals)
        yield f"Expected arrivals: {', '.join(map('{} in {}'.format, stops, times))}"
    if names.streets and decision.settled < len(decision.solution.items):
        node = names.walk(decision.solution, decision.at).nodes[decision.settled]
        yield f"Ask again at node {plain(node)}, after {counted(decision.settled, 'edge')}."


def _line_on_the_map(decision: Decision) -> list[str]:
    """It is for a program to read, so it is never wrapped."""
    if (geometry := decision.geometry) is None:
        return []
    return [f"Line of {geometry.length:.0f} m: {geometry.polyline or json.dumps(geometry.geojson)}"]


def _action(outline: Outline, decision: Decision) -> str:
    words = outline.names.words
    if decision.at and not decision.solution.items:
        return "stay: the vehicle is at its end"
    full = in_full(decision.solution, outline.names, decision.at)
    if outline.signs and not decision.fallback:
        title = outline.signs.title(outline.signs.numbered(decision.signs))
    elif lettered := outline.lettered.get(decision.solution):
        return f"{words.verb} {lettered.title}: {lettered.full}"
    elif decision.at and not decision.fallback:
        title = outline.lettered[outline.rule.leaves[decision.leaf or 0].solution].title
    else:
        title = f"a {words.noun} outside the rule"
    return f"{words.verb} {title}{f' from {plain(decision.at)}' if decision.at else ''}: {full}"


def _step(outline: Outline, step: Step) -> str:
    phrase, names = outline.phrase(step.question), outline.names
    answer = "Yes" if step.yes != phrase.is_reversed else "No"
    if step.empty and not asks_if_empty(step.question):
        several = len(step.question.features) > 1
        answer += ", as too little is known" if several else ", as a reading is empty"
    elif step.totals:
        totals = step.totals[::-1] if phrase.is_reversed else step.totals
        # The question is about the readings alone, and a total takes in the default costs too.
        sides = zip(totals, (side.stretch for side in phrase.sides), strict=True)
        read = [rounded(total - own.constant, names.unit, 6) for total, own in sides if own.terms]
        answer += f": {' against '.join(read)}"
    estimated = f" Estimated: {joined(list(map(names.name, step.estimated)))}."
    return f"{phrase.text} {answer}.{estimated if step.estimated else ''}"


def _reasons(outline: Outline, decision: Decision) -> str:
    causes = {"no reading for": decision.missing, "it avoids the closed": decision.closed}
    if not any(causes.values()):
        return "the vehicle is off the rule's roads"
    return "; ".join(
        f"{cause} {joined(list(map(outline.names.name, names)))}"
        for cause, names in causes.items()
        if names
    )
