"""Each goal as questions to an oracle, asked again with growing effort until they are settled."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from math import inf

from lineshare.design.cheaper import about_as_fast
from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines.engine import Query
from lineshare.design.parameters import Parameters
from lineshare.design.posing import problem_of
from lineshare.design.search import causes, trade_off
from lineshare.design.search.counts import COUNTING_GOALS, count_of, least_count
from lineshare.design.search.oracle import Oracle
from lineshare.design.search.staying import may_move_people, with_fewer_moves
from lineshare.design.search.verdict import Verdict, solution_of
from lineshare.design.solution import Solution
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.features import SIMPLE_LINE
from lineshare.model.monitor import Monitor
from lineshare.model.solve import FAR_CHEAPER, Goal, SolveRequest


def solve_by_search(request: SolveRequest, monitor: Monitor, parameters: Parameters) -> Solution:
    """Search until the goal is proven, the time limit is reached or the monitor says stop."""
    time = parameters.time
    for_checking = min(
        time.checking_seconds_per_task * len(request.line.tasks), time.most_for_checking * request.time_limit
    )
    clock = Clock(request.time_limit - for_checking, monitor, time)
    if request.features <= SIMPLE_LINE:
        return _search(request, clock, parameters)
    for_staying = time.for_staying * may_move_people(request)
    with clock.leaving(time.kept_for_hindrance + for_staying):
        solution = _search(request, clock, parameters)
    if for_staying and solution.arrangement:
        with clock.leaving(time.kept_for_hindrance), clock.at_most(2 * for_staying):
            plan = with_fewer_moves(Context(solution.problem, clock, parameters), solution.arrangement)
        solution = replace(solution, arrangement=plan)
    if solution.status == "infeasible":
        conflicts = causes.conflicts(request, clock, parameters)
        return replace(solution, conflicts=conflicts, fewer_may_conflict=clock.is_up())
    if solution.arrangement is None:
        return solution
    with clock.at_most(time.most_for_hindrance):
        return replace(
            solution, hindrance=causes.hindrance(solution.problem, solution.arrangement, clock, parameters)
        )


def _search(request: SolveRequest, clock: Clock, parameters: Parameters) -> Solution:
    if request.goal in COUNTING_GOALS:
        with clock.leaving(_part_for_ties(request, parameters)):
            oracle, bound = least_count(request, clock, parameters)
    else:
        oracle = Oracle(Context(problem_of(request), clock, parameters))
    if oracle.simple_bound.cycle_time == inf:
        return solution_of(oracle, Verdict(True, inf))
    oracle.start()
    if request.goal in COUNTING_GOALS:
        return solution_of(oracle, _cheapest_at_this_count(oracle, bound))
    _ask_if_balanceable(oracle)
    looks_aside = _cost_matters(request) and request.goal in ("min_cycle_time", "min_cost")
    with clock.leaving(clock.part_kept + parameters.time.for_cheaper_plans * looks_aside):
        solution = solution_of(oracle, _GOALS[request.goal](oracle))
    return _with_cheaper_plans(oracle, solution) if looks_aside else solution


def _with_cheaper_plans(oracle: Oracle, solution: Solution) -> Solution:
    """Its frontier then has a far cheaper plan that is about as fast, if a short search finds one."""
    context, plan = oracle.context, solution.arrangement
    if not (plan and plan.cost and (part := context.parameters.time.for_cheaper_plans)):
        return solution
    query = Query(
        about_as_fast(context.problem.request, plan.cycle_time), with_slack(FAR_CHEAPER * plan.cost)
    )
    with context.clock.at_most(part):
        efforts = range(context.parameters.search.efforts_for_hindrance)
        if oracle.settle(query, efforts).plan is None:
            return solution
        for effort in efforts:
            oracle.cheapest(query.cycle_time, effort)
    return replace(solution, frontier=oracle.frontier)


def _min_cycle_time(oracle: Oracle) -> Verdict:
    request = oracle.context.problem.request
    budget = inf if request.budget is None else with_slack(request.budget)
    with oracle.context.clock.leaving(_part_for_ties(request, oracle.context.parameters)):
        fastest = oracle.optimise(oracle.fastest, budget)
    # With no plan within the budget, this finds the cheapest of all, which the explanation quotes.
    with _time_for_ties(oracle), _time_for_nearest(oracle, fastest.gap.bound == inf):
        cheapest = oracle.optimise(oracle.cheapest, with_slack(fastest.gap.best))
    plan, gap = oracle.fastest(budget)
    if fastest.plan is None and plan is None:
        return Verdict(gap.bound == inf or cheapest.gap.bound > budget, gap.bound)
    is_tie_settled = fastest.plan is not None and cheapest.gap.is_closed
    return Verdict(gap.bound >= just_below(gap.best), gap.bound, not is_tie_settled)


def _min_cost(oracle: Oracle) -> Verdict:
    context = oracle.context
    target = with_slack(context.problem.request.cycle_time or 0.0)
    with context.clock.leaving(context.parameters.time.for_ties):
        decision = oracle.settle(Query(target, inf), context.clock.efforts())
    with _time_for_nearest(oracle, decision.is_settled):
        is_missed = decision.plan is None and oracle.optimise(oracle.fastest, inf).gap.best > target
    if is_missed:
        bound = oracle.cheapest(target).gap.bound
        return Verdict(bound == inf, bound)
    cheapest = oracle.optimise(oracle.cheapest, target)
    if context.problem.request.absent:
        # Few moves count for more than speed beyond the target.
        return Verdict(cheapest.gap.is_closed, cheapest.gap.bound)
    with _time_for_ties(oracle):
        fastest = oracle.optimise(oracle.fastest, with_slack(cheapest.gap.best))
    return Verdict(cheapest.gap.is_closed, oracle.cheapest(target).gap.bound, not fastest.gap.is_closed)


def _cheapest_at_this_count(oracle: Oracle, bound: float) -> Verdict:
    problem = oracle.context.problem
    target = with_slack(problem.request.cycle_time or 0.0)
    if oracle.cheapest(target).plan is None:
        with _time_for_ties(oracle), _time_for_nearest(oracle, bound == inf):
            oracle.optimise(oracle.fastest, inf)
        return Verdict(bound == inf, bound)
    _ask_if_balanceable(oracle)
    with _time_for_ties(oracle):
        cheapest = oracle.optimise(oracle.cheapest, target)
    return Verdict(bound >= count_of(problem), bound, not cheapest.gap.is_closed)


_GOALS: dict[Goal, Callable[[Oracle], Verdict]] = {
    "min_cycle_time": _min_cycle_time,
    # The problem already keeps at home every task that is not offered.
    "given_sharing": _min_cycle_time,
    "min_cost": _min_cost,
    "max_profit": trade_off.max_profit,
    "frontier": trade_off.frontier,
}


def _ask_if_balanceable(oracle: Oracle) -> None:
    context = oracle.context
    query = Query(with_slack(context.problem.ideal_cycle_time), inf)
    with context.clock.at_most(context.parameters.time.for_balanceable):
        oracle.settle(query, range(context.parameters.search.efforts_for_balanceable))


def _cost_matters(request: SolveRequest) -> bool:
    """Whether a plan can disturb the line, or buy something. A new line has homes only for pinned tasks."""
    line = request.line
    has_prices = any(kind.cost for kind in line.equipment) or any(each.training for each in line.workers)
    return has_prices or any(task.station is not None and not task.pinned for task in line.tasks)


def _part_for_ties(request: SolveRequest, parameters: Parameters) -> float:
    """The time to keep for choosing among equally good plans: none if all plans cost the same."""
    if _cost_matters(request):
        return parameters.time.for_ties
    return 0.0 if 0 in (request.max_shared_tasks, request.budget) else parameters.time.for_ties_on_a_new_line


def _time_for_ties(oracle: Oracle) -> AbstractContextManager[None]:
    """A running line should be disturbed least. If only shares cost, the answer should not wait."""
    problem, time = oracle.context.problem, oracle.context.parameters.time
    for_a_pass = (
        time.seconds_for_a_pass * len(problem.tasks) * len(problem.stations) / problem.request.time_limit
    )
    part = 1 if _cost_matters(problem.request) else max(time.for_ties_on_a_new_line, for_a_pass)
    return oracle.context.clock.at_most(part)


def _time_for_nearest(oracle: Oracle, is_ruled_out: bool) -> AbstractContextManager[None]:
    """For the plan that comes nearest to a request, which its explanation quotes."""
    context = oracle.context
    has_conflicts = is_ruled_out and not context.problem.is_simple
    return context.clock.at_most(context.parameters.time.for_nearest_plan if has_conflicts else 1)
