"""A worker stays at the station that the line gives them, and does no task that they cannot do."""

from collections.abc import Iterator

from lineshare.model.errors import Fault
from lineshare.model.features import WORKERS
from lineshare.model.forms import Form, Unable
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    line = request.line
    for station in plan.stations:
        if worker := line.worker_by_id.get(station.worker or ""):
            if worker.station not in (None, station.id):
                detail = f"Worker {worker.id} is at {station.id}, but the line has them at {worker.station}."
                yield broken(detail, station=station.id)
            for task in station.tasks:
                if not worker.can_do(line.task_by_id[task.id]):
                    detail = f"Worker {worker.id} at {station.id} cannot do task {task.id}."
                    yield broken(detail, task=task.id, station=station.id)


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, worker in enumerate(request.line.workers):
        place, who = ("line", "workers", number), f"worker {worker.id}"
        if worker.station is not None:
            yield Item((*place, "station"), f"{who} being at {worker.station}", "where workers stand")
        for task in (task for task, time in worker.times.items() if time is None):
            yield Item(
                (*place, "times", task), f"{who} being unable to do task {task}", "what workers cannot do"
            )


def _forms(request: SolveRequest) -> Iterator[Form]:
    for worker in request.line.workers:
        yield Unable(worker.id, [task for task, time in worker.times.items() if time is None])


RESTRICTION = Restriction(WORKERS, _check, _items, _forms)
