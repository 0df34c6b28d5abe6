import random
import re

import optrule as o
from optrule.wording.details import details
from optrule.wording.outline import Outline
from tests.report.cards import card_rule, random_card, town, town_card


def test_a_card_is_a_main_route_and_a_line_for_each_fork():
    assert town_card().describe(unit="s").splitlines() == [
        "Rule town picks a route from Mill Lane to Dock Road.",
        "",
        "Go by Mill Lane, High Street, Bridge, Quay and Dock Road.",
        "",
        "1. At Mill Lane: if Ring is more than 60 s faster than High Street, take it.",
        "   By Elm Avenue and Ring to Bridge. Taken 20%, saves 26 s.",
        "2. At Bridge: take the fastest of these to Dock Road, the first if equal:",
        "   -   Quay, as in the main route",
        "   2a. Tunnel. Taken 20%, saves 26 s.",
        "   2b. Ferry Lane, counted 30 s slower. By Ferry Lane and Ferry. Taken 20%, saves 26 s.",
    ]


def test_the_details_name_each_stretch_and_its_estimates():
    rule = town_card(dict.fromkeys("bcghi", 7.5), town(h=40.0))
    text = " ".join(details(Outline(rule)).split())
    name = rule.card.forks[0].ways[1].stretch
    assert (
        f"In 1: Ring is g + i + 40 for what has no reading. To give its total, name it {name}."
        in text
    )
    assert "an empty reading counts as: b = 7.5, c = 7.5, g = 7.5, i = 7.5." in text
    assert "Detour 2b: k, l" in text


def test_a_selection_has_swaps():
    hours = ["04:00", "05:00", "13:00", "14:00", "15:00"]
    forks = {0: ["04:00", "14:00"], 1: ["05:00", "13:00", ("15:00", 2)]}
    assert str(card_rule(o.Selection(2, hours), "04:00 05:00", forks)).splitlines()[2:] == [
        "Choose 04:00 and 05:00.",
        "",
        "1. If 14:00 is cheaper than 04:00, take it in its place.",
        "   Taken 20%, saves 26.",
        "2. Take the cheapest of these, the first if equal:",
        "   -   05:00, as in the main set",
        "   2a. 13:00. Taken 20%, saves 26.",
        "   2b. 15:00, counted 2 dearer. Taken 20%, saves 26.",
    ]
    forks = {0: ["04:00 05:00", "13:00 05:00", "14:00 15:00"]}
    text = str(card_rule(o.Selection(2, hours), "04:00 05:00", forks))
    assert "1a. 13:00 in place of 04:00. Taken" in text
    assert "1b. 14:00 + 15:00. Taken" in text
    rule = card_rule(o.Selection(1, "ab", maximize=True), "a", {0: ["a", ("b", 2)]})
    assert "If b is more than 2 higher than a, take it in its place." in str(rule)
    assert [rule.route({"a": 1, "b": b}).solution.items for b in (3, 4)] == [("a",), ("b",)]


STREET = r"Q\d+ Street"


class Driver:
    """Follows a printed card line by line. It knows only the text and each street's time."""

    def __init__(self, text):
        _, opening, lines = text.split("\n\n")
        self.main = ["the start", *re.findall(STREET, " ".join(opening.split())), "the end"]
        lines = re.split(r"^\d\. ", lines, flags=re.MULTILINE)[1:]
        self.lines = [" ".join(line.split()) for line in lines]

    def drive(self, times):
        route, at = [], 1
        for line in self.lines:
            place, text = line.split(": ", 1)
            start = at if place.startswith("Where") else self.main.index(place[3:]) + 1
            end, ways = self.several(start, text) if text.startswith("take") else self.one(text)
            ways.insert(0, (self.main[start:end], 0))
            best, _ = min(ways, key=lambda way: sum(map(times.get, way[0])) + way[1])
            route, at = route + self.main[at:start] + best, end
        return route + self.main[at:-1]

    def one(self, text):
        margin = re.search(r"more than (\d+) faster|$", text)[1] or 0
        goal = re.findall(f" to (the end|{STREET})", text)[-1]
        by = re.search(r"By (.*) to ", text) or re.search(r"if (.*?) is ", text)
        return self.main.index(goal), [(re.findall(STREET, by[1]), int(margin))]

    def several(self, start, text):
        head, *entries = re.split(r" \d[a-z]\. ", text)
        end, ways = self.main.index(re.search(r"these to (.*?),", head)[1]), []
        for entry in entries:
            margin = re.search(r"counted (\d+) slower|$", entry)[1] or 0
            like = re.search(r"As \d([a-z]), but", entry)
            way = ways[ord(like[1]) - ord("a")][0] if like else self.main[start:end]
            way = [self.main[start - 1], *way, self.main[end]]
            changes = re.findall(r"[Ff]rom (.*?) by (.*?) to (.*?)[;.]", entry)
            for left, over, rejoined in changes:
                way[way.index(left) + 1 : way.index(rejoined)] = re.findall(STREET, over)
            whole = re.findall(STREET, entry.partition("By ")[2] or entry)
            ways.append((way[1:-1] if changes else whole, int(margin)))
        return end, ways


def test_a_driver_who_follows_the_printed_lines_takes_the_routers_route():
    chance, texts = random.Random(11), []
    for _ in range(150):
        rule = random_card(chance)
        texts.append(str(rule))
        driver, labels = Driver(texts[-1]), {edge.id: edge.label for edge in rule.problem.edges}
        for _ in range(20):
            readings = {edge: chance.choice([1, 1, 2, 3, 8]) for edge in labels}  # with many ties
            driven = driver.drive({labels[edge]: time for edge, time in readings.items()})
            assert driven == [labels[edge] for edge in rule.route(readings).solution.items]
    for kind in ("Where 1 ends", "From Q", ", but from", "counted", "more than", "At the start"):
        assert sum(kind in text for text in texts) >= 5, kind
