"""How to train a rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from optrule.errors import InvalidInput
from optrule.model.criteria import Criterion
from optrule.util.checks import check_choice, check_whole, set_fields

MAX_DEPTH = 8

Method = Literal["greedy", "refined", "exact", "mip"]
Shape = Literal["shared", "per-node"]
Splits = Literal["single", "compare", "linear"]
MinSumMinMethod = Literal["heuristic", "mip"]
Solver = Literal["scip", "highs", "cp-sat"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Training options.

    Attributes:
        depth: The most questions on the way to a solution: 0 to 8, or "auto".
        method: The search.
        criterion: What to optimise, such as "worst-case" or "cvar:0.9".
        shape: One question a level, or one a node.
        splits: The kind of question.
        features: What the rule may ask about: names, or the groups "all", "costs" and "meta".
        windows: Whether one question may ask for a window of `time_of_day`.
        max_readings: The most distinct readings that the whole rule may ask for.
        max_terms: For linear splits, the most features in one question (2 if None).
        allowed_violations: The share of the weight on which uncertain constraints may break.
        time_limit: Seconds after which the search returns the best rule so far.
        solver: For the method "mip", the solver. If None, the kind of model decides.
        estimate: Whether to estimate the gap closed on unseen data.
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

    def __post_init__(self) -> None:
        features = [self.features] if isinstance(self.features, str) else self.features
        set_fields(
            self, criterion=Criterion.of(self.criterion), features=tuple(features) or ("all",)
        )
        check_choice(self.method, get_args(Method), "method")
        check_choice(self.shape, get_args(Shape), "shape")
        check_choice(self.splits, get_args(Splits), "splits")
        if self.solver is not None:
            check_choice(self.solver, get_args(Solver), "solver")
        self._check_numbers()

    def _check_numbers(self) -> None:
        if self.depth != "auto":
            check_whole(self.depth, "depth", 0, MAX_DEPTH)
        for name in ("max_readings", "max_terms"):
            if getattr(self, name) is not None:
                check_whole(getattr(self, name), name, 1)
        if not 0 <= self.allowed_violations < 1:
            raise InvalidInput(
                f"allowed_violations must be from 0 to below 1, not {self.allowed_violations}",
                "allowed_violations",
            )
        if self.time_limit is not None and not 0 < self.time_limit < math.inf:
            raise InvalidInput(
                f"time_limit must be a positive number of seconds, not {self.time_limit}",
                "time_limit",
            )
