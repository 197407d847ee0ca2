"""Quick lower bounds on the cycle time and on the cost."""

from collections.abc import Iterator
from itertools import pairwise
from math import fsum
from typing import NamedTuple

from lineshare.design.grid import common_unit
from lineshare.design.problem import Problem
from lineshare.design.scope import Scope
from lineshare.design.windows import Windows
from lineshare.design.wording import counted, duration
from lineshare.model import timing
from lineshare.model.errors import name_some
from lineshare.model.features import REAL_LINE, SIMPLE_LINE

SCOPE = Scope("bound", handles=SIMPLE_LINE)
"""Covers the bounds that are not named below, and the grids of cycle times and costs."""
REAL_LINE_SCOPE = Scope("bound", handles=REAL_LINE)
"""Covers `least_total_work`, `real_line_bound` and `unit_of_whole_loads`."""


class CycleTimeBound(NamedTuple):
    """No plan is faster than `cycle_time`, for this reason."""

    cycle_time: float
    reason: str


def cycle_time_bound(problem: Problem, windows: Windows) -> CycleTimeBound:
    """The highest of the bounds from the total work, from long tasks and from tasks that cannot leave."""
    ideal = CycleTimeBound(problem.ideal_cycle_time, "")
    return max(
        ideal, *_long_tasks(problem), *_held_tasks(problem, windows), key=lambda bound: bound.cycle_time
    )


def least_total_work(problem: Problem) -> float:
    """The work of the quickest workers, less as much as a helper can be quicker than a task's own station."""
    return fsum(problem.least_work) * problem.least_away_factor


def real_line_bound(problem: Problem) -> CycleTimeBound:
    """The least work, spread evenly over the best staff."""
    return CycleTimeBound(problem.ideal_cycle_time * problem.least_away_factor, "")


def unit_of_whole_loads(problem: Problem) -> float | None:
    """A unit of which the work of any station that shares nothing is a multiple, if its speed is known."""
    if problem.operator_count is not None:
        return None
    workers = problem.line.workers or (None,)
    return common_unit(timing.own_work(task, worker) for task in problem.tasks for worker in workers)


def _long_tasks(problem: Problem) -> Iterator[CycleTimeBound]:
    line, fastest = problem.line, max(problem.speeds)
    by_work = sorted(zip(problem.tasks, problem.work, strict=True), key=lambda pair: -pair[1])
    task, work = by_work[0]
    if problem.max_shared and task.shareable:
        least = work / max(map(sum, pairwise(problem.speeds)))
        reason = f"even when shared it needs a cycle time of {duration(line, least)}"
        yield CycleTimeBound(least, f"Task {task.id} takes {duration(line, work)}; {reason}.")
    for task, work in by_work:
        if not (task.shareable and problem.max_shared):
            reason = f"Task {task.id} takes {duration(line, work)}, and may not be shared."
            yield CycleTimeBound(work / fastest, reason)
            break
    if 0 < problem.max_shared < len(by_work):
        names = name_some([task.id for task, _ in by_work[: problem.max_shared + 1]])
        _, work = by_work[problem.max_shared]
        reason = (
            f"Tasks {names} each take {duration(line, work)} "
            f"or more, and only {counted(problem.max_shared, 'task')} may be shared."
        )
        yield CycleTimeBound(work / fastest, reason)


def _held_tasks(problem: Problem, windows: Windows) -> Iterator[CycleTimeBound]:
    held: dict[int, list[int]] = {}
    for task, (first, last) in enumerate(zip(windows.first, windows.last, strict=True)):
        if first == last:
            held.setdefault(first.station, []).append(task)
    for station, tasks in held.items() if len(problem.stations) > 1 else ():
        names = name_some([problem.tasks[task].id for task in tasks])
        work = fsum(problem.work[task] for task in tasks)
        reason = (
            f"{duration(problem.line, work)} of work cannot leave {problem.stations[station].id}. "
            f"These tasks must stay, or are held by ones that must: {names}."
        )
        yield CycleTimeBound(work / problem.speeds[station], reason)


def cost_bound(problem: Problem, cycle_time: float) -> float:
    """Each station must shed its excess; at best it does so with the work that is cheapest to move."""
    excess = [-cycle_time * speed for speed in problem.speeds]
    movable = []
    for task, work, home in zip(problem.tasks, problem.work, problem.homes, strict=True):
        if home is not None and home.station < len(excess) and work > 0:
            excess[home.station] += work
            movable.append((task.cost_if_moved / work, work, task.cost_if_moved, home.station))
    cost = 0.0
    for _, work, move_cost, station in sorted(movable):
        if excess[station] > 0:
            cost += move_cost * min(1.0, excess[station] / work)
            excess[station] -= work
    return cost
