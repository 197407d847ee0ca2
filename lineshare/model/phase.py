"""The monitor of one phase of a longer job."""

import time
from dataclasses import dataclass
from math import inf

from lineshare.model.monitor import Monitor


@dataclass(frozen=True)
class Phase:
    """Reports its progress as the stretch from `start` to `end` of the whole job's."""

    job: Monitor
    start: float
    end: float
    most_threads: int | None = None
    deadline: float = inf
    """On the clock of `time.monotonic`."""

    @property
    def threads(self) -> int:
        """The job's threads, or fewer if this phase is limited."""
        return min(self.job.threads, self.most_threads or self.job.threads)

    def report(self, fraction: float) -> None:
        """Report this phase's progress as a part of the job's."""
        self.job.report(self.start + min(1.0, fraction) * (self.end - self.start))

    def should_stop(self) -> bool:
        """Whether the job was stopped, or this phase's time is up."""
        return time.monotonic() >= self.deadline or self.job.should_stop()


class Quiet(Phase):
    """For work that is no part of the progress."""

    def report(self, fraction: float) -> None:
        """Nothing."""
