"""A station's side of the live loop, with the standard library alone.

Try it while `lineshare floor` has a design at work: python examples/station.py demo S1
Then type or scan a unit's id. LINESHARE_URL and LINESHARE_KEY name another service.
"""

import json
import os
import sys
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote
from urllib.request import Request, urlopen

URL = os.environ.get("LINESHARE_URL", "http://127.0.0.1:8000")
HEADERS = {
    "Content-Type": "application/json",
    "Authorization": f"Bearer {os.environ.get('LINESHARE_KEY', '')}",
}


class Station:
    """A real one would keep `unsent` on disk."""

    def __init__(self, line: str, name: str) -> None:
        self.line, self.name = line, name
        self.unsent: list[dict[str, str]] = []
        boundaries = self.call("operation")["rule_data"]
        self.shared = [task["id"] for own in boundaries if own["from"] == name for task in own["tasks"]]

    def call(self, path: str, body: Any = None) -> Any:
        """Raises OSError if there is no good answer."""
        request = Request(
            f"{URL}/v1/lines/{quote(self.line)}/{path}", body and json.dumps(body).encode(), HEADERS
        )
        with urlopen(request, timeout=2) as response:
            return json.load(response)

    def report(self, unit: str, event: str, **more: str) -> None:
        """Events may be late or repeated, so those that fail go with the next."""
        time = datetime.now(UTC).isoformat()
        self.unsent.append({"unit": unit, "station": self.name, "event": event, "time": time, **more})
        try:
            self.call("events", {"events": self.unsent})
            self.unsent.clear()
        except OSError as error:
            print(f"Not sent yet: {error}")

    def owed(self, unit: str) -> list[str]:
        """The tasks that were passed to this station."""
        try:
            owed_at = self.call(f"units/{quote(unit, safe='')}")["owed_at"]
        except OSError:
            print(f"{unit}: check by eye whether a task is missing")
            return []
        return [task for task, station in owed_at.items() if station == self.name]

    def keeps(self, unit: str, task: str) -> bool:
        """Without an answer, the station does the task."""
        try:
            return bool(self.call("decisions", {"unit": unit, "station": self.name, "task": task})["keep"])
        except OSError:
            return True

    def visit(self, unit: str) -> None:
        """One unit, from its scan-in until it leaves."""
        self.report(unit, "start")
        owed = self.owed(unit)
        for task in dict.fromkeys(owed + self.shared):
            is_done_here = task in owed or self.keeps(unit, task)
            print(f"{unit}: {'do' if is_done_here else 'pass'} task {task}")
            if is_done_here:
                self.report(unit, "done", task=task)
        self.report(unit, "leave")


if __name__ == "__main__":
    station = Station(*sys.argv[1:])
    for scanned in filter(None, map(str.strip, sys.stdin)):
        station.visit(scanned)
