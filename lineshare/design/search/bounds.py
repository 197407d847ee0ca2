"""Quick lower bounds on the cycle time and on the cost."""

from itertools import pairwise
from math import fsum
from typing import NamedTuple

from lineshare.design.problem import Problem
from lineshare.design.search.windows import Windows
from lineshare.design.wording import counted, duration
from lineshare.model.errors import name_some
from lineshare.model.line import Line


class Obstacle(NamedTuple):
    """No plan is faster than `cycle_time`, for this reason."""

    cycle_time: float
    reason: str


def worst_obstacle(line: Line, problem: Problem, windows: Windows) -> Obstacle:
    speeds = [station.speed for station in problem.stations]
    fastest, fastest_pair = max(speeds), max(map(sum, pairwise(speeds)), default=0.0)
    obstacles = [Obstacle(problem.ideal_cycle_time, "")]
    by_time = sorted(problem.tasks, key=lambda task: -task.time)
    longest = by_time[0]
    if problem.max_shared and longest.shareable:
        least = longest.time / fastest_pair
        reason = f"even when shared it needs a cycle time of {duration(line, least)}"
        obstacles.append(
            Obstacle(least, f"Task {longest.id} takes {duration(line, longest.time)}; {reason}.")
        )
    if whole := next((task for task in by_time if not (task.shareable and problem.max_shared)), None):
        reason = f"Task {whole.id} takes {duration(line, whole.time)}, and may not be shared."
        obstacles.append(Obstacle(whole.time / fastest, reason))
    if 0 < problem.max_shared < len(by_time):
        long = by_time[: problem.max_shared + 1]
        reason = (
            f"Tasks {name_some([task.id for task in long])} each take {duration(line, long[-1].time)} "
            f"or more, and only {counted(problem.max_shared, 'task')} may be shared."
        )
        obstacles.append(Obstacle(long[-1].time / fastest, reason))

    held: dict[int, list[int]] = {}
    for task, (first, last) in enumerate(zip(windows.first, windows.last, strict=True)):
        if first == last:
            held.setdefault(first // 2, []).append(task)
    for station, tasks in held.items() if len(speeds) > 1 else ():
        names = name_some([problem.tasks[task].id for task in tasks])
        work = fsum(problem.tasks[task].time for task in tasks)
        reason = (
            f"{duration(line, work)} of work cannot leave {problem.stations[station].id}. "
            f"These tasks must stay, or are held by ones that must: {names}."
        )
        obstacles.append(Obstacle(work / speeds[station], reason))
    return max(obstacles, key=lambda obstacle: obstacle.cycle_time)


def shedding_cost(problem: Problem, cycle_time: float) -> float:
    """Each station must shed its excess; at best it does so with the work that is cheapest to move."""
    excess = [-cycle_time * station.speed for station in problem.stations]
    movable = []
    for task, home in zip(problem.tasks, problem.homes, strict=True):
        if home is not None and home < problem.slot_count and task.time > 0:
            excess[home // 2] += task.time
            movable.append((task.cost_if_moved / task.time, task.time, task.cost_if_moved, home // 2))
    cost = 0.0
    for _, time, move_cost, station in sorted(movable):
        if excess[station] > 0:
            cost += move_cost * min(1.0, excess[station] / time)
            excess[station] -= time
    return cost
