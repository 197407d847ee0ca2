"""A bound on the cycle time from the workers' skills, as if anyone could do any part of any task anywhere.

Give each task a value. A worker earns at most at the rate of their best task, and a unit is worth all values
together. That bounds the output for any values, and a linear program finds those that bound it most.
"""

from collections.abc import Iterable
from itertools import islice
from math import fsum, inf

from ortools.linear_solver import pywraplp

from lineshare.design.problem import Problem
from lineshare.model import timing
from lineshare.model.line import Worker
from lineshare.model.plan import RELATIVE_TOLERANCE


def least_cycle_time(problem: Problem, most_cells: int) -> tuple[float, list[int]]:
    """With the tasks that set it. With more skills than `most_cells`, a task's time is its value."""
    staff, tasks, scale = problem.staff, problem.tasks, fsum(problem.least_work)
    lessons = (problem.pricing.lessons.get(worker.id, {}) for worker in staff.workers)
    barred = [{task for task, price in own.items() if price == inf} for own in lessons]
    if nobody := sorted(set(range(len(tasks))).intersection(*barred)):
        return inf, nobody

    def times_of(worker: Worker, numbers: Iterable[int]) -> dict[int, float]:
        return {number: timing.own_work(tasks[number], worker) / scale for number in numbers}

    values = problem.least_work
    if len(tasks) * len(barred) - sum(map(len, barred)) <= most_cells:
        able = ((task for task in range(len(tasks)) if task not in own) for own in barred)
        times = list(map(times_of, staff.workers, able))
        values = _best_values(times, len(tasks), staff.most_people)
    else:
        # Of the tasks that a worker has no time of their own for, only the best paid can set their rate.
        by_pay = sorted(range(len(tasks)), key=lambda task: -values[task] / (tasks[task].time or 1))
        times = []
        for worker, own in zip(staff.workers, barred, strict=True):
            listed = {problem.number_of[task] for task in worker.times} - own
            usual = (task for task in by_pay if task not in listed and task not in own)
            times.append(times_of(worker, [*listed, *islice(usual, 1)]))
    values = [value if work else 0.0 for value, work in zip(values, problem.least_work, strict=True)]
    rates = (max((values[task] / time for task, time in own.items() if time), default=0.0) for own in times)
    rate = fsum(sorted(rates, reverse=True)[: staff.most_people]) * max(staff.speeds_of_one)
    least = fsum(values) * scale * problem.least_away_factor / rate if rate else 0.0
    return least * (1 - RELATIVE_TOLERANCE / 100), [task for task, value in enumerate(values) if value > 1e-9]


def _best_values(times: list[dict[int, float]], task_count: int, people: int) -> list[float]:
    """The rates of the best so many workers add up to `people` times a bar, and what each is above it."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    values, (bar, *above) = (
        [solver.NumVar(0, inf, "") for _ in range(n)] for n in (task_count, 1 + len(times))
    )
    for own, extra in zip(times, above, strict=True):
        for task, time in own.items():
            row = solver.Constraint(0, inf)
            for variable, factor in ((bar, time), (extra, time), (values[task], -1)):
                row.SetCoefficient(variable, factor)
    solver.Add(solver.Sum(values) == 1)
    solver.Minimize(people * bar + solver.Sum(above))
    is_solved = solver.Solve() == solver.OPTIMAL
    return [max(0.0, value.solution_value()) if is_solved else 0.0 for value in values]
