"""A first plan in linear time, so that there is an answer at any time limit."""

from lineshare.design.context import Context
from lineshare.design.scope import Scope
from lineshare.design.slots import Slot
from lineshare.design.tolerance import with_slack
from lineshare.model.features import SIMPLE_LINE

SCOPE = Scope("greedy", handles=SIMPLE_LINE)


def fill(context: Context, cycle_time: float) -> list[Slot] | None:
    """Fill station after station with the tasks in order, and share the one that sticks out.

    With free sharing this reaches the ideal cycle time whenever the longest task fits within it.
    """
    problem, windows = context.problem, context.windows
    capacity = [cycle_time * speed for speed in problem.speeds] + [0.0]
    largest = max(capacity)
    least_useful_room = context.parameters.greedy.least_useful_room * largest
    spare_shares = problem.max_shared - sum(work > largest for work in problem.work)
    slots = [Slot.at(0)] * len(problem.tasks)
    station, room = 0, capacity[0]
    for task in sorted(range(len(slots)), key=windows.last.__getitem__):
        work, shareable = problem.work[task], problem.tasks[task].shareable
        while True:
            here = Slot.at(station)
            if here > windows.last[task] or spare_shares < 0:
                return None
            if here >= windows.first[task]:
                if work <= room:
                    slots[task], room = here, room - work
                    break
                may_share = shareable and here < windows.last[task] and (spare_shares or work > largest)
                if may_share and room > least_useful_room and work - room <= capacity[station + 1]:
                    slots[task], room = Slot.after(station), capacity[station + 1] - (work - room)
                    spare_shares -= work <= largest
                    station += 1
                    break
            station += 1
            room = capacity[station]
    return slots


def fastest_fill(context: Context, lower_bound: float) -> list[Slot]:
    """The fill at about the least cycle time, from `lower_bound` up, at which filling succeeds."""
    if slots := fill(context, with_slack(lower_bound)):
        return slots
    problem, parameters = context.problem, context.parameters.greedy
    low, high = lower_bound, lower_bound + max(problem.work) / max(problem.speeds)
    # Once one station could do all the work, filling gives each task its first slot.
    while not (best := fill(context, high)):
        low, high = high, high + parameters.growth * (high - lower_bound)
    for _ in range(parameters.bisections):
        middle = (low + high) / 2
        if slots := fill(context, middle):
            best, high = slots, middle
        else:
            low = middle
    return best
