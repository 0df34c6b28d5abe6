"""The time that a search may take, and its line to whoever is waiting."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from optrule import Progress

OnProgress = Callable[[Progress], None]

_SECONDS_BETWEEN_REPORTS = 0.1


class Budget:
    """A clock with an optional limit."""

    def __init__(self, seconds: float | None = None, progress: OnProgress | None = None) -> None:
        self._start = time.monotonic()
        self._limit = math.inf if seconds is None else seconds
        self._progress = progress
        self._reported = -math.inf
        self.cut_short = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        """Seconds left; infinite without a limit."""
        return max(0.0, self._limit - self.elapsed)

    def remaining_with(self, grace: float) -> float:
        """Seconds left of the limit and so much more."""
        return max(0.0, self._limit + grace - self.elapsed)

    def spent(self) -> bool:
        """Whether time is up. Ask only with work left to do, as a yes sets `cut_short`."""
        self.cut_short = self.cut_short or not self.remaining
        return self.cut_short

    def share(self, fraction: float) -> Budget:
        """A budget for a step that may take this share of the time left. It only ever warns."""
        return Budget(self.remaining * fraction, self._pass_on_warning)

    def report(self, stage: str, fraction: float | None = None, warning: str = "") -> None:
        due = warning or self.elapsed - self._reported >= _SECONDS_BETWEEN_REPORTS
        if self._progress and due:
            self._reported = self.elapsed
            self._progress(Progress(stage=stage, fraction=fraction, warning=warning))

    def _pass_on_warning(self, progress: Progress) -> None:
        if progress.warning and self._progress:
            self._progress(progress)
