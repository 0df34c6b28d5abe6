"""Evaluations as tables."""

from collections.abc import Iterator, Sequence

from optrule.model.comparison import Comparison
from optrule.model.criteria import Criterion
from optrule.model.problems import Hub
from optrule.model.results import Evaluation, LeafScore, Score
from optrule.model.times import span_in_words
from optrule.wording.card import ShownCard
from optrule.wording.outline import Outline
from optrule.wording.scores import criterion_name, search_end, value_unit
from optrule.wording.tables import TextTable
from optrule.wording.text import wrapped
from optrule.wording.values import capital, counted, percent, plain, rounded
from optrule.wording.vocabulary import ScoreWords

ONCE = "Routing once, at departure"
AGAIN = "Rerouting at every new row"


def as_text(outline: Outline, scores: Evaluation, on_training: bool) -> str:
    count = counted(scores.scenario_count, case_noun(scores))
    label = " These are training scores: the rule has seen this data." if on_training else ""
    notes = "\n".join(map(wrapped, score_notes(scores, outline.names.scoring)))
    blocks = [score_table(scores, outline.names.scoring), notes]
    blocks += [table] if (table := leaf_table(outline, scores)).rows else []
    blocks += further_tables(outline, scores)
    return "\n\n".join([f"Rule {outline.reference} on {count}.{label}", *map(str, blocks)])


def case_noun(scores: Evaluation | Comparison) -> str:
    return "departure" if scores.driven else "scenario"


def score_table(scores: Evaluation, words: ScoreWords) -> TextTable:
    """The rule beside the fixed solution and the optimum."""
    titles, ways, gaps = zip(*_ways(scores, words), strict=True)
    mean = "Mean time" if scores.driven else f"Mean {words.amount}"
    columns = {mean: [rounded(way.mean, words.unit) for way in ways]}
    if scores.driven:
        columns["Saves"] = [rounded(scores.fixed.mean - way.mean, words.unit, 3) for way in ways]
    if any(way.preparation_cost for way in ways):
        columns["Preparation"] = [rounded(way.preparation_cost, words.unit) for way in ways]
    columns |= criterion_columns(ways, scores.criterion, words)
    if scores.rule.late_share is not None:
        late = (way.late_share for way in ways)
        columns["Some stop late"] = ["" if share is None else percent(share) for share in late]
    columns["Gap closed"] = [percent(None if scores.gap_closed is None else gap) for gap in gaps]
    rows = [list(row) for row in zip(titles, *columns.values(), strict=True)]
    if best := scores.min_sum_min:
        cells = {mean: rounded(best.mean, words.unit), "Gap closed": percent(best.gap_closed)}
        name = f"Best of {counted(len(best.solutions), words.noun)} (min-sum-min)"
        rows.insert(-1, [name, *(cells.get(title, "") for title in columns)])
    return TextTable(["", *columns], rows)


def criterion_columns(
    ways: Sequence[Score], criterion: Criterion, words: ScoreWords
) -> dict[str, list[str]]:
    """The criterion's value and the infeasible share, where they say more than the mean does."""
    columns = {}
    prepared = any(way.preparation_cost for way in ways)
    if prepared or criterion.kind != "mean":
        title = capital(criterion_name(criterion, words)) + " with preparation" * prepared
        columns[title] = [rounded(way.value, value_unit(criterion, words)) for way in ways]
    if any(way.infeasible_share for way in ways):
        columns["Infeasible"] = [percent(way.infeasible_share) for way in ways]
    return columns


def _ways(scores: Evaluation, words: ScoreWords) -> list[tuple[str, Score, float | None]]:
    """Each way to decide that was scored: its title, its score and the gap that it closes."""
    ways = [
        (f"Fixed {words.noun}", scores.fixed, 0),
        ("This rule", scores.rule, scores.gap_closed),
        (ONCE if scores.driven else _live(words), scores.live, scores.live_gap_closed),
        (AGAIN, scores.rerouting, scores.rerouting_gap_closed),
        (optimum_name(scores), scores.optimum, 1),
    ]
    return [(title, score, gap) for title, score, gap in ways if score]


def optimum_name(scores: Evaluation) -> str:
    best = "Earliest arrival" if scores.driven else "Optimum"
    return f"{'Best found' if scores.optimum_unproven else best}, in hindsight"


def _notes_on_the_drive(scores: Evaluation, words: ScoreWords) -> Iterator[str]:
    how = "reads each sign on arrival" if words.has_signs else "asks the rule once, at departure"
    yield f"A vehicle leaves after each row, meets each road when it gets there, and {how}."
    if scores.unpaired_count:
        left = counted(scores.unpaired_count, "departure")
        yield f"This leaves out {left} whose drive the rows do not cover."
    if scores.lead:
        yield f"The feed is taken to be {span_in_words(scores.lead)} late."
    if not words.unit:
        yield "The costs are taken to be seconds; --unit says if they are min or h."
    if words.has_times_at_stops:
        yield "The times leave out the time at the stops, and take in any waiting for a window."
    if words.chooses_order:
        yield (
            "The fixed round's order of stops is the baseline: routing and the earliest arrival "
            "keep it, and choose only the roads."
        )


def _notes_as_read(scores: Evaluation, words: ScoreWords) -> Iterator[str]:
    if scores.lead:
        left = counted(scores.unpaired_count, "row")
        yield (
            f"Each scenario pays the costs of {span_in_words(scores.lead)} after its readings."
            + f" This leaves out {left} with no row that much later." * bool(scores.unpaired_count)
        )
    if scores.live:
        yield f"{_live(words)} takes the best {words.noun} for the readings."
    if scores.driven_saving is not None:
        assumed = "" if words.unit else ", if the costs are seconds"
        yield (
            "These figures take the whole trip to happen in one instant, but the traffic changes "
            "on the way. For a vehicle that really drives it, this rule "
            f"{words.saving(scores.driven_saving)} on average{assumed}. See --drive."
        )


def score_notes(scores: Evaluation, words: ScoreWords) -> list[str]:
    """Both gap scores, what the table's rows rest on, and how the search for min-sum-min ended."""
    noun = case_noun(scores)
    without_gap = scores.scenarios_without_gap
    left = counted(without_gap, noun)
    is_swamped = (scores.gap_closed_by_scenario or 0) < 0 < (scores.gap_closed or 0)
    notes = [
        f"Gap closed, on the totals: {percent(scores.gap_closed)}.",
        f"Gap closed, averaged by {noun}: {percent(scores.gap_closed_by_scenario)}."
        + f" This leaves out {left} where the fixed {words.noun} is optimal." * bool(without_gap)
        + " A small loss where there was little to gain weighs heavily in this mean." * is_swamped,
        *(_notes_on_the_drive if scores.driven else _notes_as_read)(scores, words),
    ]
    if scores.end_count:
        notes.append(f"The figures are pooled over {counted(scores.end_count, words.end_noun)}.")
    if scores.optimum_unproven:
        notes.append(
            f"The best {words.noun}s in hindsight are not proven optimal, so the gap closed "
            "may be too high."
        )
    if scores.rule.infeasible_share or scores.fixed.infeasible_share:
        notes.append(
            f"An infeasible {words.noun} is scored as if it could be used, so these figures "
            "flatter it and may pass 100%."
        )
    if scores.min_sum_min:
        notes.append(f"Min-sum-min: {search_end(scores.min_sum_min.search, words.unit)}")
    return notes


def leaf_table(outline: Outline, scores: Evaluation) -> TextTable:
    """The scores of each leaf. A card has too many leaves, so it gets each detour's share."""
    if outline.card:
        return _detour_table(outline.card, scores)
    if outline.signs:
        return sign_table(scores, outline.names.unit)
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


def sign_table(scores: Evaluation, unit: str) -> TextTable:
    """For each sign, who takes its detour, and what they save on their whole way."""
    rows = []
    for number, own in enumerate(scores.signs, start=1):
        saved = None if own.mean is None or own.fixed_mean is None else own.fixed_mean - own.mean
        figure = "-" if saved is None else rounded(saved, unit, 3)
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


def _live(words: ScoreWords) -> str:
    return "Live routing" if words.on_roads else "Live choice"
