"""Solutions in words: the main one in full, and each other as how it differs from that."""

from collections import Counter
from collections.abc import Sequence

from optrule.model.problems.base import Solution
from optrule.wording.directions import other_round, other_route
from optrule.wording.values import exact, joined, plain, rounded
from optrule.wording.vocabulary import Vocabulary

# A solver's last digits are noise. `in_detail` has them all.
PLAN_DIGITS = 6


def in_full(solution: Solution, names: Vocabulary, start: str = "") -> str:
    """A solution as its streets, stops, items or values. It may start on the way."""
    if solution.values:
        return ", ".join(_assignment(name, solution) for name in solution.items)
    if not solution.items:
        return "every variable is 0"
    text, streets = ", ".join(parts_of(solution, names, start)), names.streets
    if streets and not streets.stops and streets.by_nodes(names.walk(solution, start)):
        return f"via {text}"  # bare, the nodes would read like the ids of edges
    return text


def parts_of(solution: Solution, names: Vocabulary, start: str = "") -> list[str]:
    """A round's stops, a route's streets, or else the items."""
    if names.streets is None:
        return list(map(plain, solution.items))
    walk = names.walk(solution, start)
    streets = names.streets
    if streets.keeps_order and solution.stops:
        return streets.in_order[-len(solution.stops) :]
    stops = [streets.landmarks[stop] for stop in solution.stops]
    return stops or ([] if start else streets.visits(walk.nodes)) or streets.along(walk)


def in_detail(solution: Solution) -> str:
    """A solution as its ids, and its values to the last digit."""
    values = {name: f" = {exact(value)}" for name, value in solution.values.items()}
    return ", ".join(plain(item) + values.get(item, "") for item in solution.items) or "nothing"


def difference(main: Solution, other: Solution, names: Vocabulary) -> str:
    """What `other` does otherwise than `main`; "" if they have too little in common to say."""
    if main.values or other.values:
        return _other_values(main, other)
    if names.streets is not None and names.streets.stops:
        return other_round(names.walk(main), names.walk(other), names.streets)
    if set(main.items).isdisjoint(other.items):
        return ""
    if names.streets is None:
        added = [plain(item) for item in other.items if item not in main.items]
        dropped = [plain(item) for item in main.items if item not in other.items]
        return f"{joined(added)} in place of {joined(dropped)}" if added else ""
    return other_route(names.walk(main), names.walk(other), names.streets)


def told_apart(
    texts: Sequence[str], items: Sequence[Sequence[str]], names: Vocabulary
) -> list[str]:
    """Texts for different sets of items. Those that read alike also name items that differ."""
    uses, found = Counter(texts), []
    for text, own in zip(texts, items, strict=True):
        marks: list[str] = []
        for twin, theirs in zip(texts, items, strict=True) if uses[text] > 1 else ():
            if twin == text and set(marks) <= set(theirs):
                marks += [item for item in own if item not in theirs][:1]
        found.append(f"{text}; over {joined(list(map(names.name, marks)))}" if marks else text)
    return found


def _assignment(name: str, solution: Solution) -> str:
    return f"{plain(name)} = {rounded(solution.values.get(name, 0.0), digits=PLAN_DIGITS)}"


def _other_values(main: Solution, other: Solution) -> str:
    variables = list(dict.fromkeys([*other.items, *main.items]))
    changed = [name for name in variables if _assignment(name, main) != _assignment(name, other)]
    if not changed:
        return "in the last digits of its values"
    if len(changed) == len(variables):
        return ""
    return ", ".join(_assignment(name, other) for name in changed)
