"""A rule as one HTML page that needs no other file and no network."""

import base64
import hashlib
import logging
from importlib import resources
from itertools import cycle

import jinja2

from optrule import Evaluation, Rule
from optrule.display.drawn import MAIN, shown_nodes
from optrule.display.geometry import Places
from optrule.display.route_map import RouteMap
from optrule.model.tree import leaves_of
from optrule.util.checks import listed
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

# Told apart with any colour vision. Every line has its badge too, for a printer without colour.
COLOURS = ("#0b62a4", "#c2500a", "#00795a", "#a83c82", "#6b5b00", "#4a3fb5", "#00778c", "#5c5c5c")
INK = "#17202a"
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
    outline, script = Outline(rule, unit, end), _asset("page.js")
    names, card, fields = outline.names, outline.detours, fields_of(outline)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"capital": capital, "counted": counted, "leaves": leaves_of}
    environment.tests["branch"] = lambda node: isinstance(node, ShownBranch)
    letters = [shown.letter for shown in outline.lettered.values()]
    lines = [detour.label for detour in card.detours] if card else letters
    places = _own_places(outline) if coordinates is None else coordinates
    return environment.get_template("page.html").render(
        outline=outline,
        names=names,
        colours={MAIN: INK} | dict(zip(lines, cycle(COLOURS))),
        main=MAIN,
        stops=parts_of(names.solutions[0], names) if names.streets and names.streets.stops else [],
        is_long=card is not None and len(in_words(outline)) > MOST_LETTERS_IN_A_COLUMN,
        abreast=len(outline.leaves) <= MOST_LEAVES_ABREAST,
        map=None if places is None else RouteMap(outline, places),
        fields=fields,
        scores=scores,
        case=scores and case_noun(scores),
        scored_on_training=scored_on_training,
        tables=scores and (score_table(outline, scores), leaf_table(outline, scores)),
        further_tables=scores and further_tables(outline, scores),
        score_notes=scores and score_notes(outline, scores),
        record=training_record(rule.training, names) if rule.training else [],
        days=DAYS,
        data=script_data(outline, fields),
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _own_places(outline: Outline) -> Places | None:
    streets = outline.names.streets
    if streets is None or not streets.network.places:
        return None
    if unknown := sorted(shown_nodes(outline) - streets.network.places.keys()):
        message = "the page has no map, as the rule has no coordinates for the node %s"
        logging.getLogger("optrule").warning(message, listed(unknown))
        return None
    return streets.network.places


def _asset(name: str) -> str:
    return resources.files(__package__).joinpath("assets", name).read_text(encoding="utf-8")
