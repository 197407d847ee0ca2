"""Choose the method for a request, and check and explain what it finds."""

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from math import fsum, isclose

from lineshare.design.arrangement import Arrangement, keeps_the_rules, station_work
from lineshare.design.explanation import explain
from lineshare.design.given_sharing import solve_given_sharing
from lineshare.design.outcome import Outcome, profit
from lineshare.design.problem import Problem, problem_of
from lineshare.design.search.goals import solve_by_search
from lineshare.design.sweep import solve_by_sweep
from lineshare.design.tolerance import with_slack
from lineshare.model.checker import checked_plan
from lineshare.model.errors import name_some
from lineshare.model.line import Line
from lineshare.model.monitor import Monitor
from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import Baseline, FrontierPoint, SolveRequest, SolveResult, StationLoad


def solve(request: SolveRequest, monitor: Monitor) -> SolveResult:
    if request.goal == "given_sharing":
        outcome = solve_given_sharing(request, problem_of(request))
    elif request.needs_search:
        outcome = solve_by_search(request, monitor)
    else:
        outcome = solve_by_sweep(request, problem_of(request))
    monitor.report(1.0)
    return _result(request, outcome)


def warm_up(*, quick_only: bool) -> None:
    import_module("ortools.linear_solver.pywraplp")
    if not quick_only:
        import_module("lineshare.design.search.cp_sat")
        import_module("lineshare.design.search.beam").compile_kernels()


def _result(request: SolveRequest, outcome: Outcome) -> SolveResult:
    line, problem, arrangement = request.line, outcome.problem, outcome.arrangement
    plan = None if arrangement is None else _plan(request, problem, arrangement)
    loads = _loads_as_it_stands(line)
    before = max((station.load for station in loads), default=None)
    ideal = problem.ideal_cycle_time
    has_station_count = plan is not None or request.goal != "min_stations"
    frontier = None
    if request.goal == "frontier":
        frontier = tuple(
            FrontierPoint(
                p.cost, p.cycle_time, line.units_per_hour(p.cycle_time), min(1.0, ideal / p.cycle_time)
            )
            for p in outcome.points
        )
    misses_target = plan is None and request.cycle_time is not None and outcome.points
    return SolveResult(
        status=outcome.status,
        method=outcome.method,
        bound=outcome.bound,
        explanation=explain(request, outcome, before),
        warnings=(*line.warnings, *_warnings(request, outcome, plan)),
        baseline=Baseline(before, ideal if has_station_count else None, outcome.balanceable, loads),
        plan=plan,
        frontier=frontier,
        best_cycle_time=outcome.points[-1].cycle_time if misses_target else None,
        tie_is_open=outcome.tie_is_open,
    )


def _plan(request: SolveRequest, problem: Problem, arrangement: Arrangement) -> Plan:
    """The plan as the checker recomputes it. One that breaks the request is a fault of the engine."""
    plan = checked_plan(request.line, station_work(problem, arrangement), request.shared_tasks)
    if not (
        keeps_the_rules(problem, arrangement.slots)
        and isclose(plan.cycle_time, arrangement.cycle_time, rel_tol=RELATIVE_TOLERANCE)
        and isclose(plan.cost, arrangement.cost, rel_tol=RELATIVE_TOLERANCE)
        and (request.budget is None or plan.cost <= with_slack(request.budget))
        and (request.cycle_time is None or arrangement.cycle_time <= with_slack(request.cycle_time))
    ):
        raise RuntimeError("The plan that was found does not respect the request.")
    # The exact figure, free of the rounding in the shares: 44, not 44.00000000000001.
    return replace(
        plan,
        cycle_time=arrangement.cycle_time,
        profit=profit(request, arrangement) if request.goal == "max_profit" else None,
    )


def _loads_as_it_stands(line: Line) -> tuple[StationLoad, ...]:
    if line.homeless_tasks:
        return ()
    return tuple(
        StationLoad(station.id, fsum(task.time for task in tasks) / station.speed)
        for station, tasks in zip(line.stations, line.station_tasks, strict=True)
    )


def _warnings(request: SolveRequest, outcome: Outcome, plan: Plan | None) -> Iterator[str]:
    if request.shared_tasks and outcome.arrangement:
        problem, offered = outcome.problem, set(request.shared_tasks)
        placed = zip(problem.tasks, problem.homes, outcome.arrangement.slots, strict=True)
        if unused := [task.id for task, home, slot in placed if task.id in offered and slot == home]:
            yield f"These tasks need not be shared, so they stay home at no cost: {name_some(unused)}."
    if plan and (idle := [station.id for station in plan.stations if not station.tasks]):
        yield f"The plan leaves these stations without a task: {name_some(idle)}."
    if request.chosen_layout != "keep" and not any(task.predecessors for task in request.line.tasks):
        yield "The line lists no predecessors, so the tasks are taken to be possible in any order."
    if request.direction == "downstream" and request.chosen_layout == "rebalance":
        yield "With layout rebalance a task may go to any station, whatever the direction."
