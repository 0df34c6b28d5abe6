"""A rule as one HTML page that needs no other file and no network."""

import base64
import hashlib

from optrule import Evaluation, Rule
from optrule.display import templates
from optrule.display.colours import line_colours
from optrule.display.drawn import MAIN, own_places
from optrule.display.geometry import Places
from optrule.display.hour_chart import HourChart
from optrule.display.route_map import RouteMap
from optrule.model.tree import leaves_of
from optrule.wording.outline import Outline, ShownBranch
from optrule.wording.score_tables import (
    case_noun,
    further_tables,
    leaf_table,
    score_notes,
    score_table,
)
from optrule.wording.scores import training_record
from optrule.wording.solutions import parts_of
from optrule.wording.text import in_words
from optrule.wording.values import DAYS, capital, counted
from optrule_service.report.form import fields_of, script_data

MOST_LEAVES_ABREAST = 5
# A card of more letters does not fit in a column beside its map, and flows round it.
MOST_LETTERS_IN_A_COLUMN = 1500


def as_page(
    rule: Rule,
    *,
    unit: str = "",
    coordinates: Places | None = None,
    scores: Evaluation | None = None,
    scored_on_training: bool = False,
    end: str = "",
) -> str:
    """The page. It has a map if `coordinates`, or else the rule's own, place the nodes.

    For a hub, `end` is the origin or destination whose own trip it shows.
    """
    outline = Outline(rule, unit, end)
    script = _asset("page.js")
    assert script is not None
    names, card, fields = outline.names, outline.detours, fields_of(outline)
    environment = templates.environment(_asset)
    environment.filters |= {"capital": capital, "counted": counted, "leaves": leaves_of}
    environment.tests["branch"] = lambda node: isinstance(node, ShownBranch)
    places = own_places(outline) if coordinates is None else coordinates
    return environment.get_template("page.html").render(
        outline=outline,
        names=names,
        colours=line_colours(outline),
        main=MAIN,
        stops=parts_of(names.solutions[0], names) if names.streets and names.streets.stops else [],
        is_long=card is not None and len(in_words(outline)) > MOST_LETTERS_IN_A_COLUMN,
        abreast=len(outline.leaves) <= MOST_LEAVES_ABREAST,
        map=None if places is None else RouteMap(outline, places),
        fields=fields,
        scores=scores,
        case=scores and case_noun(scores),
        scored_on_training=scored_on_training,
        tables=scores and (score_table(scores, names.scoring), leaf_table(outline, scores)),
        score_notes=scores and score_notes(scores, names.scoring),
        hours=HourChart(scores, names.scoring) if scores and scores.hours else None,
        further_tables=scores and further_tables(outline, scores),
        record=training_record(rule.training, names) if rule.training else [],
        days=DAYS,
        data=script_data(outline, fields),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str | None:
    return templates.asset(name, "optrule_service.report")
