"""The yes/no questions of a rule.

`ask` takes one scenario's readings, or whole columns of them: the same expressions serve both, so
a single decision and a batch cannot disagree.
"""

import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optrule.errors import InvalidInput
from optrule.util.checks import check_finite, check_ids, set_fields

#: One reading, or a column of them.
Cells = float | str | NDArray[np.float64] | NDArray[np.object_]
#: One answer, or a column of them.
Answers = bool | NDArray[np.bool_]

# No reading is over this threshold or in this category, so a question for either tells only empty
# readings from the rest. Unlike a new kind of question, that works in every released client.
NO_NUMBER = sys.float_info.max
NO_CATEGORY = "(empty)"


class Question(ABC):
    """A yes/no question about readings."""

    @property
    @abstractmethod
    def features(self) -> Sequence[str]:
        """The names of the readings that it needs."""

    def ask(self, readings: Mapping[str, Cells]) -> tuple[Answers, Answers]:
        """Answer the question.

        Args:
            readings: A value, or a column of them, for each of `features`. NaN and "" are empty.

        Returns:
            Whether the answer is yes, and whether too little is known (then it is not yes).

        Raises:
            KeyError: A reading is absent.
        """
        return self._ask(readings)

    def _ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        raise NotImplementedError


@dataclass(frozen=True)
class _OneReading(Question):
    feature: str

    def __post_init__(self) -> None:
        check_ids([self.feature], "feature", "feature")

    @property
    def features(self) -> Sequence[str]:
        return (self.feature,)


@dataclass(frozen=True)
class Threshold(_OneReading):
    """Is the reading over the threshold?

    Attributes:
        feature: The reading's name.
        threshold: The greatest value that gives "no".
    """

    threshold: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_finite(self.threshold, "a threshold", "threshold")

    def _ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        value = readings[self.feature]
        return value > self.threshold, value != value


@dataclass(frozen=True)
class Window(_OneReading):
    """Is the reading at least `start`, and below `end`?

    Attributes:
        feature: The reading's name.
        start: The least value that gives "yes".
        end: The least value after that which gives "no".
    """

    start: float
    end: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_finite(self.start, "a window's start", "start")
        check_finite(self.end, "a window's end", "end")
        if self.start >= self.end:
            raise InvalidInput("a window must end after it starts", "end")

    def _ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        value = readings[self.feature]
        return (value >= self.start) & (value < self.end), value != value


@dataclass(frozen=True)
class Category(_OneReading):
    """Is the reading this category? Any other gives "no", even one that training never saw.

    Attributes:
        feature: The reading's name.
        category: The category, as training spelled it.
    """

    category: str

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ids([self.category], "category", "category")

    def _ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        value = readings[self.feature]
        return value == self.category, value == ""


@dataclass(frozen=True)
class Term:
    """A coefficient times a reading.

    Attributes:
        feature: The reading's name.
        coefficient: Its coefficient.
        estimate: What an empty reading counts as, if at least half of the sum's terms are known.
            Without it, an empty reading makes the whole sum empty. Terms are equal whatever it is.
    """

    feature: str
    coefficient: float
    _: KW_ONLY
    estimate: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if self.estimate is not None:
            check_finite(self.estimate, "an estimate", "estimate")


@dataclass(frozen=True)
class Sides:
    """Is the total of one stretch more than a margin over that of another?

    Attributes:
        first: The name of one of the rule's stretches.
        second: The name of another.
        margin: The greatest difference, first less second, that gives "no".
    """

    first: str
    second: str
    margin: float

    def __post_init__(self) -> None:
        check_finite(self.margin, "a margin", "margin")


@dataclass(frozen=True)
class Linear(Question):
    """Is the sum of the terms over the threshold?

    Attributes:
        terms: The terms, each reading once. They are added in order.
        threshold: The greatest sum that gives "no".
        sides: For a comparison, the same question in terms of two stretches. Questions are equal
            whatever it is.
    """

    terms: Sequence[Term]
    threshold: float
    _: KW_ONLY
    sides: Sides | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        set_fields(self, terms=tuple(self.terms))
        if not self.terms:
            raise InvalidInput("a linear question needs at least one term", "terms")
        check_ids(self.features, "feature", "terms")
        check_finite(self.threshold, "a threshold", "threshold")
        for term in self.terms:
            check_finite(term.coefficient, "a coefficient", "terms")

    @cached_property
    def features(self) -> Sequence[str]:
        return tuple(term.feature for term in self.terms)

    def _ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        value = weighted_sum(self.terms, readings)
        return value > self.threshold, value != value


#: The kinds of question. mypy checks that a `match` covers them all.
AnyQuestion = Threshold | Window | Category | Linear


def asks_if_empty(question: AnyQuestion) -> bool:
    """Whether every reading that is not empty gives "no"."""
    if isinstance(question, Category):
        return question.category == NO_CATEGORY
    return isinstance(question, Threshold) and question.threshold == NO_NUMBER


def weighted_sum(terms: Sequence[Term], readings: Mapping[str, Any]) -> Any:
    """The sum, with estimates for empty readings; NaN where under half of the terms are known."""
    # Not `sum`: from Python 3.12 on it rounds floats otherwise than numpy, SQL and JavaScript do.
    total: Any = 0.0
    for term in terms:
        total = total + term.coefficient * readings[term.feature]
    if total == total if type(total) is float else not np.isnan(total).any():
        return total
    total, known = 0.0, 0
    for term in terms:
        value = readings[term.feature]
        known = known + (value == value)
        if term.estimate is not None:
            value = _where(value == value, value, term.estimate)
        total = total + term.coefficient * value
    return _where(2 * known >= len(terms), total, np.nan)


def _where(condition: Any, then: Any, otherwise: float) -> Any:
    if isinstance(condition, np.ndarray):
        return np.where(condition, then, otherwise)
    return then if condition else otherwise
