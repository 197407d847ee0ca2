"""A worker who is present stays at their station, unless another is absent, and does what they can do."""

from collections.abc import Iterator
from math import inf

from lineshare.model.errors import Fault
from lineshare.model.features import WORKERS
from lineshare.model.forms import Form, Lessons
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    line = request.line
    for station in plan.stations:
        for worker in map(line.worker_by_id.__getitem__, station.crew):
            who = f"Worker {worker.id}"
            if worker.id in request.absent:
                yield broken(f"{who} is at {station.id}, but is absent.", station=station.id)
            elif worker.station not in (None, station.id) and not request.absent:
                detail = f"{who} is at {station.id}, but the line has them at {worker.station}."
                yield broken(detail, station=station.id)
            for task in station.tasks:
                if not worker.can_do(line.task_by_id[task.id]):
                    detail = f"{who} at {station.id} cannot do task {task.id}."
                    yield broken(detail, task=task.id, station=station.id)


def _items(request: SolveRequest) -> Iterator[Item]:
    for number, name in enumerate(request.absent):
        yield Item(("absent", number), f"worker {name} being absent", role="circumstance")
    for number, worker in enumerate(request.line.workers):
        place, who = ("line", "workers", number), f"worker {worker.id}"
        if worker.station is not None and not request.absent:
            yield Item((*place, "station"), f"{who} being at {worker.station}", "where workers stand")
        for task in (task for task, time in worker.times.items() if time is None):
            if task not in worker.training and worker.id not in request.absent:
                words = f"{who} being unable to do task {task}"
                yield Item((*place, "times", task), words, "what workers cannot do")


def _forms(request: SolveRequest) -> Iterator[Form]:
    for worker in request.line.workers:
        barred = {task: inf for task, time in worker.times.items() if time is None}
        yield Lessons(worker.id, {**barred, **worker.training})


RESTRICTION = Restriction({*WORKERS, "line.workers.training", "absent"}, _check, _items, _forms)
