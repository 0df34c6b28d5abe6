"""Categories as a rule spells them: `Dry` is the `dry` that it was trained on."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.model.questions import Category, Question
from optrule.model.rule import Rule
from optrule.model.scenarios import Scenarios
from optrule.model.tree import questions_of
from optrule.util.names import category_key


class Spellings:
    """Spellings with one `category_key` are one category, unless training saw two of them."""

    def __init__(self, rule: Rule) -> None:
        seen = {reading.name: reading.categories for reading in rule.readings}
        self._known: dict[str, set[str]] = {}
        for asked in questions_of(rule.tree):
            if isinstance(asked, Category):
                self._known.setdefault(asked.feature, {*seen[asked.feature]}).add(asked.category)

    def of(self, name: str, category: str) -> str:
        if category in self._known[name]:
            return category
        alike = self._alike(name, category)
        return alike[0] if len(alike) == 1 else category

    def is_loose(self, question: Question) -> bool:
        """Whether it asks for a category that may be spelled in any way."""
        if not isinstance(question, Category):
            return False
        return len(self._alike(question.feature, question.category)) == 1

    def _alike(self, name: str, category: str) -> list[str]:
        key = category_key(category)
        return [known for known in self._known[name] if category_key(known) == key]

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
