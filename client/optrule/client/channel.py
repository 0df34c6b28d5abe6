"""How the clients connect: credentials, limits, balancing and retries."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import grpc

from optrule.errors import InvalidInput
from optrule.v1 import service_pb2

_SERVICE = service_pb2.DESCRIPTOR.services_by_name["RuleService"]
# These are safe to retry because the SDK always gives them a request id.
_WITH_REQUEST_ID = ("Train", "StartTraining", "PutRule")
_OPERATIONS = ("GetOperation", "ListOperations", "WaitOperation", "CancelOperation")
_LOCAL = ("127.", "localhost:", "[::1]:", "ipv4:127.")
# A server that leaves a ping unanswered is given up, and its calls are tried on another.
PING_SECONDS = 10
PONG_SECONDS = 5
# On a slow link, a ping waits behind the megabytes that were written before it. So large messages
# have a connection of their own, which is more patient.
BULK_PONG_SECONDS = 120


@dataclass(frozen=True, kw_only=True)
class Tls:
    """The PEM files of a TLS connection.

    Attributes:
        ca: The authority to trust, in place of the public roots.
        cert: The caller's certificate, for mutual TLS.
        key: Its private key.

    Raises:
        InvalidInput: Only one of `cert` and `key` is given.
    """

    ca: str | os.PathLike[str] | None = None
    cert: str | os.PathLike[str] | None = None
    key: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if (self.cert is None) != (self.key is None):
            raise InvalidInput("a TLS certificate and its key go together", "tls")


def open_channel(module: Any, address: str, tls: Tls | bool, *, bulk: bool = False) -> Any:
    """A channel of `grpc` or `grpc.aio`. It connects when it is first used."""
    pong_seconds = BULK_PONG_SECONDS if bulk else PONG_SECONDS
    options = [
        ("grpc.max_receive_message_length", -1),
        ("grpc.service_config", _service_config()),
        ("grpc.service_config_disable_resolution", 1),
        ("grpc.per_rpc_retry_buffer_size", 8 << 20),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 1000),
        ("grpc.keepalive_time_ms", PING_SECONDS * 1000),
        ("grpc.keepalive_timeout_ms", pong_seconds * 1000),
        ("grpc.http2.ping_timeout_ms", pong_seconds * 1000),
        ("grpc.http2.max_pings_without_data", 0),  # no limit, as training is silent for long
        ("grpc.dns_min_time_between_resolutions_ms", 5000),
        ("grpc.enable_http_proxy", int(not address.startswith(_LOCAL))),
    ]
    if not tls:
        return module.insecure_channel(address, options)
    files = Tls() if tls is True else tls
    credentials = grpc.ssl_channel_credentials(*map(read_pem, (files.ca, files.key, files.cert)))
    return module.secure_channel(address, credentials, options)


def read_pem(path: str | os.PathLike[str] | None) -> bytes | None:
    if path is None:
        return None
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InvalidInput(f"cannot read {path}: {error.strerror}", "tls") from None
    if b"-----BEGIN" not in content:
        raise InvalidInput(f"{path} is not a PEM file", "tls")
    return content


def _service_config() -> str:
    names = [
        {"service": _SERVICE.full_name, "method": method.name}
        for method in _SERVICE.methods
        if not method.client_streaming
        and (method.GetOptions().idempotency_level or method.name in _WITH_REQUEST_ID)
    ]
    names += [{"service": "google.longrunning.Operations", "method": m} for m in _OPERATIONS]
    policy = {
        "maxAttempts": 5,
        "initialBackoff": "0.1s",
        "maxBackoff": "1s",
        "backoffMultiplier": 2,
        "retryableStatusCodes": ["UNAVAILABLE"],
    }
    retries = {"name": names, "retryPolicy": policy}
    return json.dumps(
        {
            "loadBalancingConfig": [{"round_robin": {}}],
            # A replica that drains, or that cannot follow its store's schema, gets no new calls.
            "healthCheckConfig": {"serviceName": _SERVICE.full_name},
            "methodConfig": [retries],
        }
    )
