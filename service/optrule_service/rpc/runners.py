"""Where a server's jobs run. Quick to import, so that a worker can start before the server."""

from optrule import FailedPrecondition
from optrule_service.jobs.job import JobLimits, Runner
from optrule_service.jobs.local import LocalRunner
from optrule_service.rpc.settings import Settings


def open_runner(settings: Settings, *, warm: bool) -> Runner:
    limits = JobLimits(settings.max_job_seconds, settings.max_job_memory_mb)
    if settings.scheduler:
        try:
            from optrule_service.jobs.cluster import ClusterRunner
        except ModuleNotFoundError:
            raise FailedPrecondition("--scheduler needs the extra optrule[dask]") from None
        return ClusterRunner(settings.scheduler, limits)
    runner = LocalRunner(limits, settings.worker_niceness)
    if warm:
        runner.warm()
    return runner
