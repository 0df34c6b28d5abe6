"""A mixed-integer program as arrays, built a block of rows at a time."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from optrule.model.options import Solver
from optrule_service.engine.util.arrays import Floats, Ints, Mask

# Variables and their coefficients. The two broadcast: the last axis is summed, the others are rows.
Terms = tuple[Ints, ArrayLike]


@dataclass(frozen=True)
class Rows:
    """lower <= matrix @ x <= upper, for a matrix given by its entries."""

    rows: Ints
    columns: Ints
    values: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, terms: Sequence[Terms], lower: ArrayLike, upper: ArrayLike) -> Rows:
        pairs = [np.broadcast_arrays(columns, values) for columns, values in terms]
        shape = np.broadcast_shapes(
            *(c.shape[:-1] for c, _ in pairs), *map(np.shape, (lower, upper))
        )
        columns, values = (
            np.concatenate([np.broadcast_to(p, (*shape, p.shape[-1])) for p in parts], axis=-1)
            for parts in zip(*pairs, strict=True)
        )
        used = np.flatnonzero(values)
        low, high = (np.broadcast_to(end, shape).astype(float).ravel() for end in (lower, upper))
        rows = used // max(1, values.shape[-1])
        return cls(rows, columns.ravel()[used], values.ravel()[used].astype(float), low, high)

    @classmethod
    def joined(cls, blocks: Sequence[Rows]) -> Rows:
        blocks = [cls.of([(np.zeros((0, 1), dtype=int), 0)], 0, 0), *blocks]
        starts = np.cumsum([0, *(len(block.lower) for block in blocks)])
        rows = np.concatenate([b.rows + start for b, start in zip(blocks, starts, strict=False)])
        rest = zip(*((b.columns, b.values, b.lower, b.upper) for b in blocks), strict=True)
        return cls(rows, *map(np.concatenate, rest))

    def dense(self, width: int) -> Floats:
        matrix = np.zeros((len(self.lower), width))
        np.add.at(matrix, (self.rows, self.columns), self.values)
        return matrix


@dataclass(frozen=True)
class Answer:
    """How a solve ended: with the best values found, if any, and a bound on the objective."""

    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    values: Floats | None = None
    bound: float = -np.inf


class Program:
    """A program to minimise. Variables are numbered from 0.

    Attributes:
        conditional: Rows that hold where their switch is 1, and for which no big M exists.
        branch_first: The variables that matter most to the bound.
        suits_cp_sat: Whether CP-SAT is the quickest solver for it.
        tight: Whether its linear relaxation gives a useful bound before any branching.
        hard: Whether even a few nodes take seconds, so that only the methods that prove solve it.
        squares: Pairs (t, d) of variables with t >= d * d.
    """

    def __init__(self) -> None:
        self.lower: Floats = np.empty(0)
        self.upper: Floats = np.empty(0)
        self.integer: Mask = np.empty(0, dtype=bool)
        self.blocks: list[Rows] = []
        self.conditional: list[tuple[Rows, Ints]] = []
        self.branch_first: Ints = np.empty(0, dtype=int)
        self.suits_cp_sat = self.tight = self.hard = False
        self.squares: list[tuple[int, int]] = []

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def needs_scip(self) -> bool:
        return bool(self.conditional or self.squares)

    def copy(self) -> Program:
        twin = Program()
        vars(twin).update({name: copy(part) for name, part in vars(self).items()})
        return twin

    def variables(
        self,
        shape: int | tuple[int, ...],
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        integer: ArrayLike = False,
    ) -> Ints:
        numbers = len(self) + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self.lower = np.append(self.lower, np.broadcast_to(lower, shape))
        self.upper = np.append(self.upper, np.broadcast_to(upper, shape))
        self.integer = np.append(self.integer, np.broadcast_to(integer, shape))
        return numbers

    def switches(self, shape: int | tuple[int, ...]) -> Ints:
        return self.variables(shape, 0, 1, integer=True)

    def fix(self, variables: Ints, values: ArrayLike) -> None:
        self.lower[variables] = self.upper[variables] = values

    def include(self, other: Program) -> Ints:
        """Add another program's variables and plain rows. Returns the variables' new numbers."""
        numbers = self.variables(len(other), other.lower, other.upper, other.integer)
        for b in other.blocks:
            self.blocks.append(Rows(b.rows, numbers[b.columns], b.values, b.lower, b.upper))
        return numbers

    def require(self, *terms: Terms, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        self.blocks.append(Rows.of(terms, lower, upper))

    def require_if(
        self, switches: Ints, variables: Ints, matrix: Floats, upper: Floats, slack: Floats
    ) -> None:
        """matrix @ variables <= upper, in the rows whose switch is 1.

        `slack` is the most by which each row can be exceeded, and may be infinite.
        """
        variables = np.broadcast_to(variables, matrix.shape)
        big, endless = (slack > 0) & np.isfinite(slack), slack == np.inf
        release = (switches[big, None], slack[big, None])
        self.require((variables[big], matrix[big]), release, upper=(upper + slack)[big])
        if endless.any():
            rows = Rows.of([(variables[endless], matrix[endless])], -np.inf, upper[endless])
            self.conditional.append((rows, switches[endless]))

    def squares_of(self, variables: Ints) -> Ints:
        """New variables that are at least the squares of these."""
        squares = self.variables(len(variables), lower=0)
        self.squares += zip(squares.tolist(), variables.tolist(), strict=True)
        return squares

    def minimize(
        self,
        objective: Sequence[Terms],
        solver: Solver | Literal["relaxed"],
        *,
        seconds: float = np.inf,
        nodes: int | None = None,
        hint: Floats | None = None,
    ) -> Answer:
        """Solve it. "relaxed" solves the linear program that ignores integrality."""
        from optrule_service.engine.solvers.milp.backends import solve  # OR-Tools is slow to load

        costs = Rows.of(objective, 0, 0).dense(len(self))[0]
        return solve(self, costs, solver, seconds, nodes, hint)
