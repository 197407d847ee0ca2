"""Who changed a key, a webhook, a limit or a line, and who deleted jobs."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from heapq import merge
from itertools import islice
from typing import Any

from lineshare_jobs.connection import PREFIX, Connection
from lineshare_jobs.records import READABLE_FROM, read_as, timestamp

OPERATOR_ENTRIES = 100_000
DELETIONS_PER_PLANT = 10_000
_PAGE = 1_000


@dataclass(frozen=True)
class Entry:
    """It holds no secret, and nothing of a request."""

    actor: str
    action: str
    plant: str
    detail: str = ""
    format: int = READABLE_FROM

    def to_json(self) -> str:
        """As it is stored."""
        return json.dumps(asdict(self))


class AuditLog:
    """The operator's log, and each plant's log of its deletions and its lines."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def add(self, entry: Entry) -> None:
        """Write to the operator's log."""
        self._connection.write("audit", entry.to_json(), OPERATOR_ENTRIES)

    def change(self, hash_name: str, field: str, before: str | None, after: Any, entry: Entry) -> bool:
        """Store the record `after`, or none, together with its entry; False if `before` is out of date."""
        text = "" if after is None else json.dumps(after)
        arguments = (hash_name, field, before or "", text, entry.to_json(), OPERATOR_ENTRIES)
        return bool(self._connection.write("change", *arguments))

    def newest(self, limit: int, plant: str | None = None) -> list[tuple[str, Entry]]:
        """Entries with their times, newest first."""
        with self._connection.commands() as client:
            plants = [plant] if plant else client.hkeys(f"{PREFIX}sequence")
            logs = [f"{PREFIX}audit", *(f"{PREFIX}audit:{name}" for name in plants)]
            rows = merge(*(_read(client, log) for log in logs), key=lambda row: row[0], reverse=True)
            chosen = ((timestamp(ms), entry) for ms, entry in rows if plant in (None, entry.plant))
            return list(islice(chosen, limit))


def _read(client: Any, log: str) -> Iterator[tuple[int, Entry]]:
    below = "+"
    while page := client.xrevrange(log, below, "-", count=_PAGE):
        for entry_id, fields in page:
            yield int(entry_id.partition("-")[0]), read_as(Entry, fields["entry"])
        below = f"({page[-1][0]}"
