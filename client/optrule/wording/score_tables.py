"""Evaluations as tables."""

from collections.abc import Iterator

from optrule import (
    Comparison,
    Evaluation,
    Hub,
    LeafScore,
    Round,
    Rule,
    Scenarios,
    Score,
)
from optrule.model.times import span_in_words
from optrule.wording.card import ShownCard
from optrule.wording.outline import Outline
from optrule.wording.scores import criterion_name, search_end, value_unit
from optrule.wording.tables import TextTable
from optrule.wording.text import wrapped
from optrule.wording.values import capital, counted, percent, plain, rounded

ONCE = "Routing once, at departure"
AGAIN = "Rerouting at every new row"


def as_text(outline: Outline, scores: Evaluation, on_training: bool) -> str:
    count = counted(scores.scenario_count, case_noun(scores))
    label = " These are training scores: the rule has seen this data." if on_training else ""
    notes = "\n".join(map(wrapped, score_notes(outline, scores)))
    blocks = [score_table(outline, scores), notes]
    blocks += [table] if (table := leaf_table(outline, scores)).rows else []
    blocks += further_tables(outline, scores)
    return "\n\n".join([f"Rule {outline.reference} on {count}.{label}", *map(str, blocks)])


def case_noun(scores: Evaluation | Comparison) -> str:
    return "departure" if scores.driven else "scenario"


def is_training_data(rule: Rule, scenarios: Scenarios | str) -> bool:
    """Whether these are the scenarios that the rule learnt from. A set's name is its digest."""
    fingerprint = scenarios if isinstance(scenarios, str) else scenarios.fingerprint
    return rule.training is not None and rule.training.fingerprint == fingerprint


def score_table(outline: Outline, scores: Evaluation) -> TextTable:
    """The rule beside the fixed solution and the optimum, without columns that say nothing."""
    names, criterion = outline.names, scores.criterion
    titles, ways, gaps = zip(*_ways(outline, scores), strict=True)
    mean = "Mean gain" if names.problem.maximize else "Mean time" if scores.driven else "Mean cost"
    columns = {mean: [rounded(way.mean, names.unit) for way in ways]}
    if scores.driven:
        columns["Saves"] = [rounded(scores.fixed.mean - way.mean, names.unit, 3) for way in ways]
    prepared = any(way.preparation_cost for way in ways)
    if prepared:
        columns["Preparation"] = [rounded(way.preparation_cost, names.unit) for way in ways]
    if prepared or criterion.kind != "mean":
        title = capital(criterion_name(criterion, names)) + " with preparation" * prepared
        columns[title] = [rounded(way.value, value_unit(criterion, names)) for way in ways]
    if any(way.infeasible_share for way in ways):
        columns["Infeasible"] = [percent(way.infeasible_share) for way in ways]
    if scores.rule.late_share is not None:
        late = (way.late_share for way in ways)
        columns["Some stop late"] = ["" if share is None else percent(share) for share in late]
    columns["Gap closed"] = [percent(None if scores.gap_closed is None else gap) for gap in gaps]
    rows = [list(row) for row in zip(titles, *columns.values(), strict=True)]
    if best := scores.min_sum_min:
        cells = {mean: rounded(best.mean, names.unit), "Gap closed": percent(best.gap_closed)}
        name = f"Best of {counted(len(best.solutions), names.words.noun)} (min-sum-min)"
        rows.insert(-1, [name, *(cells.get(title, "") for title in columns)])
    return TextTable(["", *columns], rows)


def _ways(outline: Outline, scores: Evaluation) -> list[tuple[str, Score, float | None]]:
    """Each way to decide that was scored: its title, its score and the gap that it closes."""
    best = "Earliest arrival" if scores.driven else "Optimum"
    ways = [
        (f"Fixed {outline.names.words.noun}", scores.fixed, 0),
        ("This rule", scores.rule, scores.gap_closed),
        (ONCE if scores.driven else _live(outline), scores.live, scores.live_gap_closed),
        (AGAIN, scores.rerouting, scores.rerouting_gap_closed),
        (f"{'Best found' if scores.optimum_unproven else best}, in hindsight", scores.optimum, 1),
    ]
    return [(title, score, gap) for title, score, gap in ways if score]


def _notes_on_the_drive(outline: Outline, scores: Evaluation) -> Iterator[str]:
    names = outline.names
    how = "reads each sign on arrival" if outline.signs else "asks the rule once, at departure"
    yield f"A vehicle leaves after each row, meets each road when it gets there, and {how}."
    if scores.unpaired_count:
        left = counted(scores.unpaired_count, "departure")
        yield f"This leaves out {left} whose drive the rows do not cover."
    if scores.lead:
        yield f"The feed is taken to be {span_in_words(scores.lead)} late."
    if not names.unit:
        yield "The costs are taken to be seconds; --unit says if they are min or h."
    visits = names.problem.visits if isinstance(names.problem, Round) else ()
    if any(visit.stop_time or visit.opens is not None for visit in visits):
        yield "The times leave out the time at the stops, and take in any waiting for a window."
    if names.streets and names.streets.stops and not names.streets.keeps_order:
        yield (
            "The fixed round's order of stops is the baseline: routing and the earliest arrival "
            "keep it, and choose only the roads."
        )


def _notes_as_read(outline: Outline, scores: Evaluation) -> Iterator[str]:
    if scores.lead:
        left = counted(scores.unpaired_count, "row")
        yield (
            f"Each scenario pays the costs of {span_in_words(scores.lead)} after its readings."
            + f" This leaves out {left} with no row that much later." * bool(scores.unpaired_count)
        )
    if scores.live:
        yield f"{_live(outline)} takes the best {outline.names.words.noun} for the readings."
    if scores.driven_saving is not None:
        assumed = "" if outline.names.unit else ", if the costs are seconds"
        yield (
            "These figures take the whole trip to happen in one instant, but the traffic changes "
            "on the way. For a vehicle that really drives it, this rule "
            f"{outline.names.saving(scores.driven_saving)} on average{assumed}. See --drive."
        )


def score_notes(outline: Outline, scores: Evaluation) -> list[str]:
    """Both gap scores, what the table's rows rest on, and how the search for min-sum-min ended."""
    names = outline.names
    noun = case_noun(scores)
    notes = [
        f"Gap closed, on the totals: {percent(scores.gap_closed)}.",
        f"Gap closed, averaged by {noun}: {percent(scores.gap_closed_by_scenario)}. This leaves "
        f"out {counted(scores.scenarios_without_gap, noun)} where the fixed "
        f"{names.words.noun} is optimal.",
        *(_notes_on_the_drive if scores.driven else _notes_as_read)(outline, scores),
    ]
    if isinstance(names.problem, Hub):
        notes.append(
            f"The figures are pooled over {counted(scores.end_count, names.problem.end_noun)}."
        )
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


def leaf_table(outline: Outline, scores: Evaluation) -> TextTable:
    """The scores of each leaf. A card has too many leaves, so it gets each detour's share."""
    if outline.card:
        return _detour_table(outline.card, scores)
    if outline.signs:
        return _sign_table(outline, scores)
    unit, rows = outline.names.unit, []
    for shown, leaf in zip(outline.leaves, scores.leaves, strict=True):
        means = (leaf.mean, leaf.fixed_mean, leaf.optimum_mean)
        figures = ["-" if mean is None else rounded(mean, unit) for mean in means]
        counts = [str(leaf.scenario_count), percent(leaf.weight)]
        rows.append([str(shown.number), shown.lettered.title, *counts, *figures])
    return TextTable(
        ["Leaf", "Answer", _cases(scores), "Share", "Rule", "Fixed", "Optimum"], rows, 2
    )


def further_tables(outline: Outline, scores: Evaluation) -> list[TextTable]:
    """How often each stop of a round is late, and which trips of a hub lose most."""
    names = outline.names
    found = []
    if scores.stops and names.streets:
        rows = [
            [
                f"{own.stop + 1}. {names.streets.in_order[own.stop]}",
                percent(own.late_share),
                percent(own.fixed_late_share),
            ]
            for own in scores.stops
        ]
        found.append(TextTable(["Stop", "Late with this rule", "On the fixed roads"], rows))
    if scores.losers and isinstance(names.problem, Hub):
        rows = [
            [
                plain(own.node),
                rounded(own.fixed_mean, names.unit),
                rounded(own.mean - own.fixed_mean, names.unit, 3),
            ]
            for own in scores.losers
        ]
        found.append(
            TextTable(
                [
                    f"{capital(names.problem.end_noun)}s that lose most",
                    "Usual way",
                    "The signs add",
                ],
                rows,
            )
        )
    return found


def _cases(scores: Evaluation) -> str:
    return f"{capital(case_noun(scores))}s"


def _sign_table(outline: Outline, scores: Evaluation) -> TextTable:
    """For each sign, who takes its detour, and what they save on their whole way."""
    rows = []
    for number, own in enumerate(scores.signs, start=1):
        saved = None if own.mean is None or own.fixed_mean is None else own.fixed_mean - own.mean
        figure = "-" if saved is None else rounded(saved, outline.names.unit, 3)
        rows.append([str(number), str(own.scenario_count), percent(own.weight), figure])
    return TextTable(["Sign", _cases(scores), "Share", "They save"], rows)


def _detour_table(card: ShownCard, scores: Evaluation) -> TextTable:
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
    return TextTable([capital(card.detour_noun), _cases(scores), "Share"], rows)


def _live(outline: Outline) -> str:
    return "Live routing" if outline.names.streets else "Live choice"
