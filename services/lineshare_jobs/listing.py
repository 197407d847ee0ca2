"""Which of a plant's jobs a list holds."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from lineshare.kinds import KINDS
from lineshare_jobs.records import STATUSES


@dataclass(frozen=True, kw_only=True)
class JobFilter:
    """A job is listed if it passes every test that is set."""

    kinds: Sequence[str] = tuple(KINDS)
    statuses: Sequence[str] = STATUSES
    keep: bool | None = None
    label: str | None = None
    line_id: str | None = None
    since: datetime | None = None

    def query(self, plant: str, below: int | None, look_at: int) -> str:
        """The argument of the script `list`."""
        query = {
            "plant": plant,
            "kinds": dict.fromkeys(self.kinds, True),
            "statuses": dict.fromkeys(self.statuses, True),
            "keep": self.keep,
            "label": self.label,
            "line_id": self.line_id,
            "since": round(self.since.timestamp() * 1000) if self.since else 0,
            "below": "+inf" if below is None else str(below),
            "look_at": look_at,
        }
        return json.dumps({name: value for name, value in query.items() if value is not None})
