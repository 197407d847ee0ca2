"""The fitted line: the study's tasks, costs and restrictions, with the log's times and stations."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import fsum, inf
from typing import Any

from lineshare.fitting.route import Route
from lineshare.fitting.sharing import Sharing
from lineshare.fitting.stations import StationFit
from lineshare.importing.lines.stations import station_key
from lineshare.model import limits, timing
from lineshare.model.checker import jobs_of
from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.line import SECONDS_PER_UNIT, Line, Model, Station, Task, mix_of
from lineshare.model.simulate import DEFAULT_CV

LEAST_STOPS = 2
"""A single stop says nothing of how often they come."""
_ROUNDS = 30
_LEAST_WORK = 0.02
"""The part of a station's time that is left to its own tasks, whatever the rest takes."""


def matched(
    study: Line | None, route: Route, names: list[str], warnings: list[str]
) -> tuple[Line, list[str]]:
    """A line that has all stations of both, each with some task; and its id for each station of the route."""
    stations = list(study.stations) if study else []
    known = {station_key(station.id): station.id for station in stations}
    ids = [
        next(
            (
                known[key]
                for name in (own, *(names[at] for at in places))
                if (key := station_key(name)) in known
            ),
            "",
        )
        for own, places in zip(route.ids, route.places, strict=True)
    ]
    if (
        len(ids) == len(stations)
        and not all(ids)
        and all(own in ("", s.id) for own, s in zip(ids, stations, strict=True))
    ):
        pairs = [
            f"{name} is {s.id}" for name, own, s in zip(route.ids, ids, stations, strict=True) if not own
        ]
        warnings.append(
            f"The log names stations otherwise than the line, so they go by their order: {name_some(pairs)}."
        )
        ids = [station.id for station in stations]
    if study and (not any(ids) or [s.id for s in stations if s.id in ids] != list(filter(None, ids))):
        detail = (
            f"The line has the stations {name_some(list(known.values()))}, but the log's units go through "
            f"{name_some(route.ids)}."
        )
        raise InvalidInput(
            [
                Fault(
                    "/line/stations",
                    f"{detail} Name and order them alike, or set the option stations.",
                    "conflict",
                )
            ]
        )
    if study and (added := [name for name, own in zip(route.ids, ids, strict=True) if not own]):
        warnings.append(f"The line lacks {name_some(added)}, so each was added with one task.")
    if unseen := [station.id for station in stations if station.id not in ids]:
        warnings.append(
            f"The log does not show {name_some(unseen)}. Their figures, and the buffer and travel before "
            "them, are the line's own."
        )
    place = 0
    for at, own in enumerate(ids):
        if not own:
            ids[at] = route.ids[at]
            stations.insert(place, Station(ids[at]))
        place = [station.id for station in stations].index(ids[at]) + 1
    line = replace(study or Line(()), stations=tuple(stations), warnings=())
    if line.workers and (lack := line.unplaced()):
        raise InvalidInput([Fault("/line/workers", f"With the stations of the log, {lack}.", "conflict")])
    idle = [
        s.id
        for s, own in zip(stations, line.station_tasks, strict=True)
        if s.id in ids and not any(t.time for t in own)
    ]
    more = [
        Task(name if name not in line.task_by_id else f"{name:.190} (all)", 1.0, station=name)
        for name in idle
    ]
    tasks = (
        sorted((*line.tasks, *more), key=lambda task: line.station_index[task.station or ""])
        if more
        else line.tasks
    )
    return replace(line, tasks=tuple(tasks), planned_efficiency=1.0), ids


def with_models(line: Line, counts: dict[str, int], warnings: list[str]) -> Line:
    """With the log's mix, if it has one."""
    if len(counts) < 2 and not counts.keys() & line.mix.keys():
        if len(line.mix) > 1:
            warnings.append(
                "The log does not show the units' models, so the mix and their differences are the line's "
                "own."
            )
        return line
    if line.mix and (new := [name for name in counts if name not in line.mix]):
        warnings.append(f"The line lacks the models {name_some(new)}, so they were added.")
    total, names = sum(counts.values()), [*dict.fromkeys([*line.mix, *counts])][: limits.MAX_MODELS]
    models = tuple(Model(name, _rounded(counts.get(name, 0) / total)) for name in names)
    timed = (
        _timed(task, {name: (task.model_times or {}).get(name, task.time) for name in names}, models)
        for task in line.tasks
    )
    return replace(line, models=models, tasks=tuple(timed))


def _timed(task: Task, times: dict[str, float], models: tuple[Model, ...]) -> Task:
    if len(set(times.values())) < 2:
        return replace(task, time=max(times.values()), model_times=None)
    return replace(
        task, time=fsum(part * times[name] for name, part in mix_of(models).items()), model_times=times
    )


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def fitted_line(line: Line, fits: dict[str, StationFit], sharing: Sharing, models: list[str]) -> Line:
    """`models` are the log's. Each station's tasks are scaled together until its time is the log's."""
    line = replace(line, stations=tuple(_stations(line, fits)))
    plan, unit = sharing.plan, SECONDS_PER_UNIT[line.time_unit]
    has_models = len(line.mix) > 1 and not line.mix.keys().isdisjoint(models)
    line = _scaled(
        line,
        {name: {None: time / (line.task_by_id[name].time or inf)} for name, time in sharing.times.items()},
    )
    for _ in range(_ROUNDS if any(part.share < 1 for station in plan for part in station.tasks) else 1):
        factors: dict[str, dict[str | None, float]] = {}
        for site, jobs in (each for each in jobs_of(line, plan) if each[0].id in fits):
            fit = fits[site.id]
            own = [
                j for j in jobs if j.task.id not in sharing.times and not (j.helps and j.task.station in fits)
            ] or jobs
            for model in line.mix if has_models else [None]:
                added = fit.by_model.get(models.index(model), 0.0) if model in models else 0.0
                wanted = (fit.time + added) / unit * site.speed * site.operators / fit.operators
                whole, free = (
                    timing.combined(timing.works_of(line, site, each, model)) for each in (jobs, own)
                )
                free -= site.handling_time
                for job in own if free > 0 else ():
                    factors.setdefault(job.task.id, {})[model] = (
                        max(_LEAST_WORK * wanted, wanted - whole + free) / free
                    )
        line = _scaled(line, factors)
    cvs = {
        job.task.id: cv
        for site, jobs in jobs_of(line, plan)
        if site.id in fits
        for job, cv in _cvs(line, site, jobs, fits[site.id].variance / unit**2, has_models)
    }
    return replace(
        line, tasks=tuple(_tidy(replace(task, cv=cvs.get(task.id, task.cv)), line) for task in line.tasks)
    )


def _stations(line: Line, fits: dict[str, StationFit]) -> Iterator[Station]:
    unit = SECONDS_PER_UNIT[line.time_unit]
    for station, following in zip(line.stations, (*line.stations[1:], None), strict=True):
        if (fit := fits.get(station.id)) is None:
            yield station
            continue
        has_stops, time = len(fit.stops) >= LEAST_STOPS, fit.time / unit * station.speed
        operators = line.people_at(station) if line.workers else fit.operators
        station = replace(
            station,
            operators=operators,
            max_operators=station.max_operators and max(station.max_operators, operators),
            handling_time=_rounded(
                min(station.handling_time, time / 2)
                if fit.handling is None
                else round(fit.handling, 2) / unit * station.speed
            ),
            rework_rate=_rounded(fit.rework_rate),
            scrap_rate=_rounded(fit.scrap_rate),
            mtbf=_rounded(max(fit.time / fit.stop_chance, fit.stop_length / 100) / unit)
            if has_stops
            else None,
            mttr=_rounded(fit.stop_length / unit) if has_stops else None,
        )
        if after := fits.get(following.id if following else ""):
            buffer = fit.buffer if fit.is_filled else station.buffer and max(fit.buffer, station.buffer)
            buffer = fit.buffer if buffer == 0 else buffer
            transfer = (
                station.transfer_time if after.transfer is None else _rounded(round(after.transfer, 2) / unit)
            )
            most = None if station.max_buffer is None else max(station.max_buffer, buffer or 0)
            station = replace(station, buffer=buffer, max_buffer=most, transfer_time=transfer)
        yield station


def _scaled(line: Line, factors: dict[str, dict[str | None, float]]) -> Line:
    """By task and model; the model None stands for all."""

    def scaled(task: Task) -> Task:
        own = factors.get(task.id, {})
        times = {
            name: timing.own_work(task, model=name) * own.get(name, own.get(None, 1.0)) for name in line.mix
        }
        return (
            _timed(task, times, line.models) if times else replace(task, time=task.time * own.get(None, 1.0))
        )

    tasks = tuple(map(scaled, line.tasks))
    ratios = {
        new.id: new.time / old.time if old.time else 1.0 for new, old in zip(tasks, line.tasks, strict=True)
    }
    workers = (
        replace(each, times={t: own and own * ratios[t] for t, own in each.times.items()})
        for each in line.workers
    )
    return replace(line, tasks=tasks, workers=tuple(workers))


def _cvs(
    line: Line, site: Station, jobs: list[timing.Job], variance: float, has_models: bool
) -> Iterator[tuple[timing.Job, float]]:
    """In the study's proportions, and such that the station's whole time has this variance.

    That is wider than its tasks' own spreads would give, since a slow unit tends to be slow in all of them.
    """
    mix: Mapping[Any, float] = line.mix or {None: 1.0}
    works = {
        model: [timing.work_at(line, j.task, site, j.helps, model) / site.speed for j in jobs]
        for model in mix
    }
    cvs = [DEFAULT_CV if job.task.cv is None else job.task.cv for job in jobs]
    cvs = (
        cvs
        if any(cv * job.task.time for cv, job in zip(cvs, jobs, strict=True))
        else [DEFAULT_CV] * len(jobs)
    )
    sums = {
        model: fsum(job.share * work for job, work in zip(jobs, own, strict=True))
        for model, own in works.items()
    }
    mean, at_these = fsum(mix[model] * total for model, total in sums.items()), 0.0
    for model, own in works.items():
        variance -= 0 if has_models else mix[model] * (sums[model] - mean) ** 2
        for job, work, cv in zip(jobs, own, cvs, strict=True):
            variance -= mix[model] * job.share * (1 - job.share) * work**2
            at_these += mix[model] * job.share * (cv * work) ** 2
    scale = (max(0.0, variance) / (at_these or inf)) ** 0.5
    yield from (
        (job, min(limits.MAX_CV, round(cv * scale, 2)))
        for job, cv in zip(jobs, cvs, strict=True)
        if not job.helps
    )


def _tidy(task: Task, line: Line) -> Task:
    if task.model_times:
        return _timed(task, {name: _rounded(time) for name, time in task.model_times.items()}, line.models)
    return replace(task, time=_rounded(task.time))
