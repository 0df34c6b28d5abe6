"""Signs in words, and a driver who has nothing but those words."""

import random
import re
from dataclasses import replace

import pytest

import optrule as o
from optrule.wording.changes import changes
from optrule.wording.details import details
from optrule.wording.outline import Outline
from optrule_service import engine
from tests.drives import random_town, sign_rule, town_signs
from tests.report.cards import card_rule, town, town_card


def lines(rule):
    return rule.describe(unit="s").splitlines()


def test_a_sign_is_one_sentence_and_a_line_of_streets():
    assert lines(town_signs()) == [
        "Rule town.",
        "",
        "Go by Mill Lane, High Street, Bridge, Quay and Dock Road.",
        "",
        "1. At Mill Lane/Elm Avenue: if Ring is over 2 min faster than High Street, take it.",
        "   By Elm Avenue, Ring, Bridge.",
        "2. At Bridge: if Tunnel is faster than Quay, take it.",
        "   By Tunnel, Dock Road.",
        "3. At Bridge: if Ferry Lane is over 30 s faster than Quay, take it.",
        "   By Ferry Lane, Ferry, Dock Road.",
        "At one junction, the sign furthest past its number wins.",
    ]


def relabelled(**labels):
    edges = [o.Edge(e.id, e.source, e.target, label=labels.get(e.id, e.label)) for e in town()]
    return town_signs(o.Network(edges))


def test_a_way_is_named_by_a_street_that_no_other_part_of_the_route_uses():
    assert "if Elm Avenue is over 2 min faster than High" in lines(relabelled(f="Ring"))[4]
    assert "than Hill, take" in lines(relabelled(c="Hill", h="High Street"))[4]
    assert "than the usual way, take" in lines(relabelled(h="High Street"))[4]


def test_two_detours_of_one_junction_get_different_names():
    text = lines(relabelled(j="Ferry Lane"))
    assert "if Ferry Lane is faster" in text[6]
    assert "if Ferry is over 30 s faster" in text[8]


def on_a_map(ramps="", **labels):
    """The town with shapes, and its nodes about 1.1 km apart."""
    edges = [
        replace(e, label=labels.get(e.id, e.label), course=o.Course(no_stopping=e.id in ramps))
        for e in town()
    ]
    places = {node: (x / 100, y / 100) for node, (x, y) in town().places.items()}
    return " ".join(str(town_signs(o.Network(edges, places=places))).split())


def test_a_junction_is_not_named_after_a_street_that_begins_far_from_it():
    text = on_a_map(b="Mill Lane", g="")
    assert "1. At Mill Lane, 1,110 m before High Street: if Ring is" in text
    assert "By an unnamed road, Ring, Bridge." in text
    assert "1. At Mill Lane: if Ring is" in on_a_map("g", b="Mill Lane", g="")
    assert "1. At Mill Lane/Elm Avenue: if" in on_a_map(b="Mill Lane")


def test_a_way_is_named_by_its_longest_street():
    assert "if Long Road is" in on_a_map(g="Short Road", h="Long Road", i="Other Road")


def test_without_street_names_a_way_is_told_by_its_nodes_and_never_by_edge_ids():
    pairs = {"e1": "12", "e2": "23", "e3": "14", "e4": "42", "e5": "13"}
    trip = o.ShortestPath([o.Edge(name, *ends) for name, ends in pairs.items()], "1", "3")
    rule = sign_rule(trip, "e1 e2", [("1", "e1", "e3 e4", 5), ("1", "e1 e2", "e5", 0)])
    assert lines(rule)[2:8] == [
        "Go by 2.",
        "",
        "1. At 1: if the way over 4 is over 5 s faster than the direct road, take it.",
        "   By 4 to 2.",
        "2. At 1: if the direct road is faster than the way over 2, take it.",
        "   Straight to 3.",
    ]


def two_ways(**default_costs):
    roads = {"main": "High Street", "side": "Back Lane"}
    edges = [
        o.Edge(name, "A", "B", label=label, default_cost=default_costs.get(name))
        for name, label in roads.items()
    ]
    return o.ShortestPath(edges, "A", "B")


@pytest.mark.parametrize("shape", ["signs", "detours"])
def test_a_way_without_readings_is_folded_into_the_number(shape):
    feed = o.Scenarios(["main"], [[100], [90], [200], [180]])
    for side, line in (
        (122.5, "High Street takes under 122.5 s, take it"),
        (150.5, "High Street takes over 150.5 s, take Back Lane"),
    ):
        rule = engine.train(two_ways(side=side), feed, o.Options(shape=shape, unit="s"))
        assert f"1. At A: if {line}" in str(rule)


def test_a_card_folds_the_costs_of_unread_edges_into_each_of_its_numbers():
    text = " ".join(
        town_card(network=town(h=40.1, b=7.0, j=50.0, k=12.0)).describe(unit="s").split()
    )
    assert "if Ring is more than 93.1 s faster than High Street, take it." in text
    assert "2a. Tunnel, counted as 50 s." in text
    assert "2b. Ferry Lane, counted 42 s slower." in text
    assert "Add up only the readings; the numbers allow for roads that have none." in text
    trip = o.ShortestPath(town(b=100.0), "1", "7")
    card = card_rule(trip, "a b c d e f", {1: ["b c", ("g h i", 60)]})
    assert "if Ring is less than 40 slower than High Street" in str(card)


def test_a_trees_comparison_folds_them_in_too():
    card = town_card(network=town(h=40.0))
    tree = o.Rule(card.problem, card.tree, stretches=card.stretches)
    assert "Is High Street more than 100 s slower than Ring?" in tree.describe(unit="s")


def test_the_details_have_the_ids_and_the_figures():
    text = " ".join(details(Outline(town_signs())).split())
    assert (
        f"In 1: Ring is g + h + i. To give its total, name it {town_signs().signs[0].detour}"
        in text
    )
    assert "Detour 3: k, l. Taken 20%" in text


def test_the_changes_between_two_lists_of_signs():
    trip = town_signs().problem
    old = sign_rule(trip, "a b c d e f", [("2", "b c", "g h i", 60), ("5", "e", "j", 0)])
    assert changes(old, town_signs(), "s") == [
        "Changed question: Is High Street more than 2 min slower than Ring? "
        "Before: Is High Street more than 60 s slower than Ring?",
        "New question: Is Quay more than 30 s slower than Ferry Lane?",
        "New route: as the main one, but from Bridge by Ferry Lane and Ferry to Dock Road.",
    ]


STREET = r"Q\d+ Street"


class Driver:
    """Follows printed signs. It knows only the text, and the readings of the streets with any."""

    def __init__(self, text):
        _, opening, signs, *_ = text.split("\n\n")
        self.usual = re.findall(STREET, " ".join(opening.split()))
        entries = re.split(r"^\d+\. ", signs, flags=re.MULTILINE)[1:]
        self.signs = [self.understood(" ".join(entry.split())) for entry in entries]

    def understood(self, entry):
        place, condition, streets = re.match(
            r"At (.*?): if (.*?), take .*?\. By (.*?)\.", entry
        ).groups()
        start = 0 if place == "the start" else self.usual.index(re.match(STREET, place)[0]) + 1
        way = re.findall(STREET, streets)
        end = self.usual.index(way.pop()) if way[-1] in self.usual else len(self.usual)
        number = re.search(r" (-?[\d.]+) (s|min)\b", condition)
        margin = float(number[1]) * (60 if number[2] == "min" else 1) if number else 0
        is_negative = "slower" in condition or "takes under" in condition
        return start, end, way, -margin if is_negative else margin

    def drive(self, readings):
        def read(streets):
            return sum(readings.get(street, 0) for street in streets)

        route, at = [], 0
        while at < len(self.usual):
            best, onward, way = 0, at + 1, self.usual[at : at + 1]
            for start, end, detour, margin in self.signs:
                excess = read(self.usual[start:end]) - read(detour) - margin
                if start == at and excess > best:
                    best, onward, way = excess, end, detour
            route, at = route + way, onward
        return route


def test_a_driver_who_follows_the_printed_signs_takes_the_routers_route():
    chance, texts = random.Random(5), []
    for seed in range(30):
        trip, feed = random_town(seed, rows=60, unread=0.15 * (seed % 4))
        rule = engine.train(
            trip, feed, o.Options(shape="signs", depth=5, drive=seed % 3 > 0, unit="s")
        )
        texts.append(str(rule))
        assert not re.search(r"q\d|[Aa]s \d|[Ww]here \d", texts[-1])
        driver, labels = Driver(texts[-1]), {edge.id: edge.label for edge in trip.edges}
        for _ in range(30):
            readings = {edge: chance.choice([20, 20, 25, 30, 90]) for edge in feed.columns}
            driven = driver.drive({labels[edge]: time for edge, time in readings.items()})
            assert driven == [labels[edge] for edge in rule.route(readings).solution.items]
    for kind in ("s faster", "slower", "At the start", "At one junction", "Add up only"):
        assert sum(kind in text for text in texts) >= 3, kind
