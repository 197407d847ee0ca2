"""SimPy models of real lines, and of the rules that move workers. They know only a request's JSON."""

from collections import deque

import numpy as np
import simpy

from tests.simulation.reference import BufferedLine, Model


class RealTimes:
    """What a task takes, from `times[task id][unit]`: draws with a mean of 1."""

    def read(self, line, models):
        self.line, self.models, self.random = line, models, np.random.default_rng(7)
        self.tasks = {task["id"]: task for task in line["tasks"]}
        self.sites = line["stations"]
        self.people = {worker["station"]: worker for worker in line.get("workers", ())}
        demands = {model["id"]: model["demand"] for model in line.get("models", ())} or {None: 1}
        self.means = {
            name: sum(part * self.model_time(task, model) for model, part in demands.items())
            / sum(demands.values())
            for name, task in self.tasks.items()
        }
        return self

    @staticmethod
    def model_time(task, model):
        return task.get("model_times", {}).get(model, task["time"])

    def time_of(self, unit, name, own_station, is_helper):
        task, person = self.tasks[name], self.people.get(own_station, {})
        mean = self.model_time(task, self.models[unit])
        if not mean:
            return 0.0
        own = person.get("times", {}).get(name)
        mean *= 1 / person.get("speed", 1) if own is None else own / self.means[name]
        time = mean * self.times[name][unit]
        if not is_helper:
            return time
        extra = {"away_factor": 1, "handover_time": 0} | self.line | task
        return time * extra["away_factor"] + extra["handover_time"]

    def stops_in(self, time, site):
        """Their summed length. They come as a Poisson process over the working time."""
        count = self.random.poisson(time / site["mtbf"]) if "mtbf" in site else 0
        return self.random.gamma(count, site["mttr"]) if count else 0.0


class SharingLine(RealTimes, BufferedLine):
    def work(self, unit, station, task):
        at = [index for index, each in enumerate(self.stations) if task in (t["id"] for t in each["tasks"])]
        home = [site["id"] for site in self.sites].index(self.tasks[task]["station"])
        is_helper = len(at) == 2 and station == max(at, key=lambda index: abs(index - home))
        time = self.time_of(unit, task, self.sites[station]["id"], is_helper) / self.speeds[station]
        self.busy[unit, station] += time
        return self.env.timeout(time + self.stops_in(time, self.sites[station]))


class MovingLine(RealTimes, Model):
    """Each worker is a process. `homes` has the station of each, or None for a floater."""

    pays_for_help = True

    def simulate(self, request):
        self.request, self.changed, self.started, self.finished = request, self.env.event(), 0, 0
        self.crews = [site.get("operators", 1) for site in self.sites]
        self.own_tasks = [[n for n, t in self.tasks.items() if t["station"] == s["id"]] for s in self.sites]
        self.homes = [index for index, crew in enumerate(self.crews) for _ in range(crew)]
        self.prepare()
        for worker in range(len(self.homes)):
            self.env.process(self.worker(worker))
        self.env.run()
        return self

    def announce(self):
        changed, self.changed = self.changed, self.env.event()
        changed.succeed()

    def last_worker_first(self, worker):
        return self.downstream_first(worker - len(self.homes))

    def may_start(self):
        return self.started < self.units and self.started - self.finished < (
            self.request.get("wip_limit") or 1e9
        )

    def new_unit(self):
        self.starts[self.started] = self.env.now
        self.started += 1
        return self.started - 1

    def finish(self, unit):
        self.departures[unit, -1] = self.env.now
        self.finished += 1
        self.announce()

    def duration(self, worker, unit, station, names):
        home = self.homes[worker]
        own, is_helper = (
            None if home is None else self.sites[home]["id"],
            self.pays_for_help and home != station,
        )
        speed = self.speeds[station if home is None or self.people else home]
        return sum(self.time_of(unit, name, own, is_helper) for name in names) / speed

    def station_work(self, worker, unit, station):
        time = self.duration(worker, unit, station, self.own_tasks[station])
        return self.env.timeout(time + self.stops_in(time, self.sites[station]))


class Craft(MovingLine):
    pays_for_help = False

    def prepare(self):
        self.places = [simpy.Resource(self.env, crew) for crew in self.crews]

    def worker(self, worker):
        yield self.last_worker_first(worker)
        while self.started < self.units:
            yield (card := self.cards.request())
            if self.started == self.units:
                return
            unit = self.new_unit()
            for station, places in enumerate(self.places):
                with places.request() as place:
                    yield place
                    yield self.station_work(worker, unit, station)
            self.finish(unit)
            self.cards.release(card)


class StationBound(MovingLine):
    """Units stay on the line. One that finds the buffer full keeps its place until it is not."""

    holds_on = False

    def prepare(self):
        self.queues = [deque() for _ in self.sites]
        self.place_of, self.guests = {}, [0] * len(self.sites)

    def held(self, station):
        return sum(at == station for at in self.place_of.values())

    def has_unit(self, station):
        return bool(self.queues[station]) if station else self.may_start()

    def fill_buffer(self, station):
        size = self.sites[station - 1].get("buffer", 2)
        for unit in list(self.queues[station])[:size]:
            self.place_of.pop(unit, None)
        self.announce()

    def worker(self, worker):
        while True:
            yield self.last_worker_first(worker)
            if (station := self.choice(worker)) is None:
                yield self.changed
                continue
            unit = self.queues[station].popleft() if station else self.new_unit()
            self.place_of[unit] = station
            self.fill_buffer(station)
            self.guests[station] += self.homes[worker] != station
            yield self.station_work(worker, unit, station)
            self.guests[station] -= self.homes[worker] != station
            if station == len(self.sites) - 1:
                del self.place_of[unit]
                self.finish(unit)
                continue
            self.queues[station + 1].append(unit)
            self.fill_buffer(station + 1)
            while self.holds_on and self.place_of.get(unit) == station:
                yield self.changed


class Floater(StationBound):
    holds_on = True

    def prepare(self):
        super().prepare()
        self.homes = [None] * self.request.get("floaters", 1) + self.homes
        self.loads = [
            sum(self.own_mean(name, site) for name in names) / speed / crew
            for site, names, speed, crew in zip(
                self.sites, self.own_tasks, self.speeds, self.crews, strict=True
            )
        ]

    def own_mean(self, name, site):
        person = self.people.get(site["id"], {})
        return person.get("times", {}).get(name, self.means[name] / person.get("speed", 1))

    def choice(self, worker):
        if (station := self.homes[worker]) is None:
            waiting = [(len(queue) * self.loads[at], at) for at, queue in enumerate(self.queues) if queue]
            station = max(waiting)[1] if waiting else 0
        return station if self.has_unit(station) else None


class Chain(StationBound):
    def has_place(self, station):
        return self.held(station) < self.crews[station] + self.crews[station - 1]

    def crew_has_place(self, station):
        return self.held(station) - self.guests[station] < self.crews[station] and self.has_place(station)

    def choice(self, worker):
        home = self.homes[worker]
        if self.has_unit(home) and self.crew_has_place(home):
            return home
        following = (home + 1) % len(self.sites)
        if not following and self.crew_has_place(0) and self.working_at_home < self.crews[0]:
            return None
        return following if self.has_unit(following) and self.has_place(following) else None

    working_at_home = 0
    """The first station's people who have a unit in hand, there or at the second."""

    def station_work(self, worker, unit, station):
        done = super().station_work(worker, unit, station)
        if self.homes[worker] == 0:
            self.working_at_home += 1
            done.callbacks.append(lambda _: setattr(self, "working_at_home", self.working_at_home - 1))
        return done


class Rotation(StationBound):
    pays_for_help = False

    def choice(self, worker):
        moves = self.finished // self.request["rotation_units"] * min(self.crews)
        post = self.homes[(worker + moves) % len(self.homes)]
        return post if self.has_unit(post) and self.held(post) < self.crews[post] else None


class Brigade(MovingLine):
    """Each unit is a process, which a takeover interrupts."""

    def prepare(self):
        self.order = [(name, at) for at, names in enumerate(self.own_tasks) for name in names]
        self.places = [simpy.Resource(self.env, self.crews[at]) for _, at in self.order]
        self.holder, self.in_hand, self.journeys = {}, [None] * len(self.homes), {}
        self.working, self.stopped = set(), set()

    def worker(self, worker):
        at_once = self.request.get("takeover") == "instant"
        while True:
            yield self.last_worker_first(worker)
            unit = self.in_hand[worker - 1] if worker else None
            if self.in_hand[worker] is None and not worker and self.may_start():
                self.take(worker, unit := self.new_unit())
                self.journeys[unit] = self.env.process(self.journey(unit))
            elif self.in_hand[worker] is None and unit is not None and (at_once or unit not in self.working):
                self.in_hand[worker - 1] = None
                self.take(worker, unit)
                if unit in self.working - self.stopped:
                    self.journeys[unit].interrupt()
            else:
                yield self.changed

    def take(self, worker, unit):
        self.in_hand[worker], self.holder[unit] = unit, worker
        self.announce()

    def journey(self, unit):
        for (name, station), places in zip(self.order, self.places, strict=True):
            with places.request() as place:
                yield place
                yield self.last_worker_first(-1)
                self.working.add(unit)
                yield from self.task(unit, name, station)
                self.working.remove(unit)
            self.announce()
        self.in_hand[self.holder[unit]] = None
        self.finish(unit)

    def task(self, unit, name, station):
        rest, site = 1.0, self.sites[station]
        while whole := self.duration(self.holder[unit], unit, station, [name]):
            began, uptime = self.env.now, self.random.exponential(site["mtbf"]) if "mtbf" in site else np.inf
            try:
                yield self.env.timeout(min(uptime, rest * whole))
            except simpy.Interrupt:
                rest = max(0.0, rest - (self.env.now - began) / whole)
                continue
            if uptime >= rest * whole:
                return
            rest -= uptime / whole
            self.stopped.add(unit)
            yield self.env.timeout(self.random.exponential(site["mttr"]))
            self.stopped.remove(unit)


_MOVING = {
    "bucket_brigade": Brigade,
    "craft": Craft,
    "floater": Floater,
    "chain": Chain,
    "rotation": Rotation,
}


def real_reference(request, run, times, coins, models):
    """The finished model. `models` has each unit's, by id."""
    line, wip_limit = request["line"], request.get("wip_limit")
    if run["rule"] in _MOVING:
        model = _MOVING[run["rule"]](line, line["stations"], run, times, coins, wip_limit)
        return model.read(line, models).simulate(request)
    pairs = zip(line["stations"], request["plan"]["stations"], strict=True)
    stations = [site | work for site, work in pairs]
    return SharingLine(line, stations, run, times, coins, wip_limit).read(line, models).simulate()
