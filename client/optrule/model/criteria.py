"""How the costs of all scenarios become one number to optimise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, cast, get_args

from optrule.errors import InvalidInput
from optrule.util.checks import check_choice, check_number, check_type, quoted

CriterionKind = Literal["mean", "worst-case", "variance", "cvar", "max-regret"]


@dataclass(frozen=True)
class Criterion:
    """How the costs of all scenarios become one number to optimise.

    Attributes:
        kind: The criterion.
        alpha: For CVaR only, which is the mean of the worst 1 - `alpha` of the weight.
    """

    kind: CriterionKind = "mean"
    alpha: float | None = None

    def __post_init__(self) -> None:
        check_choice(self.kind, get_args(CriterionKind), "criterion")
        if self.alpha is not None:
            check_number(self.alpha, "alpha")
        if self.kind != "cvar" and self.alpha is not None:
            raise InvalidInput(f"only cvar has an alpha; {self.kind} has none", "alpha")
        if self.kind == "cvar" and (self.alpha is None or not 0 <= self.alpha < 1):
            raise InvalidInput("cvar needs an alpha from 0 to below 1, as in cvar:0.9", "alpha")

    def __str__(self) -> str:
        return self.kind if self.alpha is None else f"{self.kind}:{self.alpha}"

    @classmethod
    def of(cls, criterion: Criterion | str) -> Criterion:
        """Read a criterion from its text.

        Args:
            criterion: Such as "worst-case" or "cvar:0.9". A `Criterion` stays as it is.

        Returns:
            The criterion.

        Raises:
            InvalidInput: It names no criterion, or its alpha is wrong.
        """
        if isinstance(criterion, Criterion):
            return criterion
        check_type(criterion, str, "text such as 'cvar:0.9'", "criterion")
        kind, colon, alpha = criterion.partition(":")
        try:
            level = float(alpha) if colon else None
        except ValueError:
            raise InvalidInput(f"alpha must be a number, not {quoted(alpha)}", "alpha") from None
        return cls(cast(CriterionKind, kind), level)
