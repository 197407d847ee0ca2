"""The checker: does a plan fit its line, and what follows from its shares. See also `restrictions`."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, pairwise
from math import fsum
from typing import NamedTuple

from lineshare.model import timing
from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.line import Line, Station, Task
from lineshare.model.plan import RELATIVE_TOLERANCE, Boundary, LoadedStation, Plan, StationWork, TaskShare

# Room for shares that a caller stored with six decimals.
SHARE_TOLERANCE = 2e-6


class _Place(NamedTuple):
    station: int
    position: int
    share: float

    @property
    def pointer(self) -> str:
        return f"/stations/{self.station}/tasks/{self.position}"


_Places = dict[str, list[_Place]]


def as_it_stands(line: Line) -> tuple[StationWork, ...]:
    """Every task at its home station."""
    return tuple(
        StationWork(station.id, tuple(TaskShare(task.id, 1.0) for task in tasks))
        for station, tasks in zip(line.stations, line.station_tasks, strict=True)
    )


def plan_faults(line: Line, stations: Sequence[StationWork]) -> list[Fault]:
    """Every way in which `stations` does not fit `line`, with pointers into the plan."""
    return _faults(line, stations, _places(stations))


def _faults(line: Line, stations: Sequence[StationWork], places: _Places) -> list[Fault]:
    faults = list(_station_faults(line, stations))
    for task_id, at in places.items():
        task = line.task_by_id.get(task_id)
        details = ["is not in the line"] if task is None else _task_faults(task, at, places, stations)
        for detail in details:
            faults.append(Fault(at[-1].pointer, f"Task {task_id} {detail}."))
    faults += _shared_run_faults(stations, places)
    if missing := [task.id for task in line.tasks if task.id not in places]:
        faults.append(Fault("/stations", f"The plan leaves out tasks of the line: {name_some(missing)}."))
    return faults


def checked_plan(line: Line, stations: Sequence[StationWork], offered: Collection[str] = ()) -> Plan:
    """Recompute every figure of a plan from its shares; raises `InvalidInput` if it does not fit.

    `offered` names tasks that count towards their station's downstream boundary even if they stay home.
    """
    places = _places(stations)
    if faults := _faults(line, stations, places):
        raise InvalidInput(faults)
    sites = [line.station_named(station.id) for station in stations]
    speeds = [timing.speed_of(line, site) for site in sites]
    loaded = tuple(
        LoadedStation(station.id, station.tasks, _work(line, sites, index, station, places) / speeds[index])
        for index, station in enumerate(stations)
    )
    total_work = fsum(timing.mean_work(line, task) for task in line.tasks)
    cycle_time = max(station.load for station in loaded)
    shared = [task for task in line.tasks if len(places[task.id]) == 2]
    whole = [task for task in line.tasks if len(places[task.id]) == 1]
    moved = [task for task in whole if task.station not in (None, stations[places[task.id][0].station].id)]
    touched = {task.id for task in shared + moved} | set(offered)
    by_bottleneck = groupby(loaded, key=lambda s: s.load >= cycle_time * (1 - 10 * RELATIVE_TOLERANCE))
    return Plan(
        cycle_time=cycle_time,
        throughput_per_hour=line.units_per_hour(cycle_time),
        efficiency=min(1.0, total_work / fsum(speeds) / cycle_time),
        cost=fsum([task.cost_if_shared for task in shared] + [task.cost_if_moved for task in moved]),
        shared_time=fsum(timing.mean_work(line, line.task_by_id[task_id]) for task_id in touched),
        stations=loaded,
        boundaries=_boundaries(line, stations, places, touched),
        bottlenecks=tuple(tuple(s.id for s in run) for is_bottleneck, run in by_bottleneck if is_bottleneck),
    )


def _work(line: Line, sites: Sequence[Station], index: int, station: StationWork, places: _Places) -> float:
    """The mean work per unit of the station at `index`."""
    parts = []
    for task in station.tasks:
        at = places[task.id]
        partner = None if len(at) == 1 else sites[at[0].station + at[1].station - index]
        parts.append(timing.work_at(line, line.task_by_id[task.id], sites[index], partner) * task.share)
    return fsum(parts)


def _places(stations: Sequence[StationWork]) -> _Places:
    places: _Places = {}
    for index, station in enumerate(stations):
        for position, task in enumerate(station.tasks):
            places.setdefault(task.id, []).append(_Place(index, position, task.share))
    return places


def _station_faults(line: Line, stations: Sequence[StationWork]) -> Iterator[Fault]:
    """A rebalanced plan may stop short of the line's stations, or go on past them."""
    seen = set()
    for index, station in enumerate(stations):
        pointer = f"/stations/{index}/id"
        if index < len(line.stations) and station.id != line.stations[index].id:
            yield Fault(pointer, f"The line has station {line.stations[index].id} here, not {station.id}.")
        elif station.id in seen:
            yield Fault(pointer, f"Station {station.id} is listed twice.")
        seen.add(station.id)


def _task_faults(
    task: Task, at: list[_Place], places: _Places, stations: Sequence[StationWork]
) -> Iterator[str]:
    if len(at) > 2 or (len(at) == 2 and at[1].station != at[0].station + 1):
        yield "must be listed once, or once at each of two neighbouring stations"
        return
    first, last = at[0].share, at[-1].share
    total = first + last if len(at) == 2 else first
    if abs(total - 1) > SHARE_TOLERANCE or not (0 <= first <= 1 and 0 <= last <= 1):
        yield f"has shares that add up to {total:g}; each must lie from 0 to 1, and they must add up to 1"
    if len(at) == 2 and not task.shareable:
        yield "is shared, but the line marks it as not shareable"
    if task.pinned and any(stations[place.station].id != task.station for place in at):
        yield f"is pinned to station {task.station}"
    if task.predecessors and (late := [p for p in task.predecessors if places.get(p, at)[0] > at[0]]):
        yield f"comes before its predecessors: {name_some(late)}"


def _shared_run_faults(stations: Sequence[StationWork], places: _Places) -> Iterator[Fault]:
    """A unit changes hands once at a boundary, so its shared tasks end one station and start the next."""
    runs: dict[int, list[tuple[str, _Place, _Place]]] = {}
    for task_id, at in places.items():
        if len(at) == 2 and at[1].station == at[0].station + 1:
            runs.setdefault(at[0].station, []).append((task_id, at[0], at[1]))
    for index, run in runs.items():
        upstream, downstream = stations[index], stations[index + 1]
        first_position = len(upstream.tasks) - len(run)
        for offset, (task_id, kept, passed) in enumerate(run):
            if kept.position != first_position + offset or passed.position != offset:
                yield Fault(
                    kept.pointer,
                    f"Task {task_id} is shared, so it must come last at {upstream.id} "
                    f"and first at {downstream.id}.",
                )
        for (earlier_id, earlier, _), (task_id, kept, _) in pairwise(run):
            if kept.share > earlier.share + SHARE_TOLERANCE:
                yield Fault(
                    kept.pointer,
                    f"Station {upstream.id} cannot keep task {task_id} for more units than "
                    f"task {earlier_id}, which comes before it.",
                )


def _boundaries(
    line: Line, stations: Sequence[StationWork], places: _Places, touched: Collection[str]
) -> tuple[Boundary, ...]:
    crossings: list[list[tuple[float, float]]] = [[] for _ in stations]
    for task_id in touched:
        task = line.task_by_id[task_id]
        first, last = places[task_id][0], places[task_id][-1]
        home = first.station if task.station is None else line.station_index[task.station]
        # Each entry is a task's time and the part of it that is done upstream of the boundary.
        work = timing.mean_work(line, task)
        moved_down, moved_up = (work, 0.0), (work, work)
        for index in range(home, first.station):
            crossings[index].append(moved_down)
        for index in range(last.station, min(home, len(stations))):
            crossings[index].append(moved_up)
        if first.station != last.station or home == first.station:
            crossings[first.station].append((work, work * first.share))

    boundaries = []
    for (upstream, downstream), crossing in zip(pairwise(stations), crossings, strict=False):
        shared_time = fsum(time for time, _ in crossing)
        proportion = fsum(part for _, part in crossing) / shared_time if shared_time else 1.0
        boundaries.append(Boundary(upstream.id, downstream.id, shared_time, proportion))
    return tuple(boundaries)
