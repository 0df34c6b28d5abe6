"""All calls that have one request and one response."""

from optrule.client.aliases import AliasCalls
from optrule.client.feeds import FeedCalls
from optrule.client.operations import OperationCalls
from optrule.client.routing import RoutingCalls
from optrule.client.training import TrainingCalls


class Calls(RoutingCalls, TrainingCalls, OperationCalls, AliasCalls, FeedCalls):
    """Each is a coroutine, whether or not its transport blocks."""
