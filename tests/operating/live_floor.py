"""A floor that runs by a service's answers. It is the SimPy model, which knows nothing of the product."""

import random
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

import numpy as np
import requests

from tests.service.stack import eventually
from tests.simulation.reference import BufferedLine

MONDAY = datetime(2026, 2, 2, 6, tzinfo=UTC)


def at(seconds):
    return (MONDAY + timedelta(seconds=seconds)).isoformat()


def scan(unit, station, event, seconds, **more):
    return {"unit": unit, "station": station, "event": event, "time": at(seconds), **more}


class LiveFloor(BufferedLine):
    """`line` has `send(events)`, `ask(**question)` and `unit(id)`, and `operation` is its published design.

    Before each question the scans so far are sent, shuffled over several batches, and with old ones again.
    """

    def __init__(self, line, request, result, operation, units=300, *, seed=1, **habits):
        draws = np.random.default_rng(seed)
        cv, slow = request.get("cv", 0.3), habits.get("slow", {})
        times = {
            task["id"]: task["time"] * slow.get(task["id"], 1) * draws.gamma(cv**-2, cv**2, units)
            for task in request["line"]["tasks"]
        }
        super().__init__(request["line"], result["plan"]["stations"], operation, times, [None] * units)
        self.line, self.random, self.decide_at = line, random.Random(seed), operation["decide_at"]
        mix = [model["id"] for model in request["line"].get("models", ())]
        self.models = [self.random.choice(mix or [None]) for _ in range(units)]
        self.scans, self.lost = habits.get("scans", ("start", "finish", "leave")), habits.get("lost", 0)
        self.pallets, self.prefix = habits.get("pallets", units), habits.get("prefix", "SN")
        self.unsent, self.sent, self.answers, self.wrong, self.unowed = [], [], [], [], []

    def id_of(self, unit):
        return f"{self.prefix}{unit % self.pallets}"

    def note(self, unit, index, event, done=None):
        station = self.stations[index]["id"]
        if event in self.scans and self.random.random() >= self.lost:
            self.unsent.append(scan(self.id_of(unit), station, event, self.env.now, model=self.models[unit]))
        if event != "start":
            return
        sender = self.rules.get(self.stations[index - 1]["id"], {"tasks": []})
        if lacking := [task["id"] for task in sender["tasks"] if task["id"] not in done]:
            self.flush()
            owed = self.line.unit(self.id_of(unit))["owed"]
            # After a lost scan, an earlier task may still seem to be owed.
            if [task for task in owed if task in lacking or not self.lost] != lacking:
                self.unowed.append((unit, lacking))
        if self.decide_at == "start" and station in self.rules:
            self.env.process(self.ask_early(unit, index))

    def ask_early(self, unit, index):
        yield self.downstream_first(index)
        self.ask(unit, index, self.rules[self.stations[index]["id"]]["tasks"][0])

    def flush(self):
        events = self.unsent + self.random.choices(self.sent, k=2 * bool(self.sent))
        events += self.random.choices(events, k=bool(events))
        self.random.shuffle(events)
        self.sent, self.unsent = self.sent + self.unsent, []
        while events:
            size = self.random.randint(1, len(events))
            self.line.send(events[:size])
            del events[:size]

    def ask(self, unit, index, task):
        self.flush()
        question = {"unit": self.id_of(unit), "station": self.stations[index]["id"], "task": task["id"]}
        question["model"] = self.models[unit]
        self.answers.append((question, self.line.ask(**question)))
        return self.answers[-1][1]

    def keeps(self, unit, index, rule, task, backlog):
        answer = self.ask(unit, index, task)
        if self.run["rule"] != "random":
            expected = super().keeps(unit, index, rule, task, backlog), len(backlog)
            if (answer["keep"], answer["backlog"]) != expected or answer["fallback"]:
                self.wrong.append((unit, answer, expected))
        return answer["keep"]

    def simulate(self):
        super().simulate()
        self.flush()
        return self

    @property
    def cycle_time(self):
        return self.departures[:, -1].max() / self.units


class ServedLine:
    """A stored line, called over HTTP. With several `plants` they are one plant at several addresses.

    A call is repeated until it is answered, as a patient MES would.
    """

    def __init__(self, line_id, *plants):
        self.path, self.plants = f"/v1/lines/{line_id}", plants

    def call(self, method, path="", **options):
        return random.choice(self.plants).call(method, self.path + path, **options)

    def answer(self, method, path="", **options):
        def attempt():
            with suppress(requests.RequestException):
                response = self.call(method, path, **options)
                assert response.status_code in (200, 201, 429, 503), response.text
                return response.ok and response.json()

        return eventually(attempt, 300)

    def operate(self, request, **wishes):
        """Stores the request's line, simulates it, and puts the result to work."""
        self.request = request
        self.answer("PUT", json={"line": request["line"]})
        job = self.plants[0].run("simulate", {**request, "units": 2_000})
        self.result, self.operation = (
            job["result"],
            self.answer("PUT", "/operation", json={"job": job["id"], **wishes}),
        )
        return self

    def floor(self, units, **habits):
        return LiveFloor(self, self.request, self.result, self.operation, units, **habits)

    def send(self, events):
        self.answer("POST", "/events", json={"events": events})

    def ask(self, **question):
        return self.answer("POST", "/decisions", json=question)

    def unit(self, unit):
        return self.answer("GET", f"/units/{quote(unit)}")

    def state(self):
        return self.answer("GET", "/state")
