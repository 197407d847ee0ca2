"""A worker's side of the jobs: claim one under a lease, keep the lease, and end the job."""

import json
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from lineshare_jobs.connection import PREFIX, Connection
from lineshare_jobs.records import FORMAT, Claim

MAX_ATTEMPTS = 3
_EXPIRY_BATCH = 200

LeaseState = Literal["held", "cancelled", "lost"]


def job_error(name: str, title: str, detail: str) -> str:
    """The `error` of a failed job, as stored."""
    return json.dumps({"type": f"urn:lineshare:{name}", "title": title, "detail": detail})


_KILLS_ITS_WORKER = job_error(
    "worker-lost",
    "The job kept killing its worker",
    f"The worker died {MAX_ATTEMPTS} times while running this job. It may need more memory.",
)


@dataclass(frozen=True)
class Outcome:
    status: str
    result_json: str = ""
    error_json: str = ""


class Receipt(NamedTuple):
    stored: bool
    more_are_queued: bool


class Reaped(NamedTuple):
    job_id: str
    plant: str
    status: str


class WorkQueue:
    def __init__(self, connection: Connection, lease_seconds: float) -> None:
        self._connection = connection
        self._lease_ms = round(lease_seconds * 1000)

    def claim(self, lane: str) -> Claim | None:
        lease = uuid.uuid4().hex
        reply = self._connection.run("claim", lane, lease, self._lease_ms, FORMAT)
        if reply is None:
            return None
        job_id, kind, plant, attempt, waited_ms, request_id, request_json = reply
        return Claim(job_id, kind, plant, lane, lease, attempt, waited_ms / 1000, request_id, request_json)

    def renew(self, claim: Claim, progress: float) -> LeaseState:
        state: LeaseState = self._connection.run("renew", claim.job_id, claim.lease, self._lease_ms, progress)
        return state

    def finish(self, claim: Claim, outcome: Outcome, figures: Mapping[str, float]) -> Receipt:
        """Store the outcome and add `figures` to the metrics. Safe to repeat."""
        stored = (outcome.status, outcome.result_json, outcome.error_json, json.dumps(figures))
        reply = self._connection.run("finish", claim.job_id, claim.lane, claim.lease, *stored)
        return Receipt(*map(bool, reply))

    def release(self, claim: Claim) -> None:
        self._connection.run("release", claim.job_id, claim.lease)

    def reap(self) -> list[Reaped]:
        """Take back the jobs of dead workers. Call it about once a second: after a pause it holds off."""
        return [Reaped(*row) for row in self._connection.run("reap", MAX_ATTEMPTS, _KILLS_ITS_WORKER)]

    def expire(self, retention_seconds: float) -> None:
        while self._connection.run("expire", round(retention_seconds * 1000), _EXPIRY_BATCH) == _EXPIRY_BATCH:
            pass

    def announce(self, lane: str, worker: str, alive_seconds: float) -> None:
        self._connection.run("announce", lane, worker, round(alive_seconds * 1000))

    def live_workers(self, lane: str) -> list[str]:
        with self._connection.commands() as client:
            return list(client.zrangebyscore(f"{PREFIX}workers:{lane}", client.time()[0] * 1000, "+inf"))
