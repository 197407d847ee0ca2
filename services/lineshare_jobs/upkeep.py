"""The housekeeper's side of the jobs. Every step is atomic and harmless to repeat."""

import time
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from lineshare_jobs.connection import PREFIX, Connection, StoreUnavailable
from lineshare_jobs.work import job_error

MAX_ATTEMPTS = 3
MAX_TIMES_TO_MAKE_WAY = 2
CATCH_UP_PACE = 10
"""How much faster than the clock expiry goes, while it is behind."""
_BATCH = 200
_KILLS_ITS_WORKER = job_error(
    "worker-lost",
    "The job kept killing its worker",
    f"The worker died {MAX_ATTEMPTS} times while running this job. It may need more memory.",
)


class Reaped(NamedTuple):
    """A job that was taken from a dead worker, and its new status."""

    job_id: str
    plant: str
    status: str


class Upkeep:
    """The chores that keep the store in order."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def keep_time(self, retention_seconds: float) -> float:
        """Call it before the other chores. Returns the seconds by which Redis's clock has jumped, if any."""
        return float(self._connection.run("keep_time", round(retention_seconds * 1000), CATCH_UP_PACE)) / 1000

    def reap(self) -> list[Reaped]:
        """Take back the jobs of dead workers. Call it about once a second: after a pause it holds off."""
        return [Reaped(*row) for row in self._connection.run("reap", MAX_ATTEMPTS, _KILLS_ITS_WORKER)]

    def make_way(self, lane: str, grace_seconds: float) -> list[tuple[str, str]]:
        """Free a process for each plant that has had none for so long. Returns the jobs and their plants."""
        asked = self._connection.run("make_way", lane, grace_seconds * 1000, MAX_TIMES_TO_MAKE_WAY)
        return [(job, plant) for job, plant in asked]

    def expire(self, retention_seconds: float) -> bool:
        """Erase a batch of old jobs and events. Returns whether more may be due."""
        erased = [
            self._connection.run(name, round(retention_seconds * 1000), _BATCH)
            for name in ("expire", "line_expire")
        ]
        return _BATCH in erased

    def mend(self) -> Iterator[None]:
        """One pass that makes the indexes agree with the records, a batch for each step."""
        records = f"{PREFIX}job:"
        with self._connection.commands() as client:
            recorded = (name.removeprefix(records) for name in client.scan_iter(f"{records}*", _BATCH))
            counted = (job_id for job_id, _ in client.hscan_iter(f"{PREFIX}sizes", count=_BATCH))
            job_ids = chain(recorded, counted)
            while batch := list(islice(job_ids, _BATCH)):
                self._connection.run("mend", *batch)
                yield

    def note_replication(self, seconds: float) -> None:
        """Record how far the replicas have got, if any are asked for."""
        if self._connection.min_replicas:
            with self._connection.session() as session:
                session.is_safe(seconds)

    def rewrite_journal(self) -> None:
        """Have Redis write its append-only file anew, without what was erased, and wait until it has."""
        with self._connection.commands() as client:

            def wait_until_idle() -> str:
                while True:
                    state = client.info("persistence")
                    if not state["aof_rewrite_in_progress"] and not state["aof_rewrite_scheduled"]:
                        return str(state["aof_last_bgrewrite_status"])
                    time.sleep(0.05)

            # A rewrite that is under way began too early to leave out what has just been erased.
            wait_until_idle()
            client.bgrewriteaof()
            if wait_until_idle() != "ok":
                raise StoreUnavailable("Redis could not rewrite its append-only file; see its log.")
