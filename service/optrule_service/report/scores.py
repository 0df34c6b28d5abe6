"""Evaluations and trade-offs as tables."""

from optrule import Evaluation, LeafScore, Rule, Scenarios, Tradeoff, TradeoffRow
from optrule.model.times import span_in_words
from optrule.wording.card import ShownCard
from optrule.wording.outline import Outline
from optrule.wording.scores import criterion_name, interval, search_end, value_unit
from optrule.wording.text import wrapped
from optrule.wording.values import capital, counted, percent, rounded
from optrule_service.report.tables import Table


def as_text(outline: Outline, scores: Evaluation, on_training: bool) -> str:
    count = counted(scores.scenario_count, "scenario")
    label = " These are training scores: the rule has seen this data." if on_training else ""
    notes = "\n".join(map(wrapped, score_notes(outline, scores)))
    blocks = (score_table(outline, scores), notes, leaf_table(outline, scores))
    return "\n\n".join([f"Rule {outline.reference} on {count}.{label}", *map(str, blocks)])


def is_training_data(rule: Rule, scenarios: Scenarios | str) -> bool:
    """Whether these are the scenarios that the rule learnt from. A set's name is its digest."""
    fingerprint = scenarios if isinstance(scenarios, str) else scenarios.fingerprint
    return rule.training is not None and rule.training.fingerprint == fingerprint


def score_table(outline: Outline, scores: Evaluation) -> Table:
    """The rule beside the fixed solution and the optimum, without columns that say nothing."""
    names, criterion = outline.names, scores.criterion
    ways = [way for way in (scores.fixed, scores.rule, scores.live, scores.optimum) if way]
    mean = "Mean gain" if names.problem.maximize else "Mean cost"
    columns = {mean: [rounded(way.mean, names.unit) for way in ways]}
    prepared = any(way.preparation_cost for way in ways)
    if prepared:
        columns["Preparation"] = [rounded(way.preparation_cost, names.unit) for way in ways]
    if prepared or criterion.kind != "mean":
        title = capital(criterion_name(criterion, names)) + " with preparation" * prepared
        columns[title] = [rounded(way.value, value_unit(criterion, names)) for way in ways]
    if any(way.infeasible_share for way in ways):
        columns["Infeasible"] = [percent(way.infeasible_share) for way in ways]
    gaps = [0, scores.gap_closed, *[scores.live_gap_closed] * bool(scores.live), 1]
    columns["Gap closed"] = [percent(None if scores.gap_closed is None else gap) for gap in gaps]
    optimum = "Best found, in hindsight" if scores.optimum_unproven else "Optimum, in hindsight"
    titles = [
        f"Fixed {names.words.noun}",
        "This rule",
        *[_live(outline)] * bool(scores.live),
        optimum,
    ]
    rows = [list(row) for row in zip(titles, *columns.values(), strict=True)]
    if best := scores.min_sum_min:
        cells = {mean: rounded(best.mean, names.unit), "Gap closed": percent(best.gap_closed)}
        name = f"Best of {counted(len(best.solutions), names.words.noun)} (min-sum-min)"
        rows.insert(-1, [name, *(cells.get(title, "") for title in columns)])
    return Table(["", *columns], rows)


def score_notes(outline: Outline, scores: Evaluation) -> list[str]:
    """Both gap scores, what the table's rows rest on, and how the search for min-sum-min ended."""
    names = outline.names
    notes = [
        f"Gap closed, on the totals: {percent(scores.gap_closed)}.",
        f"Gap closed, averaged by scenario: {percent(scores.gap_closed_by_scenario)}. This leaves "
        f"out {counted(scores.scenarios_without_gap, 'scenario')} where the fixed "
        f"{names.words.noun} is optimal.",
    ]
    if scores.lead:
        left = counted(scores.unpaired_count, "row")
        notes.append(
            f"Each scenario pays the costs of {span_in_words(scores.lead)} after its readings."
            + f" This leaves out {left} with no row that much later." * bool(scores.unpaired_count)
        )
    if scores.live:
        notes.append(f"{_live(outline)} takes the best {names.words.noun} for the readings.")
    if scores.optimum_unproven:
        notes.append(
            f"The best {names.words.noun}s in hindsight are not proven optimal, so the gap closed "
            "may be too high."
        )
    if scores.rule.infeasible_share or scores.fixed.infeasible_share:
        notes.append(
            f"An infeasible {names.words.noun} is scored as if it could be used, so these figures "
            "flatter it and may pass 100%."
        )
    if scores.min_sum_min:
        notes.append(f"Min-sum-min: {search_end(scores.min_sum_min.search, names.unit)}")
    return notes


def leaf_table(outline: Outline, scores: Evaluation) -> Table:
    """The scores of each leaf. A card has too many leaves, so it gets each detour's share."""
    if outline.card:
        return _detour_table(outline.card, scores)
    unit, rows = outline.names.unit, []
    for shown, leaf in zip(outline.leaves, scores.leaves, strict=True):
        means = (leaf.mean, leaf.fixed_mean, leaf.optimum_mean)
        figures = ["-" if mean is None else rounded(mean, unit) for mean in means]
        counts = [str(leaf.scenario_count), percent(leaf.weight)]
        rows.append([str(shown.number), shown.lettered.title, *counts, *figures])
    return Table(["Leaf", "Answer", "Scenarios", "Share", "Rule", "Fixed", "Optimum"], rows, 2)


def _detour_table(card: ShownCard, scores: Evaluation) -> Table:
    groups: dict[str, list[LeafScore]] = {detour.label: [] for detour in card.detours}
    groups["none"] = []
    for number, leaf in enumerate(scores.leaves):
        for label in [detour.label for detour in card.taken(number)] or ["none"]:
            groups[label].append(leaf)
    rows = [
        [
            label,
            str(sum(leaf.scenario_count for leaf in leaves)),
            percent(sum(leaf.weight for leaf in leaves)),
        ]
        for label, leaves in groups.items()
    ]
    return Table([capital(card.detour_noun), "Scenarios", "Share"], rows)


def tradeoff_table(tradeoff: Tradeoff) -> Table:
    rules = [row for row in tradeoff.rows if row.approach in ("fixed", "single", "compare")]
    yardsticks = [row for row in tradeoff.rows if row not in rules]
    rows = [
        [
            _approach(row),
            "" if row.depth is None else str(row.depth),
            str(row.reading_count),
            percent(row.held_out.gap_closed),
            interval(row.held_out),
        ]
        for row in (*rules, *tradeoff.detours, *yardsticks)
    ]
    return Table(["", "Depth", "Readings", "Held-out gap closed", "90% interval"], rows)


def _approach(row: TradeoffRow) -> str:
    return {
        "fixed": "Fixed solution",
        "single": "Single splits",
        "compare": "Comparison splits",
        "detours": "Detour card",
        "live": "Live routing",
        "min-sum-min": f"Best of {2 ** (row.depth or 0)} (min-sum-min)",
        "optimum": "Optimum, in hindsight",
    }[row.approach]


def _live(outline: Outline) -> str:
    return "Live routing" if outline.names.streets else "Live choice"
