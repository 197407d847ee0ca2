"""A station gets the machines that its tasks need, within `max_equipment` kinds."""

from collections.abc import Iterator
from dataclasses import fields
from math import inf

from lineshare.model import timing
from lineshare.model.checker import jobs_of
from lineshare.model.errors import Fault, name_some
from lineshare.model.forms import Form, Tags
from lineshare.model.line import Equipment, Line, Station
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.model.wording import duration
from lineshare.restrictions import Item, Restriction, Spans, broken


def _check(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[Fault]:
    for kind in plan.equipment_added:
        if kind.cost is None:
            more = f"{kind.count:,} more of " * (kind.count > 1)
            detail = f"{kind.station} would need {more}equipment {kind.id}, which cannot be added."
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
            beyond = "" if kind.owned is None else f" beyond the {kind.owned:,} owned"
            yield Item(("line", "equipment", number), f"the ban on adding equipment {kind.id}{beyond}")


def _forms(request: SolveRequest) -> Iterator[Form]:
    line, most = request.line, inf if request.max_equipment is None else request.max_equipment
    prices = {kind.id: inf if kind.cost is None else kind.cost for kind in line.equipment}
    # A machine that is owned is counted in the stock, wherever it stands.
    stock = {kind.id: kind.owned for kind in line.equipment if kind.owned}
    standing = {
        station: {kind: count for kind, count in kinds.items() if kind not in stock}
        for station, kinds in line.equipment_at.items()
    }
    needs = {task.id: task.needs for task in line.tasks if task.needs}
    yield Tags(needs, most, prices, standing, {k.id for k in line.equipment if k.per_operator}, stock)


def _warnings(request: SolveRequest, plan: Plan) -> Iterator[str]:
    line = request.line
    has_crews = any((station.operators or 1) > 1 and station.equipment for station in plan.stations)
    overworked = [
        (busy, kind, site.id)
        for site, jobs in (jobs_of(line, plan.stations) if has_crews else ())
        for kind in {
            kind for job in jobs for kind in job.task.needs if not line.kind_named(kind).per_operator
        }
        if (busy := _time_on(kind, line, site, jobs)) > plan.cycle_time * (1 + 1e-6)
    ]
    if overworked:
        busy, kind, station = max(overworked)
        others = [f"{each} at {at}" for _, each, at in sorted(overworked, reverse=True)[1:]]
        yield (
            f"The one {kind} at {station} would be busy for {duration(line, busy)} a unit, which is longer "
            f"than the cycle time{f'; so would {name_some(others, 6)}' if others else ''}. If each operator "
            "needs a machine of their own, set per_operator on that kind in equipment."
        )


def _time_on(kind: str, line: Line, site: Station, jobs: list[timing.Job]) -> float:
    work = sum(timing.work_in(line, job, site) for job in jobs if kind in job.task.needs)
    return work / timing.pace_of(line, site)


_FEATURES = {
    "max_equipment",
    "line.equipment",
    *(f"line.equipment.{each.name}" for each in fields(Equipment)),
}
RESTRICTION = Restriction(_FEATURES, _check, _items, _forms, _warnings)
