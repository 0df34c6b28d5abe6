"""`optrule serve`. Each option is also an environment variable, named after it."""

import logging
import signal
import sys
import time
from contextlib import closing
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from optrule.model.options import MAX_DEPTH
from optrule_service.rpc.settings import Settings

_DEFAULT = Settings()
# A thread that computes gives the interpreter to a waiting one this often. A `Route` needs it
# several times, and by default would wait 5 ms each time. Much less would cost throughput.
_SWITCH_SECONDS = 0.0005
_MOST_MEMORY = "3/4 of the machine's or container's"


class LogLevel(StrEnum):
    DEBUG = "debug"
    INFO = "info"
    WARNING = "warning"
    ERROR = "error"


def _option(name: str, panel: str, text: str, **more: Any) -> Any:
    variable = "OPTRULE_" + name.upper().replace("-", "_")
    return typer.Option(f"--{name}", envvar=variable, help=text, rich_help_panel=panel, **more)


def _address(name: str, text: str) -> Any:
    return _option(name, "Addresses", text, metavar="ADDRESS")


def _safety(name: str, text: str) -> Any:
    return _option(name, "Safety", text, metavar="TOKEN" if "token" in name else "PEM")


def _token_names(kind: str) -> Any:
    text = f"What the audit trail calls each {kind} token, in their order. Repeatable."
    return _option(f"{kind}-token-name", "Safety", text, metavar="NAME")


def _limit(name: str, text: str, least: float = 1, **more: Any) -> Any:
    return _option(name, "Limits", text, metavar="N", min=least, **more)


def _timing(name: str, text: str, least: float) -> Any:
    return _option(name, "Timing", text, metavar="SECONDS", min=least)


def serve(
    store: Annotated[
        str | None,
        _option("store", "Store", "A SQLite path or a postgresql:// URL.", metavar="STORE"),
    ] = None,
    listen: Annotated[str, _address("listen", "Where to serve gRPC.")] = _DEFAULT.listen,
    metrics_listen: Annotated[
        str, _address("metrics-listen", "Where to serve /metrics, or 'off'.")
    ] = _DEFAULT.metrics_listen,
    health_listen: Annotated[
        str, _address("health-listen", "A second port for health alone, without TLS, or 'off'.")
    ] = _DEFAULT.health_listen,
    http_listen: Annotated[
        str, _address("http-listen", "Where to serve HTTP, JSON and the live pages, or 'off'.")
    ] = _DEFAULT.http_listen,
    http_hosts: Annotated[
        list[str] | None,
        _option("http-host", "Addresses", "A host name of that port. Repeatable.", metavar="NAME"),
    ] = None,
    scheduler: Annotated[
        str | None, _address("scheduler", "Run jobs on this Dask scheduler.")
    ] = None,
    tls_cert: Annotated[Path | None, _safety("tls-cert", "The server's PEM certificate.")] = None,
    tls_key: Annotated[Path | None, _safety("tls-key", "Its private key.")] = None,
    tls_client_ca: Annotated[
        Path | None, _safety("tls-client-ca", "Demand client certificates signed by this CA.")
    ] = None,
    read_tokens: Annotated[
        list[str] | None, _safety("read-token", "A bearer token that may read. Repeatable.")
    ] = None,
    write_tokens: Annotated[
        list[str] | None, _safety("write-token", "A bearer token that may do all. Repeatable.")
    ] = None,
    read_token_names: Annotated[list[str] | None, _token_names("read")] = None,
    write_token_names: Annotated[list[str] | None, _token_names("write")] = None,
    allow_insecure: Annotated[
        bool,
        _option(
            "allow-insecure", "Safety", "Listen beyond loopback without TLS or authentication."
        ),
    ] = False,
    workers: Annotated[int, _limit("workers", "Jobs that run at once.")] = _DEFAULT.workers,
    worker_niceness: Annotated[
        int, _limit("worker-niceness", "How far workers yield the processor.", 0, max=19)
    ] = _DEFAULT.worker_niceness,
    max_message_mb: Annotated[
        int, _limit("max-message-mb", "The largest request.", 2, max=2048)
    ] = _DEFAULT.max_message_mb,
    max_answer_mb: Annotated[
        int, _limit("max-answer-mb", "The largest answer to a batch.", max=2047)
    ] = _DEFAULT.max_answer_mb,
    max_rule_mb: Annotated[
        int, _limit("max-rule-mb", "The largest rule that is sent whole.", max=2047)
    ] = _DEFAULT.max_rule_mb,
    max_upload_mb: Annotated[
        int, _limit("max-upload-mb", "The largest scenario set.")
    ] = _DEFAULT.max_upload_mb,
    max_depth: Annotated[
        int, _limit("max-depth", "The deepest rule.", 0, max=MAX_DEPTH)
    ] = _DEFAULT.max_depth,
    max_queued_jobs: Annotated[
        int, _limit("max-queued-jobs", "Jobs that may wait for a worker.", 0)
    ] = _DEFAULT.max_queued_jobs,
    max_job_seconds: Annotated[
        float, _limit("max-job-seconds", "A job's time for one rule or score.", 0.001)
    ] = _DEFAULT.max_job_seconds,
    max_job_memory_mb: Annotated[
        int | None, _limit("max-job-memory-mb", "A job's memory.", show_default=_MOST_MEMORY)
    ] = None,
    max_all_jobs_memory_mb: Annotated[
        int | None,
        _limit("max-all-jobs-memory-mb", "Past this, jobs wait.", show_default=_MOST_MEMORY),
    ] = None,
    max_streams: Annotated[
        int, _limit("max-streams", "Streams, uploads and waits that may be open.")
    ] = _DEFAULT.max_streams,
    max_cached_rules: Annotated[
        int, _limit("max-cached-rules", "Versions kept in memory, and shown in metrics.")
    ] = _DEFAULT.max_cached_rules,
    max_cache_mb: Annotated[
        int, _limit("max-cache-mb", "The memory for rules and networks.")
    ] = _DEFAULT.max_cache_mb,
    max_feeds: Annotated[int, _limit("max-feeds", "The feeds in the store.")] = _DEFAULT.max_feeds,
    max_feed_readings: Annotated[
        int, _limit("max-feed-readings", "The names in one feed.")
    ] = _DEFAULT.max_feed_readings,
    max_pushes_per_second: Annotated[
        int, _limit("max-pushes-per-second", "The pushes to one feed through this server.")
    ] = _DEFAULT.max_pushes_per_second,
    refresh_seconds: Annotated[
        float, _timing("refresh-seconds", "How often to look for other replicas' changes.", 0.01)
    ] = _DEFAULT.refresh_seconds,
    lease_seconds: Annotated[
        float, _timing("lease-seconds", "Others take over a silent server's operations.", 2)
    ] = _DEFAULT.lease_seconds,
    notice_seconds: Annotated[
        float, _timing("notice-seconds", "After SIGTERM, take calls at least this long.", 0)
    ] = _DEFAULT.notice_seconds,
    drain_seconds: Annotated[
        float, _timing("drain-seconds", "After SIGTERM, end all work after this long.", 0)
    ] = _DEFAULT.drain_seconds,
    max_connection_seconds: Annotated[
        float, _timing("max-connection-seconds", "Have callers reconnect this often; 0: never.", 0)
    ] = _DEFAULT.max_connection_seconds,
    decision_log: Annotated[
        Path | None,
        _option("decision-log", "Log", "Append a line of JSON for each decision.", metavar="PATH"),
    ] = None,
    log_level: Annotated[
        LogLevel, _option("log-level", "Log", "Lines of JSON on standard error.")
    ] = LogLevel.INFO,
) -> None:
    """Run the gRPC service."""
    given = {name: value for name, value in locals().items() if value is not None}
    del given["log_level"]
    _serve(Settings(**given), log_level)


def _serve(settings: Settings, log_level: str) -> None:
    from optrule_service.rpc import tracing
    from optrule_service.rpc.logs import configure_logging
    from optrule_service.rpc.pathfinder import searching_apart
    from optrule_service.rpc.runners import open_runner
    from optrule_service.rpc.server import running
    from optrule_service.rpc.tls import TlsFiles

    configure_logging(log_level)
    sys.setswitchinterval(_SWITCH_SECONDS)
    log = logging.getLogger("optrule")
    received: set[int] = set()
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: received.add(number))
    tls = TlsFiles(settings)
    interceptors = tracing.start_tracing() if tracing.is_wanted() else ()
    with (
        searching_apart() as pathfinder,
        closing(open_runner(settings, warm=False)) as runner,
        running(
            settings, runner, tls=tls, run_large=pathfinder.run, interceptors=interceptors
        ) as where,
    ):
        log.info("listening", extra={"fields": asdict(where)})
        # The kernel may give the signal to any thread, and then no endless wait here would wake.
        while signal.SIGTERM not in received:
            time.sleep(0.1)
            if signal.SIGHUP in received:
                received.remove(signal.SIGHUP)
                tls.reload()
        log.info("draining")
    log.info("stopped")
