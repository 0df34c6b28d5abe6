"""Checking the network of a `PutNetwork`. A side process runs this for a large one."""

import zlib
from typing import Any

from optrule import InvalidInput
from optrule.proto.networks import Networks, content_of
from optrule.v1 import networks_pb2
from optrule_service.rpc.limits import within_limits


def read_network(serialized: Any) -> tuple[str, bytes]:
    """The network's name, and its content as the store keeps it."""
    content = content_of(within_limits(networks_pb2.PutNetworkRequest, serialized).network)
    try:
        packed = Networks().add(content)
        if not packed.network.ids or not packed.network.nodes:  # which also checks them
            raise InvalidInput("a network needs an edge", "edges")
    except InvalidInput as error:
        raise InvalidInput(error.message, f"network.{error.field}") from None
    return packed.name, zlib.compress(content)
