"""What has changed from one rule to another, in words."""

from collections.abc import Iterator

from optrule.errors import InvalidInput
from optrule.model.legs import joined_up
from optrule.model.problems.base import Solution
from optrule.model.problems.hub import Hub
from optrule.model.questions import AnyQuestion, Linear
from optrule.model.rule import Rule, questions_in, signed_legs, usual_ways
from optrule.model.tree import Leaf, walk
from optrule.wording.outline import Outline
from optrule.wording.solutions import difference, in_full, told_apart
from optrule.wording.values import capital, counted


def changes(old: Rule, new: Rule, unit: str = "") -> list[str]:
    """A sentence for each question and each solution that only one of two rules has."""
    before, after = Outline(old, unit), Outline(new, unit)
    ways = _usual_ways(old, new) if isinstance(new.problem, Hub) else _solutions(before, after)
    found = [*_questions(before, after), *ways]
    if not found and _steps(old) != _steps(new):
        noun = after.names.words.noun
        return [f"The questions and the {noun}s are the same, but they are combined differently."]
    return found


def _questions(before: Outline, after: Outline) -> Iterator[str]:
    old, new = (_asked(outline) for outline in (before, after))
    dropped = [text for text in old if text not in new]
    for text, question in new.items():
        if text in old:
            continue
        if earlier := next((t for t in dropped if _subject(old[t]) == _subject(question)), None):
            dropped.remove(earlier)
            yield f"Changed question: {text} Before: {earlier}"
        else:
            yield f"New question: {text}"
    yield from (f"Dropped question: {text}" for text in dropped)


def _asked(outline: Outline) -> dict[str, AnyQuestion]:
    """By their words, as a question is the same to a reader whatever its estimates are."""
    return {outline.phrase(question).text: question for question in questions_in(outline.rule)}


def _subject(question: AnyQuestion) -> object:
    return isinstance(question, Linear), frozenset(question.features)


def _solutions(before: Outline, after: Outline) -> Iterator[str]:
    noun = after.names.words.noun
    old_main, new_main = (next(iter(outline.lettered)) for outline in (before, after))
    if old_main != new_main:
        yield f"The main {noun} is now {_beside(old_main, new_main, after)}."
    for word, one, other in (("new", after, before), ("dropped", before, after)):
        yield from (f"{capital(word)} {noun}: {words}." for words in _only_in(one, other))
    if old_main not in after.lettered:
        yield f"The old main {noun} is no longer used."


def _usual_ways(old: Rule, new: Rule) -> Iterator[str]:
    before, after = usual_ways(old), usual_ways(new)
    pairs = [(before.way(end), after.way(end)) for end in after.weights]
    if count := sum(not (one and other) or one.edges != other.edges for one, other in pairs):
        ends = counted(len(pairs), after.hub.end_noun)
        yield f"The usual way has changed for {count:,} of {ends}."


def _only_in(one: Outline, other: Outline) -> list[str]:
    """The solutions that one rule offers and the other does not, each in words of its own."""
    main, *rest = _offered(one)
    known = {*other.lettered, *_offered(other)}
    own = [solution for solution in dict.fromkeys(rest) if solution not in known]
    texts = []
    for solution in own:
        change = difference(main, solution, one.names)
        texts.append(f"as the main one, but {change}" if change else in_full(solution, one.names))
    # Two rounds can visit their stops in the same new order, and differ only in their roads.
    return list(dict.fromkeys(told_apart(texts, [solution.items for solution in own], one.names)))


def _offered(outline: Outline) -> list[Solution]:
    """The main solution and the others. Of a card or signs, each detour by itself."""
    if outline.signs:
        legs = signed_legs(outline.rule)
        ways = (
            [other.driven([post] if other is leg else []) for other in legs]
            for leg in legs
            for post in leg.posts
        )
        return [*outline.lettered, *map(joined_up, ways)]
    if (card := outline.card) is None:
        return list(outline.lettered)
    leaves = enumerate(outline.rule.leaves)
    return list(dict.fromkeys(leaf.solution for at, leaf in leaves if len(card.taken(at)) <= 1))


def _beside(old: Solution, new: Solution, after: Outline) -> str:
    try:
        after.rule.problem.check(old)
    except InvalidInput:  # it is for another trip, or the new network cannot name it
        return in_full(new, after.names)
    change = difference(old, new, after.names)
    return f"as before, but {change}" if change else in_full(new, after.names)


def _steps(rule: Rule) -> list[object]:
    outline = Outline(rule)
    return [
        node.solution
        if isinstance(node, Leaf)
        else (outline.phrase(node.question).text, node.empty_is_yes)
        for node in walk(rule.tree)
    ]
