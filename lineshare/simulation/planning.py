"""The plan that a simulation runs, and what a reader must know about it."""

from collections.abc import Iterator
from dataclasses import replace

from lineshare.design.solve import solve
from lineshare.model.checker import as_it_stands, checked_plan, measured_plan
from lineshare.model.errors import Cancelled, Fault, InvalidInput
from lineshare.model.line import Line
from lineshare.model.monitor import Monitor
from lineshare.model.plan import Plan
from lineshare.model.restrictions import violations
from lineshare.model.simulate import SimulateRequest
from lineshare.model.solve import SolveRequest
from lineshare.simulation.allocation import stands
from lineshare.simulation.rules import rule_named

_MOST_NAMED_BREACHES = 10


def plan_for(request: SimulateRequest, monitor: Monitor) -> tuple[Plan, list[str]]:
    """The given plan or else the fastest, with warnings."""
    line, warnings = request.line, list[str]()
    if stands(line) and _is_restricted(line) and not all(rule_named(r).follows_plan for r in request.rules):
        warnings += _breaches("The line as it stands", line, measured_plan(line, as_it_stands(line)))
    if request.plan is not None:
        plan = checked_plan(line, request.plan)
        return plan, [*(_breaches("The plan", line, plan) if _is_restricted(line) else ()), *warnings]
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


def _is_restricted(line: Line) -> bool:
    return bool(line.equipment or line.together or line.apart or line.workers) or any(
        (*(task.allowed_stations for task in line.tasks), *(s.max_operators for s in line.stations))
    )


def _breaches(subject: str, line: Line, plan: Plan) -> Iterator[str]:
    """Solve's own limits, such as one shared task at a boundary, are those that a free line breaks too."""
    free = Line(
        tuple(replace(task, allowed_stations=None) for task in line.tasks),
        tuple(replace(station, max_operators=None) for station in line.stations),
    )
    request = SolveRequest(line=line, goal="given_plan", layout="rebalance", plan=plan.stations)
    of_solve = set(violations(replace(request, line=free), replace(plan, equipment_added=())))
    broken = [text for text in violations(request, plan) if text not in of_solve]
    for text in broken[:_MOST_NAMED_BREACHES]:
        yield f"{subject} breaks a restriction, and is run all the same: {text}"
    if len(broken) > _MOST_NAMED_BREACHES:
        yield f"{subject} breaks {len(broken) - _MOST_NAMED_BREACHES:,} more restrictions."
