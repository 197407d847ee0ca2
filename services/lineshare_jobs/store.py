"""A plant's side of its jobs: submit, look up, list, cancel and erase."""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Self, TypedDict

from lineshare_jobs.audit import DELETIONS_PER_PLANT, Entry
from lineshare_jobs.connection import PREFIX, Connection, Session, StoreUnavailable
from lineshare_jobs.listing import JobFilter
from lineshare_jobs.records import SUMMARY_FIELDS, Job, compact_json, headline_json, line_name_in, timestamp
from lineshare_jobs.upkeep import CATCH_UP_PACE

_QUIET_SECONDS = 5.0
_LEAST_LOOKED_AT, _MOST_LOOKED_AT = 50, 100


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
    request_id: str = ""
    idempotency_key: str = ""
    job_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    """The id that the job gets, if it is new."""
    lane: str = ""
    label: str = ""
    request_json: str = ""
    line_name: str = ""
    line_id: str = ""
    line_version: int = 0
    fingerprint: str = ""
    attachment: str = ""
    """What the worker needs beside the request. It is erased when the job ends."""

    def holding(self, document: Any) -> Self:
        """With this request, in the forms that are stored."""
        stored = compact_json(document, sort_keys=True)
        return replace(self, request_json=stored, line_name=line_name_in(document)).known_by(document)

    def known_by(self, document: Any) -> Self:
        """With the fingerprint by which a repeat of this request is told."""
        if not self.idempotency_key:
            return self
        # It is stored with the key, so its spelling must stay as it is.
        request = json.dumps(document, sort_keys=True, separators=(",", ":"))
        text = f"{self.kind}:{request}{self.label}{self.attachment}"
        return replace(self, fingerprint=hashlib.sha256(text.encode()).hexdigest())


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
        with self._connection.session() as session:
            outcome, row, *reason = session.run(
                "submit",
                *(submission.job_id, submission.plant, submission.kind, submission.lane),
                *(submission.request_json, submission.request_id, submission.idempotency_key),
                *(submission.fingerprint, submission.label, submission.line_name),
                *(
                    max_unfinished,
                    int(max_stored_bytes),
                    self._connection.min_replicas,
                    submission.attachment,
                ),
                *(submission.line_id, submission.line_version),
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
                case "no_replica":
                    raise StoreUnavailable("Too few replicas of Redis are online.")
            session.confirm()
            job = _described(session, _record(row))
            return job.waiting_for(*reason) if reason else _explained(session, [job])[0]

    def get(self, plant: str, job_id: str, *documents: Literal["request", "result"]) -> Job | None:
        """The job, with those of its two large `documents` that are named."""
        names = (*SUMMARY_FIELDS, *documents)
        with self._connection.session() as session:
            record = dict(zip(names, session.call("HMGET", f"{PREFIX}job:{job_id}", *names), strict=True))
            return (
                self._shown(session, [_described(session, record)])[0] if record["plant"] == plant else None
            )

    def newest(self, plant: str, wanted: JobFilter, limit: int, below: int | None = None) -> list[Job]:
        """Up to `limit` jobs whose sequence number is under `below`, without their results."""
        rows: list[Sequence[str]] = []
        with self._connection.session() as session:
            # In steps, so that a long list or a rare filter keeps no other plant waiting for Redis.
            while len(rows) < limit:
                look_at = min(max(limit - len(rows), _LEAST_LOOKED_AT), _MOST_LOOKED_AT)
                found, below = session.run("list", wanted.query(plant, below, look_at))
                rows += found
                if below is None:
                    break
            return self._shown(session, [_described(session, _record(row)) for row in rows[:limit]])

    def expiries(self, jobs: Sequence[Job], retention_seconds: float) -> list[str | None]:
        """When each of one or more jobs expires at the earliest; `None` if it is kept, or has not ended."""
        with self._connection.session() as session:
            starts = session.call("ZMSCORE", f"{PREFIX}finished", *(job.id for job in jobs))
            now, horizon = (float(t or 0) for t in session.call("HMGET", f"{PREFIX}clock", "seen", "horizon"))

        def expiry(start: str) -> str:
            due = float(start) + 1000 * retention_seconds
            return timestamp(round(max(due, now + (due - horizon) / CATCH_UP_PACE)))

        return [start and expiry(start) for start in starts]

    def mark(self, plant: str, job_id: str, marks: Marks, max_stored_bytes: int) -> None:
        """Set the job's label, or whether it is kept. A plant that is past its quota can keep no more."""
        outcome, figures = self._connection.write(
            "mark", job_id, plant, json.dumps(marks), int(max_stored_bytes)
        )
        if outcome == "over_quota":
            raise OverQuota(*figures)

    def cancel(self, plant: str, job_id: str) -> None:
        """End a queued job at once, or ask a running one to stop."""
        self._connection.write("cancel", job_id, plant)

    def erase(self, plant: str, job_id: str, actor: str = "") -> None:
        """With an `actor`, the plant's audit log gets an entry."""
        entry = Entry(actor, "job.delete", plant, f"job {job_id}").to_json() if actor else ""
        self._connection.write("erase", job_id, plant, entry, DELETIONS_PER_PLANT)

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

    def _shown(self, session: Session, jobs: list[Job]) -> list[Job]:
        """The jobs, less the endings that a failover could still undo: an ending must never change."""
        last_ending = max((job.ending for job in jobs), default=0)
        if self._connection.min_replicas and last_ending:
            replicated = int(session.call("HGET", f"{PREFIX}endings", "replicated") or 0)
            if last_ending > replicated and not session.is_safe():
                jobs = [job.before_ending() if job.ending > replicated else job for job in jobs]
        return _explained(session, jobs)


def _explained(session: Session, jobs: list[Job]) -> list[Job]:
    """Each queued job says why it waits."""
    queued = [job.id for job in jobs if job.status == "queued"]
    reasons = dict(zip(queued, session.run("waiting", *queued), strict=True)) if queued else {}
    return [job.waiting_for(reasons.get(job.id)) for job in jobs]


def _record(summary_row: Sequence[str]) -> dict[str, str]:
    # A worker of another release announces fewer fields, or more.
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
