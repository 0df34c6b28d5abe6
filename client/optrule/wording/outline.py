"""A rule laid out for readers: numbered questions and lettered solutions."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from string import ascii_uppercase

from optrule.model.problems.base import Solution
from optrule.model.questions import AnyQuestion, Linear, asks_if_empty
from optrule.model.rule import Rule, is_driven, is_signposted
from optrule.model.times import span_in_words
from optrule.model.tree import Branch, Leaf, Node, leaves_of, questions_of
from optrule.wording.card import ShownCard
from optrule.wording.detours import ShownDetours
from optrule.wording.questions import Phrase, identity, phrase
from optrule.wording.signs import ShownSigns
from optrule.wording.solutions import difference, in_full, parts_of, told_apart
from optrule.wording.stretches import Side
from optrule.wording.values import counted, percent, plain
from optrule.wording.vocabulary import Vocabulary


@dataclass(frozen=True)
class Lettered:
    """One of the rule's distinct solutions.

    Attributes:
        letter: Such as "A"; "" on a card, whose solutions go by their detours.
        title: Such as "route A", or "the main route with detour 2".
        full: Its streets, items or values.
        brief: How it differs from A or from a round in the same order; else the same as `full`.
    """

    letter: str
    title: str
    solution: Solution
    full: str
    brief: str


@dataclass(frozen=True)
class ShownLeaf:
    """A leaf. `share` and `saving` are "" in a rule that does not record them."""

    number: int
    lettered: Lettered
    action: str
    share: str
    saving: str

    @property
    def figures(self) -> str:
        return "; ".join(filter(None, [self.share and f"{self.share} of scenarios", self.saving]))


@dataclass(frozen=True)
class ShownBranch:
    """A question in its place in the tree. `no` and `yes` follow the answers to its words.

    Attributes:
        place: Unique in the tree. It counts from 1, parents and "no" sides first.
        number: The question's number for readers. In a table of answers, branches share it.
    """

    place: int
    number: int
    branch: Branch
    phrase: Phrase
    no: Shown
    yes: Shown

    @property
    def exits(self) -> Sequence[tuple[str, Shown]]:
        """Each answer, with the note on where an empty reading goes, and what follows it."""
        if asks_if_empty(self.branch.question) and self.branch.empty_is_yes:
            return [("no", self.no), ("yes", self.yes)]
        if self.branch.empty_is_yes != self.phrase.is_reversed:
            return [("no", self.no), ("yes or empty", self.yes)]
        return [("no or empty", self.no), ("yes", self.yes)]


Shown = ShownBranch | ShownLeaf


class Outline:
    """A rule's tree with all its wording.

    Args:
        end: For a hub, the origin or destination whose own trip is to be shown.

    Attributes:
        detours: None unless the rule is a card or has signs.
        is_table: Whether levels share their questions. Then each is asked once, and a table of
            answers says what to do.
    """

    def __init__(self, rule: Rule, unit: str = "", end: str = "") -> None:
        self.rule = rule
        self.names = Vocabulary(rule, unit, end)
        self.card = ShownCard(rule.card, self.names) if rule.card else None
        self.signs = ShownSigns(rule, self.names) if is_signposted(rule) else None
        self.detours = self.card or self.signs
        self._phrases: dict[Hashable, Phrase] = {}
        self._shared = _shared_questions(rule)
        self.is_table = bool(self._shared)
        self._has_shares = any(leaf.weight for leaf in rule.leaves)

    @cached_property
    def lettered(self) -> dict[Solution, Lettered]:
        """The distinct solutions, the main one first."""
        return self._by_detours(self.detours) if self.detours else self._by_letters()

    @cached_property
    def root(self) -> Shown:
        return self._lay_out(self.rule.tree, place=1, first_leaf=0)

    @cached_property
    def branches(self) -> list[ShownBranch]:
        """In the order of their places."""
        return [node for node in _walk(self.root) if isinstance(node, ShownBranch)]

    @cached_property
    def leaves(self) -> list[ShownLeaf]:
        """In the order of their numbers."""
        return sorted((leaf for _, leaf in self.answers()), key=lambda leaf: leaf.number)

    @property
    def questions(self) -> dict[int, Phrase]:
        """Each question under its number, in order."""
        return dict(sorted({branch.number: branch.phrase for branch in self.branches}.items()))

    @property
    def sides(self) -> list[tuple[int, Side]]:
        """The stretches, each after the number of a question or fork that compares it."""
        if self.detours is None:
            return [(n, side) for n, phrase in self.questions.items() for side in phrase.sides]
        return [(fork.number, side) for fork in self.detours.forks for side in fork.sides]

    @property
    def reference(self) -> str:
        """Such as `commute@3`."""
        version = f"@{self.rule.version}" if self.rule.version else ""
        return plain(self.rule.name) + version

    @property
    def heading(self) -> str:
        name = f"Rule {self.reference}" if self.rule.name else "This rule"
        if self.signs:
            # Where streets stand for the two ends, the usual route's line names both already.
            streets = self.names.streets
            assert streets is not None
            is_told = all(map(streets.is_told_by_street, streets.landmarks))
            task = (
                ""
                if is_told and not self.names.is_whole_hub
                else f": {self.names.task.partition(' ')[2]}"
            )
            return f"{name}{task}. {self.demands}".rstrip()
        return f"{name} picks {self.names.task}. {self.demands}".rstrip()

    @property
    def demands(self) -> str:
        """What the rule asks of its user, and its lead. A card's lines speak for themselves."""
        rule = self.rule
        lead = f"It is trained for a lead of {span_in_words(rule.lead)}." if rule.lead else ""
        if rule.lead and is_driven(rule):
            return f"It allows for a feed that is {span_in_words(rule.lead)} late."
        if self.detours:
            return lead
        if not rule.depth:
            return f"It asks no question and needs no reading. {lead}".rstrip()
        needs = counted(len(rule.readings), "reading")
        if len(totals := _readings_by_stretch(rule)) < len(rule.readings):
            needs += f", or {len(totals)} with each {self.names.words.group}'s total as one"
        asks = counted(rule.depth, "question")
        return f"It asks at most {asks} and needs {needs}. {lead}".rstrip()

    def answers(self) -> Iterator[tuple[dict[int, str], ShownLeaf]]:
        """Each leaf, after the answers on the way to it, under their questions' numbers."""
        return _ways_down(self.root, {})

    def phrase(self, question: AnyQuestion) -> Phrase:
        if (key := identity(question)) not in self._phrases:
            self._phrases[key] = phrase(question, self.names, self._sides_of(question))
        return self._phrases[key]

    def _sides_of(self, question: AnyQuestion) -> dict[str, Side]:
        """The names that a question's stretches have on a card, or on the sign that asks it."""
        sides = question.sides if isinstance(question, Linear) else None
        for fork in self.detours.forks if self.detours and sides else ():
            own = {side.stretch.name: side for side in fork.sides}
            if sides and own.keys() >= {sides.first, sides.second}:
                return own
        return {}

    def _by_letters(self) -> dict[Solution, Lettered]:
        names = self.names
        solutions = list(dict.fromkeys([names.solutions[0], *self._as_read(self.rule.tree)]))
        items = [solution.items for solution in solutions]
        fulls = [in_full(solution, names) for solution in solutions]
        briefs = [fulls[0]]
        for place, solution in enumerate(solutions[1:], start=1):
            base = _same_order(solutions[:place], solution, names)
            change = difference(solutions[base], solution, names)
            briefs.append(f"as {_letter(base)}, but {change}" if change else fulls[place])
        fulls, briefs, found = told_apart(fulls, items, names), told_apart(briefs, items, names), {}
        for place, solution in enumerate(solutions):
            title = f"{names.words.noun} {_letter(place)}"
            found[solution] = Lettered(_letter(place), title, solution, fulls[place], briefs[place])
        return found

    def _by_detours(self, shown: ShownDetours) -> dict[Solution, Lettered]:
        found: dict[Solution, Lettered] = {}
        for number, leaf in enumerate(self.rule.leaves):
            if leaf.solution not in found:
                # A hub's leaf has all of its ways, of which the main one is shown.
                solution = self.names.solutions[0] if self.signs else leaf.solution
                full = in_full(solution, self.names)
                title = shown.title(self.card.taken(number) if self.card else ())
                found[leaf.solution] = Lettered("", title, solution, full, full)
        return found

    def _as_read(self, node: Node) -> list[Solution]:
        """The leaves' solutions in the order in which a reader meets them."""
        if isinstance(node, Leaf):
            return [node.solution]
        no, yes = self._as_read(node.no), self._as_read(node.yes)
        return yes + no if self.phrase(node.question).is_reversed else no + yes

    def _lay_out(self, node: Node, place: int, first_leaf: int) -> Shown:
        if isinstance(node, Leaf):
            return self._leaf(node, first_leaf)
        words = self.phrase(node.question)
        sides = [(node.no, first_leaf), (node.yes, first_leaf + len(leaves_of(node.no)))]
        (no, no_leaf), (yes, yes_leaf) = sides[::-1] if words.is_reversed else sides
        return ShownBranch(
            place,
            self._shared.get(identity(node.question), place),
            node,
            words,
            self._lay_out(no, place + 1, no_leaf),
            self._lay_out(yes, place + len(leaves_of(no)), yes_leaf),
        )

    def _leaf(self, leaf: Leaf, number: int) -> ShownLeaf:
        lettered, words = self.lettered[leaf.solution], self.names.words
        if leaf.solution == self.rule.fixed:
            saving = f"the fixed {words.noun}"
        else:
            saving = (
                f"{self.names.saving(leaf.saving)} on average" if leaf.weight or leaf.saving else ""
            )
        share = percent(leaf.weight) if self._has_shares else ""
        return ShownLeaf(number, lettered, f"{words.verb} {lettered.title}", share, saving)


def _readings_by_stretch(rule: Rule) -> list[str]:
    """The readings that a rule needs if each stretch is given as its total."""
    measured = {stretch.name for stretch in rule.stretches if stretch.terms}
    names: list[str] = []
    for question in questions_of(rule.tree):
        if isinstance(question, Linear) and (sides := question.sides):
            names += [name for name in (sides.first, sides.second) if name in measured]
        else:
            names += question.features
    return list(dict.fromkeys(names))


def _shared_questions(rule: Rule) -> dict[Hashable, int]:
    """The number of each question, if the tree is better read as a table. Else nothing."""
    levels: dict[Hashable, int] = {}
    pending: list[tuple[Node, tuple[Hashable, ...]]] = [(rule.tree, ())]
    for node, asked in pending:
        if isinstance(node, Branch):
            if (key := identity(node.question)) in asked:  # one cell cannot hold two answers
                return {}
            levels[key] = len(asked)
            pending += [(side, (*asked, key)) for side in (node.no, node.yes)]
    # Where a needless split was dropped, the tree can be shallower than its list of questions.
    if len(levels) == len(questions_of(rule.tree)) or len(levels) > rule.depth + 1:
        return {}
    return {question: at for at, question in enumerate(sorted(levels, key=levels.__getitem__), 1)}


def _same_order(earlier: Sequence[Solution], solution: Solution, names: Vocabulary) -> int:
    """The place of the first round that visits its stops as this one does; else of the main one."""
    if not (names.streets and names.streets.stops):
        return 0
    orders = [parts_of(each, names) for each in (*earlier, solution)]
    return orders.index(orders[-1]) % len(earlier)


def _walk(node: Shown) -> Iterator[Shown]:
    yield node
    if isinstance(node, ShownBranch):
        yield from _walk(node.no)
        yield from _walk(node.yes)


def _ways_down(node: Shown, answers: dict[int, str]) -> Iterator[tuple[dict[int, str], ShownLeaf]]:
    if isinstance(node, ShownLeaf):
        yield answers, node
        return
    for answer, child in node.exits:
        yield from _ways_down(child, answers | {node.number: answer})


def _letter(place: int) -> str:
    rounds, rest = divmod(place, len(ascii_uppercase))
    return (_letter(rounds - 1) if rounds else "") + ascii_uppercase[rest]
