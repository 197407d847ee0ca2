"""The line of `simulation_real` in SimPy, written for speed.

NumPy draws the models, times and stops in bulk, and adds up a station's whole tasks. There is no Store,
Resource or interrupt. An operator has one timeout for a unit and a second only to keep the shared task, with
any stops added in, and waits on an event only when really starved or blocked.
"""

import time
from collections import deque
from itertools import chain, count
from typing import NamedTuple

import numpy as np
import simpy

from benchmarks.simulation_models import BulkTimes, Measured

_BULK = 4_096


class Station(NamedTuple):
    """A task is its mean time for each model."""

    whole: list[tuple[float, ...]]
    shared: tuple[float, ...] | None
    operators: int
    threshold: int | None


class Backlog:
    """The buffer before a station, the count of units there or in hand, and who waits for a change."""

    __slots__ = ("blocked", "buffer", "count", "room", "starved")

    def __init__(self, room):
        self.buffer, self.starved, self.blocked, self.count, self.room = deque(), deque(), deque(), 0, room


def run_simpy(stations, *, mix, buffer, mtbf, mttr, away, cv, warmup, units, seed):
    env, times = simpy.Environment(), BulkTimes(cv, seed)

    def stream(draw):
        def bulk():
            start = time.process_time()
            values = draw().tolist()
            times.seconds += time.process_time() - start
            return values

        return chain.from_iterable(bulk() for _ in count()).__next__

    next_model = stream(lambda: np.searchsorted(np.cumsum(mix)[:-1], times.random.random(_BULK)))
    exponential = stream(lambda: times.random.standard_exponential(_BULK))
    backlogs = [None, *(Backlog(buffer + station.operators) for station in stations[1:]), None]
    ended, busy = env.event(), [0.0] * len(stations)
    finished, flow_time, opened = 0, 0.0, 0.0

    def operator(index, own, onward, whole_times, shared_times, threshold):
        nonlocal finished, flow_time, opened
        timeout, event, uptime = env.timeout, env.event, mtbf * exponential()

        def with_stops(work):
            nonlocal uptime
            while uptime < 0:
                work += mttr * exponential()
                uptime += mtbf * exponential()
            return work

        while True:
            if own is None:
                started, model, work = env.now, next_model(), 0.0
            elif own.buffer:
                started, model, work = own.buffer.popleft()
            else:
                own.starved.append(waiting := event())
                started, model, work = yield waiting
            work += whole_times[model]()
            uptime -= work
            yield timeout(work if uptime >= 0 else with_stops(work))
            if onward is None:
                finished += 1
                flow_time += env.now - started
                if finished == warmup:
                    opened, flow_time, busy[:] = env.now, 0.0, [0.0] * len(busy)
                elif finished == warmup + units:
                    ended.succeed()
            else:
                passed = shared_times[model]()
                if onward.count >= threshold:
                    work += passed
                    uptime -= passed
                    yield timeout(passed if uptime >= 0 else with_stops(passed))
                    passed = 0.0
                if onward.count < onward.room:
                    onward.count += 1
                else:
                    onward.blocked.append(waiting := event())
                    yield waiting
                if onward.starved:
                    onward.starved.popleft().succeed((started, model, passed * away))
                else:
                    onward.buffer.append((started, model, passed * away))
            busy[index] += work
            if own is not None:
                if own.blocked:
                    own.blocked.popleft().succeed()
                else:
                    own.count -= 1

    for index, station in enumerate(stations):
        whole_times = [times.sums(means) for means in zip(*station.whole, strict=True)]
        shared_times = [times.sums([mean]) for mean in station.shared or ()]
        for _ in range(station.operators):
            env.process(
                operator(index, *backlogs[index : index + 2], whole_times, shared_times, station.threshold)
            )
    env.run(ended)
    elapsed = env.now - opened
    parts = [work / elapsed / station.operators for work, station in zip(busy, stations, strict=True)]
    return Measured(elapsed / units, flow_time / units, parts, times.seconds)
