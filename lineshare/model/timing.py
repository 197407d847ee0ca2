"""The one place that says how long a task takes at a station: its work there, over the station's speed.

A station here is one from `Line.staffed`, which knows its worker.
"""

from functools import partial
from itertools import islice
from math import fsum, inf

from lineshare.model.forms import Resource
from lineshare.model.line import Line, Station, Task, Worker


def mean_work(line: Line, task: Task) -> float:
    """The task's mean time per unit at speed 1. The fast engines take it to hold at every station."""
    return task.time


def own_work(task: Task, worker: Worker | None = None, model: str | None = None) -> float:
    """The time at speed 1 that a worker takes, on one model or in the mean, without a helper's extra.

    One who cannot do the task counts as if `times` did not list it, so that any plan has loads.
    """
    time = task.time if model is None or task.model_times is None else task.model_times[model]
    if worker is None:
        return time
    own = worker.times.get(task.id)
    if own is None:
        return time / worker.speed
    return own * time / task.time if time != task.time and task.time else own


def away_factor(line: Line, task: Task) -> float:
    """What multiplies the task's time at its helper."""
    return line.away_factor if task.away_factor is None else task.away_factor


def handover_time(line: Line, task: Task, model: str | None = None) -> float:
    """What the task's helper adds, on one model or in the mean. A unit that skips the task adds nothing."""
    time = line.handover_time if task.handover_time is None else task.handover_time
    if not time or task.model_times is None:
        return time
    if model is not None:
        return time if task.model_times[model] else 0.0
    return time * fsum(part for name, part in line.mix.items() if task.model_times[name])


def helper_of(line: Line, task: Task, upstream: Station, downstream: Station) -> Station:
    """Of two stations that share a task, the one farther from its home; else the downstream one."""
    if task.station is None:
        return downstream
    home, position = line.station_index[task.station], line.station_index.get
    is_upstream = abs(position(upstream.id, inf) - home) > abs(position(downstream.id, inf) - home)
    return upstream if is_upstream else downstream


def work_at(
    line: Line,
    task: Task,
    station: Station,
    shared_by: tuple[Station, Station] | None = None,
    model: str | None = None,
) -> float:
    """The task's time at speed 1 when `station` does it, on one model or in the mean.

    `shared_by` holds the upstream and the downstream station, if the task is shared.
    """
    helps = shared_by is not None and helper_of(line, task, *shared_by).id == station.id
    return work_of(line, task, station.worker, helps, model)


def work_of(line: Line, task: Task, worker: Worker | None, helps: bool, model: str | None = None) -> float:
    """The same, for a worker who does the task as its helper or not."""
    work = own_work(task, worker, model)
    return work * away_factor(line, task) + handover_time(line, task, model) if helps else work


def as_resource(line: Line, most_load: float, model: str | None = None) -> Resource:
    """The limit that no station's load, on one model or in the mean, is above this."""
    return Resource(partial(work_of, line, model=model), lambda station: most_load * speed_of(line, station))


def least_work(line: Line, task: Task) -> float:
    """The task's mean time with the quickest worker who can do it."""
    if not line.workers:
        return mean_work(line, task)
    untimed = islice((worker for worker in line.workers_by_speed if task.id not in worker.times), 1)
    return min(own_work(task, worker) for worker in (*line.timed_workers.get(task.id, ()), *untimed))


def speed_of(line: Line, station: Station) -> float:
    """The work that the station does in one unit of time, over all its operators and with its stops."""
    return station.speed * station.operators * station.availability
