"""A first plan in linear time, so that there is an answer at any time limit."""

from lineshare.design.problem import Problem
from lineshare.design.search.windows import Windows
from lineshare.design.tolerance import with_slack

_LEAST_USEFUL_ROOM = 1e-7
_BISECTIONS = 6


def fill(problem: Problem, windows: Windows, cycle_time: float) -> list[int] | None:
    """Fill station after station with the tasks in order, and share the one that sticks out.

    With free sharing this reaches the ideal cycle time whenever the longest task fits within it.
    """
    capacity = [cycle_time * station.speed for station in problem.stations] + [0.0]
    largest = max(capacity)
    spare_shares = problem.max_shared - sum(task.time > largest for task in problem.tasks)
    slots = [0] * len(problem.tasks)
    station, room = 0, capacity[0]
    for task in sorted(range(len(slots)), key=windows.last.__getitem__):
        time, shareable = problem.tasks[task].time, problem.tasks[task].shareable
        while True:
            if 2 * station > windows.last[task] or spare_shares < 0:
                return None
            if 2 * station >= windows.first[task]:
                if time <= room:
                    slots[task], room = 2 * station, room - time
                    break
                may_share = (
                    shareable and 2 * station < windows.last[task] and (spare_shares or time > largest)
                )
                if may_share and room > _LEAST_USEFUL_ROOM * largest and time - room <= capacity[station + 1]:
                    slots[task], room = 2 * station + 1, capacity[station + 1] - (time - room)
                    spare_shares -= time <= largest
                    station += 1
                    break
            station += 1
            room = capacity[station]
    return slots


def fastest_fill(problem: Problem, windows: Windows, lower_bound: float) -> list[int]:
    if slots := fill(problem, windows, with_slack(lower_bound)):
        return slots
    longest = max(task.time for task in problem.tasks) / max(station.speed for station in problem.stations)
    low, high = lower_bound, lower_bound + longest
    # Once one station could do all the work, filling gives each task its first slot.
    while not (best := fill(problem, windows, high)):
        low, high = high, high + 3 * (high - lower_bound)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if slots := fill(problem, windows, middle):
            best, high = slots, middle
        else:
            low = middle
    return best
