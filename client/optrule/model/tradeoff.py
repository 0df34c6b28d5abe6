"""What rules of each shape and size achieve on held-out scenarios."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from optrule.model.results import Approach, Estimate

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True)
class TradeoffRow:
    """One way to decide, scored on held-out scenarios.

    Attributes:
        approach: The way to decide.
        depth: The rule's depth, or its detours. Min-sum-min has 2 to this power solutions.
        reading_count: How many readings it needs.
        held_out: The gap that it closes.
    """

    approach: Approach
    depth: int | None = None
    reading_count: int
    held_out: Estimate


@dataclass(frozen=True, kw_only=True)
class Tradeoff:
    """What more questions and more readings buy.

    Attributes:
        rows: One for each kind and depth of tree, and for what they are measured against.
        detours: One for each length of detour card, where the problem and options allow cards.
        signs: One for each number of signs, under a drive or with the shape "signs".
        driven: Whether the scores are those of the drive.
        warnings: If the scenarios came from a feed, what was dropped, filled in or assumed.
    """

    rows: Sequence[TradeoffRow]
    detours: Sequence[TradeoffRow] = ()
    signs: Sequence[TradeoffRow] = ()
    driven: bool = False
    warnings: Sequence[str] = ()

    def to_frame(self) -> pd.DataFrame:
        """Put `rows`, `detours` and `signs` in one table.

        Returns:
            A row for each, with the fields of its `held_out` as columns.
        """
        from optrule.display.frames import tradeoff_frame

        return tradeoff_frame(self)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the held-out gap closed against the size of the rule.

        Args:
            ax: The matplotlib axes to draw on; by default those of a new figure.

        Returns:
            The axes.

        Raises:
            FailedPrecondition: matplotlib is not installed.
        """
        from optrule.display.plots import plot_tradeoff

        return plot_tradeoff(self, ax)

    def _repr_html_(self) -> str:
        from optrule.display.cells import tradeoff_html

        return tradeoff_html(self)
