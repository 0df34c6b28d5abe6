"""What is printed must be what is applied, so a rule's stretches and card must fit its tree."""

from collections.abc import Mapping, Sequence

from optrule.errors import InvalidInput
from optrule.model.card import Card, tree_of
from optrule.model.problems.base import Problem
from optrule.model.questions import Linear, Term
from optrule.model.stretches import Stretch, difference, threshold_of
from optrule.model.tree import Leaf, Node, questions_of, walk
from optrule.util.checks import check_ids


def check_agreement(
    problem: Problem, tree: Node, stretches: Sequence[Stretch], card: Card | None
) -> None:
    check_ids([stretch.name for stretch in stretches], "stretch", "stretches")
    named = {stretch.name: stretch for stretch in stretches}
    for question in questions_of(tree):
        if isinstance(question, Linear) and not _fits(question, named):
            raise InvalidInput("a question's sides differ from its terms", "stretches")
    if card is not None and _content(tree_of(card, named, problem)) != _content(tree):
        raise InvalidInput("the tree does not give the answers of the card", "card")


def _fits(question: Linear, stretches: Mapping[str, Stretch]) -> bool:
    if (sides := question.sides) is None:
        return True
    first, second = stretches.get(sides.first), stretches.get(sides.second)
    return (
        first is not None
        and second is not None
        and _whole(difference(first, second)) == _whole(question.terms)
        and threshold_of(first, second, sides.margin) == question.threshold
    )


def _whole(terms: Sequence[Term]) -> dict[Term, float | None]:
    return {term: term.estimate for term in terms}


def _content(tree: Node) -> list[object]:
    return [
        n.solution
        if isinstance(n, Leaf)
        else (n.question, getattr(n.question, "sides", None), n.empty_is_yes)
        for n in walk(tree)
    ]
