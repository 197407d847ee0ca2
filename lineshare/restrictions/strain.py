"""No station's strain, the sum of share times strain over its operators, exceeds the limit."""

from collections.abc import Iterator
from math import fsum, inf

from lineshare.model.errors import Fault
from lineshare.model.forms import Form, Resource
from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    limit, tasks = request.max_strain or inf, request.line.task_by_id
    for station in plan.stations if request.max_strain else ():
        strain = fsum(task.share * tasks[task.id].strain for task in station.tasks) / (station.operators or 1)
        if strain > limit * (1 + RELATIVE_TOLERANCE):
            yield broken(
                f"{station.id} has a strain of {strain:g}, over max_strain, {limit:g}.", station=station.id
            )


def _items(request: SolveRequest) -> Iterator[Item]:
    if request.max_strain is not None:
        yield Item(("max_strain",), f"max_strain of {request.max_strain:g}")


def _forms(request: SolveRequest) -> Iterator[Form]:
    limit = request.max_strain or inf
    yield Resource(lambda task, worker, helps: task.strain, lambda station: limit * station.operators)


def _warnings(request: SolveRequest, plan: Plan) -> Iterator[str]:
    if request.max_strain and not any(task.strain for task in request.line.tasks):
        yield "No task has a strain, so max_strain limits nothing."


RESTRICTION = Restriction({"max_strain"}, _check, _items, _forms, _warnings)
