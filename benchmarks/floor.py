"""A floor that writes event logs. It knows only a line's JSON, and nothing of the product's simulator.

Run as a module, it writes examples/scooter_log.csv.gz.
"""

import gzip
import heapq
import math
import random
from collections import deque
from datetime import datetime, timedelta
from itertools import count
from pathlib import Path
from typing import NamedTuple

import lineshare

MONDAY = datetime(2026, 2, 2)
SHIFT = ((6, 9), (9.25, 12), (12.5, 14))
"""The working periods of a day, in hours."""
EXAMPLES = Path(__file__).parents[1] / "examples"


class Event(NamedTuple):
    time: float
    unit: int
    station: str
    event: str
    model: str = ""
    task: str = ""


class Floor:
    """Times are lognormal. `shared` gives the part of the units for which a task is passed on."""

    def __init__(self, line, seed=1, shared=None, pace=lambda station, unit: 1):
        self.sites, self.random, self.shared, self.pace = (
            line["stations"],
            random.Random(seed),
            shared or {},
            pace,
        )
        self.tasks = [
            [task for task in line["tasks"] if task["station"] == site["id"]] for site in self.sites
        ]
        self.mix = {model["id"]: model["demand"] for model in line.get("models", ())} or {"": 1}
        self.free = [site.get("operators", 1) for site in self.sites]
        self.room = [math.inf] + [
            site.get("buffer", 2) + free for site, free in zip(self.sites, self.free[1:], strict=False)
        ]
        self.queues, self.blocked = [deque() for _ in self.sites], [deque() for _ in self.sites]
        self.calendar, self.events, self.numbers, self.ties = [], [], count(1), count()

    def run(self, units):
        """The events until so many good units are made, in the order of time."""
        self.now = made = 0
        self.serve(0)
        while made < units:
            self.now, _, at, unit = heapq.heappop(self.calendar)
            if self.random.random() < self.sites[at].get("scrap_rate", 0):
                self.note(self.now, unit, at, "scrap")
                self.leave(at, unit, goes_on=False)
            elif at + 1 == len(self.sites) or self.room[at + 1]:
                made += at + 1 == len(self.sites)
                self.leave(at, unit, goes_on=at + 1 < len(self.sites))
            else:
                self.blocked[at].append(unit)
        return sorted(
            (event for event in self.events if event.time <= self.now), key=lambda event: event.time
        )

    def note(self, time, unit, at, event, task=""):
        self.events.append(Event(time, unit["number"], self.sites[at]["id"], event, unit["model"], task))

    def leave(self, at, unit, goes_on):
        self.note(self.now, unit, at, "leave")
        self.free[at] += 1
        self.room[at] += 1
        if goes_on:
            self.room[at + 1] -= 1
            self.queues[at + 1].append((self.now + self.sites[at].get("transfer_time", 0), unit))
            self.serve(at + 1)
        if at and self.blocked[at - 1]:
            self.leave(at - 1, self.blocked[at - 1].popleft(), goes_on=True)
        self.serve(at)

    def serve(self, at):
        while self.free[at] and (self.queues[at] or not at):
            self.free[at] -= 1
            time, unit = self.queues[at].popleft() if at else (self.now, self.new_unit())
            heapq.heappush(
                self.calendar, (self.work(max(time, self.now), unit, at), next(self.ties), at, unit)
            )

    def new_unit(self):
        return {
            "number": next(self.numbers),
            "model": self.random.choices([*self.mix], self.mix.values())[0],
            "owed": [],
        }

    def work(self, time, unit, at):
        site, owed = self.sites[at], unit["owed"]
        unit["owed"] = [
            task for task in self.tasks[at] if self.random.random() < self.shared.get(task["id"], 0)
        ]
        tasks = owed + [task for task in self.tasks[at] if task not in unit["owed"]]
        while True:
            time = self.after(time, site.get("handling_time", 0), site)
            self.note(time, unit, at, "start")
            for task in tasks:
                mean = task.get("model_times", {}).get(unit["model"], task.get("time")) * self.pace(
                    site["id"], unit["number"]
                )
                sigma = math.log1p(task.get("cv", 0.3) ** 2) ** 0.5
                time = self.after(time, mean * self.random.lognormvariate(-(sigma**2) / 2, sigma), site)
                if task["id"] in self.shared:
                    self.note(time, unit, at, "done", task["id"])
            self.note(time, unit, at, "finish")
            if self.random.random() >= site.get("rework_rate", 0):
                return time

    def after(self, time, work, site):
        left = work = work / site.get("speed", 1)
        while site.get("mtbf") and (left := left - self.random.expovariate(1 / site["mtbf"])) > 0:
            time += self.random.expovariate(1 / site["mttr"])
        return time + work


def on_the_clock(running, shift=SHIFT, monday=MONDAY):
    """So many seconds of running time, as a date and time in whole seconds. Weeks have five days."""
    days, left = divmod(running, 3600 * sum(end - begin for begin, end in shift))
    for begin, end in shift:
        if left <= 3600 * (end - begin):
            break
        left -= 3600 * (end - begin)
    return monday + timedelta(days=days // 5 * 7 + days % 5, seconds=int(3600 * begin + left))


def as_csv(events, kinds=("start", "finish", "scrap", "done")):
    """A row for each event of these kinds."""
    rows = (
        f"{on_the_clock(e.time)},SN{e.unit:06},{e.station},{e.event},{e.model},{e.task}\n"
        for e in events
        if e.event in kinds
    )
    return "".join(["Time,Serial number,Station,Event,Model,Task\n", *rows]).encode()


def scooter_log():
    """Four days of the scooter line, which has drifted from its study."""
    line, drift = lineshare.to_dict(lineshare.read_line(EXAMPLES / "scooter.xlsx")), random.Random(4)
    for site in line["stations"]:
        site |= {
            "speed": drift.uniform(0.85, 1.05),
            "handling_time": drift.randint(2, 5),
            "transfer_time": drift.randint(3, 8),
        }
    line["stations"][1] |= {"mtbf": 2400, "mttr": 120}
    line["stations"][-1] |= {"rework_rate": 0.04, "scrap_rate": 0.01}
    return gzip.compress(as_csv(Floor(line).run(900)), mtime=0)


if __name__ == "__main__":
    (EXAMPLES / "scooter_log.csv.gz").write_bytes(scooter_log())
