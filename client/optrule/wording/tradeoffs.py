"""A trade-off as a table."""

from optrule.model.tradeoff import Tradeoff, TradeoffRow
from optrule.wording.score_tables import AGAIN, ONCE
from optrule.wording.scores import interval
from optrule.wording.tables import TextTable
from optrule.wording.values import percent


def tradeoff_table(tradeoff: Tradeoff) -> TextTable:
    rules = [row for row in tradeoff.rows if row.approach in ("fixed", "single", "compare")]
    yardsticks = [row for row in tradeoff.rows if row not in rules]
    rows = [
        [
            approach_name(row, tradeoff.driven),
            "" if row.depth is None else str(row.depth),
            str(row.reading_count),
            percent(row.held_out.gap_closed),
            interval(row.held_out),
        ]
        for row in (*rules, *tradeoff.detours, *tradeoff.signs, *yardsticks)
    ]
    gap = "Held-out gap closed" + ", driven" * tradeoff.driven
    return TextTable(["", "Depth", "Readings", gap, "90% interval"], rows)


def approach_name(row: TradeoffRow, driven: bool) -> str:
    return {
        "fixed": "Fixed solution",
        "single": "Single splits",
        "compare": "Comparison splits",
        "detours": "Detour card",
        "signs": "Signs",
        "live": ONCE if driven else "Live routing",
        "rerouting": AGAIN,
        "min-sum-min": f"Best of {2 ** (row.depth or 0)} (min-sum-min)",
        "optimum": f"{'Earliest arrival' if driven else 'Optimum'}, in hindsight",
    }[row.approach]
