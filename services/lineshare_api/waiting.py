"""Clients that wait for a job to end."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from queue import Empty, SimpleQueue

from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.records import Job
from lineshare_jobs.store import Announcement, JobStore

Bell = SimpleQueue[Announcement]

SEATS = 400
"""How many clients may wait in one process. The server has more threads than this."""

# Endings are announced; looking now and then covers an announcement that a reconnect lost.
_LOOK_SECONDS = 1.0


class WaitingRoom:
    """Where clients wait for jobs, without asking Redis again and again."""

    def __init__(self, jobs: JobStore, while_idle: Callable[[], AbstractContextManager[None]]) -> None:
        self._while_idle = while_idle
        self.is_closing: Callable[[], bool] = lambda: False
        self._jobs = jobs
        self._lock = threading.Lock()
        self._seated: Counter[str] = Counter()
        self._bells: dict[str, set[Bell]] = {}

    def start(self) -> None:
        """Begin to listen for endings."""
        threading.Thread(target=self._listen, name="endings", daemon=True).start()

    def wait(self, plant: str, job_id: str, seconds: float) -> Job | None:
        """The job, once it has ended or the time is up."""
        with self.seat(plant, job_id, seconds) as bell:
            return self.follow(self._jobs.get(plant, job_id, "result"), bell, seconds)

    def follow(self, job: Job | None, bell: Bell | None, seconds: float) -> Job | None:
        """Wait on from a state that was read after the seat was taken. Without a seat there is no waiting."""
        deadline = time.monotonic() + seconds
        while bell and job and not job.is_final and not self.is_closing():
            left = deadline - time.monotonic()
            if left <= 0:
                break
            try:
                with self._while_idle():
                    ended = bell.get(timeout=min(left, _LOOK_SECONDS)).job()
            except Empty:
                ended = None
            job = ended or self._jobs.get(job.plant, job.id, "result")
        return job

    @contextmanager
    def seat(self, plant: str, job_id: str, seconds: float) -> Iterator[Bell | None]:
        """A bell that rings when the job ends; None if there is no time to wait, or no seat."""
        bell: Bell = SimpleQueue()
        with self._lock:
            # A plant never holds more seats than it leaves free, so others always find one.
            seated = seconds > 0 and self._seated[plant] < SEATS - self._seated.total()
            if seated:
                self._seated[plant] += 1
                self._bells.setdefault(job_id, set()).add(bell)
        try:
            yield bell if seated else None
        finally:
            if seated:
                with self._lock:
                    self._seated[plant] -= 1
                    self._bells[job_id].remove(bell)
                    if not self._bells[job_id]:
                        del self._bells[job_id]

    def _ring(self, ending: Announcement) -> None:
        with self._lock:
            for bell in self._bells.get(ending.job_id, ()):
                bell.put(ending)

    def _listen(self) -> None:
        while True:
            with suppress(StoreUnavailable):
                self._jobs.watch_endings(self._ring)
            time.sleep(0.2)
