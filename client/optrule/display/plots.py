"""Plots of scores. matplotlib is optional, and is loaded only when a plot is drawn."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from optrule.display.colours import COLOURS, INK, PALE
from optrule.errors import FailedPrecondition
from optrule.model.results import Evaluation
from optrule.model.tradeoff import Tradeoff, TradeoffRow
from optrule.wording.score_tables import optimum_name
from optrule.wording.tradeoffs import approach_name
from optrule.wording.values import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CURVES = ("single", "compare", "detours", "signs", "min-sum-min")
_YARDSTICKS = {"optimum": "-", "rerouting": "--", "live": ":"}


def plot_evaluation(scores: Evaluation, ax: Axes | None) -> Axes:
    if not scores.hours:
        raise FailedPrecondition(
            "these scores have no saving by hour; that needs `evaluate` on scenarios with "
            "timestamps, and a server of version 0.2 or later"
        )
    ax = ax or _new_axes()
    middles = [hour.hour + 0.5 for hour in scores.hours]
    possible = [hour.optimum_saving for hour in scores.hours]
    saved = [hour.saving for hour in scores.hours]
    ax.bar(middles, possible, 0.9, color=PALE, label=optimum_name(scores))
    ax.bar(middles, saved, 0.55, color=COLOURS[0], label="This rule")
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.set_xticks(range(0, 25, 3), [f"{hour:02}:00" for hour in range(0, 25, 3)])
    ax.set_xlabel("Hour of the day")
    unit = f" ({plain(scores.unit)})" if scores.unit else ""
    # Without `parse_math`, the dollar signs in a unit would be read as TeX.
    ax.set_ylabel(f"Mean saving{', driven' * scores.driven}{unit}", parse_math=False)
    ax.legend(frameon=False)
    return ax


def plot_tradeoff(tradeoff: Tradeoff, ax: Axes | None) -> Axes:
    ax = ax or _new_axes()
    rows = [*tradeoff.rows, *tradeoff.detours, *tradeoff.signs]
    for approach, colour in zip(_CURVES, COLOURS, strict=False):
        if own := [row for row in rows if row.approach == approach]:
            _curve(ax, own, colour, tradeoff.driven)
    for row in rows:
        if row.approach in _YARDSTICKS and row.held_out.gap_closed is not None:
            ax.axhline(
                100 * row.held_out.gap_closed,
                color=INK,
                linewidth=0.8,
                linestyle=_YARDSTICKS[row.approach],
                label=approach_name(row, tradeoff.driven),
            )
    ax.axhline(0, color=PALE, zorder=0, label="Fixed solution")
    ax.set_xticks(sorted({row.depth for row in rows if row.depth}))
    ax.set_xlabel("Size of the rule: its depth, detours or signs")
    ax.set_ylabel(f"Held-out gap closed{', driven' * tradeoff.driven} (%)")
    ax.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def _curve(ax: Axes, rows: Sequence[TradeoffRow], colour: str, driven: bool) -> None:
    """One way to decide at each of its sizes, within the band of its 90% interval."""
    sizes = [row.depth or 0 for row in rows]

    def percents(name: str) -> list[float]:
        shares = (getattr(row.held_out, name) for row in rows)
        return [math.nan if share is None else 100 * share for share in shares]

    is_few = rows[0].approach == "min-sum-min"
    label = "Best of 2^size (min-sum-min)" if is_few else approach_name(rows[0], driven)
    ax.plot(sizes, percents("gap_closed"), marker="o", color=colour, label=label)
    ax.fill_between(sizes, percents("low"), percents("high"), color=colour, alpha=0.1, linewidth=0)


def _new_axes() -> Axes:
    try:
        from matplotlib import pyplot
    except ModuleNotFoundError:
        raise FailedPrecondition("plots need matplotlib: pip install matplotlib") from None
    _, ax = pyplot.subplots(figsize=(8, 3.8), layout="constrained")
    ax.spines[["top", "right"]].set_visible(False)
    return ax
