"""The goals that weigh cost against cycle time: the frontier, and the largest profit on it."""

from math import inf

from lineshare.design.search.oracle import Oracle
from lineshare.design.search.verdict import Verdict
from lineshare.design.solution import profit
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.plan import RELATIVE_TOLERANCE


def frontier(oracle: Oracle) -> Verdict:
    """Every plan that no other beats on both figures."""
    return Verdict(_explore(oracle, for_profit=False), oracle.fastest(inf).gap.bound)


def max_profit(oracle: Oracle) -> Verdict:
    """The part of the frontier where the largest profit may lie."""
    is_complete, best = _explore(oracle, for_profit=True), _best_profit(oracle)
    if is_complete:
        return Verdict(True, best)
    limits = [inf, *(just_below(plan.cycle_time) for plan in oracle.frontier)]
    bound = max(best, *(_most_profit(oracle, limit) for limit in limits))
    return Verdict(bound <= best, bound)


def _explore(oracle: Oracle, *, for_profit: bool) -> bool:
    """True once all is proven."""
    for effort in oracle.context.clock.efforts():
        _sketch(oracle, effort)
        if _walk(oracle, effort, for_profit=for_profit):
            return True
    return False


def _sketch(oracle: Oracle, effort: int) -> None:
    """Both ends and some points between, with more effort than all get, in case time ends before the walk."""
    parameters = oracle.context.parameters.search
    effort += parameters.extra_effort_for_sketch
    oracle.fastest(inf, effort)
    if (cheapest := oracle.cheapest(inf, effort).plan) is None:
        return
    oracle.fastest(with_slack(cheapest.cost), effort)
    fastest, slowest = oracle.frontier[-1].cycle_time, oracle.frontier[0].cycle_time
    for part in parameters.sketch:
        oracle.cheapest(with_slack(fastest + part * (slowest - fastest)), effort)


def _walk(oracle: Oracle, effort: int, *, for_profit: bool) -> bool:
    """From the slow end, find the cheapest plan that is faster than the last. True if all is proven."""
    is_complete, limit = True, inf
    while not oracle.context.clock.is_up():
        matters = not for_profit or _may_earn_most(oracle, limit)
        plan, gap = oracle.cheapest(limit, effort if matters else None)
        is_complete &= gap.is_closed or not matters
        if plan is None:
            return is_complete
        limit = just_below(plan.cycle_time)
    return False


def _best_profit(oracle: Oracle) -> float:
    request = oracle.context.problem.request
    return max((profit(request, plan) for plan in oracle.frontier), default=-inf)


def _most_profit(oracle: Oracle, limit: float) -> float:
    """A bound on the profit of the plans that meet the limit, but are no faster than the next known one."""
    request, (plan, gap) = oracle.context.problem.request, oracle.cheapest(limit)
    if gap.bound == inf:
        return -inf
    fastest = plan.cycle_time if plan else oracle.fastest(inf).gap.bound
    return request.revenue(fastest) - gap.bound if fastest else inf


def _may_earn_most(oracle: Oracle, limit: float) -> bool:
    best = _best_profit(oracle)
    return _most_profit(oracle, limit) >= best - RELATIVE_TOLERANCE * abs(best)
