"""Atomic steps on a stored line. A step is worked out here, and tried again if another came first."""

import json
import random
import time
import uuid
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from redis import RedisError

from lineshare.operating.records import Records
from lineshare_jobs.audit import DELETIONS_PER_PLANT, Entry
from lineshare_jobs.connection import PREFIX, Session, StoreUnavailable
from lineshare_jobs.records import timestamp
from lineshare_jobs.store import OverQuota

_Answer = TypeVar("_Answer")

MOST_LINES = 1_000
MOST_EVENTS = 200_000
SHELF_LENGTH = 10_000
_PATIENCE_SECONDS = 10.0
_NOTICE_SECONDS = 7 * 24 * 3600


class TooManyLines(Exception):
    """The plant has `MOST_LINES`."""


class Step(Records):
    """With what only the service records."""

    audit: Entry | None = None
    room: int | None = None
    """The bytes that must be free in the plant's quota."""


class Steps:
    """On one line, over one session. Call the session's `confirm` before a change is acknowledged."""

    def __init__(self, session: Session, plant: str, line_id: str, default_quota: int = 0) -> None:
        self.session, self.plant, self.line_id, self._quota = session, plant, line_id, default_quota
        self._line = f"{plant}:{line_id}"

    def look(self) -> Step:
        """Records to read, at one moment only as far as they are fetched together."""
        return Step(self._fetch)

    def take(self, work: Callable[[Step], _Answer]) -> _Answer:
        """What `work` returns once its changes are saved. It may be called several times."""
        deadline, tries = time.monotonic() + _PATIENCE_SECONDS, 0
        while time.monotonic() < deadline:
            step = self.look()
            try:
                answer = work(step)
            except RedisError:
                raise
            except Exception:
                # The records may have been read on both sides of another step.
                if list(step.read.values()) == [text or "" for text in self._fetch(list(step.read))]:
                    raise
            else:
                if self._save(step):
                    return answer
            tries += 1
            time.sleep(random.uniform(0, min(0.05, 0.001 * (tries - 1))))
        raise StoreUnavailable("Other requests keep changing the line.")

    def shelf(self, name: str, most: int = SHELF_LENGTH) -> list[str]:
        """The units on it, latest first."""
        names = self.session.call("ZRANGE", f"{PREFIX}shelf:{name}:{self._line}", 0, most - 1, "REV")
        return [each.removeprefix("unit:") for each in names]

    def events_after(self, position: str, most: int) -> tuple[list[str], str]:
        """Kept events from `-` or an earlier call's position on, and the position after them."""
        entries = self.session.call("XRANGE", f"{PREFIX}events:{self._line}", position, "+", "COUNT", most)
        return [fields[1] for _, fields in entries], f"({entries[-1][0]}" if entries else position

    def _fetch(self, names: Sequence[str]) -> Sequence[str | None]:
        return self.session.call("HMGET", f"{PREFIX}line:{self._line}", *names) if names else []

    def _save(self, step: Step) -> bool:
        document: dict[str, Any] = {
            "plant": self.plant,
            "id": self.line_id,
            "read": step.read,
            "changes": step.changes(),
            "events": step.events,
            "counts": {
                "|".join((name, self.plant, *labels)): n for (name, *labels), n in step.counts.items() if n
            },
            "replicas": self.session.min_replicas,
            "quota": self._quota,
            "shelf_length": SHELF_LENGTH,
            "most_events": MOST_EVENTS,
        }
        if step.room is not None:
            document |= {"room": step.room, "most_lines": MOST_LINES}
        if step.audit:
            document |= {"audit": step.audit.to_json(), "audit_length": DELETIONS_PER_PLANT}
        if notice := step.notice:
            data = {"plant": self.plant, "line_id": self.line_id, **notice["data"]}
            body = {"type": notice["type"], "timestamp": timestamp(round(time.time() * 1000)), "data": data}
            document |= {
                "notice": json.dumps(body),
                "notice_id": uuid.uuid4().hex,
                "notice_ms": 1000 * _NOTICE_SECONDS,
            }
        outcome, *figures = self.session.run("line_change", json.dumps(document))
        match outcome:
            case "over_quota":
                raise OverQuota(*figures)
            case "too_many":
                raise TooManyLines
            case "full":
                raise StoreUnavailable("Redis is too near its memory limit to store a line.")
            case "no_replica":
                raise StoreUnavailable("Too few replicas of Redis are online.")
        return bool(outcome == "saved")
