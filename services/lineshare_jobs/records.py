"""What is stored about a job."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any, Self, TypeVar

from lineshare.kinds import KINDS

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

FORMAT = 6
"""Version of what this release stores. A later release must read all earlier ones."""
READABLE_FROM = 2
"""A record's `format`: the oldest whose readers can use it. They serve beside this release in an upgrade."""

FINAL_STATUSES = ("succeeded", "failed", "cancelled")
STATUSES = ("queued", "running", *FINAL_STATUSES)
LANES = ("quick", "long")

SUMMARY_FIELDS = (
    *("format", "id", "kind", "plant", "status", "sequence"),
    *("created_at", "started_at", "finished_at", "progress", "attempts", "error"),
    *("label", "keep", "line_name", "headline", "ending", "line_id", "line_version"),
)
REASONS_TO_WAIT = {
    "turn": "It waits its turn for a worker.",
    "made_way": "It gave its worker up to another plant, and will start afresh.",
    "no_worker": "No worker for this kind of job is running. Tell the operator if that lasts.",
    "newer_worker": "It needs a worker of a later release. Tell the operator if that lasts.",
    "storage_quota": "The plant stores twice its quota. Delete jobs, or ask the operator for a larger quota.",
    "store_full": "The job store is full. Tell the operator.",
}

_Record = TypeVar("_Record", bound="DataclassInstance")


class UnknownFormat(Exception):
    """A later release wrote the record."""


def check_format(version: int | str) -> None:
    """Raises `UnknownFormat` for a later release's."""
    if int(version) > FORMAT:
        raise UnknownFormat(f"The record has format {version}; this release reads up to {FORMAT}.")


def read_record(text: str) -> dict[str, Any]:
    """A stored JSON record; raises `UnknownFormat` for a later release's."""
    record: dict[str, Any] = json.loads(text)
    check_format(record["format"])
    return record


def read_as(record_class: type[_Record], text: str) -> _Record:
    """A stored JSON record, less any fields that a later release has added."""
    record = read_record(text)
    return record_class(
        **{each.name: record[each.name] for each in fields(record_class) if each.name in record}
    )


def compact_json(document: Any, **options: Any) -> str:
    """A document as it is stored. Escapes would double the size of most scripts, so few are used."""
    text = json.dumps(document, ensure_ascii=False, separators=(",", ":"), **options)
    # Half a surrogate pair has no UTF-8, and Python's escape for it is JSON's too.
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def line_name_in(request: Mapping[str, Any]) -> str:
    """The record's `line_name`, from a checked request's JSON."""
    return (request.get("line") or {}).get("name") or ""


def headline_json(kind: str, request: Mapping[str, Any], result: dict[str, Any]) -> str:
    """The record's `headline`, from the JSON of the job's request and result."""
    unit = (request.get("line") or {}).get("time_unit") or "s"
    figures = KINDS[kind].headline(result)._asdict()
    if not figures["broken_rules"]:
        del figures["broken_rules"]
    return compact_json({**figures, "time_unit": unit})


def timestamp(milliseconds: int) -> str:
    """A time since 1970 in UTC, as RFC 3339 spells it. Such texts sort by time."""
    moment = datetime.fromtimestamp(milliseconds / 1000, UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


@dataclass(frozen=True)
class Job:
    """A job as the API shows it. Its two large documents are there only if they were asked for."""

    id: str
    kind: str
    plant: str
    status: str
    sequence: int
    created_at: str
    started_at: str | None
    finished_at: str | None
    progress: float
    attempts: int
    error: dict[str, Any] | None
    label: str | None
    keep: bool
    line_name: str | None
    line_id: str | None
    line_version: int | None
    headline: dict[str, Any] | None
    result_json: str | None
    request_json: str | None
    ending: int
    """Its place among all endings, which tells whether the replicas have it."""
    waiting: dict[str, str] | None = None

    @classmethod
    def from_record(cls, record: Mapping[str, str]) -> Self:
        """From the fields of its hash in Redis."""
        check_format(record["format"])
        started_at, finished_at = record.get("started_at"), record.get("finished_at")
        return cls(
            id=record["id"],
            kind=record["kind"],
            plant=record["plant"],
            status=record["status"],
            sequence=int(record["sequence"]),
            created_at=timestamp(int(record["created_at"])),
            started_at=timestamp(int(started_at)) if started_at else None,
            finished_at=timestamp(int(finished_at)) if finished_at else None,
            progress=float(record["progress"]),
            attempts=int(record["attempts"]),
            error=json.loads(record.get("error") or "null"),
            label=record.get("label") or None,
            keep=bool(record.get("keep")),
            line_name=record.get("line_name") or None,
            line_id=record.get("line_id") or None,
            line_version=int(record.get("line_version") or 0) or None,
            headline=json.loads(record.get("headline") or "null"),
            result_json=record.get("result") or None,
            request_json=record.get("request"),
            ending=int(record.get("ending") or 0),
        )

    @property
    def is_final(self) -> bool:
        """Whether its status can no longer change."""
        return self.status in FINAL_STATUSES

    def waiting_for(self, reason: str | None) -> Self:
        """The queued job, with one of the `REASONS_TO_WAIT`."""
        return replace(self, waiting={"code": reason, "detail": REASONS_TO_WAIT[reason]}) if reason else self

    def before_ending(self) -> Self:
        """The job as it showed before it ended."""
        status = "running" if self.started_at else "queued"
        return replace(self, status=status, finished_at=None, error=None, headline=None, result_json=None)

    def summary(self) -> dict[str, Any]:
        """The job as the API shows it, less its result."""
        hidden = ("sequence", "ending", "result_json", "request_json")
        return {name: value for name, value in vars(self).items() if name not in hidden}

    def to_json(self) -> str:
        """The summary with the result, as the API's answer."""
        # The stored result is JSON already, and may be megabytes of it.
        return f'{json.dumps(self.summary())[:-1]}, "result": {self.result_json or "null"}}}'


@dataclass(frozen=True)
class Claim:
    """A worker's right to run one job. Only the holder of the current `lease` can end the job."""

    job_id: str
    kind: str
    plant: str
    lane: str
    lease: str
    attempt: int
    waited_seconds: float
    request_id: str
    request_json: str
    attachment: str
