"""How a server is set up. `optrule serve` has an option for each field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from optrule.model.options import MAX_DEPTH

#: In place of an address, for a port that is not to be opened.
OFF = "off"


@dataclass(frozen=True, kw_only=True)
class Settings:
    store: str | None = field(default=None, repr=False)
    listen: str = "127.0.0.1:50051"
    metrics_listen: str = "127.0.0.1:9464"
    health_listen: str = OFF
    http_listen: str = OFF
    http_hosts: Sequence[str] = ()

    tls_cert: Path | None = None
    tls_key: Path | None = None
    tls_client_ca: Path | None = None
    read_tokens: Sequence[str] = field(default=(), repr=False)
    write_tokens: Sequence[str] = field(default=(), repr=False)
    read_token_names: Sequence[str] = ()
    write_token_names: Sequence[str] = ()
    allow_insecure: bool = False

    scheduler: str | None = None
    workers: int = 2
    worker_niceness: int = 19

    max_message_mb: int = 64
    max_answer_mb: int = 4  # what gRPC's clients take by default
    max_rule_mb: int = 256
    max_upload_mb: int = 2048
    max_depth: int = MAX_DEPTH
    max_queued_jobs: int = 32
    max_job_seconds: float = 3600.0
    max_job_memory_mb: int | None = None
    max_all_jobs_memory_mb: int | None = None
    max_streams: int = 256
    max_cached_rules: int = 1000
    max_cache_mb: int = 1024
    max_feeds: int = 100
    max_feed_readings: int = 500_000
    max_pushes_per_second: int = 50

    decision_log: Path | None = None

    refresh_seconds: float = 0.5
    lease_seconds: float = 10.0
    notice_seconds: float = 0.5
    drain_seconds: float = 20.0
    max_connection_seconds: float = 0.0
