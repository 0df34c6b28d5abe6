"""The yes/no questions of a rule.

`ask` takes one scenario's readings, or whole columns of them: the same expressions serve both, so
a single decision and a batch cannot disagree.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from optrule.errors import InvalidInput
from optrule.util.checks import check_finite, check_ids, set_fields


class Question(ABC):
    """A yes/no question about readings."""

    @property
    @abstractmethod
    def features(self) -> Sequence[str]:
        """The names of the readings that it needs."""

    @abstractmethod
    def ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        """Whether the answer is yes, and whether a reading is empty (then it is not yes)."""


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
    """Is the reading over the threshold? A value equal to it gives "no"."""

    threshold: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_finite(self.threshold, "a threshold", "threshold")

    def ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        value = readings[self.feature]
        return value > self.threshold, value != value


@dataclass(frozen=True)
class Window(_OneReading):
    """Is the reading at least `start`, and below `end`?"""

    start: float
    end: float

    def __post_init__(self) -> None:
        super().__post_init__()
        check_finite(self.start, "a window's start", "start")
        check_finite(self.end, "a window's end", "end")
        if self.start >= self.end:
            raise InvalidInput("a window must end after it starts", "end")

    def ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        value = readings[self.feature]
        return (value >= self.start) & (value < self.end), value != value


@dataclass(frozen=True)
class Category(_OneReading):
    """Is the reading this category? Any other gives "no", even one that training never saw."""

    category: str

    def __post_init__(self) -> None:
        super().__post_init__()
        check_ids([self.category], "category", "category")

    def ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        value = readings[self.feature]
        return value == self.category, value == ""


@dataclass(frozen=True)
class Term:
    """A coefficient times a reading."""

    feature: str
    coefficient: float


@dataclass(frozen=True)
class Linear(Question):
    """Is the sum of the terms over the threshold?

    With coefficients of 1 and -1, it asks whether one stretch is slower than another.
    """

    terms: Sequence[Term]
    threshold: float

    def __post_init__(self) -> None:
        set_fields(self, terms=tuple(self.terms))
        if not self.terms:
            raise InvalidInput("a linear question needs at least one term", "terms")
        check_ids(self.features, "feature", "terms")
        check_finite(self.threshold, "a threshold", "threshold")
        for term in self.terms:
            check_finite(term.coefficient, "a coefficient", "terms")

    @property
    def features(self) -> Sequence[str]:
        return tuple(term.feature for term in self.terms)

    def ask(self, readings: Mapping[str, Any]) -> tuple[Any, Any]:
        value = weighted_sum(self.terms, readings)
        return value > self.threshold, value != value


#: The kinds of question. mypy checks that a `match` covers them all.
AnyQuestion = Threshold | Window | Category | Linear


def weighted_sum(terms: Sequence[Term], readings: Mapping[str, Any]) -> Any:
    # Not `sum`: from Python 3.12 on it rounds floats otherwise than numpy, SQL and JavaScript do.
    total = 0.0
    for term in terms:
        total = total + term.coefficient * readings[term.feature]
    return total
