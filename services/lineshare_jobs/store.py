"""A plant's side of its jobs: submit, look up, list, cancel and erase."""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, Literal, NamedTuple

from lineshare_jobs.connection import PREFIX, Connection, StoreUnavailable
from lineshare_jobs.records import ENOUGH_MESSAGES, FORMAT, SUMMARY_FIELDS, Job


class QueueFull(Exception):
    """The plant has as many unfinished jobs as it may."""


class IdempotencyConflict(Exception):
    """The plant has used this idempotency key for another request."""


@dataclass(frozen=True)
class Submission:
    plant: str
    kind: str
    lane: str
    document: Any
    request_id: str = ""
    idempotency_key: str = ""
    job_id: str = field(default_factory=lambda: uuid.uuid4().hex)
    """The id that the job gets, if it is new."""


class Ending(NamedTuple):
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

    def submit(self, submission: Submission, max_unfinished: int) -> tuple[Job, bool]:
        """The job, and whether a worker must be woken for it. On return, Redis has written it."""
        request = json.dumps(submission.document, sort_keys=True, separators=(",", ":"))
        fingerprint = hashlib.sha256(f"{submission.kind}:{request}".encode()).hexdigest()
        outcome, row, *messages = self._connection.run(
            "submit",
            *(FORMAT, submission.job_id, submission.plant, submission.kind, submission.lane, request),
            *(submission.request_id, submission.idempotency_key, fingerprint, max_unfinished),
        )
        if outcome == "limit":
            raise QueueFull
        if outcome == "full":
            raise StoreUnavailable("Redis is too near its memory limit to take new jobs.")
        job = _job(row)
        if outcome == "conflict":
            raise IdempotencyConflict(job.id)
        return job, outcome == "stored" and messages[0] < ENOUGH_MESSAGES

    def get(self, plant: str, job_id: str, *documents: Literal["request", "result"]) -> Job | None:
        """The job, with those of its two large `documents` that are named."""
        names = (*SUMMARY_FIELDS, *documents)
        with self._connection.commands() as client:
            record = dict(zip(names, client.hmget(f"{PREFIX}job:{job_id}", names), strict=True))
        return Job.from_record(record) if record["plant"] == plant else None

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
        return [_job(row) for row in self._connection.run("list", json.dumps(query))]

    def cancel(self, plant: str, job_id: str) -> None:
        self._connection.run("cancel", job_id, plant)

    def erase(self, plant: str, job_id: str) -> None:
        self._connection.run("erase", job_id, plant)

    def has_room(self) -> bool:
        return bool(self._connection.run("room"))

    def watch_endings(self, on_end: Callable[[Ending], None]) -> None:
        """Call `on_end` for each job that ends or is erased, until the connection breaks."""
        with self._connection.commands() as client, client.pubsub(ignore_subscribe_messages=True) as channel:
            channel.subscribe(f"{PREFIX}ended")
            while True:
                message = channel.get_message(timeout=30)
                if message is None:
                    channel.ping()
                elif message["type"] == "message":
                    on_end(Ending(*message["data"].split("\n", 2)))


def _job(summary_row: Sequence[str], **documents: str) -> Job:
    return Job.from_record(dict(zip(SUMMARY_FIELDS, summary_row, strict=True), **documents))
