"""Categories as a rule spells them: `Dry` is the `dry` that it was trained on."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.model.questions import Category, Question
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios
from optrule.model.tree import questions_of
from optrule.util.names import fold, match_names


class Spellings:
    """Letter case and stray spaces do not count, unless they tell two known categories apart."""

    def __init__(self, rule: Rule) -> None:
        seen = {reading.name: reading.categories for reading in rule.readings}
        self._known: dict[str, set[str]] = {}
        for asked in questions_of(rule.tree):
            if isinstance(asked, Category):
                self._known.setdefault(asked.feature, {*seen[asked.feature]}).add(asked.category)

    def of(self, name: str, category: str) -> str:
        known = self._known[name]
        return (
            category
            if category in known
            else match_names([category], known).get(category, category)
        )

    def is_loose(self, question: Question) -> bool:
        """Whether it asks for a category that may be spelled in any letter case."""
        if not isinstance(question, Category):
            return False
        return [*map(fold, self._known[question.feature])].count(fold(question.category)) == 1

    def column(self, name: str, cells: NDArray[Any]) -> NDArray[Any]:
        spelled = {cell: self.of(name, cell) for cell in set(cells)}
        if all(cell == category for cell, category in spelled.items()):
            return cells
        return np.array([spelled[cell] for cell in cells], dtype=object)

    def applied_to(self, scenarios: Scenarios) -> Scenarios:
        names = self._known.keys() & scenarios.text.keys()
        text = {name: tuple(self.column(name, scenarios.features[name])) for name in names}
        same = all(cells == scenarios.text[name] for name, cells in text.items())
        return scenarios if same else replace(scenarios, text={**scenarios.text, **text})
