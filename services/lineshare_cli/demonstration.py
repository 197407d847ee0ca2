"""`lineshare floor`: the simulator plays a plant's MES."""

import random
import sys
import time
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import IO, Any
from urllib.parse import quote

import click

from lineshare.kinds import KINDS
from lineshare.model.errors import InvalidInput, name_some
from lineshare.model.line import SECONDS_PER_UNIT
from lineshare.model.simulate import SimulateRequest
from lineshare.simulation.engines.events.guided import GuidedLine, Scan
from lineshare.simulation.rules import RULES
from lineshare_cli.client import Client
from lineshare_cli.failures import Exit, Failure
from lineshare_cli.job_commands import read_request
from lineshare_cli.printable import printable
from lineshare_cli.running import run_on_service

_SIMULATE = KINDS["simulate"]
_MARK = {"made_by": "lineshare floor"}
_SENDING_SECONDS = 0.2
_MOST_UNSENT = 100
_UNITS_PER_REPORT = 50


class _Mes:
    """Sends the scans, and asks the questions, at `speed` times the pace of the floor."""

    def __init__(
        self, client: Client, path: str, operation: dict[str, Any], speed: float, units: int
    ) -> None:
        self._client, self._path, self._speed = client, path, speed
        self._seconds = SECONDS_PER_UNIT[operation["time_unit"]]
        # So that the shift ends about now.
        self._shift_began = datetime.now(UTC) - timedelta(
            seconds=units * operation["cycle_time"] * self._seconds
        )
        self._began = self._sent = time.monotonic()
        self._unsent: list[dict[str, Any]] = []

    def tell(self, scan: Scan) -> None:
        wait = self._began + scan.time * self._seconds / self._speed - time.monotonic()
        if time.monotonic() + wait > self._sent + _SENDING_SECONDS or len(self._unsent) >= _MOST_UNSENT:
            self.flush()
        time.sleep(max(0.0, wait))
        self._unsent.append(self._about(scan) | {"event": scan.event})

    def keeps(self, scan: Scan) -> bool:
        self.flush()
        question = self._about(scan) | {"task": scan.event}
        return bool(self._client.on_line("POST", f"{self._path}/decisions", question)["keep"])

    def flush(self) -> None:
        if self._unsent:
            self._client.on_line("POST", f"{self._path}/events", {"events": self._unsent})
        self._unsent, self._sent = [], time.monotonic()

    def report(self) -> None:
        self.flush()
        state = self._client.on_line("GET", f"{self._path}/state")
        output, shares = state["output"], [share for own in state["stations"] for share in own["shares"]]
        hourly, predicted = output["per_hour"] or 0, output["predicted_per_hour"]
        parts = [
            f"{output['units']:,} units, {hourly:,.1f} an hour (predicted {predicted:,.1f})",
            *(
                f"task {own['task']} kept for {own['observed'] or 0:.0%} (predicted {own['predicted']:.0%})"
                for own in shares[:3]
            ),
        ]
        click.echo(printable("; ".join(parts)))
        for finding in state["drift"]["findings"] if state["drift"] else ():
            click.echo(printable(f"  Drift: {finding}"))

    def _about(self, scan: Scan) -> dict[str, Any]:
        moment = self._shift_began + timedelta(seconds=scan.time * self._seconds)
        return {
            "unit": f"SN{scan.unit + 1}",
            "station": scan.station,
            "model": scan.model,
            "time": moment.isoformat(),
        }


@click.command(context_settings={"show_default": True})
@click.argument("file", type=click.File("rb"), required=False)
@click.option(
    "--url", envvar="LINESHARE_URL", default="http://127.0.0.1:8000", help="The service.", show_envvar=True
)
@click.option("--key", envvar="LINESHARE_KEY", help="The plant's key for it.", show_envvar=True)
@click.option(
    "--line-id", default="demo", help="Store the line as this, in place of an earlier demonstration."
)
@click.option(
    "--rule",
    type=click.Choice([name for name, rule in RULES.items() if rule.follows_plan]),
    default="threshold",
)
@click.option("--units", type=click.IntRange(1, 100_000), default=300, help="End after so many good units.")
@click.option("--speed", type=click.FloatRange(1), default=200, help="At most so many times real time.")
@click.option(
    "--slow",
    type=(str, click.FloatRange(0.1, 10)),
    multiple=True,
    metavar="STATION FACTOR",
    help="This station takes so many times as long as the model says.",
)
@click.option(
    "--lost", type=click.FloatRange(0, 1), default=0, help="The part of the scans that never arrives."
)
def floor(file: IO[bytes] | None, url: str, key: str | None, line_id: str, rule: str, **options: Any) -> None:
    """Store a line, put a design to work on it, and run a simulated floor by the service's answers.

    FILE holds a line or a request to simulate. Without it, a line of two stations is used.
    """
    client, path = Client(url, key), f"/{quote(line_id, safe='')}"
    try:
        request: dict[str, Any] = read_request(file) if file else _SIMULATE.example | {"buffers": [2]}
        request["rules"] = [rule]
        _slowed(_SIMULATE.load(request), options["slow"])
        _store(client, line_id, path, request["line"])
        about = {name: value for name, value in request.items() if name != "line"}
        result, interrupted, job_id = run_on_service(_SIMULATE, about | {"line_id": line_id}, url, key)
        if interrupted:
            sys.exit(Exit.INTERRUPTED)
        operation = client.on_line("PUT", f"{path}/operation", {"job": job_id})
        planned = _SIMULATE.load(request | {"plan": {"stations": result["plan"]["stations"]}})
        click.echo(f"A design is at work on the line {line_id}. Watch it at {url.rstrip('/')}/#floor{path}")
        mes = _Mes(client, path, operation, options["speed"], options["units"])
        _drive(mes, _slowed(planned, options["slow"]), operation, options["units"], options["lost"])
    except InvalidInput as error:
        raise Failure(Exit.BAD_INPUT, "The input cannot be used:", error.faults) from None
    except KeyboardInterrupt:
        sys.exit(Exit.INTERRUPTED)


def _store(client: Client, line_id: str, path: str, line: dict[str, Any]) -> None:
    if any(own["id"] == line_id for own in client.on_line("GET", "").get("lines", ())):
        if not _MARK.items() <= (client.on_line("GET", path)["line"].get("metadata") or {}).items():
            raise Failure(
                Exit.BAD_INPUT, f"The plant has a line {line_id} of its own. Give another --line-id."
            )
        client.on_line("DELETE", path)
    client.on_line("PUT", path, {"line": line | {"metadata": (line.get("metadata") or {}) | _MARK}})


def _slowed(request: SimulateRequest, slow: tuple[tuple[str, float], ...]) -> SimulateRequest:
    line, factors = request.line, dict(slow)
    known = [station.id for station in line.stations]
    if unknown := [name for name in factors if name not in known]:
        raise InvalidInput(
            f"--slow names {name_some(unknown)}, but the line has {name_some(known) or 'no stations'}."
        )
    stations = tuple(replace(own, speed=own.speed / factors.get(own.id, 1)) for own in line.stations)
    return replace(request, line=replace(line, stations=stations))


def _drive(mes: _Mes, request: SimulateRequest, operation: dict[str, Any], units: int, lost: float) -> None:
    chance, made = random.Random(request.seed), 0
    asks_early = {
        boundary["from"]: boundary["tasks"][0]["id"]
        for boundary in operation["rule_data"]
        if operation["decide_at"] == "start"
    }
    for scan in GuidedLine(request, tuple(operation["buffers"]), mes.keeps).scans():
        if chance.random() >= lost:
            mes.tell(scan)
        if scan.event == "start" and scan.station in asks_early:
            mes.keeps(scan._replace(event=asks_early[scan.station]))
        if (scan.station, scan.event) == (operation["stations"][-1], "leave"):
            made += 1
            if made % _UNITS_PER_REPORT == 0 or made == units:
                mes.report()
            if made == units:
                return
