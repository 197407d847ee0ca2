"""The plan that a simulation runs, and what a reader must know about it."""

from collections.abc import Iterator

from lineshare.design.solve import solve
from lineshare.model.checker import as_it_stands, checked_plan, measured_plan
from lineshare.model.errors import Cancelled, Fault, InvalidInput
from lineshare.model.line import Line
from lineshare.model.monitor import Monitor
from lineshare.model.plan import Plan
from lineshare.model.simulate import SimulateRequest
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import violations
from lineshare.simulation.allocation import stands
from lineshare.simulation.rules import rule_named

_MOST_NAMED_BREACHES = 10


def plan_for(request: SimulateRequest, monitor: Monitor) -> tuple[Plan, list[str]]:
    """The given plan or else the fastest, with warnings."""
    line, warnings = request.line, list[str]()
    if stands(line) and not all(rule_named(r).follows_plan for r in request.rules):
        warnings += _breaches("The line as it stands", line, measured_plan(line, as_it_stands(line)))
    if request.plan is not None:
        plan = checked_plan(line, request.plan)
        return plan, [*_breaches("The plan", line, plan), *warnings]
    solved = solve(SolveRequest(line=line), monitor)
    if solved.plan is None and monitor.should_stop():
        raise Cancelled
    if solved.plan is None:
        detail = f"There is no default plan, so give one, or solve with another layout. {solved.explanation}"
        raise InvalidInput([Fault("/plan", detail)])
    if solved.status != "optimal" or solved.tie_is_open:
        warnings.append(
            "The search for the default plan ran out of time. To repeat this result, send its plan."
        )
    return solved.plan, warnings


def _breaches(subject: str, line: Line, plan: Plan) -> Iterator[str]:
    broken = violations(SolveRequest(line=line, goal="given_plan"), plan)
    for fault in broken[:_MOST_NAMED_BREACHES]:
        yield f"{subject} breaks a restriction, and is run all the same: {fault.detail}"
    if len(broken) > _MOST_NAMED_BREACHES:
        yield f"{subject} breaks {len(broken) - _MOST_NAMED_BREACHES:,} more restrictions."
