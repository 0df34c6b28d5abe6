"""All calls that have one request and one response."""

from optrule.client.operations import OperationCalls
from optrule.client.routing import RoutingCalls
from optrule.client.training import TrainingCalls


class Calls(RoutingCalls, TrainingCalls, OperationCalls):
    """Each is a coroutine, whether or not its transport blocks."""
