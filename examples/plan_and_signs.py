"""Plan three vans with OR-Tools' routing solver, and then train the signs of each.

Run it among the files that `optrule demo --save FOLDER` writes. Their traffic is simulated, and the
customers and their time windows are made up.
"""

import csv
import subprocess
import sys

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from scipy.sparse.csgraph import dijkstra

import optrule
from optrule.files import read_edges

VANS = 3
STOP_SECONDS = 120


def plan_vans(times: np.ndarray, windows: list[tuple[int, int]], stop_time: int) -> list[list[int]]:
    """Each van's stops in order, as rows of the matrix of travel times. Row 0 is the depot."""
    places = pywrapcp.RoutingIndexManager(len(times), VANS, 0)
    model = pywrapcp.RoutingModel(places)
    seconds = np.ceil(times).astype(int)
    seconds[1:] += stop_time
    driving = model.RegisterTransitMatrix(seconds.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(driving)
    # Every van leaves at time 0, may wait for a window, and carries a third of the load.
    model.AddDimension(driving, windows[0][1], windows[0][1], True, "time")
    model.AddConstantDimension(1, (len(times) + 1) // VANS + 1, True, "load")
    for stop, window in enumerate(windows[1:], start=1):
        model.GetDimensionOrDie("time").CumulVar(places.NodeToIndex(stop)).SetRange(*window)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    )
    search.time_limit.seconds = 20
    if (solution := model.SolveWithParameters(search)) is None:
        raise ValueError("OR-Tools found no plan")
    orders: list[list[int]] = [[] for _ in range(VANS)]
    for van, order in enumerate(orders):
        index = model.Start(van)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            order.append(places.IndexToNode(index))
    return orders


def usual_times(places: list[str]) -> np.ndarray:
    """The travel times between some nodes, on the mean of the past traffic."""
    edges = read_edges("edges.csv")
    past = optrule.Scenarios.from_file("train.csv")
    nodes = sorted({node for edge in edges for node in (edge.source, edge.target)})
    roads = np.full((len(nodes), len(nodes)), np.inf)
    for edge in edges:
        ends = nodes.index(edge.source), nodes.index(edge.target)
        for way in (ends, ends[::-1])[: 1 + edge.two_way]:
            roads[way] = min(roads[way], past.features[edge.id].mean())
    rows = [nodes.index(place) for place in places]
    return dijkstra(roads, indices=rows)[:, rows]


def main() -> None:
    places = ["depot", "n13", "n15", "n22", "n24", "n32", "n35", "n42", "n44", "n53", "n55"]
    windows = [(0, 4 * 3600), *((300 * (n % 3), 300 * (n % 3) + 900) for n in range(10))]
    with open("plan.csv", "w", newline="") as file:
        plan = csv.writer(file)
        plan.writerow(["vehicle", "sequence", "stop", "tw_start_s", "tw_end_s"])
        for van, order in enumerate(plan_vans(usual_times(places), windows, STOP_SECONDS), start=1):
            plan.writerows([f"van{van}", n, places[at], *windows[at]] for n, at in enumerate(order))
    command = [sys.executable, "-m", "optrule_service.cli"]
    train = "train vans --plan plan.csv --from depot --edges edges.csv --scenarios train.csv"
    train += f" --shape signs --depth 4 --stop-time {STOP_SECONDS}s"
    for line in (train, "show vans/van1", "evaluate vans/van1 --scenarios test.csv"):
        subprocess.run([*command, *line.split()], check=True)


if __name__ == "__main__":
    main()
