"""The best proportions when the tasks to share are given."""

from lineshare.design.arrangement import arrange
from lineshare.design.outcome import Outcome
from lineshare.design.problem import Problem
from lineshare.design.sweep import Sweep
from lineshare.design.tolerance import just_below
from lineshare.model.solve import Method, SolveRequest

_GLOP_TOLERANCE = 1e-6


def solve_given_sharing(request: SolveRequest, problem: Problem) -> Outcome:
    listed = set(request.shared_tasks)
    offered = [number for number, task in enumerate(problem.tasks) if task.id in listed]
    sweep = Sweep(problem, offered)
    arrangement = arrange(problem, sweep.slots(sweep.points[-1]))
    balanceable = just_below(arrangement.cycle_time) <= problem.ideal_cycle_time
    method: Method = "closed_form"
    if not balanceable:
        # P1 has many optima and GLOP rounds, so the shares always come from the exact formula.
        # On badly scaled times GLOP can miss the optimum, and the formula then stands alone.
        optimum = solve_p1(problem, offered)
        if optimum is not None and abs(optimum / arrangement.cycle_time - 1) <= _GLOP_TOLERANCE:
            method = "linear_program"
    return Outcome(
        problem=problem,
        status="optimal",
        method=method,
        arrangement=arrangement,
        bound=arrangement.cycle_time,
        balanceable=balanceable,
        limit=sweep.limit,
    )


def solve_p1(problem: Problem, offered: list[int]) -> float | None:
    """The least cycle time by the paper's linear program P1, or None if GLOP finds no optimum."""
    from ortools.linear_solver import pywraplp

    unit = problem.ideal_cycle_time
    own_work, passable = [0.0] * len(problem.stations), [0.0] * len(problem.stations)
    for task, home in zip(problem.tasks, problem.homes, strict=True):
        own_work[(home or 0) // 2] += task.time / unit
    for number in offered:
        passable[(problem.homes[number] or 0) // 2] += problem.tasks[number].time / unit

    solver = pywraplp.Solver.CreateSolver("GLOP")
    cycle_time = solver.NumVar(0, solver.infinity(), "")
    received = 0.0
    for station, work, most in zip(problem.stations, own_work, passable, strict=True):
        passed = solver.NumVar(0, most, "")
        solver.Add(work + received - passed <= station.speed * cycle_time)
        received = passed
    solver.Minimize(cycle_time)
    return float(cycle_time.solution_value()) * unit if solver.Solve() == solver.OPTIMAL else None
