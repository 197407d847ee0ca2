"""Choose the method for a request, and check and explain what it finds."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose

from lineshare.design.arrangement import Arrangement, station_work
from lineshare.design.cheaper import cheaper_plans, in_words
from lineshare.design.direct import solve_directly
from lineshare.design.engines import sweep
from lineshare.design.engines.portfolio import load_engines
from lineshare.design.explanation import explain, explain_given
from lineshare.design.given_plan import work_out
from lineshare.design.parameters import DEFAULT_PARAMETERS, UNEXPLAINED, Parameters
from lineshare.design.posing import problem_of
from lineshare.design.problem import Problem
from lineshare.design.search.goals import solve_by_search
from lineshare.design.solution import Solution, profit
from lineshare.design.tidying import tidied
from lineshare.design.warnings import remarks_on, risks_of
from lineshare.model.checker import checked_plan, loads_as_it_stands
from lineshare.model.errors import InvalidInput, name_some
from lineshare.model.line import Line
from lineshare.model.monitor import Monitor
from lineshare.model.phase import Quiet
from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import Baseline, FrontierPoint, SolveRequest, SolveResult, StationLoad
from lineshare.restrictions import unknown_features, violations


def solve(
    request: SolveRequest, monitor: Monitor, parameters: Parameters = DEFAULT_PARAMETERS
) -> SolveResult:
    """Answer a request. One with a feature that no engine handles is refused, never answered without it."""
    if unknown := unknown_features(request):
        raise InvalidInput(f"Solve cannot take these into account: {name_some(sorted(unknown))}.")
    if request.goal == "given_plan":
        return _given_result(request, monitor, parameters)
    solution = _solution(request, monitor, parameters)
    result = _result(request, solution)

    def aside(other: SolveRequest) -> Plan | None:
        brief = replace(other, time_limit=parameters.time.for_cheaper_plans * request.time_limit)
        return (
            None
            if monitor.should_stop()
            else _result(brief, _solution(brief, Quiet(monitor, 0, 0), UNEXPLAINED)).plan
        )

    if (
        result.plan
        and parameters.time.for_cheaper_plans
        and (cheaper := tuple(cheaper_plans(request, solution, result.plan, aside)))
    ):
        explanation = " ".join([result.explanation, *(in_words(request, each) for each in cheaper)])
        result = replace(result, cheaper=cheaper, explanation=explanation)
    monitor.report(1.0)
    return result


def _solution(request: SolveRequest, monitor: Monitor, parameters: Parameters) -> Solution:
    if sweep.SCOPE.is_exact(request, parameters):
        return solve_directly(problem_of(request))
    return solve_by_search(request, monitor, parameters)


def warm_up(*, quick_only: bool) -> None:
    """Load what requests will need. Quick ones need no solver."""
    if not quick_only:
        load_engines()


def _result(request: SolveRequest, solution: Solution) -> SolveResult:
    line, problem = request.line, solution.problem
    arrangement = solution.arrangement and tidied(problem, solution.arrangement)
    solution = replace(solution, arrangement=arrangement)
    plan = None if arrangement is None else _plan(request, problem, arrangement)
    loads = _loads_as_it_stands(line)
    before = max((station.load for station in loads), default=None)
    ideal = problem.ideal_cycle_time
    has_station_count = plan is not None or not (request.goal == "min_stations" or request.chooses_stations)
    frontier = None
    if request.goal == "frontier":
        frontier = tuple(
            FrontierPoint(
                p.cost, p.cycle_time, line.units_per_hour(p.cycle_time), min(1.0, ideal / p.cycle_time)
            )
            for p in solution.frontier
        )
    misses_target = plan is None and request.cycle_time is not None and solution.frontier
    risks = [*risks_of(request, plan)] if plan else []
    return SolveResult(
        status=solution.status,
        method=solution.method,
        bound=solution.bound,
        explanation=explain(request, solution, plan, before),
        warnings=(*line.warnings, *_unused_offers(request, solution), *risks, *remarks_on(request, plan)),
        risk=next(iter(risks), None),
        baseline=Baseline(before, ideal if has_station_count else None, solution.balanceable, loads),
        plan=plan,
        frontier=frontier,
        best_cycle_time=solution.frontier[-1].cycle_time if misses_target else None,
        conflicts=None if solution.conflicts is None else tuple(item.words for item in solution.conflicts),
        tie_is_open=solution.tie_is_open,
    )


def _given_result(request: SolveRequest, monitor: Monitor, parameters: Parameters) -> SolveResult:
    plan, broken, method, is_best = work_out(request, monitor, parameters)
    loads = _loads_as_it_stands(request.line)
    before = max((station.load for station in loads), default=None)
    risks = [*risks_of(request, plan)]
    monitor.report(1.0)
    return SolveResult(
        status="infeasible" if broken else "optimal" if is_best else "feasible",
        method=method,
        bound=plan.cycle_time if is_best and not broken else None,
        explanation=explain_given(request, plan, broken, before),
        warnings=(*request.line.warnings, *risks, *remarks_on(request, plan)),
        risk=next(iter(risks), None),
        baseline=Baseline(before, plan.efficiency * plan.cycle_time, None, loads),
        plan=plan,
        violations=broken,
    )


def _plan(request: SolveRequest, problem: Problem, arrangement: Arrangement) -> Plan:
    """The plan as the checker recomputes it. One that breaks the request is a fault of the engine."""
    plan = checked_plan(request, station_work(problem, arrangement))
    faults = [
        f"Its {name} is {checked}, not {found}."
        for name, checked, found in (
            ("cycle time", plan.cycle_time, arrangement.cycle_time),
            ("cost", plan.cost, arrangement.cost),
        )
        if not isclose(checked, found, rel_tol=RELATIVE_TOLERANCE)
    ]
    # The exact figure, free of the rounding in the shares: 44, not 44.00000000000001.
    plan = replace(
        plan,
        cycle_time=arrangement.cycle_time,
        profit=profit(request, arrangement) if request.goal == "max_profit" else None,
    )
    if faults := [fault.detail for fault in violations(request, plan)] + faults:
        raise RuntimeError(f"The plan that was found does not respect the request. {faults[0]}")
    return plan


def _loads_as_it_stands(line: Line) -> tuple[StationLoad, ...]:
    return tuple(StationLoad(*each) for each in loads_as_it_stands(line).items())


def _unused_offers(request: SolveRequest, solution: Solution) -> Iterator[str]:
    if request.shared_tasks and solution.arrangement:
        problem, offered = solution.problem, set(request.shared_tasks) - request.placed_by_hand.keys()
        placed = zip(problem.tasks, problem.homes, solution.arrangement.slots_in(problem), strict=True)
        if unused := [task.id for task, home, slot in placed if task.id in offered and slot == home]:
            yield f"These tasks need not be shared, so they stay home at no cost: {name_some(unused)}."
