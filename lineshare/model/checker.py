"""The checker: does a plan fit its line, and what follows from its shares. `restrictions` does the rest."""

from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise
from math import fsum

from lineshare.model import timing
from lineshare.model.errors import Fault, InvalidInput, name_some
from lineshare.model.line import Line, Station
from lineshare.model.means import equipment_changes, needed_equipment, people_of
from lineshare.model.plan import (
    RELATIVE_TOLERANCE,
    SHARE_TOLERANCE,
    AddedEquipment,
    Boundary,
    LoadedStation,
    MovedEquipment,
    Plan,
    StationWork,
    TaskShare,
)
from lineshare.model.solve import SolveRequest
from lineshare.model.wording import counted


@dataclass(slots=True, order=True)
class _Place:
    station: int
    position: int
    share: float

    @property
    def pointer(self) -> str:
        return f"/stations/{self.station}/tasks/{self.position}"


_Places = dict[str, list[_Place]]


def as_it_stands(line: Line, absent: Collection[str] = ()) -> tuple[StationWork, ...]:
    """Every task at its home station, and every worker who is there today."""
    return tuple(
        StationWork(
            station.id,
            tuple(TaskShare(task.id, 1.0) for task in tasks),
            workers=tuple(each.id for each in line.crew_at.get(station.id, ()) if each.id not in absent),
        )
        for station, tasks in zip(line.stations, line.station_tasks, strict=True)
    )


def plan_faults(line: Line, stations: Sequence[StationWork]) -> list[Fault]:
    """Every way in which `stations` does not fit `line`, with pointers into the plan."""
    return _faults(line, stations, _places(stations))


def shape_faults(line: Line, stations: Sequence[StationWork]) -> list[Fault]:
    """Those faults that leave a plan without figures. The others break a rule of the line."""
    return list(_shape_faults(line, stations, _places(stations)))


def checked_plan(request: SolveRequest, stations: Sequence[StationWork]) -> Plan:
    """Recompute every figure of a plan from its shares; raises `InvalidInput` if it does not fit the line."""
    if faults := _faults(request.line, stations, places := _places(stations)):
        raise InvalidInput(faults)
    return _measured(request, stations, places)


def measured_plan(request: SolveRequest, stations: Sequence[StationWork]) -> Plan:
    """The figures of a plan that has no `shape_faults`, whatever rules it breaks."""
    return _measured(request, stations, _places(stations))


def jobs_of(line: Line, stations: Sequence[StationWork]) -> list[tuple[Station, list[timing.Job]]]:
    """Each station of such a plan with its people, and with its part in each of its tasks."""
    return _jobs(line, stations, _places(stations))


def loads_as_it_stands(line: Line) -> dict[str, float]:
    """By station; empty unless the line stands."""
    return {
        station.id: timing.load_of(line, line.staffed(station.id), list(map(timing.Job, tasks)))
        for station, tasks in zip(line.stations, line.station_tasks, strict=True)
        if line.stands
    }


def _faults(line: Line, stations: Sequence[StationWork], places: _Places) -> list[Fault]:
    return [*_shape_faults(line, stations, places), *_rule_faults(line, stations, places)]


def _jobs(
    line: Line, stations: Sequence[StationWork], places: _Places
) -> list[tuple[Station, list[timing.Job]]]:
    sites = [line.staffed(station.id, station.operators, station.crew) for station in stations]

    tasks = line.task_by_id
    helpers = {
        task_id: timing.helper_of(line, tasks[task_id], sites[at[0].station], sites[at[1].station])
        for task_id, at in places.items()
        if len(at) == 2
    }
    jobs = (
        [timing.Job(tasks[part.id], part.share, helpers.get(part.id) is site) for part in each.tasks]
        for each, site in zip(stations, sites, strict=True)
    )
    return [(timing.with_parts(line, site, own), own) for site, own in zip(sites, jobs, strict=True)]


def _measured(request: SolveRequest, stations: Sequence[StationWork], places: _Places) -> Plan:
    line, staffed = request.line, _jobs(request.line, stations, places)
    loads = [timing.load_of(line, site, jobs) for site, jobs in staffed]
    cycle_time, has_crews = max(loads), any(len(site.crew) > 1 for site, _ in staffed)
    loaded = tuple(
        LoadedStation(
            site.id,
            station.tasks,
            load,
            operators=site.operators,
            worker=site.worker.id if site.worker else None,
            workers=tuple(worker.id for worker in site.crew if has_crews),
            model_loads={model: timing.load_of(line, site, jobs, model) for model in line.mix},
            idle=round(1 - load / cycle_time, 9),
            equipment=needed_equipment(line, station.tasks, site.operators),
        )
        for station, (site, jobs), load in zip(stations, staffed, loads, strict=True)
    )
    shared = [task for task in line.tasks if len(places[task.id]) == 2]
    whole = [task for task in line.tasks if len(places[task.id]) == 1]
    moved = [task for task in whole if task.station not in (None, stations[places[task.id][0].station].id)]
    empty = request.left_empty({station.id for station in stations})
    machines = list(equipment_changes(line, loaded, empty))
    added = tuple(each for each in machines if isinstance(each, AddedEquipment))
    people = tuple(people_of(line, loaded, request.absent))
    costs = [task.cost_if_shared for task in shared] + [task.cost_if_moved for task in moved]
    costs += [kind.cost or 0.0 for kind in added] + [task.cost or 0.0 for p in people for task in p.learns]
    # A task that is offered counts towards its station's boundary even if it stays home.
    touched = {task.id for task in shared + moved} | set(request.shared_tasks)
    by_bottleneck = groupby(loaded, key=lambda s: s.load >= cycle_time * (1 - 10 * RELATIVE_TOLERANCE))
    return Plan(
        cycle_time=cycle_time,
        throughput_per_hour=line.units_per_hour(cycle_time),
        efficiency=timing.efficiency_of(line, [site for site, _ in staffed], cycle_time),
        cost=fsum(costs),
        shared_time=fsum(timing.mean_work(line, line.task_by_id[task_id]) for task_id in touched),
        stations=loaded,
        boundaries=_boundaries(line, stations, places, touched),
        bottlenecks=tuple(tuple(s.id for s in run) for is_bottleneck, run in by_bottleneck if is_bottleneck),
        equipment_added=added,
        equipment_moved=tuple(each for each in machines if isinstance(each, MovedEquipment)),
        people=people,
        empty_stations=empty,
    )


def _places(stations: Sequence[StationWork]) -> _Places:
    places: _Places = {}
    for index, station in enumerate(stations):
        for position, task in enumerate(station.tasks):
            places.setdefault(task.id, []).append(_Place(index, position, task.share))
    return places


def _shape_faults(line: Line, stations: Sequence[StationWork], places: _Places) -> Iterator[Fault]:
    yield from _station_faults(line, stations)
    yield from _staff_faults(line, stations)
    for task_id, at in places.items():
        if detail := _listing_fault(at) if task_id in line.task_by_id else "is not in the line":
            yield Fault(at[-1].pointer, f"Task {task_id} {detail}.", "listing", task_id)
    if missing := [task.id for task in line.tasks if task.id not in places]:
        yield Fault("/stations", f"The plan leaves out tasks of the line: {name_some(missing)}.", "left_out")


def _station_faults(line: Line, stations: Sequence[StationWork]) -> Iterator[Fault]:
    """A plan may leave out stations that are closed or not needed, and go on past the line's last one."""
    seen, following, first_added = set(), 0, next(line.new_station_ids())
    for index, station in enumerate(stations):
        position, detail = line.station_index.get(station.id), ""
        if station.id in seen:
            detail = f"Station {station.id} is listed twice."
        elif position is None and following < len(line.stations) and station.id != first_added:
            detail = f"The line has station {line.stations[following].id} here, not {station.id}."
        elif position is not None and position < following:
            detail = f"The line has station {station.id} before {stations[index - 1].id}."
        if detail:
            yield Fault(f"/stations/{index}/id", detail, "station_order", station=station.id)
        seen.add(station.id)
        last_own = len(line.stations) - 1 if station.id == first_added else following
        following = (last_own if position is None else position) + 1


def _staff_faults(line: Line, stations: Sequence[StationWork]) -> Iterator[Fault]:
    placed: set[str] = set()
    for index, station in enumerate(stations):
        crew = station.crew or [worker.id for worker in line.crew_at.get(station.id, ())]
        pointer = f"/stations/{index}/{'workers' if station.workers else 'worker'}"
        fault = partial(Fault, code="staff", station=station.id)
        if line.workers and not crew:
            yield fault(pointer, f"Station {station.id} needs one of the line's workers.")
        elif station.workers and station.workers != station.crew:
            yield fault(pointer, f"Give {station.id} either its worker or its workers; the two differ.")
        elif crew and station.operators not in (None, len(crew)):
            detail = f"Station {station.id} has {counted(len(crew), 'worker')}, and so as many operators."
            yield fault(f"/stations/{index}/operators", detail)
        for worker in crew:
            if worker not in line.worker_by_id:
                yield fault(pointer, f"Worker {worker} at {station.id} is not in the line.")
            elif worker in placed:
                yield fault(pointer, f"Worker {worker} is at more than one station.")
            placed.add(worker)


def _listing_fault(at: list[_Place]) -> str:
    if len(at) > 2 or (len(at) == 2 and at[1].station != at[0].station + 1):
        return "must be listed once, or once at each of two neighbouring stations"
    first, last = at[0].share, at[-1].share
    total = first + last if len(at) == 2 else first
    if abs(total - 1) > SHARE_TOLERANCE or not (0 <= first <= 1 and 0 <= last <= 1):
        return f"has shares that add up to {total:g}; each must lie from 0 to 1, and they must add up to 1"
    return ""


def _rule_faults(line: Line, stations: Sequence[StationWork], places: _Places) -> Iterator[Fault]:
    def fault(code: str, detail: str) -> Fault:
        return Fault(at[-1].pointer, f"Task {task_id} {detail}.", code, task_id)

    for task_id, at in places.items():
        if not (task := line.task_by_id.get(task_id)):
            continue
        if len(at) == 2 and not task.shareable:
            yield fault("shareable", "is shared, but the line marks it as not shareable")
        if task.pinned and any(stations[place.station].id != task.station for place in at):
            yield fault("pinned", f"is pinned to station {task.station}")
        if task.predecessors and (late := [p for p in task.predecessors if places.get(p, at)[0] > at[0]]):
            yield fault("predecessors", f"comes before its predecessors: {name_some(late)}")
    yield from _shared_run_faults(stations, places)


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
                detail = f"is shared, so it must come last at {upstream.id} and first at {downstream.id}"
                yield Fault(kept.pointer, f"Task {task_id} {detail}.", "shared_place", task_id, upstream.id)
        for (earlier_id, earlier, _), (task_id, kept, _) in pairwise(run):
            if kept.share > earlier.share + SHARE_TOLERANCE:
                detail = (
                    f"Station {upstream.id} cannot keep task {task_id} for more units than "
                    f"task {earlier_id}, which comes before it."
                )
                yield Fault(kept.pointer, detail, "share_order", task_id, upstream.id)


def _boundaries(
    line: Line, stations: Sequence[StationWork], places: _Places, touched: Collection[str]
) -> tuple[Boundary, ...]:
    crossings: list[list[tuple[float, float]]] = [[] for _ in stations]
    positions = [line.station_index.get(station.id, len(line.stations)) for station in stations]
    for task_id in touched:
        task = line.task_by_id[task_id]
        first, last = places[task_id][0], places[task_id][-1]
        home = first.station if task.station is None else _home_in_plan(line, task.station, positions, first)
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


def _home_in_plan(line: Line, home: str, positions: Sequence[int], first: _Place) -> int:
    """A home that the plan leaves out counts as its neighbour on the side that the task went to."""
    index = bisect_left(positions, line.station_index[home])
    is_left_out = index == len(positions) or positions[index] != line.station_index[home]
    return index - 1 if is_left_out and first.station < index else index
