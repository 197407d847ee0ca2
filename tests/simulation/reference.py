"""An event-driven SimPy model of the line. It knows only the JSON of a request and of its result."""

from collections import Counter
from itertools import count

import numpy as np
import simpy


class Model:
    """`times[task id][unit]` and `coins[unit][station]` are the random numbers."""

    def __init__(self, line, stations, run, times, coins, wip_limit=None):
        self.env = simpy.Environment()
        self.stations, self.run, self.times, self.coins = stations, run, times, coins
        speeds = {station["id"]: station.get("speed", 1) for station in line.get("stations", ())}
        self.speeds = [speeds.get(station["id"], 1) for station in stations]
        self.units = len(coins)
        self.cards = simpy.Resource(self.env, wip_limit or self.units)
        self.starts = np.zeros(self.units)
        self.departures = np.full((self.units, len(stations)), np.nan)
        self.busy = np.zeros_like(self.departures)

    def downstream_first(self, station):
        """Resumes at this instant, once all else has happened and stations further down have decided."""
        event = self.env.event()
        event._ok, event._value = True, None
        self.env.schedule(event, priority=2 + len(self.stations) - station)
        return event

    def work(self, unit, station, task):
        time = self.times[task][unit] / self.speeds[station]
        self.busy[unit, station] += time
        return self.env.timeout(time)


class BufferedLine(Model):
    decide_at = "task"

    def simulate(self):
        self.rules = {rule["from"]: rule for rule in self.run["rule_data"]}
        self.operators = [simpy.Resource(self.env, station.get("operators", 1)) for station in self.stations]
        self.places = [simpy.Resource(self.env, size) if size else None for size in self.run["buffers"]]
        self.backlogs = [{} for _ in self.stations]
        self.turns = Counter()
        for unit in range(self.units):
            self.env.process(self.journey(unit))
        self.env.run()
        return self

    def journey(self, unit):
        yield (operator := self.operators[0].request())
        yield (card := self.cards.request())
        self.starts[unit], done = self.env.now, set()
        for index, station in enumerate(self.stations):
            rule = self.rules.get(station["id"], {"tasks": []})
            shared = {task["id"]: task for task in rule["tasks"]}
            backlog = self.backlogs[index]
            self.note(unit, index, "start", done)
            if shared and self.decide_at == "start":
                yield self.downstream_first(index)
                backlog = dict(backlog)
            for task in (task["id"] for task in station["tasks"] if task["id"] not in done):
                if task in shared:
                    yield self.downstream_first(index)
                    if not self.keeps(unit, index, rule, shared[task], backlog):
                        break
                yield self.work(unit, index, task)
                done.add(task)
            self.note(unit, index, "finish", done)
            passed = sum(task.get("passed_work", 0) for task in rule["tasks"] if task["id"] not in done)
            operator = yield from self.move_on(unit, index, operator, rule.get("unit_work", 0) + passed)
        assert done == set(self.times)
        self.cards.release(card)

    def note(self, unit, index, event, done=None):
        """For a floor that reports its scans."""

    def move_on(self, unit, index, operator, work):
        following = place = None
        is_last = index == len(self.stations) - 1
        if not is_last and self.run["buffers"][index] == 0:
            yield (following := self.operators[index + 1].request())
        elif not is_last and self.places[index]:
            yield (place := self.places[index].request())
        self.departures[unit, index] = self.env.now
        self.note(unit, index, "leave")
        self.backlogs[index][unit] = work
        if index:
            del self.backlogs[index - 1][unit]
        self.operators[index].release(operator)
        if not is_last and following is None:
            yield (following := self.operators[index + 1].request())
        if place:
            self.places[index].release(place)
        return following

    def keeps(self, unit, index, rule, task, backlog):
        if self.run["rule"] == "random":
            return self.coins[unit][index] < task["probability"]
        if self.run["rule"] == "threshold":
            return len(backlog) >= rule["threshold"]
        if self.run["rule"] == "workload":
            return sum(backlog.values()) >= rule["threshold"] * (1 - 1e-9)
        counted = task["id"], self.models[unit] if rule.get("by_model") else None
        self.turns[counted] += 1
        return task["pattern"][(self.turns[counted] - 1) % len(task["pattern"])] == "K"


class BucketBrigade(Model):
    def simulate(self):
        self.order = list(dict.fromkeys(task["id"] for station in self.stations for task in station["tasks"]))
        self.tasks_done = {-1: len(self.order)}
        self.new_units, self.card_of = count(), {}
        self.empty_hands = [None] * (len(self.stations) + 1)
        self.changed = self.env.event()
        for worker in range(len(self.stations)):
            self.env.process(self.worker(worker))
        self.env.run()
        return self

    def announce(self):
        changed, self.changed = self.changed, self.env.event()
        changed.succeed()

    def worker(self, worker):
        while True:
            if worker:
                self.empty_hands[worker] = self.env.event()
                self.announce()
                unit = yield self.empty_hands[worker]
            elif (unit := next(self.new_units)) < self.units:
                self.card_of[unit] = self.cards.request()
                yield self.card_of[unit]
                self.starts[unit], self.tasks_done[unit] = self.env.now, 0
            else:
                return
            yield from self.carry(worker, unit)
            self.departures[unit, worker] = self.env.now

    def carry(self, worker, unit):
        while self.tasks_done[unit] < len(self.order):
            yield self.downstream_first(worker)
            if successor := self.empty_hands[worker + 1]:
                self.empty_hands[worker + 1] = None
                successor.succeed(unit)
                return
            if self.tasks_done[unit - 1] > self.tasks_done[unit]:
                yield self.work(unit, worker, self.order[self.tasks_done[unit]])
                self.tasks_done[unit] += 1
                self.announce()
            else:
                yield self.changed
        self.cards.release(self.card_of[unit])


def reference(request, result, run, times, coins):
    line, stations = request["line"], result["plan"]["stations"]
    if run["rule"] in ("none", "bucket_brigade") and "station" in line["tasks"][0]:
        stations = [
            {
                "id": station["id"],
                "tasks": [task for task in line["tasks"] if task["station"] == station["id"]],
            }
            for station in line["stations"]
        ]
    kind = BucketBrigade if run["rule"] == "bucket_brigade" else BufferedLine
    model = kind(line, stations, run, times, coins, request.get("wip_limit"))
    model.decide_at = request.get("decide_at", "task")
    return model.simulate()
