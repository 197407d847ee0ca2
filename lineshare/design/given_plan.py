"""A plan made by hand: choose what it leaves open, work out its figures, and list the rules it breaks."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf, isnan
from typing import NamedTuple

from lineshare.design.arrangement import Arrangement
from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.parameters import Parameters
from lineshare.design.problem import Problem
from lineshare.design.relaxing import items_of, without
from lineshare.design.search.oracle import Oracle
from lineshare.design.shares.model import Imprecise
from lineshare.design.slots import Slot
from lineshare.design.staff import Staff, most_operators
from lineshare.model.checker import measured_plan, plan_faults
from lineshare.model.errors import InvalidInput
from lineshare.model.line import Station
from lineshare.model.monitor import Monitor
from lineshare.model.plan import Plan, with_shares
from lineshare.model.restrictions import violations
from lineshare.model.solve import Method, SolveRequest

# What the open choices can still respect, in the order in which they give it up.
_RESPECTED = (
    ("times", "min_share", "max_model_load"),
    ("times", "min_share"),
    ("times", "max_model_load"),
    ("times",),
    ("min_share", "max_model_load"),
    ("min_share",),
    (),
)


class WorkedOut(NamedTuple):
    """A given plan with all its figures. `is_best` if no other choice of what it left open is faster."""

    plan: Plan
    violations: tuple[str, ...]
    method: Method
    is_best: bool


def work_out(request: SolveRequest, monitor: Monitor, parameters: Parameters) -> WorkedOut:
    """The open shares and staff respect as many of the restrictions as they can."""
    staff, stations, is_best = _staff(request), request.plan, True
    method: Method = "given"
    is_open = any(isnan(task.share) for station in stations for task in station.tasks)
    chosen = [options[0] for options in staff]
    if is_open or any(len(options) > 1 for options in staff):
        clock = Clock(request.time_limit, monitor, parameters.time)
        arrangement, is_best = _best(request, clock, parameters)
        method = "cp_sat" if arrangement.staff else "linear_program"
        kept = {request.line.tasks[task].id: share for task, share in arrangement.kept.items()}
        stations = with_shares(stations, kept, {task: 1 - share for task, share in kept.items()})
        chosen = list(arrangement.staff or chosen)
    stations = tuple(
        replace(station, operators=site.operators, worker=site.worker.id if site.worker else None)
        for station, site in zip(stations, chosen, strict=True)
    )
    plan = measured_plan(request.line, stations)
    broken = [fault.detail for fault in plan_faults(request.line, stations)] + violations(request, plan)
    return WorkedOut(plan, tuple(broken), method, is_best)


def _best(request: SolveRequest, clock: Clock, parameters: Parameters) -> tuple[Arrangement, bool]:
    for relaxed in _relaxations(request):
        context = Context(_problem(relaxed), clock, parameters)
        with suppress(Imprecise):
            plan, is_settled = (
                _with_staff(context)
                if context.problem.has_staff_choice
                else (context.arrange(_slots(request)), True)
            )
            if plan:
                return plan, is_settled
            if not is_settled:
                break
    # Time is up, so any staff must do.
    context = Context(_problem(without(request, items_of(request))), clock, parameters)
    with suppress(Imprecise):
        if plan := context.arrange(_slots(request), _any_staff(_staff(request))):
            return plan, False
    raise InvalidInput("The plan's open shares cannot be chosen to fit those that it gives; give them all.")


def _relaxations(request: SolveRequest) -> Iterator[SolveRequest]:
    items, tried = items_of(request), set()
    for fields in _RESPECTED:
        dropped = frozenset(item for item in items if item.field not in (*fields, "station", "max_operators"))
        if dropped not in tried:
            tried.add(dropped)
            yield without(request, dropped)


def _with_staff(context: Context) -> tuple[Arrangement | None, bool]:
    oracle = Oracle(context)
    for effort in context.clock.efforts():
        if (best := oracle.fastest(inf, effort)).gap.is_closed:
            break
    return best.plan.arrange() if best.plan else None, best.gap.is_closed


def _slots(request: SolveRequest) -> list[Slot]:
    slots: dict[str, Slot] = {}
    for index, station in enumerate(request.plan):
        for task in station.tasks:
            slots[task.id] = Slot.after(index - 1) if task.id in slots else Slot.at(index)
    return [slots[task.id] for task in request.line.tasks]


def _staff(request: SolveRequest) -> Staff:
    """What the plan names, or the line has; and otherwise all who are left."""
    line, named = request.line, {station.worker for station in request.plan}
    spare_workers = [worker for worker in line.free_workers if worker.id not in named]
    spare_operators = (request.operator_count or 0) - sum(station.operators or 1 for station in request.plan)
    staff = []
    for station in request.plan:
        site = line.staffed(station.id, station.operators, station.worker)
        if line.workers and site.worker is None:
            staff.append([replace(site, worker=worker) for worker in spare_workers])
        elif request.operator_count and station.operators is None:
            most = min(most_operators(site), 1 + max(0, spare_operators))
            staff.append([replace(site, operators=count) for count in range(1, most + 1)])
        else:
            staff.append([site])
    return staff


def _any_staff(staff: Staff) -> list[Station]:
    chosen: list[Station] = []
    for options in staff:
        taken = {site.worker.id for site in chosen if site.worker}
        chosen.append(next(site for site in options if not site.worker or site.worker.id not in taken))
    return chosen


def _problem(request: SolveRequest) -> Problem:
    """Every task is held in its slot, in whatever order that puts them."""
    staff, slots, tasks = _staff(request), _slots(request), request.line.tasks
    least_operators = sum(options[0].operators for options in staff)
    return Problem(
        request,
        stations=tuple(options[0] for options in staff),
        tasks=tasks,
        homes=tuple(
            next((Slot.at(at) for at in slot.stations if request.plan[at].id == task.station), None)
            for task, slot in zip(tasks, slots, strict=True)
        ),
        predecessors=((),) * len(tasks),
        allowed=tuple((slot, slot) for slot in slots),
        max_shared=len(tasks),
        operator_count=request.operator_count and max(request.operator_count, least_operators),
        fixed_staff=staff,
    )
