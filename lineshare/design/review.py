"""A plan under review while someone edits it: its loads task by task, and where it breaks a rule.

Nothing is chosen here, so no solver is needed and the answer comes at once.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import fsum

from lineshare.model import timing
from lineshare.model.checker import (
    as_it_stands,
    jobs_of,
    loads_as_it_stands,
    measured_plan,
    plan_faults,
    shape_faults,
)
from lineshare.model.errors import Fault, first_faults, name_some
from lineshare.model.line import Line, Station
from lineshare.model.plan import AddedEquipment, Plan, StationWork
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import violations


@dataclass(frozen=True, slots=True)
class ReviewedTask:
    """What a task adds to one station. `work` is at speed 1, and `load` at the station's pace."""

    id: str
    share: float
    load: float
    work: float
    model_work: Mapping[str, float] | None
    """Only for a shared task on a line with models."""


@dataclass(frozen=True, slots=True)
class ReviewedStation:
    """A station's load, and the tasks that make it up."""

    id: str
    load: float
    operators: int
    worker: str | None
    workers: tuple[str, ...]
    availability: float
    handling: float
    """Its part of the load."""
    model_loads: Mapping[str, float]
    tasks: tuple[ReviewedTask, ...]


@dataclass(frozen=True, kw_only=True)
class Review:
    """The figures of the whole line are None while a task has no place."""

    stations: tuple[ReviewedStation, ...]
    unplaced: tuple[str, ...]
    violations: tuple[Fault, ...]
    warnings: tuple[str, ...]
    cost: float
    equipment_added: tuple[AddedEquipment, ...]
    baseline_cycle_time: float | None
    cycle_time: float | None
    throughput_per_hour: float | None
    efficiency: float | None


def faults_in_shape(line: Line, stations: Sequence[StationWork]) -> list[Fault]:
    """What leaves a plan without loads. Tasks and workers that have no station may be left out."""
    return _despite_open_posts(shape_faults(_placed_part(line, stations), stations), stations)


def review(request: SolveRequest) -> Review:
    """Measure the request's plan, or without one the line as it stands."""
    whole = request.line
    stations = request.plan or as_it_stands(whole, request.absent)
    line = _placed_part(whole, stations)
    request, staffed = replace(request, line=line), jobs_of(line, stations)
    sites = [site for site, _ in staffed]
    handling = [site.handling_time / timing.speed_of(line, site) for site in sites]
    shared = {job.task.id for _, jobs in staffed for job in jobs if job.helps}
    tasks = [
        tuple(_reviewed(line, site, job, job.task.id in shared) for job in jobs) for site, jobs in staffed
    ]
    plan = measured_plan(request, stations) if any(task.load for own in tasks for task in own) else None
    unplaced = tuple(task.id for task in whole.tasks if task.id not in line.task_by_id)
    complete = None if unplaced else plan
    return Review(
        stations=tuple(
            ReviewedStation(
                site.id,
                fsum([handling[index], *(task.load for task in own)]),
                site.operators,
                site.worker.id if site.worker else None,
                tuple(worker.id for worker in site.crew),
                site.availability,
                handling[index],
                plan.stations[index].model_loads if plan else {},
                own,
            )
            for index, (site, own) in enumerate(zip(sites, tasks, strict=True))
        ),
        unplaced=unplaced,
        violations=tuple(first_faults(_broken_rules(request, stations, plan))),
        warnings=(*whole.warnings, *_open_posts(line, sites)),
        cost=plan.cost if plan else 0.0,
        equipment_added=plan.equipment_added if plan else (),
        baseline_cycle_time=max(loads_as_it_stands(whole).values(), default=None),
        cycle_time=complete.cycle_time if complete else None,
        throughput_per_hour=complete.throughput_per_hour if complete else None,
        efficiency=complete.efficiency if complete else None,
    )


def _placed_part(line: Line, stations: Sequence[StationWork]) -> Line:
    """The line without those tasks that have neither a home nor a place in the plan."""
    listed = {task.id for station in stations for task in station.tasks}
    if not (absent := {task.id for task in line.homeless_tasks} - listed):
        return line

    def present(groups: tuple[tuple[str, ...], ...]) -> tuple[tuple[str, ...], ...]:
        return tuple(tuple(task for task in group if task not in absent) for group in groups)

    tasks = tuple(task for task in line.tasks if task.id not in absent)
    return replace(line, tasks=tasks, together=present(line.together), apart=present(line.apart))


def _despite_open_posts(faults: list[Fault], stations: Sequence[StationWork]) -> list[Fault]:
    unnamed = {f"/stations/{index}/worker" for index, each in enumerate(stations) if not each.crew}
    return [fault for fault in faults if fault.pointer not in unnamed]


def _open_posts(line: Line, sites: Sequence[Station]) -> Iterator[str]:
    if line.workers and (unstaffed := [site.id for site in sites if not site.crew]):
        yield f"No worker is placed at {name_some(unstaffed)}, so the tasks' own times count there."


def _reviewed(line: Line, site: Station, job: timing.Job, is_shared: bool) -> ReviewedTask:
    work = timing.work_in(line, job, site)
    by_model = {model: timing.work_in(line, job, site, model) for model in line.mix if is_shared}
    return ReviewedTask(job.task.id, job.share, work / timing.speed_of(line, site), work, by_model or None)


def _broken_rules(
    request: SolveRequest, stations: Sequence[StationWork], plan: Plan | None
) -> Iterator[Fault]:
    yield from _despite_open_posts(plan_faults(request.line, stations), stations)
    of_station = {station.id: f"/stations/{index}" for index, station in enumerate(stations)}
    of_task = {
        task.id: f"{of_station[station.id]}/tasks/{position}"
        for station in stations
        for position, task in enumerate(station.tasks)
    }
    for fault in violations(request, plan) if plan else ():
        yield replace(fault, pointer=of_task.get(fault.task or "") or of_station.get(fault.station or "", ""))
