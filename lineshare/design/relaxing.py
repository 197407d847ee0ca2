"""A request's restrictions one by one, in words, and the same request without some of them."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from lineshare.design.wording import amount, duration
from lineshare.model.errors import name_some
from lineshare.model.line import Line
from lineshare.model.solve import SolveRequest


class Item(NamedTuple):
    """One restriction: its field, whose it is, and how a sentence names it."""

    field: str
    owner: Any
    words: str


def items_of(request: SolveRequest) -> list[Item]:
    """Those that come first are dropped first, where either of two would do."""
    return [*_of_request(request), *_of_line(request.line, request.chooses_operators)]


def _of_request(request: SolveRequest) -> Iterator[Item]:
    line = request.line
    if request.cycle_time is not None and request.goal == "min_cost":
        yield Item("cycle_time", None, f"the target of {duration(line, request.cycle_time)}")
    if request.budget is not None:
        yield Item("budget", None, f"the budget of {amount(request.budget)}")
    if request.max_model_load is not None:
        yield Item("max_model_load", None, f"max_model_load of {duration(line, request.max_model_load)}")
    for field in ("max_shared_tasks", "max_equipment"):
        if (limit := getattr(request, field)) is not None:
            yield Item(field, None, f"{field} of {limit:,}")
    if request.min_share:
        yield Item("min_share", None, f"min_share of {request.min_share:g}")
    for station in dict.fromkeys(request.closed_stations):
        yield Item("closed_stations", station, f"{station} being closed")


def _of_line(line: Line, chooses_operators: bool) -> Iterator[Item]:
    for field in ("together", "apart"):
        for number, group in enumerate(getattr(line, field)):
            yield Item(field, number, f"tasks {name_some(group, 4)} being {field}")
    for kind in line.equipment:
        if kind.cost is None:
            yield Item("equipment", kind.id, f"the ban on adding equipment {kind.id}")
    for station in line.stations if chooses_operators else ():
        if station.max_operators:
            yield Item(
                "max_operators", station.id, f"max_operators of {station.max_operators} at {station.id}"
            )
    for task in line.tasks:
        if task.pinned:
            yield Item("pinned", task.id, f"task {task.id} being pinned to {task.station}")
        if not task.shareable:
            yield Item("shareable", task.id, f"task {task.id} not being shareable")
        if task.allowed_stations:
            zone = name_some(task.allowed_stations, 4)
            yield Item("allowed_stations", task.id, f"task {task.id} being allowed only at {zone}")
    for worker in line.workers:
        if worker.station is not None:
            yield Item("station", worker.id, f"worker {worker.id} being at {worker.station}")
        for task_id in (task_id for task_id, time in worker.times.items() if time is None):
            yield Item("times", (worker.id, task_id), f"worker {worker.id} being unable to do task {task_id}")


def without(request: SolveRequest, items: Collection[Item]) -> SolveRequest:
    """A banned kind of equipment becomes free, and a worker does a new task in its usual time."""
    gone, line = {(item.field, item.owner) for item in items}, request.line

    def freed(record: Any, owner: str | None, **defaults: Any) -> Any:
        changes = {field: value for field, value in defaults.items() if (field, owner) in gone}
        return replace(record, **changes) if changes else record

    workers = [
        replace(
            w, times={task: time for task, time in w.times.items() if ("times", (w.id, task)) not in gone}
        )
        for w in line.workers
    ]
    line = replace(
        line,
        tasks=tuple(
            freed(task, task.id, pinned=False, shareable=True, allowed_stations=None) for task in line.tasks
        ),
        stations=tuple(freed(station, station.id, max_operators=None) for station in line.stations),
        workers=tuple(freed(worker, worker.id, station=None) for worker in workers),
        equipment=tuple(kind for kind in line.equipment if ("equipment", kind.id) not in gone),
        together=tuple(
            group for number, group in enumerate(line.together) if ("together", number) not in gone
        ),
        apart=tuple(group for number, group in enumerate(line.apart) if ("apart", number) not in gone),
    )
    limits = dict.fromkeys(("cycle_time", "budget", "max_model_load", "max_shared_tasks", "max_equipment"))
    closed = tuple(station for station in request.closed_stations if ("closed_stations", station) not in gone)
    relaxed: SolveRequest = freed(request, None, min_share=0.0, **limits)
    return replace(relaxed, line=line, closed_stations=closed)
