"""Each goal as rounds of search with growing effort."""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from lineshare.design.outcome import Outcome, goal_figure, pick, profit
from lineshare.design.problem import problem_of
from lineshare.design.search.clock import Clock
from lineshare.design.search.engine import Query
from lineshare.design.search.search import Search
from lineshare.design.search.stations import fewest_stations
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.monitor import Monitor
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.solve import SolveRequest, Status

_SECONDS_TO_CHECK_A_TASK = 3e-5
# Parts of the time limit.
_FOR_BALANCEABLE = 0.05
_FOR_THE_OTHER_FIGURE = 0.15
_FOR_TIES_ON_A_NEW_LINE = 1 / 30
_EFFORT_FOR_BALANCEABLE = 5
_EXTRA_EFFORT_FOR_SKETCH = 2
# From the fastest cycle time to the slowest; points crowd at the fast end.
_SKETCH = (0, 1 / 4, 1 / 2, 1 / 16, 1 / 8, 3 / 4)


class Verdict(NamedTuple):
    is_proven: bool
    bound: float
    tie_is_open: bool = False


def solve_by_search(request: SolveRequest, monitor: Monitor) -> Outcome:
    for_checking = min(_SECONDS_TO_CHECK_A_TASK * len(request.line.tasks), request.time_limit / 2)
    clock = Clock(request.time_limit - for_checking, monitor)
    if request.goal == "min_stations":
        with clock.leaving(_part_for_ties(request)):
            search, bound = fewest_stations(request, clock)
        return _outcome(request, search, _finish_min_stations(request, search, bound))
    search = Search(request, problem_of(request), clock)
    if search.windows.conflict:
        return _outcome(request, search, Verdict(True, inf))
    search.seed()
    _test_balanceable(search)
    goal = {"min_cycle_time": _min_cycle_time, "min_cost": _min_cost}.get(request.goal, _trade_off)
    return _outcome(request, search, goal(request, search))


def _is_running(request: SolveRequest) -> bool:
    """Whether a plan can disturb the line. A new line has no homes, but for those of its pinned tasks."""
    return any(task.station is not None and not task.pinned for task in request.line.tasks)


def _part_for_ties(request: SolveRequest) -> float:
    """The time to keep for choosing among equally good plans: none if all plans cost the same."""
    if _is_running(request):
        return _FOR_THE_OTHER_FIGURE
    return 0.0 if 0 in (request.max_shared_tasks, request.budget) else _FOR_TIES_ON_A_NEW_LINE


def _min_cycle_time(request: SolveRequest, search: Search) -> Verdict:
    budget = inf if request.budget is None else with_slack(request.budget)
    with search.clock.leaving(_part_for_ties(request)):
        search.clock.repeat(lambda effort: search.speed_up(budget, effort))
    best = search.pool.fastest(budget)
    if best is None:
        _break_tie(request, search, lambda effort: search.cheapen(inf, effort))
        return Verdict(search.least_cost(inf) > budget, search.least_cycle_time(budget))
    reached = with_slack(best.cycle_time)
    is_cheapest = _break_tie(request, search, lambda effort: search.cheapen(reached, effort))
    best, bound = search.pool.fastest(budget) or best, search.least_cycle_time(budget)
    return Verdict(bound >= just_below(best.cycle_time), bound, not is_cheapest)


def _min_cost(request: SolveRequest, search: Search) -> Verdict:
    target = with_slack(request.cycle_time or 0.0)
    with search.clock.leaving(_FOR_THE_OTHER_FIGURE):
        search.clock.repeat(lambda effort: search.settles(Query(target, inf), effort))
    if search.pool.cheapest(target) is None:
        search.clock.repeat(lambda effort: search.speed_up(inf, effort))
    if search.pool.cheapest(target) is None:
        return Verdict(search.least_cost(target) == inf, search.least_cost(target))
    is_proven = search.clock.repeat(lambda effort: search.cheapen(target, effort))
    cost = min(point.cost for point in search.pool.points if point.cycle_time <= target)
    is_fastest = _break_tie(request, search, lambda effort: search.speed_up(with_slack(cost), effort))
    return Verdict(is_proven, search.least_cost(target), not is_fastest)


def _finish_min_stations(request: SolveRequest, search: Search, bound: float) -> Verdict:
    target = with_slack(request.cycle_time or 0.0)
    if search.windows.conflict:
        return Verdict(True, inf)
    search.seed()
    if search.pool.cheapest(target) is None:
        _break_tie(request, search, lambda effort: search.speed_up(inf, effort))
        return Verdict(bound == inf, bound)
    _test_balanceable(search)
    is_cheapest = _break_tie(request, search, lambda effort: search.cheapen(target, effort))
    return Verdict(bound >= len(search.problem.stations), bound, not is_cheapest)


def _break_tie(request: SolveRequest, search: Search, one_round: Callable[[int], bool]) -> bool:
    """A running line should be disturbed least. A new one should not keep its answer waiting."""
    with search.clock.at_most(1 if _is_running(request) else _FOR_TIES_ON_A_NEW_LINE):
        return search.clock.repeat(one_round)


def _trade_off(request: SolveRequest, search: Search) -> Verdict:
    """The frontier, or the part of it where the largest profit may lie."""

    def one_round(effort: int) -> bool:
        _sketch_frontier(search, effort)
        return _walk_frontier(request, search, effort)

    is_complete = search.clock.repeat(one_round)
    if request.goal == "frontier":
        return Verdict(is_complete, search.least_cycle_time(inf))
    best = max(profit(request, point) for point in search.pool.points)
    limits = [inf, *(just_below(point.cycle_time) for point in search.pool.points)]
    bound = best if is_complete else max(best, *(_most_profit(request, search, limit) for limit in limits))
    return Verdict(bound <= best, bound)


def _sketch_frontier(search: Search, effort: int) -> None:
    """Both ends and some points between, with more effort than all get, in case time ends before the walk."""
    points, effort = search.pool.points, effort + _EXTRA_EFFORT_FOR_SKETCH
    search.speed_up(inf, effort)
    search.cheapen(inf, effort)
    search.speed_up(with_slack(points[0].cost), effort)
    fastest, slowest = points[-1].cycle_time, points[0].cycle_time
    for part in _SKETCH:
        search.cheapen(with_slack(fastest + part * (slowest - fastest)), effort)


def _walk_frontier(request: SolveRequest, search: Search, effort: int) -> bool:
    """From the slow end, find the cheapest plan that is faster than the last. True if all is proven."""
    pool, is_complete, limit = search.pool, True, inf
    while not search.clock.is_up():
        if request.goal == "frontier" or _may_earn_most(request, search, limit):
            is_complete &= search.cheapen(limit, effort)
        if (point := pool.cheapest(limit)) is None:
            return is_complete
        limit = just_below(point.cycle_time)
    return False


def _most_profit(request: SolveRequest, search: Search, limit: float) -> float:
    """A bound on the profit of the plans that meet the limit, but are no faster than the next known point."""
    point = search.pool.cheapest(limit)
    fastest = point.cycle_time if point else search.least_cycle_time(inf)
    return request.revenue(fastest) - search.least_cost(limit)


def _may_earn_most(request: SolveRequest, search: Search, limit: float) -> bool:
    best = max(profit(request, point) for point in search.pool.points)
    return _most_profit(request, search, limit) >= best - RELATIVE_TOLERANCE * abs(best)


def _test_balanceable(search: Search) -> None:
    query = Query(with_slack(search.problem.ideal_cycle_time), inf)
    with search.clock.at_most(_FOR_BALANCEABLE):
        any(search.settles(query, effort) for effort in range(_EFFORT_FOR_BALANCEABLE))


def _outcome(request: SolveRequest, search: Search, verdict: Verdict) -> Outcome:
    problem, points = search.problem, search.pool.points
    chosen = pick(request, points)
    while chosen is not None and chosen.method == "sweep":
        # With its moves priced as moves, a plan of the sweep can turn out better than it was listed.
        search.add(chosen.arrange().slots, chosen.method)
        listed, chosen = chosen, pick(request, points)
        if chosen is listed:
            break
    arrangement = chosen.arrange() if chosen else None
    bound = verdict.bound if verdict.bound < inf else None
    status: Status = "infeasible" if verdict.is_proven else "unknown"
    if arrangement is not None:
        status = "optimal" if verdict.is_proven else "feasible"
        bound = goal_figure(request, problem, arrangement) if verdict.is_proven else bound

    least, ideal = search.least_cycle_time(inf), with_slack(problem.ideal_cycle_time)
    balanceable = True if search.pool.cheapest(ideal) else False if least > ideal else None
    is_fastest_known = bool(points) and least >= just_below(points[-1].cycle_time)
    obstacle = search.windows.conflict
    if search.obstacle and points:
        wanted = points[-1].cycle_time if chosen else with_slack(with_slack(request.cycle_time or inf))
        obstacle = search.obstacle.reason if search.obstacle.cycle_time >= just_below(wanted) else ""
    return Outcome(
        problem=problem,
        status=status,
        method=search.method_behind(chosen),
        arrangement=arrangement,
        bound=None if status == "infeasible" else bound,
        balanceable=balanceable,
        points=points,
        limit=points[-1].arrange().bottleneck if is_fastest_known else None,
        obstacle=obstacle,
        tie_is_open=verdict.tie_is_open,
    )
