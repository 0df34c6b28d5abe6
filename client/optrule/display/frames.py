"""Results as pandas frames, with one figure in each cell. A figure that is absent is NaN."""

from collections.abc import Sequence
from dataclasses import fields

import pandas as pd

from optrule.model.comparison import Comparison
from optrule.model.decisions import Decision
from optrule.model.problems.base import Solution
from optrule.model.results import Evaluation
from optrule.model.tradeoff import Tradeoff

_VERDICT = ("improvement", "low", "high", "reliably_better", "changed_share")


def evaluation_frame(scores: Evaluation) -> pd.DataFrame:
    has_gap = scores.gap_closed is not None
    ways = {
        "fixed": (scores.fixed, 0.0 if has_gap else None),
        "rule": (scores.rule, scores.gap_closed),
        "live": (scores.live, scores.live_gap_closed),
        "rerouting": (scores.rerouting, scores.rerouting_gap_closed),
        "optimum": (scores.optimum, 1.0 if has_gap else None),
    }
    rows = {way: vars(score) | {"gap_closed": gap} for way, (score, gap) in ways.items() if score}
    if best := scores.min_sum_min:
        rows["min-sum-min"] = {"mean": best.mean, "gap_closed": best.gap_closed}
    return pd.DataFrame.from_dict(rows, orient="index").astype(float).rename_axis("approach")


def comparison_frame(found: Comparison) -> pd.DataFrame:
    verdict = {name: getattr(found, name) for name in _VERDICT}
    rows = [
        {"rule": found.baseline} | vars(found.baseline_score),
        {"rule": found.candidate} | vars(found.candidate_score) | verdict,
    ]
    frame = pd.DataFrame(rows, index=pd.Index(["baseline", "candidate"], name="role"))
    return frame.astype({"low": float, "high": float, "reliably_better": "boolean"})


def tradeoff_frame(tradeoff: Tradeoff) -> pd.DataFrame:
    rows = [*tradeoff.rows, *tradeoff.detours, *tradeoff.signs]
    frame = pd.DataFrame([vars(row) | vars(row.held_out) for row in rows]).drop(columns="held_out")
    return frame.astype({"depth": "Int64", "gap_closed": float, "low": float, "high": float})


def decisions_frame(decisions: Sequence[Decision]) -> pd.DataFrame:
    own = [field.name for field in fields(Decision) if field.name not in ("solution", "steps")]
    columns = {
        field.name: [getattr(decision.solution, field.name) for decision in decisions]
        for field in fields(Solution)
    }
    columns |= {name: [getattr(decision, name) for decision in decisions] for name in own}
    # As attributes of a frame, `items` and `values` are pandas' own, so they get other names.
    frame = pd.DataFrame(columns).rename(columns={"items": "solution", "values": "variables"})
    return frame.astype({"leaf": "Int64", "expected_cost": float})
