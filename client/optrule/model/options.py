"""How to train a rule."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal, TypedDict, get_args

import numpy as np

from optrule.errors import InvalidInput
from optrule.model.criteria import Criterion
from optrule.model.times import seconds_of
from optrule.util.checks import check_choice, check_number, check_type, check_whole, set_fields
from optrule.util.frozen import FrozenDict

MAX_DEPTH = 8
MAX_SIGNS = 64

Method = Literal["greedy", "refined", "exact", "mip"]
Shape = Literal["shared", "per-node", "detours", "signs"]
Splits = Literal["single", "compare", "linear"]
MinSumMinMethod = Literal["heuristic", "mip"]
Solver = Literal["scip", "highs", "cp-sat"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Training options.

    Attributes:
        depth: The most questions on the way to a solution: 0 to 8, or "auto". For a card,
            the most detours. For signs, the most signs, up to 64.
        method: The search.
        criterion: What to optimise, such as "worst-case" or "cvar:0.9".
        shape: One question a level, one a node, a card of detours, or signs.
        splits: The kind of question.
        features: What the rule may ask about: names, or the groups "all", "costs" and "meta".
        windows: Whether one question may ask for a window of `time_of_day`.
        max_readings: The most distinct readings that the whole rule may ask for.
        max_terms: For linear splits, the most features in one question (2 if None).
        allowed_violations: The share of the weight on which uncertain constraints may break.
        time_limit: Seconds after which the search returns the best rule so far.
        solver: For the method "mip", the solver. If None, the kind of model decides.
        estimate: Whether to estimate the gap closed on unseen data.
        lead: The time from the readings to the drive: seconds, or text such as "15min". The
            questions see a scenario's readings, and the solution pays the costs of that much later.
            Under a drive, it is the feed's own delay.
        forecasts: By item, the column that is known when the decision is made.
            `{"*": "forecast_*"}` names one for every item that has it.
        min_leaf: The fewest training scenarios that a leaf, or a detour, may rest on.
        unit: The unit of the costs, such as "s". The rule keeps it, and prints it.
        drive: Whether to train and score for the drive, in which a vehicle meets each road when it
            gets there. If None, signs do wherever the scenarios have timestamps.
    """

    depth: int | Literal["auto"] = 2
    method: Method = "refined"
    criterion: Criterion | str = "mean"
    shape: Shape = "shared"
    splits: Splits = "single"
    features: Sequence[str] | str = "all"
    windows: bool = True
    max_readings: int | None = None
    max_terms: int | None = None
    allowed_violations: float = 0.0
    time_limit: float | None = None
    solver: Solver | None = None
    estimate: bool = False
    lead: float | str | timedelta = 0.0
    forecasts: Mapping[str, str] = field(default_factory=dict, hash=False)
    min_leaf: int = 1
    unit: str = ""
    drive: bool | None = None

    def __post_init__(self) -> None:
        self._check_choices()
        self._check_numbers()
        set_fields(
            self,
            criterion=Criterion.of(self.criterion),
            features=_features(self.features),
            windows=bool(self.windows),
            estimate=bool(self.estimate),
            drive=None if self.drive is None else bool(self.drive),
            lead=seconds_of(self.lead, "lead"),
            forecasts=_forecasts(self.forecasts),
        )

    def _check_choices(self) -> None:
        check_choice(self.method, get_args(Method), "method")
        check_choice(self.shape, get_args(Shape), "shape")
        check_choice(self.splits, get_args(Splits), "splits")
        if self.solver is not None:
            check_choice(self.solver, get_args(Solver), "solver")
        for name in ("windows", "estimate"):
            _check_switch(getattr(self, name), name)
        check_drive(self.drive)
        check_type(self.unit, str, "text", "unit")

    def _check_numbers(self) -> None:
        if not (isinstance(self.depth, str) and self.depth == "auto"):
            check_whole(self.depth, "depth", 0, MAX_SIGNS if self.shape == "signs" else MAX_DEPTH)
        check_whole(self.min_leaf, "min_leaf", 1)
        for name in ("max_readings", "max_terms"):
            if getattr(self, name) is not None:
                check_whole(getattr(self, name), name, 1)
        check_number(self.allowed_violations, "allowed_violations")
        if not 0 <= self.allowed_violations < 1:
            raise InvalidInput(
                f"allowed_violations must be from 0 to below 1, not {self.allowed_violations}",
                "allowed_violations",
            )
        check_time_limit(self.time_limit)


class OptionValues(TypedDict, total=False):
    """The fields of `Options`, as keywords of the calls that train."""

    depth: int | Literal["auto"]
    method: Method
    criterion: Criterion | str
    shape: Shape
    splits: Splits
    features: Sequence[str] | str
    windows: bool
    max_readings: int | None
    max_terms: int | None
    allowed_violations: float
    time_limit: float | None
    solver: Solver | None
    estimate: bool
    lead: float | str | timedelta
    forecasts: Mapping[str, str]
    min_leaf: int
    unit: str
    drive: bool | None


def check_drive(drive: bool | None) -> None:
    if drive is not None:
        _check_switch(drive, "drive")


def _check_switch(value: object, name: str) -> None:
    if not (isinstance(value, int | np.bool_ | np.integer) and value in (0, 1)):
        check_type(value, bool, "True or False", name)


def check_time_limit(seconds: float | None) -> None:
    if seconds is not None:
        check_number(seconds, "time_limit")
        if not 0 < seconds < math.inf:
            raise InvalidInput(
                f"time_limit must be a positive number of seconds, not {seconds}", "time_limit"
            )


def _features(given: Sequence[str] | str) -> tuple[str, ...]:
    check_type(given, Iterable, "a name or a list of names", "features")
    names = (given,) if isinstance(given, str) else tuple(given)
    for name in names:
        check_type(name, str, "a name or a list of names", "features")
    return names or ("all",)


def _forecasts(given: Mapping[str, str]) -> Mapping[str, str]:
    check_type(given, Mapping, "a mapping from items to columns", "forecasts")
    for name in (*given, *given.values()):
        check_type(name, str, "a mapping from items to columns", "forecasts")
    if given.get("*", "*").count("*") != 1:
        raise InvalidInput('the forecast of "*" needs one * for the item, as in fc_*', "forecasts")
    return FrozenDict(given)


def forecast_of(item: str, forecasts: Mapping[str, str]) -> str | None:
    """The name that `Options.forecasts` gives to the column of an item's forecast, if any."""
    return forecasts.get(item) or forecasts.get("*", "").replace("*", item) or None
