"""Holding a job's lease while the engine works on it."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Literal

from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.logs import facts
from lineshare_jobs.records import Claim
from lineshare_jobs.work import WorkQueue

RENEW_SECONDS = 0.2
_STUCK_SECONDS = 60.0

log = logging.getLogger(__name__)


@dataclass
class Lease:
    """The engine's monitor."""

    claim: Claim
    threads: int
    progress: float = 0.0
    stop_reason: Literal["cancelled", "lost", "made_way", "shutdown"] | None = None
    asked_to_stop_at: float | None = None
    engine_is_running: bool = True

    def report(self, fraction: float) -> None:
        """Record progress, for the next renewal to store."""
        # An engine that was told to stop reports that it is done, which the job is not.
        if self.stop_reason is None:
            self.progress = max(self.progress, min(fraction, 1.0))

    def should_stop(self) -> bool:
        """Whether the job was cancelled, or must leave this worker."""
        return self.stop_reason is not None


class LeaseKeeper:
    """One thread for a process's jobs: it renews the lease, passes on progress and learns of a cancel."""

    def __init__(self, queue: WorkQueue, must_leave: Callable[[], bool]) -> None:
        self._queue = queue
        self._must_leave = must_leave
        self._lease: Lease | None = None
        self._thread: threading.Thread | None = None

    @contextmanager
    def holding(self, claim: Claim, threads: int) -> Iterator[Lease]:
        """Keep the job's lease for as long as the block runs."""
        # Started on first use, since a thread does not survive the fork into the pool.
        if self._thread is None or not self._thread.is_alive():
            self._thread = threading.Thread(target=self._keep, name="lease", daemon=True)
            self._thread.start()
        self._lease = Lease(claim, threads)
        try:
            yield self._lease
        finally:
            self._lease = None

    def _keep(self) -> None:
        while True:
            time.sleep(RENEW_SECONDS)
            if lease := self._lease:
                self._renew(lease)

    def _renew(self, lease: Lease) -> None:
        # While Redis is away the work goes on; the lease is still there when it returns.
        with suppress(StoreUnavailable):
            state = self._queue.renew(lease.claim, round(float(lease.progress), 4))
            if state != "held":
                lease.stop_reason = state
        if lease.stop_reason is None and self._must_leave():
            lease.stop_reason = "shutdown"
        if lease.stop_reason is not None and lease.engine_is_running:
            lease.asked_to_stop_at = lease.asked_to_stop_at or time.monotonic()
            if time.monotonic() - lease.asked_to_stop_at > _STUCK_SECONDS:
                # Celery starts a new process, and the housekeeper settles the job.
                log.error("The engine does not stop; exiting", extra=facts(job_id=lease.claim.job_id))
                os._exit(1)
