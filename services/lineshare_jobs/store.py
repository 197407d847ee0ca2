"""A plant's side of its jobs: submit, look up, list, cancel and erase."""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Literal, NamedTuple

from lineshare_jobs.audit import DELETIONS_PER_PLANT, Entry
from lineshare_jobs.connection import PREFIX, Connection, Session, StoreUnavailable
from lineshare_jobs.records import SUMMARY_FIELDS, Job, compact_json, timestamp

_QUIET_SECONDS = 5.0


@dataclass
class QueueFull(Exception):
    """The plant has as many unfinished jobs as it may."""

    limit: int


@dataclass
class OverQuota(Exception):
    """The job would take the plant past the bytes that it may store."""

    stored: int
    needed: int
    quota: int


class IdempotencyConflict(Exception):
    """The plant has used this idempotency key for another request."""


@dataclass(frozen=True)
class Submission:
    """A checked request, ready to be stored."""

    plant: str
    kind: str
    lane: str
    document: Any
    request_id: str = ""
    idempotency_key: str = ""
    job_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    """The id that the job gets, if it is new."""


class Announcement(NamedTuple):
    """The news that a job has ended or was erased."""

    job_id: str
    summary_json: str = ""
    result_json: str = ""

    def job(self) -> Job | None:
        """The ended job, if it came along."""
        return _job(json.loads(self.summary_json), result=self.result_json) if self.summary_json else None


class JobStore:
    """Every call names the plant, and another plant's job looks as if it did not exist."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def submit(self, submission: Submission, max_unfinished: int, max_stored_bytes: int) -> Job:
        """The new job, or the one that has the idempotency key. On return, Redis and its replicas have it.

        The two limits apply unless the plant has its own.
        """
        request = compact_json(submission.document, sort_keys=True)
        with self._connection.session() as session:
            outcome, row = session.run(
                "submit",
                *(submission.job_id, submission.plant, submission.kind, submission.lane, request),
                *(submission.request_id, submission.idempotency_key, _fingerprint(submission)),
                *(max_unfinished, int(max_stored_bytes), self._connection.min_replicas),
            )
            match outcome:
                case "queue_full":
                    raise QueueFull(*row)
                case "over_quota":
                    raise OverQuota(*row)
                case "full":
                    raise StoreUnavailable("Redis is too near its memory limit to take new jobs.")
                case "conflict":
                    raise IdempotencyConflict(_job(row).id)
            if outcome == "no_replica" or not session.wait_for_replicas():
                raise StoreUnavailable("Too few replicas of Redis confirm the job.")
        return _job(row)

    def get(self, plant: str, job_id: str, *documents: Literal["request", "result"]) -> Job | None:
        """The job, with those of its two large `documents` that are named."""
        names = (*SUMMARY_FIELDS, *documents)
        with self._connection.session() as session:
            record = dict(zip(names, session.call("HMGET", f"{PREFIX}job:{job_id}", *names), strict=True))
            return self._lasting(session, [Job.from_record(record)])[0] if record["plant"] == plant else None

    def newest(
        self, plant: str, kinds: Sequence[str], statuses: Sequence[str], limit: int, below: int | None
    ) -> list[Job]:
        """Up to `limit` jobs whose sequence number is under `below`, without their results."""
        query = {
            "plant": plant,
            "indexes": [":".join(index) for index in product(kinds, statuses)],
            "below": "+inf" if below is None else str(below),
            "limit": limit,
        }
        with self._connection.session() as session:
            return self._lasting(session, [_job(row) for row in session.run("list", json.dumps(query))])

    def cancel(self, plant: str, job_id: str) -> None:
        """End a queued job at once, or ask a running one to stop."""
        self._connection.run("cancel", job_id, plant)

    def erase(self, plant: str, job_id: str, actor: str = "") -> None:
        """With an `actor`, the plant's audit log gets an entry."""
        entry = Entry(actor, "job.delete", plant, f"job {job_id}").to_json() if actor else ""
        self._connection.run("erase", job_id, plant, entry, DELETIONS_PER_PLANT)

    def watch_endings(self, on_end: Callable[[Announcement], None]) -> None:
        """Call `on_end` for each job that ends or is erased, until the connection breaks or falls silent."""
        # A job that comes along may not have reached the replicas yet.
        parts_used = 1 if self._connection.min_replicas else 3
        with self._connection.commands() as client, client.pubsub() as channel:
            channel.subscribe(f"{PREFIX}ended")
            pinged = False
            while (message := channel.get_message(timeout=_QUIET_SECONDS)) or not pinged:
                pinged = message is None
                if pinged:
                    channel.ping()
                elif message["type"] == "message":
                    on_end(Announcement(*message["data"].split("\n", 2)[:parts_used]))

    def _lasting(self, session: Session, jobs: list[Job]) -> list[Job]:
        """The jobs, less the endings that a failover could still undo: an ending must never change."""
        last_ending = max((job.finished_at or "" for job in jobs), default="")
        if not self._connection.min_replicas or not last_ending:
            return jobs
        replicated = timestamp(int(session.call("GET", f"{PREFIX}replicated") or 0))
        if last_ending < replicated or session.wait_for_replicas():
            return jobs
        return [job if (job.finished_at or "") < replicated else job.before_ending() for job in jobs]


def _fingerprint(submission: Submission) -> str:
    """Stored with an idempotency key, so its spelling must stay as it is."""
    if not submission.idempotency_key:
        return ""
    request = json.dumps(submission.document, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(f"{submission.kind}:{request}".encode()).hexdigest()


def _job(summary_row: Sequence[str], **documents: str) -> Job:
    return Job.from_record(dict(zip(SUMMARY_FIELDS, summary_row, strict=True), **documents))
