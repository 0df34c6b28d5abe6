"""A real extract, © OpenStreetMap contributors."""

import pytest

from optrule import Network, ShortestPath
from optrule.files.graphs.reader import read_graph
from optrule.files.tables.table import Notation
from tests import monaco
from tests.data import data_path


def test_no_route_makes_a_banned_turn_or_drives_against_a_one_way():
    path = data_path("monaco", "monaco.osm.pbf")
    network, checker = read_graph(path, Notation()).network(), monaco.Checker(path)
    free, illegal = Network(network), 0
    for number, problem in enumerate(monaco.problems(network)):
        costs = problem.default_costs
        solutions = [problem.cheapest(costs)]
        if number % 25 == 0 or number >= 516:
            solutions.append(monaco.by_engine(problem))
        paid = [sum(costs[problem.positions[e]] for e in found.items) for found in solutions]
        assert paid[0] == pytest.approx(paid[-1])
        for solution in solutions:
            assert checker.faults(monaco.map_nodes(problem, solution)) == []
        if isinstance(problem, ShortestPath):
            unaware = ShortestPath(free, *problem.landmarks).cheapest(costs)
            illegal += bool(checker.faults(monaco.map_nodes(problem, unaware)))
    assert illegal > 10  # so the checker does find what the bans prevent
