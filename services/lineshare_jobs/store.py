"""A plant's side of its jobs: submit, look up, list, cancel and erase."""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypedDict

from lineshare_jobs.audit import DELETIONS_PER_PLANT, Entry
from lineshare_jobs.connection import PREFIX, Connection, Session, StoreUnavailable
from lineshare_jobs.listing import JobFilter
from lineshare_jobs.records import SUMMARY_FIELDS, Job, compact_json, headline_json, line_name_in, timestamp

_QUIET_SECONDS = 5.0
_LEAST_LOOKED_AT = 50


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
    label: str = ""
    job_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    """The id that the job gets, if it is new."""


class Marks(TypedDict, total=False):
    """What a plant may change about a job. An empty label takes the label away."""

    label: str
    keep: bool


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
                *(submission.label, line_name_in(submission.document)),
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
            return _described(session, _record(row))

    def get(self, plant: str, job_id: str, *documents: Literal["request", "result"]) -> Job | None:
        """The job, with those of its two large `documents` that are named."""
        names = (*SUMMARY_FIELDS, *documents)
        with self._connection.session() as session:
            record = dict(zip(names, session.call("HMGET", f"{PREFIX}job:{job_id}", *names), strict=True))
            return (
                self._lasting(session, [_described(session, record)])[0] if record["plant"] == plant else None
            )

    def newest(self, plant: str, wanted: JobFilter, limit: int, below: int | None = None) -> list[Job]:
        """Up to `limit` jobs whose sequence number is under `below`, without their results."""
        rows: list[Sequence[str]] = []
        with self._connection.session() as session:
            # In steps, so that a filter which few jobs pass keeps no other plant waiting for Redis.
            while len(rows) < limit:
                look_at = max(limit - len(rows), _LEAST_LOOKED_AT)
                found, below = session.run("list", wanted.query(plant, below, look_at))
                rows += found
                if below is None:
                    break
            return self._lasting(session, [_described(session, _record(row)) for row in rows[:limit]])

    def expiries(self, jobs: Sequence[Job], retention_seconds: float) -> list[str | None]:
        """When each of one or more jobs expires; `None` for one that is kept, or has not ended."""
        with self._connection.session() as session:
            starts = session.call("ZMSCORE", f"{PREFIX}finished", *(job.id for job in jobs))
        return [start and timestamp(round(float(start) + 1000 * retention_seconds)) for start in starts]

    def mark(self, plant: str, job_id: str, marks: Marks, max_stored_bytes: int) -> None:
        """Set the job's label, or whether it is kept. A plant that is past its quota can keep no more."""
        with self._connection.session() as session:
            outcome, figures = session.run("mark", job_id, plant, json.dumps(marks), int(max_stored_bytes))
            if outcome == "over_quota":
                raise OverQuota(*figures)
            if not session.wait_for_replicas():
                raise StoreUnavailable("Too few replicas of Redis confirm the change.")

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
    return hashlib.sha256(f"{submission.kind}:{request}{submission.label}".encode()).hexdigest()


def _record(summary_row: Sequence[str]) -> dict[str, str]:
    # A worker of format 1 announces the first fields only.
    return dict(zip(SUMMARY_FIELDS, summary_row, strict=False))


def _job(summary_row: Sequence[str], **documents: str) -> Job:
    return Job.from_record(_record(summary_row) | documents)


def _described(session: Session, record: dict[str, str]) -> Job:
    """The job. Format 1 stored no line name and no headline, so those are worked out once and stored."""
    job = Job.from_record(record)
    if record["line_name"] is not None and (record["headline"] is not None or not job.is_final):
        return job
    request_json, result_json = session.call("HMGET", f"{PREFIX}job:{job.id}", "request", "result")
    if request_json is None:
        return job
    request = json.loads(request_json)
    headline = headline_json(job.kind, request, json.loads(result_json)) if result_json else ""
    described = {"line_name": line_name_in(request), **({"headline": headline} if job.is_final else {})}
    session.run("describe", job.id, *described.values())
    return Job.from_record(record | described)
