"""A task is done only at its allowed stations."""

from collections.abc import Iterator

from lineshare.model.errors import Fault, name_some
from lineshare.model.forms import Form, Zone
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    for task in request.line.tasks:
        for index in dict.fromkeys(spans[task.id]) if task.allowed_stations else ():
            if (station := plan.stations[index].id) not in (task.allowed_stations or ()):
                detail = f"Task {task.id} is at {station}, which is not among its allowed_stations."
                yield broken(detail, task=task.id, station=station)


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, task in enumerate(request.line.tasks):
        if task.allowed_stations:
            words = f"task {task.id} being allowed only at {name_some(task.allowed_stations, 4)}"
            yield Item(("line", "tasks", number, "allowed_stations"), words)


def _forms(request: SolveRequest) -> Iterator[Form]:
    return (Zone(task.id, task.allowed_stations) for task in request.line.tasks if task.allowed_stations)


RESTRICTION = Restriction({"line.tasks.allowed_stations"}, _check, _items, _forms)
