"""The slots that are left to each task once its predecessors and successors have had their say."""

from typing import NamedTuple

from lineshare.design.problem import Problem
from lineshare.design.slots import Slot


class Windows(NamedTuple):
    """The first and the last slot of each task."""

    first: list[Slot]
    last: list[Slot]
    conflict: str
    """Why some task has no slot at all; empty if every task has one."""


def windows_of(problem: Problem) -> Windows:
    """Narrow the allowed slots along the precedence graph."""
    # Each limit travels with the task that it stems from.
    first = [(slots[0], task) for task, slots in enumerate(problem.allowed)]
    last = [(slots[1], task) for task, slots in enumerate(problem.allowed)]
    for task, predecessors in enumerate(problem.predecessors):
        for predecessor in predecessors:
            first[task] = max(first[task], first[predecessor])
    for task in reversed(range(len(last))):
        for predecessor in problem.predecessors[task]:
            last[predecessor] = min(last[predecessor], last[task])
    return Windows([slot for slot, _ in first], [slot for slot, _ in last], _conflict(problem, first, last))


def _conflict(problem: Problem, first: list[tuple[Slot, int]], last: list[tuple[Slot, int]]) -> str:
    closed = set(problem.request.closed_stations)
    for task, (slot, _) in zip(problem.tasks, problem.allowed, strict=True):
        if task.pinned and task.station in closed:
            return f"Task {task.id} is pinned to {task.station}, which is closed."
        if slot > problem.last_slot:
            edit = problem.request.placed_by_hand.get(task.id)
            held = f"pinned to {task.station}"
            if edit:
                held = f"fixed at {edit.station}{' and the next station' if edit.share else ''}"
            return f"Task {task.id} is {held}, but the plan must end at {problem.stations[-1].id}."
    for (earliest, before), (latest, after) in zip(first, last, strict=True):
        if earliest > latest:
            early, late = problem.tasks[before], problem.tasks[after]
            if not (early.pinned and late.pinned):
                return f"Task {early.id} must be done before task {late.id}, but cannot go that far upstream."
            return (
                f"The pins conflict: task {early.id} is pinned to {early.station}, but must be "
                f"done before task {late.id}, which is pinned to {late.station}, earlier in the line."
            )
    return ""
