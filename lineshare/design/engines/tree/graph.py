"""What the precedence graph implies, seen from either end of the line."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineshare.design.engines.arrays import Floats, Integers, packed
from lineshare.design.problem import Problem
from lineshare.design.windows import Windows
from lineshare.model.precedence import in_order, turned_round

# The closure takes n² bytes. Larger lines make do with chains of tasks, and without dominance.
_MOST_TASKS_FOR_CLOSURE = 2_000
# Each is tried for every way to fill a station, and the shortest few are the likeliest to fit.
_MOST_DOMINATORS = 24


class Graph(NamedTuple):
    """Seen from the end of the line, successors are predecessors and stations count backwards."""

    successors: Sequence[Sequence[int]]
    first_station: Integers
    last_station: Integers
    tail: Floats
    """A task's time plus that of the tasks that must follow it."""
    dominators: Sequence[Sequence[int]]
    """The tasks that could take a task's place in a station and leave an easier rest; shortest first."""


def graph_of(problem: Problem, windows: Windows, times: Floats, *, backwards: bool) -> Graph:
    """The graph for tasks with these times, seen from the start of the line or `backwards`."""
    count = len(times)
    first, last = (np.array([slot.station for slot in slots]) for slots in (windows.first, windows.last))
    successors = turned_round(problem.predecessors)
    if backwards:
        successors = turned_round(successors)
        first, last = len(problem.stations) - 1 - last, len(problem.stations) - 1 - first
    successors_first = range(count) if backwards else range(count - 1, -1, -1)

    if count > _MOST_TASKS_FOR_CLOSURE:
        chain = times.tolist()
        for task in successors_first:
            chain[task] += max((chain[successor] for successor in successors[task]), default=0.0)
        return Graph(successors, first, last, np.array(chain), [()] * count)

    follows = np.zeros((count, count), dtype=np.bool_)
    for task in successors_first:
        for successor in successors[task]:
            follows[task] |= follows[successor]
            follows[task, successor] = True
    tail = times + np.einsum("ij,j", follows, times)
    shareable = np.array([task.shareable and problem.max_shared > 0 for task in problem.tasks])
    # A strict order, so that two tasks never dominate each other. The columns below are in this order.
    by_rank = np.lexsort((-np.arange(count), ~shareable, -last, follows.sum(axis=1), times))
    precedes = np.ascontiguousarray(follows[by_rank].T)
    can_swap = ~precedes & (np.argsort(by_rank)[:, None] < np.arange(count))
    can_swap &= (last[by_rank] <= last[:, None]) & (shareable[:, None] | ~shareable[by_rank])
    for row, own in zip(can_swap, successors, strict=True):
        for successor in own:
            row &= precedes[successor]
    dominators = [by_rank[row][:_MOST_DOMINATORS].tolist() for row in can_swap]
    return Graph(successors, first, last, tail, dominators)


def latest_starts(graph: Graph, capacity: Floats) -> Integers:
    """The last station at which each task can begin and still leave room for its tail; -1 if none can."""
    room_in_last = np.cumsum(capacity[::-1])
    stations_needed = np.searchsorted(room_in_last, graph.tail * (1 - 1e-12)) + 1
    latest: Integers = np.minimum(graph.last_station, len(capacity) - stations_needed)
    return latest


class Numbering(NamedTuple):
    """The tasks in the order in which stations try them, and the graph in those numbers."""

    order: Integers
    successors: tuple[Integers, Integers]
    dominators: tuple[Integers, Integers]


def numbering_of(graph: Graph, urgency: Floats | Integers) -> Numbering:
    """Number the tasks by their urgency, but each after its predecessors."""
    order = np.array(in_order(turned_round(graph.successors), (-urgency).tolist()))
    number = np.argsort(order)
    lists = (packed([each[task] for task in order]) for each in (graph.successors, graph.dominators))
    return Numbering(order, *((starts, number[tasks]) for starts, tasks in lists))
