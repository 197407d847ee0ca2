"""A station gets, and pays once for, each kind that its tasks need; within `max_equipment` kinds."""

from collections.abc import Iterator
from math import inf

from lineshare.model.errors import Fault, name_some
from lineshare.model.forms import Form, Tags
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    for kind in plan.equipment_added:
        if kind.cost is None:
            detail = f"{kind.station} would need equipment {kind.id}, which cannot be added."
            yield broken(detail, station=kind.station)
    for station in plan.stations if (most := request.max_equipment) is not None else ():
        kinds = {kind for task in station.tasks for kind in request.line.task_by_id[task.id].needs}
        if len(kinds) > (most or 0):
            detail = f"{station.id} needs {name_some(sorted(kinds))}: more kinds than max_equipment, {most}."
            yield broken(detail, station=station.id)


def _items(request: SolveRequest) -> Iterator[Item]:
    if request.max_equipment is not None:
        yield Item(("max_equipment",), f"max_equipment of {request.max_equipment:,}")
    for number, kind in enumerate(request.line.equipment):
        if kind.cost is None:
            yield Item(("line", "equipment", number), f"the ban on adding equipment {kind.id}")


def _forms(request: SolveRequest) -> Iterator[Form]:
    line, most = request.line, inf if request.max_equipment is None else request.max_equipment
    prices = {kind.id: inf if kind.cost is None else kind.cost for kind in line.equipment}
    yield Tags({task.id: task.needs for task in line.tasks if task.needs}, most, prices, line.equipment_at)


_FEATURES = {"max_equipment", "line.equipment", "line.equipment.id", "line.equipment.cost"}
RESTRICTION = Restriction(_FEATURES, _check, _items, _forms)
