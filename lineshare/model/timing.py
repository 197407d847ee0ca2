"""The one place that says how long a task takes at a station: its work there, over the station's speed.

A station here is one from `Line.staffed`, which knows its crew.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from math import fsum, inf
from operator import attrgetter

from lineshare.model.forms import Resource
from lineshare.model.line import Line, Station, Task, Worker
from lineshare.model.plan import SHARE_TOLERANCE


@dataclass(slots=True)
class Job:
    """A station's part in a task."""

    task: Task
    share: float = 1.0
    helps: bool = False
    """Whether the task is shared, with this station as its helper."""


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


def work_of(line: Line, task: Task, worker: Worker | None, helps: bool, model: str | None = None) -> float:
    """The task's time at speed 1 for a worker who is its helper or not, on one model or in the mean."""
    work = own_work(task, worker, model)
    return work * away_factor(line, task) + handover_time(line, task, model) if helps else work


def work_at(line: Line, task: Task, station: Station, helps: bool = False, model: str | None = None) -> float:
    """The same at a station. With a crew of several it is the mean over their units."""
    if len(station.crew) < 2:
        return work_of(line, task, station.worker, helps, model)
    pairs = zip(station.crew, station.parts, strict=True)
    return fsum(part * work_of(line, task, worker, helps, model) for worker, part in pairs)


def work_in(line: Line, job: Job, station: Station, model: str | None = None) -> float:
    """What the job adds to the station's work. To help with every unit is a move, and no quicker than one."""
    work = work_at(line, job.task, station, job.helps, model)
    if job.helps and job.share >= 1 - SHARE_TOLERANCE:
        work = max(work, work_at(line, job.task, station, False, model))
    return job.share * work


def load_of(line: Line, station: Station, jobs: Sequence[Job], model: str | None = None) -> float:
    """The station's mean time per good unit, or that on one model alone."""
    return combined(works_of(line, station, jobs, model)) / speed_of(line, station)


def with_parts(line: Line, station: Station, jobs: Sequence[Job]) -> Station:
    """The station, knowing how its crew divides the units of these jobs."""
    return (
        replace(station, parts=parts_of(works_of(line, station, jobs))) if len(station.crew) > 1 else station
    )


def works_of(line: Line, station: Station, jobs: Sequence[Job], model: str | None = None) -> list[float]:
    """A unit's work at speed 1, with the handling, for each member of the station."""
    if model is None and not station.crew:
        # Most of a long line's tasks need no more than this.
        works = [work_in(line, job, station) if job.helps else job.share * job.task.time for job in jobs]
        return [station.handling_time + fsum(works)]
    alone = [station.with_crew([worker]) for worker in station.crew] if len(station.crew) > 1 else [station]
    return [station.handling_time + fsum(work_in(line, job, each, model) for job in jobs) for each in alone]


def combined(works: Sequence[float]) -> float:
    """The work of which as many equal people make the same rate, since a crew's rates add up."""
    if len(works) == 1 or min(works) <= 0:
        return min(works)
    return len(works) / sum(1 / work for work in works)


def parts_of(works: Iterable[float]) -> tuple[float, ...]:
    """The part of the units that each of a crew does, if a unit takes them so long."""
    rates = [1 / max(work, 1e-200) for work in works]
    return tuple(rate / sum(rates) for rate in rates)


def as_resource(line: Line, most_load: float, model: str | None = None) -> Resource:
    """The limit that no station's load, on one model or in the mean, is above this."""
    use, handling = partial(work_of, line, model=model), attrgetter("handling_time")
    return Resource(use, lambda station: most_load * speed_of(line, station), handling)


def least_work(line: Line, task: Task) -> float:
    """The task's mean time with the quickest worker who can do it."""
    if not line.workers:
        return mean_work(line, task)
    untimed = islice((worker for worker in line.workers_by_speed if task.id not in worker.times), 1)
    return min(own_work(task, worker) for worker in (*line.timed_workers.get(task.id, ()), *untimed))


def pace_of(line: Line, station: Station) -> float:
    """What divides each operator's times there."""
    return station.speed * line.planned_efficiency


def useful_part(line: Line, station: Station) -> float:
    """Of the station's working time, what is not lost to stops, to rework or to units that are scrapped."""
    return station.availability * (1 - station.rework_rate) * line.yields.get(station.id, 1.0)


def speed_of(line: Line, station: Station) -> float:
    """The work on good units that the station does in one unit of time, over all its operators."""
    return pace_of(line, station) * station.operators * useful_part(line, station)


def efficiency_of(line: Line, stations: Sequence[Station], cycle_time: float) -> float:
    """The part of these stations' time that the line's work takes."""
    work = fsum([*(least_work(line, task) for task in line.tasks), *(s.handling_time for s in stations)])
    return min(1.0, work / fsum(speed_of(line, station) for station in stations) / cycle_time)
