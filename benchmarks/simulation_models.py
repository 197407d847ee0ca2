"""The lines of the simulation benchmark in SimPy and in Ciw, each written for speed.

Neither draws numbers one by one: NumPy draws every task's times in bulk and adds up a station's whole tasks.
The SimPy model uses no Store or Resource. A station has one timeout for a unit, a second only if it keeps its
shared task, and waits on an event only when it really is starved or blocked.
"""

import time
from collections import deque
from itertools import chain, count
from typing import NamedTuple

import numpy as np
import simpy

_BULK = 4_096


class Measured(NamedTuple):
    cycle_time: float
    flow_time: float
    busy: list[float]
    seconds_drawing: float


class BulkTimes:
    def __init__(self, cv, seed):
        self.random, self.shape, self.seconds = np.random.Generator(np.random.SFC64(seed)), cv**-2, 0.0

    def sums(self, means):
        """A function that gives the next unit's total time for tasks with these means."""
        scales = np.array(means) / self.shape
        return chain.from_iterable(self._bulk(scales) for _ in count()).__next__

    def _bulk(self, scales):
        start = time.process_time()
        times = (self.random.standard_gamma(self.shape, (_BULK, len(scales))) * scales).sum(axis=1).tolist()
        self.seconds += time.process_time() - start
        return times


class Backlog:
    """The units at or waiting for a station, as (start time, passed time), and who waits for a change."""

    __slots__ = ("blocked", "starved", "units")

    def __init__(self):
        self.units, self.starved, self.blocked = deque(), None, None


def run_simpy(whole, shared, *, buffer, threshold, cv, warmup, units, seed):
    """`whole` has the mean times of each station's whole tasks; `shared` that of its shared task, or None."""
    env, times = simpy.Environment(), BulkTimes(cv, seed)
    backlogs = [None, *(Backlog() for _ in whole[1:]), None]
    finished, measured = env.event(), {}

    def station(index, own, onward, whole_time, shared_time):
        timeout, event = env.timeout, env.event
        now = busy = blocked = starved = flow_time = opened = 0.0
        for unit in range(warmup + units):
            if unit == warmup:
                busy = blocked = starved = flow_time = 0.0
                opened = now
            if own is None:
                started, work = now, whole_time()
            else:
                if not own.units:
                    own.starved = event()
                    yield own.starved
                    starved, now = starved + env.now - now, env.now
                started, work = own.units[0]
                work += whole_time()
            yield timeout(work)
            passed = 0.0
            if shared_time:
                if len(onward.units) >= threshold:
                    work += (kept := shared_time())
                    yield timeout(kept)
                else:
                    passed = shared_time()
            busy, now = busy + work, now + work
            if onward is None:
                flow_time += now - started
            else:
                if len(onward.units) > buffer:
                    onward.blocked = event()
                    yield onward.blocked
                    blocked, now = blocked + env.now - now, env.now
                onward.units.append((started, passed))
                if onward.starved:
                    onward.starved.succeed()
                    onward.starved = None
            if own is not None:
                own.units.popleft()
                if own.blocked:
                    own.blocked.succeed()
                    own.blocked = None
        measured[index] = busy / (busy + blocked + starved)
        if onward is None:
            finished.succeed(((now - opened) / units, flow_time / units))

    for index, (means, shared_mean) in enumerate(zip(whole, shared, strict=True)):
        shared_time = None if shared_mean is None else times.sums([shared_mean])
        env.process(station(index, *backlogs[index : index + 2], times.sums(means), shared_time))
    cycle_time, flow_time = env.run(finished)
    return Measured(cycle_time, flow_time, [measured[index] for index in range(len(whole))], times.seconds)


def run_ciw(whole, *, buffer, cv, warmup, units, seed):
    """Without sharing; returns the cycle time, the units finished and the seconds spent drawing."""
    import ciw

    class Drawn(ciw.dists.Distribution):
        def __init__(self, means):
            self.means, self.next = means, None

        def sample(self, t=None, ind=None):
            self.next = self.next or times.sums(self.means)
            return self.next()

    times, stations = BulkTimes(cv, seed), len(whole)
    # Units return to the first station, which holds more of them than the rest of the line can.
    circulating = stations * (buffer + 1) + 1
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([1e-9, float("inf")]), *[None] * (stations - 1)],
        batching_distributions=[ciw.dists.Deterministic(circulating)] * stations,
        service_distributions=[Drawn(means) for means in whole],
        number_of_servers=[1] * stations,
        queue_capacities=[float("inf"), *[buffer] * (stations - 1)],
        routing=ciw.routing.NetworkRouting(
            [ciw.routing.Direct(to=(n + 1) % stations + 1) for n in range(stations)]
        ),
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time((warmup + units) * max(map(sum, whole)))
    exits = sorted(record.exit_date for record in simulation.get_all_records() if record.node == stations)
    return (exits[-1] - exits[warmup]) / (len(exits) - 1 - warmup), len(exits), times.seconds
