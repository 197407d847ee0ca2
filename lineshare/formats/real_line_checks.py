"""Checks on a line's models, stops, zones, groups and workers.

They read the fields that have loaded. A list with a fault of its own is passed over until that is mended.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count, islice
from math import isnan, prod
from typing import Any

from lineshare.formats.schema import pointer_step
from lineshare.model.errors import Fault, name_some
from lineshare.model.limits import MAX_OPERATORS, MIN_AVAILABILITY, MIN_TOTAL_TIME, MIN_YIELD
from lineshare.model.line import Line, Model, Station, Task, Worker, mix_of


def station_ids(data: Mapping[str, Any]) -> list[str]:
    """Those of a line that lists none: the tasks' homes, and as many more as it takes for the workers."""
    workers = data.get("workers", ())
    homes = [task.station for task in data["tasks"] if task.station is not None]
    named = dict.fromkeys([*homes, *(worker.station for worker in workers if worker.station is not None)])
    if any(_repeats(worker.station for worker in workers)):
        # With crews, the count of workers says nothing of the stations.
        return list(named)
    numbered = [f"S{number}" for number in range(1, len(workers) + 1)]
    if len(set(homes)) < len(workers) and named.keys() <= set(numbered):
        return numbered
    spare = (name for number in count(len(named) + 1) if (name := f"S{number}") not in named)
    return [*named, *islice(spare, max(0, len(workers) - len(named)))]


def real_line_faults(data: Mapping[str, Any], original: Any) -> Iterator[Fault]:
    """`data` holds the fields that loaded, and `original` all that was sent."""
    if not isinstance(original, Mapping):
        return

    def loaded(*names: str) -> bool:
        return all(name not in original or isinstance(data.get(name), tuple) for name in names)

    for name, noun in (("models", "Model"), ("equipment", "Equipment"), ("workers", "Worker")):
        if loaded(name):
            for index, repeated in _repeats(item.id for item in data.get(name, ())):
                detail = f"{noun} {repeated} is listed more than once; ids must differ."
                yield Fault(f"/{name}/{index}/id", detail, "repeated")
    if loaded("stations"):
        yield from _stop_faults(data.get("stations", ()))
        yield from _scrap_faults(data.get("stations", ()))
    if "tasks" not in original or not loaded("tasks"):
        return
    tasks = data["tasks"]
    if loaded("models"):
        yield from _model_faults(tasks, data.get("models", ()))
    if loaded("together", "apart"):
        yield from _group_faults(tasks, data.get("together", ()), data.get("apart", ()))
    if loaded("stations", "workers"):
        stations = dict.fromkeys([station.id for station in data.get("stations", ())] or station_ids(data))
        yield from _zone_faults(tasks, stations)
        if workers := data.get("workers"):
            yield from _placement_faults(workers, stations, data.get("stations", ()))
            yield from _skill_faults(workers, tasks)


def _repeats(ids: Iterable[str | None]) -> Iterator[tuple[int, str]]:
    seen = set()
    for index, item in enumerate(ids):
        if item is not None and item in seen:
            yield index, item
        seen.add(item)


def _stop_faults(stations: Sequence[Station]) -> Iterator[Fault]:
    for index, station in enumerate(stations):
        if (station.mtbf is None) != (station.mttr is None):
            given, missing = ("mttr", "mtbf") if station.mtbf is None else ("mtbf", "mttr")
            detail = f"Station {station.id} has {given}, so it needs {missing} too."
            yield Fault(f"/stations/{index}/{missing}", detail, "stops")
        elif station.availability < MIN_AVAILABILITY:
            detail = f"Station {station.id} would work for less than {MIN_AVAILABILITY:.1%} of the time."
            yield Fault(f"/stations/{index}/mttr", detail, "stops")


def _scrap_faults(stations: Sequence[Station]) -> Iterator[Fault]:
    if prod(1 - station.scrap_rate for station in stations) < MIN_YIELD:
        yield Fault("/stations", f"With these scrap rates, under {MIN_YIELD:.0%} of the units would be good.")


def _model_faults(tasks: Sequence[Task], models: tuple[Model, ...]) -> Iterator[Fault]:
    if models and not any(model.demand for model in models):
        yield Fault("/models", "At least one model must have a demand above 0.", "no_work")
        return
    mix, total = mix_of(models), 0.0
    for index, task in enumerate(tasks):
        if not task.model_times:
            total += task.time
            continue
        for model in task.model_times:
            if model not in mix:
                detail = f"Task {task.id} has a time for model {model}, which `models` does not list."
                yield Fault(f"/tasks/{index}/model_times/{pointer_step(model)}", detail, "unknown_model")
        if isnan(task.time) and (lacking := [model for model in mix if model not in task.model_times]):
            detail = f"Task {task.id} needs a time, or one for {name_some(lacking)}."
            yield Fault(f"/tasks/{index}/time", detail, "model_times")
        total += sum(part * task.model_times.get(model, task.time) for model, part in mix.items())
    if mix and total < MIN_TOTAL_TIME and any(task.model_times for task in tasks):
        yield Fault("/tasks", "The line holds no work for the models that are in demand.", "no_work")


def _group_faults(
    tasks: Sequence[Task], together: Sequence[Sequence[str]], apart: Sequence[Sequence[str]]
) -> Iterator[Fault]:
    known = {task.id for task in tasks} if together or apart else set()
    for name, groups in (("together", together), ("apart", apart)):
        for number, group in enumerate(groups):
            for index, task_id in enumerate(group):
                if task_id not in known:
                    detail = f"{task_id} is not a task of the line."
                    yield Fault(f"/{name}/{number}/{index}", detail, "unknown_task", task_id)
            for index, task_id in _repeats(group):
                detail = f"Task {task_id} is in this group more than once."
                yield Fault(f"/{name}/{number}/{index}", detail, "repeated", task_id)
    leader = _leaders(together)
    for number, group in enumerate(apart):
        first_under: dict[str, str] = {}
        for index, task_id in enumerate(group):
            if (other := first_under.setdefault(leader.get(task_id, task_id), task_id)) != task_id:
                detail = (
                    f"Tasks {other} and {task_id} must be apart, but `together` puts them at one station."
                )
                yield Fault(f"/apart/{number}/{index}", detail, "apart", task_id)


def _leaders(groups: Sequence[Sequence[str]]) -> dict[str, str]:
    """One task for each set of groups that overlap, under each of their tasks."""
    above: dict[str, str] = {}

    def leader(task: str) -> str:
        while above.setdefault(task, task) != task:
            above[task] = above[above[task]]
            task = above[task]
        return task

    for group in groups:
        for task in group:
            above[leader(task)] = leader(group[0])
    return {task: leader(task) for task in above}


def _zone_faults(tasks: Sequence[Task], stations: Collection[str]) -> Iterator[Fault]:
    for number, task in enumerate(tasks):
        for index, station in enumerate(task.allowed_stations or ()):
            if station not in stations:
                detail = f"Task {task.id} is allowed at station {station}, which the line does not have."
                yield Fault(f"/tasks/{number}/allowed_stations/{index}", detail, "unknown_station")


def _placement_faults(
    workers: Sequence[Worker], stations: Collection[str], listed: Sequence[Station]
) -> Iterator[Fault]:
    for index, worker in enumerate(workers):
        if worker.station is not None and worker.station not in stations:
            detail = f"Worker {worker.id} is at station {worker.station}, which the line does not have."
            yield Fault(f"/workers/{index}/station", detail, "unknown_station")
    crews = Counter(worker.station for worker in workers if worker.station)
    position = {s.id: at for at, s in enumerate(listed)}
    for station_id, count_there in crews.items():
        station = listed[position[station_id]] if station_id in position else Station(station_id)
        pointer = f"/stations/{position.get(station_id)}/"
        has = f"{count_there:,} workers are at {station_id}"
        if 1 < station.operators < count_there:
            detail = f"{has}, which has {station.operators} operators."
            yield Fault(f"{pointer}operators", detail, "staff", station=station_id)
        elif count_there > (station.max_operators or count_there):
            detail = f"{has}, more than its max_operators, {station.max_operators}."
            yield Fault(f"{pointer}max_operators", detail, "staff", station=station_id)
        elif count_there > MAX_OPERATORS:
            yield Fault("/workers", f"{has}; the limit is {MAX_OPERATORS}.", "staff", station=station_id)


def stock_faults(line: Line) -> Iterator[Fault]:
    """Fewer machines are owned than stand in the line."""
    for index, kind in enumerate(line.equipment):
        at = {
            s: own[kind.id]
            for s, own in line.equipment_at.items()
            if kind.id in own and kind.owned is not None
        }
        if sum(at.values()) > (kind.owned or 0):
            detail = (
                f"The plant owns {kind.owned:,} of {kind.id}, but {sum(at.values()):,} stand in the line: "
                f"{name_some([f'{count} at {station}' for station, count in at.items()])}."
            )
            yield Fault(f"/equipment/{index}/owned", detail, "stock")


def _skill_faults(workers: Sequence[Worker], tasks: Sequence[Task]) -> Iterator[Fault]:
    known = {task.id for task in tasks}
    for index, worker in enumerate(workers):
        for name, what in (("times", "a time"), ("training", "training")):
            for task_id in (task_id for task_id in getattr(worker, name) if task_id not in known):
                detail = f"Worker {worker.id} has {what} for {task_id}, which is not a task of the line."
                yield Fault(
                    f"/workers/{index}/{name}/{pointer_step(task_id)}", detail, "unknown_task", task_id
                )
    for index, task in enumerate(tasks):
        if not any(worker.can_do(task) for worker in workers):
            yield Fault(f"/tasks/{index}", f"Task {task.id} is one that no worker can do.", "staff")
    if not any(_takes_time(workers, task) for task in tasks):
        yield Fault(
            "/workers", "The line holds no work: for every task, some worker takes no time.", "no_work"
        )


def _takes_time(workers: Sequence[Worker], task: Task) -> bool:
    usual = max(task.model_times.values()) if task.model_times else task.time
    return not any(
        (usual if (own := worker.times.get(task.id)) is None else own) < MIN_TOTAL_TIME
        for worker in workers
        if worker.can_do(task)
    )
