"""The targets of a `StartTraining` request. A bad one becomes its own error."""

from dataclasses import replace
from functools import cached_property

from optrule import InvalidInput, OptruleError, Problem, ShortestPath
from optrule.proto import wire
from optrule.util.checks import check_ids
from optrule.v1 import problems_pb2, training_pb2
from optrule_service.jobs.tasks import Trip
from optrule_service.store.names import check_name

Subject = Problem | Trip | OptruleError


def read_targets(request: training_pb2.StartTrainingRequest) -> dict[str, Subject]:
    if not request.targets:
        raise InvalidInput("the request names no rule to train", "targets")
    check_ids([target.name for target in request.targets], "rule", "targets")
    graph = _graph(request.graph) if any(t.HasField("trip") for t in request.targets) else None
    subjects: dict[str, Subject] = {}
    for position, target in enumerate(request.targets):
        place = f"targets[{position}]"
        try:
            check_name(target.name, f"{place}.name")
            if graph and target.HasField("trip"):
                subjects[target.name] = graph.trip(target.trip, f"{place}.trip")
            else:
                subjects[target.name] = wire.decode(target.problem, f"{place}.problem")
        except InvalidInput as error:
            subjects[target.name] = error.with_traceback(None)
    return subjects


class _Graph:
    def __init__(self, problem: ShortestPath) -> None:
        self._problem = problem

    @cached_property
    def _nodes(self) -> set[str]:
        return {node for edge in self._problem.edges for node in (edge.source, edge.target)}

    def trip(self, ends: training_pb2.Trip, place: str) -> Trip:
        """Only a doubtful trip is built in full, as that takes a pass over the graph."""
        if len({ends.source, ends.target} & self._nodes) < 2:
            try:
                replace(self._problem, source=ends.source, target=ends.target)
            except InvalidInput as error:
                raise InvalidInput(error.message, f"{place}.{error.field}") from None
        return Trip(self._problem, ends.source, ends.target)


def _graph(message: problems_pb2.ShortestPath) -> _Graph:
    """A graph has no ends of its own, so it borrows those of an edge."""
    edge = next((edge for edge in message.edges if edge.source != edge.target), None)
    if edge is None:
        raise InvalidInput("trips need a graph with an edge between two nodes", "graph.edges")
    message.source, message.target = edge.source, edge.target
    return _Graph(wire.decode(message, "graph"))
