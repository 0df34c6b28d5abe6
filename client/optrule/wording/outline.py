"""A rule laid out for readers: numbered questions and lettered solutions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from optrule.model.problems.base import Solution
from optrule.model.rule import Rule
from optrule.model.tree import Branch, Leaf, Node
from optrule.wording.questions import Phrase, phrase
from optrule.wording.terms import Terms
from optrule.wording.values import counted, percent, plain, rounded


@dataclass(frozen=True)
class Choice:
    """One of the rule's distinct solutions. Its title is such as "route A"."""

    letter: str
    title: str
    solution: Solution
    parts: Sequence[str]
    is_fixed: bool


@dataclass(frozen=True)
class Outcome:
    """A leaf. `share` and `saving` are "" in a rule that does not record them."""

    number: int
    choice: Choice
    action: str
    share: str
    saving: str

    @property
    def figures(self) -> str:
        return "; ".join(filter(None, [self.share and f"{self.share} of scenarios", self.saving]))


@dataclass(frozen=True)
class Fork:
    """A question in its place in the tree."""

    number: int
    branch: Branch
    phrase: Phrase
    no: Fork | Outcome
    yes: Fork | Outcome

    @property
    def exits(self) -> Sequence[tuple[str, Fork | Outcome]]:
        """Each answer, with the note on where an empty reading goes, and what follows it."""
        if self.branch.empty_is_yes:
            return [("no", self.no), ("yes or empty", self.yes)]
        return [("no or empty", self.no), ("yes", self.yes)]


class Outline:
    """A rule's tree with all its wording. Questions count from 1, parents and "no" sides first."""

    def __init__(self, rule: Rule, unit: str = "") -> None:
        self.rule = rule
        self.terms = Terms(rule, unit)
        self.choices = self._choices()
        self.forks: list[Fork] = []
        self.outcomes: list[Outcome] = []
        self._has_shares = any(leaf.weight for leaf in rule.leaves)
        self.root = self._lay_out(rule.tree, 1)
        self.forks.sort(key=lambda fork: fork.number)

    @property
    def reference(self) -> str:
        """Such as `commute@3`."""
        version = f"@{self.rule.version}" if self.rule.version else ""
        return plain(self.rule.name) + version

    @property
    def heading(self) -> str:
        name = f"Rule {self.reference}" if self.rule.name else "This rule"
        return f"{name} picks {self.terms.task}. {self.demands}"

    @property
    def demands(self) -> str:
        if not self.forks:
            return "It asks no question and needs no reading."
        questions, readings = self.rule.depth, len(self.rule.readings)
        return (
            f"It asks at most {counted(questions, 'question')} "
            f"and needs {counted(readings, 'reading')}."
        )

    def saving(self, amount: float) -> str:
        """How much better than the fixed solution something is, in words."""
        better, worse = ("gains", "loses") if self.terms.maximize else ("saves", "adds")
        size = rounded(abs(amount), self.terms.unit, digits=3)
        return f"{worse if amount < 0 else better} {size} on average"

    def _choices(self) -> dict[Solution, Choice]:
        """The solutions in the order of their letters. The fixed one leads, if a leaf has it."""
        solutions = list(dict.fromkeys(leaf.solution for leaf in self.rule.leaves))
        solutions.sort(key=lambda solution: solution != self.rule.fixed)
        choices = {}
        for place, solution in enumerate(solutions):
            letter = _letter(place)
            parts = self.terms.parts(solution, [*solutions, self.rule.fixed or solution])
            title = f"{self.terms.noun} {letter}"
            choices[solution] = Choice(letter, title, solution, parts, solution == self.rule.fixed)
        return choices

    def _lay_out(self, node: Node, number: int) -> Fork | Outcome:
        if isinstance(node, Leaf):
            self.outcomes.append(self._outcome(node))
            return self.outcomes[-1]
        finished = len(self.forks)
        no = self._lay_out(node.no, number + 1)
        yes = self._lay_out(node.yes, number + 1 + len(self.forks) - finished)
        self.forks.append(Fork(number, node, phrase(node.question, self.terms), no, yes))
        return self.forks[-1]

    def _outcome(self, leaf: Leaf) -> Outcome:
        choice = self.choices[leaf.solution]
        if choice.is_fixed:
            saving = f"the fixed {self.terms.noun}"
        else:
            saving = self.saving(leaf.saving) if leaf.weight or leaf.saving else ""
        share = percent(leaf.weight) if self._has_shares else ""
        action = f"{self.terms.verb} {choice.title}"
        return Outcome(len(self.outcomes), choice, action, share, saving)


def _letter(place: int) -> str:
    rounds, rest = divmod(place, len(ascii_uppercase))
    return (_letter(rounds - 1) if rounds else "") + ascii_uppercase[rest]
