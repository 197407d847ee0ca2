"""A plant's stored lines and their versions. Another plant's line looks as if it did not exist."""

import hashlib
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from lineshare.operating.changeover import change_over
from lineshare.operating.design import Design
from lineshare.operating.records import Record, Records
from lineshare_jobs.audit import Entry
from lineshare_jobs.connection import PREFIX, Connection, StoreUnavailable
from lineshare_jobs.line_steps import Step, Steps
from lineshare_jobs.records import check_format, timestamp

LINE_ID = re.compile(r"\w[\w.-]{0,63}")
TAKEN_IDS = ("import", "export", "check", "template")
_FORMAT_OF_LINES = 6


class NoSuchLine(Exception):
    """The plant has no such line, or the line no such version."""


class Outdated(Exception):
    """The line is not as the caller expects. The argument is its `Head`."""


def checked_line_id(line_id: str) -> str:
    """The id, if a line may have it; else ValueError."""
    if line_id in TAKEN_IDS or not LINE_ID.fullmatch(line_id):
        raise ValueError(
            "A line's id is 1 to 64 letters, digits, dots, hyphens or underscores, "
            f"and none of {', '.join(TAKEN_IDS)}."
        )
    return line_id


@dataclass
class Head(Record):
    """What changes about a line. Blank if there is no line."""

    format: int = 0
    id: str = ""
    name: str | None = None
    version: int = 0
    digest: str = ""
    updated_at: str = ""
    design: str = ""
    """The token of the design that its floor runs by."""
    operations: int = 0
    is_operating: bool = False

    @property
    def tag(self) -> str:
        """It differs too if a line is erased and stored anew."""
        return f"{self.version}-{self.digest[:16]}"

    def summary(self) -> dict[str, Any]:
        """As the API lists it."""
        shown = {name: getattr(self, name) for name in ("id", "name", "version", "updated_at")}
        return shown | {"operating": self.is_operating}


class CheckedLine(NamedTuple):
    """A line that is ready to be stored."""

    document_json: str
    name: str | None
    design_json: str


def head_of(records: Records) -> Head:
    """Raises `NoSuchLine` if it is blank."""
    head = records.get("head", Head)
    check_format(head.format)
    if not head.version:
        raise NoSuchLine
    return head


def design_of(records: Records) -> Design:
    """The one that the line's head names."""
    if not (text := records.document(f"design:{head_of(records).design}")):
        raise StoreUnavailable("The line's design has just been replaced.")
    return Design.from_json(text)


def follow_design(steps: Steps, step: Step, design: Design) -> None:
    """Make it the one that the floor runs by."""
    head = step.get("head", Head)
    if head.design:
        change_over(design_of(step), design, step, steps.shelf("removed"))
        step.put(f"design:{head.design}", "")
    step.put(f"design:{design.token}", design.to_json())
    head.design, head.is_operating = design.token, design.rule is not None


def now() -> str:
    """As RFC 3339 spells it."""
    return timestamp(round(time.time() * 1000))


class LineStore:
    """`default_quota` is that of a plant without its own."""

    def __init__(self, connection: Connection, default_quota: int = 0) -> None:
        self._connection, self._default_quota = connection, default_quota

    @contextmanager
    def reading(self, plant: str, line_id: str) -> Iterator[Steps]:
        """For steps that change nothing."""
        with self._connection.session() as session:
            yield Steps(session, plant, line_id, self._default_quota)

    @contextmanager
    def changing(self, plant: str, line_id: str) -> Iterator[Steps]:
        """Afterwards no failover can undo what the steps changed, or what they found and answer by."""
        with self.reading(plant, line_id) as steps:
            try:
                yield steps
            except NoSuchLine:
                steps.session.confirm()
                raise
            steps.session.confirm()

    def heads(self, plant: str) -> list[Head]:
        """By id."""
        with self._connection.session() as session:
            heads = list(map(Head.from_json, session.call("HVALS", f"{PREFIX}lines:{plant}")))
        return sorted(heads, key=lambda head: head.id)

    def get(self, plant: str, line_id: str, version: int | None = None) -> tuple[Head, str]:
        """The line's head, and the JSON of its latest version or of the one named."""
        with self.reading(plant, line_id) as steps:
            records = steps.look()
            head = head_of(records)
            if not (text := records.document(f"version:{version or head.version}")):
                raise NoSuchLine
        return head, text

    def put(
        self, plant: str, line_id: str, line: CheckedLine, is_expected: Callable[[Head], bool], actor: str
    ) -> tuple[Head, bool]:
        """The head, and whether the line is new. To store the latest version again changes nothing."""
        digest = hashlib.sha256(line.document_json.encode()).hexdigest()

        def work(step: Step) -> tuple[Head, bool]:
            head = step.get("head", Head)
            check_format(head.format)
            if head.digest == digest:
                return head, False
            if not is_expected(head):
                raise Outdated(head)
            if not head.is_operating:
                follow_design(steps, step, Design.from_json(line.design_json))
            head.format, head.id, head.name = _FORMAT_OF_LINES, line_id, line.name
            head.version, head.digest, head.updated_at = head.version + 1, digest, now()
            # The stored JSON may be megabytes, so it is not parsed to add to it.
            text = f'{line.document_json[:-1]},"updated_at":"{head.updated_at}"}}'
            step.put(f"version:{head.version}", text)
            step.room = len(text.encode())
            step.audit = Entry(actor, "line.store", plant, f"line {line_id}, version {head.version}")
            return head, head.version == 1

        with self.changing(plant, line_id) as steps:
            return steps.take(work)

    def erase(
        self, plant: str, line_id: str, actor: str, is_expected: Callable[[Head], bool] = lambda _: True
    ) -> None:
        """With its versions, its events and all that is known of its units."""

        def work(step: Step) -> None:
            if not is_expected(head := head_of(step)):
                raise Outdated(head)
            step.erase("head", Head)
            step.audit = Entry(actor, "line.delete", plant, f"line {line_id}")

        with self.changing(plant, line_id) as steps:
            steps.take(work)
