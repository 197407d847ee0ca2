"""Checks that span several tasks or stations of a line.

They read the raw document and pass over values of the wrong type, which the fields report,
so that one answer can list every fault.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lineshare.formats.fields import as_id
from lineshare.model.errors import Fault, name_some
from lineshare.model.limits import MAX_STATIONS, MAX_TASKS, MIN_TOTAL_TIME
from lineshare.model.precedence import find_loops

# Asking for a dict first is several times as fast.
_OBJECT = (dict, Mapping)


@dataclass(slots=True)
class _RawTask:
    index: int
    id: str
    station: str | None
    predecessors: tuple[str | None, ...]
    pinned: bool

    @property
    def pointer(self) -> str:
        return f"/tasks/{self.index}"


def line_faults(document: Any) -> Iterator[Fault]:
    """The faults of a line's JSON form that span several of its fields."""
    if not isinstance(document, Mapping):
        return
    raw_tasks, raw_stations = _items(document, "tasks", MAX_TASKS), _items(document, "stations", MAX_STATIONS)
    task_ids, station_ids = list(_ids(raw_tasks)), list(_ids(raw_stations))
    tasks = [
        _RawTask(
            index,
            task_id,
            as_id(raw_tasks[index].get("station")),
            tuple(map(as_id, _items(raw_tasks[index], "predecessors", MAX_TASKS))),
            raw_tasks[index].get("pinned") is True,
        )
        for index, task_id in task_ids
    ]
    yield from _repeats(task_ids, "tasks", "Task")
    yield from _repeats(station_ids, "stations", "Station")
    yield from _work_faults(raw_tasks)

    for index, task in enumerate(raw_tasks):
        if isinstance(task, _OBJECT) and "time" not in task and not task.get("model_times"):
            yield Fault(f"/tasks/{index}/time", "Missing data for required field.", "required")

    listed = [station_id for _, station_id in station_ids]
    in_order = dict.fromkeys(listed or [task.station for task in tasks if task.station is not None])
    station_index = {station_id: index for index, station_id in enumerate(in_order)}
    if len(station_index) > MAX_STATIONS:
        detail = f"The tasks name {len(station_index):,} stations; the limit is {MAX_STATIONS:,}."
        yield Fault("/tasks", detail, "too_many")
    for task in tasks:
        if task.station is not None and task.station not in station_index:
            detail = f"Task {task.id} is at station {task.station}, which `stations` does not list."
            yield Fault(f"{task.pointer}/station", detail, "unknown_station")
        if task.pinned and task.station is None:
            yield Fault(
                f"{task.pointer}/pinned", f"Task {task.id} is pinned, but has no station.", "homeless"
            )
    yield from _precedence_faults(tasks, station_index)


def _items(owner: Mapping[str, Any], key: str, most: int) -> list[Any]:
    items = owner.get(key)
    return list(items) if isinstance(items, list | tuple) and len(items) <= most else []


def _ids(items: list[Any]) -> Iterator[tuple[int, str]]:
    for index, item in enumerate(items):
        if isinstance(item, _OBJECT) and (item_id := as_id(item.get("id"))):
            yield index, item_id


def _repeats(ids: list[tuple[int, str]], key: str, noun: str) -> Iterator[Fault]:
    seen = set()
    for index, item_id in ids:
        if item_id in seen:
            detail = f"{noun} {item_id} is listed more than once; ids must differ."
            yield Fault(f"/{key}/{index}/id", detail, "repeated")
        seen.add(item_id)


def _work_faults(raw_tasks: list[Any]) -> Iterator[Fault]:
    times = [
        task.get("time") if isinstance(task, _OBJECT) and not task.get("model_times") else None
        for task in raw_tasks
    ]
    tiny = [time for time in times if isinstance(time, int | float) and 0 <= time < MIN_TOTAL_TIME]
    if times and len(tiny) == len(times) and sum(tiny) < MIN_TOTAL_TIME:
        detail = f"The line holds no work: its times must add up to at least {MIN_TOTAL_TIME:f}."
        yield Fault("/tasks", detail, "no_work")


def _precedence_faults(tasks: list[_RawTask], station_index: dict[str, int]) -> Iterator[Fault]:
    by_id = {task.id: task for task in reversed(tasks)}
    home = {task.id: station_index[task.station] for task in by_id.values() if task.station in station_index}
    earlier, may_loop = set[str | None](), False
    for task in tasks:
        may_loop = may_loop or not earlier.issuperset(task.predecessors)
        earlier.add(task.id)
        for position, predecessor in enumerate(task.predecessors):
            if predecessor is None:
                continue
            if predecessor not in by_id:
                code, problem = "unknown_task", "which is not a task of the line"
            elif task.id in home and home.get(predecessor, -1) > home[task.id]:
                code = "predecessors"
                problem = f"which is at {by_id[predecessor].station}, a later station than {task.station}"
            else:
                continue
            detail = f"Task {task.id} has the predecessor {predecessor:.200}, {problem}."
            yield Fault(f"{task.pointer}/predecessors/{position}", detail, code)
    if not may_loop:
        return
    graph = {task.id: [p for p in by_id[task.id].predecessors if p is not None] for task in tasks}
    for loop in find_loops(graph):
        detail = (
            f"Task {loop[0]} is in a loop of predecessors, where each waits for the next: "
            f"{name_some([*loop, loop[0]], 30)}."
        )
        yield Fault(f"{by_id[loop[0]].pointer}/predecessors", detail, "loop")
