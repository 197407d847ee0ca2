"""The monitor of one stage of a longer job."""

from dataclasses import dataclass

from lineshare.model.monitor import Monitor


@dataclass(frozen=True)
class Stage:
    """Reports its progress as the stretch from `start` to `end` of the whole job's."""

    job: Monitor
    start: float
    end: float

    @property
    def threads(self) -> int:
        return self.job.threads

    def report(self, fraction: float) -> None:
        self.job.report(self.start + min(1.0, fraction) * (self.end - self.start))

    def should_stop(self) -> bool:
        return self.job.should_stop()
