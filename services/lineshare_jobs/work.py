"""A worker's side of the jobs: claim one under a lease, keep the lease, and end the job."""

import json
import uuid
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from typing import Literal

from lineshare_jobs.connection import Connection
from lineshare_jobs.records import Claim

LeaseState = Literal["held", "cancelled", "lost", "made_way"]


def job_error(name: str, title: str, detail: str) -> str:
    """The `error` of a failed job, as stored."""
    return json.dumps({"type": f"urn:lineshare:{name}", "title": title, "detail": detail})


@dataclass(frozen=True)
class Conclusion:
    """How a worker's run of a job came out."""

    status: str
    result_json: str = ""
    error_json: str = ""
    headline_json: str = ""


class WorkQueue:
    """The jobs of all lanes, as one worker sees them."""

    def __init__(self, connection: Connection, worker: str, lease_seconds: float) -> None:
        self._connection = connection
        self._worker = worker
        self._lease_ms = round(lease_seconds * 1000)

    def claim(self, lane: str) -> Claim | None:
        """Lease the job whose turn it is, if any may start."""
        # The lease names its worker, which tells how many of that worker's processes are busy.
        lease = f"{self._worker}/{uuid.uuid4().hex}"
        reply = self._connection.run("claim", lane, self._worker, lease, self._lease_ms)
        if reply is None:
            return None
        job_id, kind, plant, attempt, waited_ms, *texts = reply
        return Claim(job_id, kind, plant, lane, lease, attempt, waited_ms / 1000, *texts)

    def renew(self, claim: Claim, progress: float) -> LeaseState:
        """Extend the lease, store the progress, and learn whether to go on."""
        state: LeaseState = self._connection.run("renew", claim.job_id, claim.lease, self._lease_ms, progress)
        return state

    def finish(self, claim: Claim, conclusion: Conclusion, figures: Mapping[str, float]) -> bool:
        """Store the conclusion and count `figures`; False if the lease is gone. Safe to repeat."""
        stored = (*astuple(conclusion), json.dumps(figures))
        return bool(self._connection.run("finish", claim.job_id, claim.lease, *stored))

    def release(self, claim: Claim, reason: str) -> None:
        """Queue the job again, without counting an attempt."""
        self._connection.run("release", claim.job_id, claim.lease, reason)
