"""Holding a job's lease while the engine works on it."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, Self

from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.logs import facts
from lineshare_jobs.records import Claim
from lineshare_jobs.work import WorkQueue

RENEW_SECONDS = 0.2
_STUCK_SECONDS = 20.0

StopReason = Literal["cancelled", "lost", "shutdown"]

log = logging.getLogger(__name__)


class LeaseKeeper:
    """The engine's monitor. A thread renews the lease, passes on progress and learns of a cancel."""

    def __init__(self, queue: WorkQueue, claim: Claim, threads: int, must_leave: Callable[[], bool]) -> None:
        self.threads = threads
        self.stop_reason: StopReason | None = None
        self.engine_is_running = True
        self._queue = queue
        self._claim = claim
        self._must_leave = must_leave
        self._progress = 0.0
        self._done = threading.Event()

    def report(self, fraction: float) -> None:
        self._progress = max(self._progress, min(fraction, 1.0))

    def should_stop(self) -> bool:
        return self.stop_reason is not None

    def __enter__(self) -> Self:
        threading.Thread(target=self._keep, name="lease", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def _keep(self) -> None:
        asked_to_stop_at = time.monotonic()
        while not self._done.wait(RENEW_SECONDS):
            # While Redis is away the work goes on; the lease is still there when it returns.
            with suppress(StoreUnavailable):
                state = self._queue.renew(self._claim, round(float(self._progress), 4))
                if state != "held":
                    self.stop_reason = state
            if self.stop_reason is None:
                asked_to_stop_at = time.monotonic()
                if self._must_leave():
                    self.stop_reason = "shutdown"
            elif self.engine_is_running and time.monotonic() - asked_to_stop_at > _STUCK_SECONDS:
                # Celery starts a new process, and the housekeeper settles the job.
                log.error(
                    "The engine does not stop; ending its process", extra=facts(job_id=self._claim.job_id)
                )
                os._exit(1)
