"""The paper's setting, where the sweep answers every goal without a search."""

from lineshare.design.engines.sweep import Sweep
from lineshare.design.problem import Problem
from lineshare.design.shares.run_formula import arrange
from lineshare.design.solution import Solution, goal_figure, pick
from lineshare.design.tolerance import just_below
from lineshare.model.solve import Method


def solve_directly(problem: Problem) -> Solution:
    """Sweep the whole frontier, and pick the goal's point."""
    sweep = Sweep(problem)
    chosen = pick(problem.request, sweep.points)
    arrangement = arrange(problem, sweep.slots(chosen)) if chosen else None
    balanceable = just_below(sweep.points[-1].cycle_time) <= problem.ideal_cycle_time
    method: Method = "sweep"
    if problem.request.goal == "given_sharing":
        # With the tasks given, the answer is the formula's; at the ideal, that is the paper's closed form.
        method = "closed_form" if balanceable else "run_formula"
    return Solution(
        problem=problem,
        status="optimal" if chosen else "infeasible",
        method=method,
        arrangement=arrangement,
        bound=goal_figure(problem, arrangement) if arrangement else None,
        balanceable=balanceable,
        frontier=sweep.points,
        limiting_run=sweep.limiting_run,
    )
