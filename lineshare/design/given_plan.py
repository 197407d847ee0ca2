"""A plan made by hand: choose what it leaves open, work out its figures, and list the rules it breaks."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import compress, pairwise, product
from math import inf, isnan
from typing import NamedTuple

from lineshare.design.arrangement import Arrangement, Imprecise
from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.parameters import Parameters
from lineshare.design.problem import Problem
from lineshare.design.search.oracle import Oracle
from lineshare.design.slots import Slot
from lineshare.design.staff import Post, Staff
from lineshare.model.checker import measured_plan, plan_faults
from lineshare.model.errors import InvalidInput
from lineshare.model.forms import Form, Lessons, Resource, ShareOrder, ShareRange, Tags
from lineshare.model.monitor import Monitor
from lineshare.model.plan import Plan, StationWork, with_shares
from lineshare.model.solve import Method, SolveRequest
from lineshare.restrictions import forms_of, violations

# The forms that the open choices can respect. They give up the last ones first.
_OPEN_FORMS = (Lessons, Tags, ShareRange, Resource)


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
    chosen = [post.station for post in staff.posts]
    if is_open or staff.has_choice:
        clock = Clock(request.time_limit, monitor, parameters.time)
        arrangement, is_best = _best(request, clock, parameters)
        method = "cp_sat" if arrangement.staff else "linear_program"
        kept = {request.line.tasks[task].id: share for task, share in arrangement.kept.items()}
        stations = with_shares(stations, kept, {task: 1 - share for task, share in kept.items()})
        chosen = list(arrangement.staff or chosen)
    stations = tuple(map(StationWork.at, chosen, (station.tasks for station in stations)))
    plan = measured_plan(request, stations)
    broken = plan_faults(request.line, stations) + violations(request, plan)
    return WorkedOut(plan, tuple(fault.detail for fault in broken), method, is_best)


def _best(request: SolveRequest, clock: Clock, parameters: Parameters) -> tuple[Arrangement, bool]:
    for forms in _relaxations(request):
        context = Context(_problem(request, forms), clock, parameters)
        with suppress(Imprecise):
            plan, is_settled = (
                _with_staff(context)
                if context.problem.staff.has_choice
                else (context.arrange(_slots(request)), True)
            )
            if plan:
                return plan, is_settled
            if not is_settled:
                break
    # Time is up, so any staff must do.
    context = Context(_problem(request, ()), clock, parameters)
    with suppress(Imprecise):
        if plan := context.arrange(_slots(request), context.problem.staff.spread([1.0] * len(request.plan))):
            return plan, False
    raise InvalidInput("The plan's open shares cannot be chosen to fit those that it gives; give them all.")


def _relaxations(request: SolveRequest) -> Iterator[list[Form]]:
    # Only a count of operators can change the tags that a given plan needs.
    forms = [each for each in forms_of(request) if request.operator_count or not isinstance(each, Tags)]
    kinds = [kind for kind in _OPEN_FORMS if any(isinstance(form, kind) for form in forms)]
    for respects in product((True, False), repeat=len(kinds)):
        yield [form for form in forms if isinstance(form, tuple(compress(kinds, respects)))]


def _given_shares(request: SolveRequest) -> Iterator[Form]:
    for upstream, downstream in pairwise(request.plan):
        passed_on = {task.id for task in downstream.tasks}
        shared = [task for task in upstream.tasks if task.id in passed_on]
        yield from (ShareRange(task.id, task.share, task.share) for task in shared if not isnan(task.share))
        # Two given shares may be out of order, and the checker says so.
        for earlier, later in pairwise(shared):
            if isnan(earlier.share) or isnan(later.share):
                yield ShareOrder(earlier.id, later.id)


def _with_staff(context: Context) -> tuple[Arrangement | None, bool]:
    oracle = Oracle(context)
    best = oracle.optimise(oracle.fastest, inf)
    return best.plan.arrange() if best.plan else None, best.gap.is_closed


def _slots(request: SolveRequest) -> list[Slot]:
    slots: dict[str, Slot] = {}
    for index, station in enumerate(request.plan):
        for task in station.tasks:
            slots[task.id] = Slot.after(index - 1) if task.id in slots else Slot.at(index)
    return [slots[task.id] for task in request.line.tasks]


def _staff(request: SolveRequest) -> Staff:
    """What the plan names, or the line has; and otherwise all who are left."""
    line, posts = request.start, []
    crews, spare = request.staffing.crews_in(request.plan)
    for station, crew in zip(request.plan, crews, strict=True):
        site = line.station_named(station.id)
        least = most = station.operators or len(crew)
        if not (station.operators or station.crew or len(crew) >= (1 if request.absent else site.operators)):
            least = most = 1 if request.staffing.is_short_handed or request.absent else site.operators
            if request.operator_count:
                least, most = 1, request.staffing.limits(site)[1]
            least, most = max(least, len(crew)), max(most, len(crew))
        site = site.with_crew(crew) if crew else replace(site, operators=least)
        posts.append(Post(site, least, most))
    is_open = request.operator_count and any(post.least < post.most for post in posts)
    count = max(request.operator_count or 0, sum(post.least for post in posts)) if is_open else None
    return Staff(line, tuple(posts), spare, count)


def _problem(request: SolveRequest, forms: Sequence[Form]) -> Problem:
    """Every task is held in its slot, in whatever order that puts them."""
    staff, slots, tasks = _staff(request), _slots(request), request.line.tasks
    return Problem(
        request,
        staff=staff,
        tasks=tasks,
        homes=tuple(
            next((Slot.at(at) for at in slot.stations if request.plan[at].id == task.station), None)
            for task, slot in zip(tasks, slots, strict=True)
        ),
        predecessors=((),) * len(tasks),
        allowed=tuple((slot, slot) for slot in slots),
        forms=(*forms, *_given_shares(request)),
        empty=request.left_empty({station.id for station in request.plan}),
    )
