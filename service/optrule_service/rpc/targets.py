"""The targets of a `StartTraining` request. A bad one becomes its own error."""

from dataclasses import replace

from optrule import InvalidInput, NotFound, OptruleError, Problem, ShortestPath
from optrule.model.problems.network import OnNetwork
from optrule.proto import wire
from optrule.proto.networks import Networks, detach, on_network, packed
from optrule.util.checks import check_ids
from optrule.v1 import problems_pb2, training_pb2
from optrule_service.store.names import check_name
from optrule_service.store.networks import StoredNetworks

Subject = Problem | OptruleError


def read_targets(
    request: training_pb2.StartTrainingRequest, networks: Networks
) -> dict[str, Subject]:
    if not request.targets:
        raise InvalidInput("the request names no rule to train", "targets")
    check_ids([target.name for target in request.targets], "rule", "targets")
    has_trips = any(target.HasField("trip") for target in request.targets)
    graph = _graph(request.graph, networks) if has_trips else None
    subjects: dict[str, Subject] = {}
    for position, target in enumerate(request.targets):
        place = f"targets[{position}]"
        try:
            check_name(target.name, f"{place}.name")
            if graph and target.HasField("trip"):
                subjects[target.name] = _trip(graph, target.trip, f"{place}.trip")
            else:
                subjects[target.name] = wire.decode(target.problem, f"{place}.problem", networks)
        except InvalidInput as error:
            subjects[target.name] = error.with_traceback(None)
    return subjects


def store_networks(
    request: training_pb2.StartTrainingRequest,
    subjects: dict[str, Subject],
    networks: StoredNetworks,
) -> None:
    """Have the request name its networks, and keep them for as long as it may be resumed."""
    used = {}
    for target in request.targets:
        if isinstance(problem := subjects[target.name], OnNetwork):
            network = packed(problem.network)
            used[network.name] = network
            detach(on_network(target.problem) or request.graph, network.name)
    for network in used.values():
        networks.put(network)


def _trip(graph: ShortestPath, ends: training_pb2.Trip, place: str) -> ShortestPath:
    try:
        return replace(graph, source=ends.source, target=ends.target)
    except InvalidInput as error:
        raise InvalidInput(error.message, f"{place}.{error.field}") from None


def _graph(message: problems_pb2.ShortestPath, networks: Networks) -> ShortestPath:
    """A graph has no ends of its own, so it borrows those of an edge."""
    try:
        edges = networks.of(message).network
    except (InvalidInput, NotFound) as error:
        raise type(error)(error.message, f"graph.{error.field}") from None
    edge = next((edge for edge in edges if edge.source != edge.target), None)
    if edge is None:
        raise InvalidInput("trips need a graph with an edge between two nodes", "graph.edges")
    message.source, message.target = edge.source, edge.target
    return wire.decode(message, "graph", networks)
