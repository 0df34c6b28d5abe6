"""OpenTelemetry's tracing, by its own instrumentation, if its environment variables ask for it."""

import os
from typing import Any

from optrule import FailedPrecondition

_ENDPOINTS = ("OTEL_EXPORTER_OTLP_ENDPOINT", "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT")


def is_wanted() -> bool:
    exporter = os.environ.get("OTEL_TRACES_EXPORTER", "").strip().lower()
    if exporter == "none" or os.environ.get("OTEL_SDK_DISABLED", "").strip().lower() == "true":
        return False
    return bool(exporter) or any(os.environ.get(name) for name in _ENDPOINTS)


def start_tracing() -> list[Any]:
    """Trace the calls on both ports. Returns the interceptors for the gRPC server."""
    try:
        from opentelemetry.distro import OpenTelemetryConfigurator
        from opentelemetry.instrumentation.aiohttp_server import AioHttpServerInstrumentor
        from opentelemetry.instrumentation.grpc import filters, server_interceptor
    except ImportError:
        raise FailedPrecondition(
            "the OTEL_ variables ask for traces, which need the extra optrule[tracing]"
        ) from None
    os.environ.setdefault("OTEL_SERVICE_NAME", "optrule")
    os.environ.setdefault("OTEL_TRACES_EXPORTER", "otlp")
    os.environ.setdefault("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc")
    OpenTelemetryConfigurator().configure()
    AioHttpServerInstrumentor().instrument()
    # A watch of the health service holds no thread, which the interceptor cannot handle.
    return [server_interceptor(filter_=filters.negate(filters.health_check()))]
