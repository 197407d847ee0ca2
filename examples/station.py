"""A station's side of the live loop, with the standard library alone.

Try it while `lineshare floor` has a design at work: python examples/station.py demo S1
Then type or scan a unit's id. LINESHARE_URL and LINESHARE_KEY name another service.
"""

import json
import os
import sys
from datetime import UTC, datetime
from typing import Any
from urllib.error import HTTPError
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
        self.shared: list[str] = []
        self.unsent: list[dict[str, str]] = []

    def call(self, path: str, body: Any = None) -> Any:
        """None if the service is away, or does not know the thing. A refusal ends the program."""
        address = f"{URL}/v1/lines/{quote(self.line)}/{path}"
        try:
            with urlopen(Request(address, body and json.dumps(body).encode(), HEADERS), timeout=2) as answer:
                return json.load(answer)
        except OSError as error:
            if isinstance(error, HTTPError) and error.code in (401, 403, 422):
                sys.exit(json.load(error)["detail"])
            print(f"No answer to {path}: {error}", file=sys.stderr)
            return None

    def report(self, unit: str, event: str, **more: str) -> None:
        """Events may be late or repeated, so those that fail go with the next."""
        time = datetime.now(UTC).isoformat()
        self.unsent.append({"unit": unit, "station": self.name, "event": event, "time": time, **more})
        if self.call("events", {"events": self.unsent}):
            self.unsent.clear()

    def keeps(self, unit: str, task: str) -> bool:
        """Without an answer, the station does the task."""
        decision = self.call("decisions", {"unit": unit, "station": self.name, "task": task})
        return decision is None or decision["keep"]

    def visit(self, unit: str) -> None:
        """One unit, from its scan-in until it leaves. The design may have changed since the last."""
        self.report(unit, "start")
        if operation := self.call("operation"):
            own = (boundary for boundary in operation["rule_data"] if boundary["from"] == self.name)
            self.shared = [task["id"] for boundary in own for task in boundary["tasks"]]
        if not (known := self.call(f"units/{quote(unit, safe='')}")):
            print(f"{unit}: check by eye whether a task is missing")
        owed = [task for task, at in known["owed_at"].items() if at == self.name] if known else []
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
