"""The plan that a simulation runs, and what a reader must know about it."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from lineshare.design.solve import solve
from lineshare.design.warnings import mixed_costs
from lineshare.model.checker import as_it_stands, checked_plan, measured_plan
from lineshare.model.errors import Cancelled, Fault, InvalidInput, name_some
from lineshare.model.monitor import Monitor
from lineshare.model.plan import Plan
from lineshare.model.simulate import SimulateRequest
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import restriction_warnings, violations
from lineshare.simulation.rules import rule_named

_MOST_NAMED_BREACHES = 10


def plan_for(request: SimulateRequest, monitor: Monitor) -> tuple[Plan, list[str], list[str]]:
    """The given plan or else the fastest, with the warnings on that plan, and the other warnings."""
    line, warnings = request.line, list[str]()
    given = replace(request.steady, goal="given_plan")
    if not line.unplaced(request.absent) and not all(rule_named(r).follows_plan for r in request.rules):
        standing = measured_plan(given, as_it_stands(line, request.absent))
        warnings += _breaches("The line as it stands", given, standing)
    sizes = [inf if size is None else size for size in request.buffers or ()]
    if cramped := [
        s.id for s in line.stations[:-1] if s.max_buffer is not None and max(sizes, default=0) > s.max_buffer
    ]:
        warnings.append(f"Some of these buffers do not fit after {name_some(cramped)}: see its max_buffer.")
    if request.plan is not None:
        plan = checked_plan(given, request.plan)
        return plan, [*_breaches("The plan", given, plan), *restriction_warnings(given, plan)], warnings
    solved = solve(request.steady, monitor)
    if solved.plan is None and monitor.should_stop():
        raise Cancelled
    if solved.plan is None:
        detail = f"There is no default plan, so give one, or solve with another layout. {solved.explanation}"
        raise InvalidInput([Fault("/plan", detail)])
    warnings += filter(None, [mixed_costs(request.steady, solved.plan)])
    if solved.status != "optimal" or solved.tie_is_open:
        warnings.append(
            "The search for the default plan ran out of time. To repeat this result, send its plan."
        )
    return solved.plan, [*restriction_warnings(given, solved.plan)], warnings


def _breaches(subject: str, request: SolveRequest, plan: Plan) -> Iterator[str]:
    broken = violations(request, plan)
    for fault in broken[:_MOST_NAMED_BREACHES]:
        yield f"{subject} breaks a restriction, and is run all the same: {fault.detail}"
    if len(broken) > _MOST_NAMED_BREACHES:
        yield f"{subject} breaks {len(broken) - _MOST_NAMED_BREACHES:,} more restrictions."
