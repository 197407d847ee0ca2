"""What a goal concludes, and how that becomes a solution."""

from math import inf
from typing import NamedTuple

from lineshare.design.engines import sweep
from lineshare.design.engines.engine import Incumbent
from lineshare.design.search.oracle import Oracle
from lineshare.design.solution import Solution, goal_figure, pick
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.solve import Method, Status


class Verdict(NamedTuple):
    """Whether the best known plan is proven best, or else that there is none; and the goal's bound."""

    is_proven: bool
    bound: float
    tie_is_open: bool = False


def solution_of(oracle: Oracle, verdict: Verdict) -> Solution:
    """The plan that the goal picks from the oracle's frontier, with all that is known about it."""
    problem, chosen = oracle.context.problem, _chosen(oracle)
    arrangement = chosen.arrange() if chosen else None
    bound = verdict.bound if verdict.bound < inf else None
    status: Status = "infeasible" if verdict.is_proven else "unknown"
    if arrangement is not None:
        status = "optimal" if verdict.is_proven else "feasible"
        bound = goal_figure(problem, arrangement) if verdict.is_proven else bound

    fastest, ideal = oracle.fastest(inf), with_slack(problem.ideal_cycle_time)
    is_fastest = fastest.gap.bound >= just_below(fastest.gap.best)
    limit = fastest.plan.arrange() if fastest.plan and is_fastest else None
    return Solution(
        problem=problem,
        status=status,
        method=chosen.method if chosen else _method_without_plan(oracle),
        arrangement=arrangement,
        bound=None if status == "infeasible" else bound,
        balanceable=True if fastest.gap.best <= ideal else False if fastest.gap.bound > ideal else None,
        frontier=oracle.frontier,
        limiting_run=limit.bottleneck if limit else None,
        limiting_staff=limit.staff if limit else (),
        cause=_cause(oracle, has_plan=chosen is not None),
        tie_is_open=verdict.tie_is_open,
    )


def _chosen(oracle: Oracle) -> Incumbent | None:
    request = oracle.context.problem.request
    chosen = pick(request, oracle.frontier)
    while chosen is not None and chosen.method == sweep.SCOPE.method:
        # With its moves priced as moves, a plan of the sweep can turn out better than it was listed.
        oracle.start_from(chosen.arrange().slots, chosen.method)
        listed, chosen = chosen, pick(request, oracle.frontier)
        if chosen is listed:
            break
    return chosen


def _method_without_plan(oracle: Oracle) -> Method:
    """What found the plan that comes nearest to the request, which the explanation quotes."""
    if not oracle.frontier:
        return oracle.last_method
    return oracle.frontier[0 if oracle.context.problem.request.cycle_time is None else -1].method


def _cause(oracle: Oracle, *, has_plan: bool) -> str:
    """The reason for the simple bound, if that is what stands in the way."""
    target = oracle.context.problem.request.cycle_time or inf
    wanted = oracle.fastest(inf).gap.best if has_plan else with_slack(with_slack(target))
    return oracle.simple_bound.reason if oracle.simple_bound.cycle_time >= just_below(wanted) else ""
