"""The compiled parts of the search along a chain. A set of workers is the bits of a number.

A set stands at the first stations, in any order. Its reach is the tasks that it can do, and then the part
of the next. Doing more never hinders those who follow, so the largest reach speaks for all orders.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineshare.design.engines.arrays import Floats, Integers
from lineshare.design.engines.compiling import entry_point, inlined
from lineshare.design.engines.workers.kernel import Tables

NONE = -1
_ROUNDING = 1e-9
LABEL = np.dtype(
    [
        *((name, np.int64) for name in ("workers", "placed", "share_count", "parent", "next")),
        *((name, np.float64) for name in ("passed", "cost")),
    ],
    align=True,
)
"""A plan for the first stations. A task that it shares with the next one counts as placed."""


class Limits(NamedTuple):
    """What holds for one pass."""

    rooms: Floats
    """By station."""
    min_share: float
    most_shared: int
    budget: float


@entry_point
def reach(tables: Tables, limits: Limits, from_other_end: Floats, reaches: Floats) -> None:
    """Fill in each set's reach, or NONE if the others could not finish even with `from_other_end`."""
    workers, tasks = tables.time.shape
    for group in range(len(reaches)):
        reaches[group] = NONE if group else 0.0
    for group in range(len(reaches) - 1):
        if reaches[group] < 0 or not _can_finish(tasks, reaches[group], from_other_end, group):
            reaches[group] = NONE
            continue
        station, first = 0, int(reaches[group])
        for worker in range(workers):
            station += group >> worker & 1
        for worker in range(workers):
            if group >> worker & 1 or not tables.may_staff[station, worker]:
                continue
            room, task = limits.rooms[station], first
            if reaches[group] > first:
                rest = (first + 1 - reaches[group]) * _passed_time(tables, station, worker, first)
                if min(rest, tables.time[worker, first]) <= room:
                    room, task = room - min(rest, tables.time[worker, first]), first + 1
            while task < tasks and tables.may_do[station, task] and tables.time[worker, task] <= room:
                room, task = room - tables.time[worker, task], task + 1
            kept = _kept(tables, limits, station, worker, task, room) if task < tasks else 0.0
            reaches[group | 1 << worker] = max(reaches[group | 1 << worker], task + kept)


@entry_point
def extend(
    tables: Tables,
    limits: Limits,
    costs: Floats,
    from_other_end: Floats,
    station: int,
    parents: NDArray[np.void],
    children: NDArray[np.void],
    lists: Integers,
) -> int:
    """Fill the station in every way that can be finished. Returns their count; too high if some are lost.

    `costs` is by slot and task. `lists` has the first child of each set, from which `next` links the rest.
    """
    (workers, tasks), count = tables.time.shape, 0
    for row in range(len(parents)):
        parent = parents[row]
        for worker in range(workers):
            if parent.workers >> worker & 1 or not tables.may_staff[station, worker]:
                continue
            group, room = parent.workers | 1 << worker, limits.rooms[station]
            task, cost, shares = parent.placed, parent.cost, parent.share_count
            if parent.passed:
                room -= parent.passed * _passed_time(tables, station, worker, task - 1)
            while room >= 0 and cost <= limits.budget and count <= len(children):
                if _can_finish(tasks, task, from_other_end, group):
                    count = _offer(children, count, lists, group, task, 0.0, cost, shares, row)
                if task == tasks or not tables.may_do[station, task]:
                    break
                if tables.time[worker, task] > room and shares < limits.most_shared:
                    kept, price = (
                        _kept(tables, limits, station, worker, task, room),
                        costs[2 * station + 1, task],
                    )
                    if (
                        kept
                        and cost + price <= limits.budget
                        and _can_finish(tasks, task + kept, from_other_end, group)
                    ):
                        count = _offer(
                            children, count, lists, group, task + 1, 1 - kept, cost + price, shares + 1, row
                        )
                room, cost, task = room - tables.time[worker, task], cost + costs[2 * station, task], task + 1
    return count


@inlined
def _can_finish(tasks: int, done: float, from_other_end: Floats, group: int) -> bool:
    others: float = from_other_end[len(from_other_end) - 1 - group]
    return others >= 0 and done + others >= tasks - _ROUNDING


@inlined
def _passed_time(tables: Tables, station: int, worker: int, task: int) -> float:
    time: float = (tables.time if tables.upstream_helps[station - 1, task] else tables.helper_time)[
        worker, task
    ]
    return time


@inlined
def _kept(tables: Tables, limits: Limits, station: int, worker: int, task: int, room: float) -> float:
    """The part that fits of a task that does not; 0 if it cannot be shared."""
    if not (limits.most_shared and tables.may_share[station, task]):
        return 0.0
    time = (tables.helper_time if tables.upstream_helps[station, task] else tables.time)[worker, task]
    kept: float = min(room / time, 1 - limits.min_share)
    return kept if kept >= limits.min_share else 0.0


@inlined
def _offer(
    labels: NDArray[np.void],
    count: int,
    lists: Integers,
    group: int,
    placed: int,
    passed: float,
    cost: float,
    share_count: int,
    parent: int,
) -> int:
    """Keep the plan unless another is as good, and in place of one that it beats. Returns the new count."""
    at, beaten = lists[group], NONE
    while at != NONE:
        other = labels[at]
        if other.placed == placed:
            if other.passed <= passed and other.cost <= cost and other.share_count <= share_count:
                return count
            if other.passed >= passed and other.cost >= cost and other.share_count >= share_count:
                beaten = at
        at = other.next
    if beaten == NONE:
        if count >= len(labels):
            return count + 1
        beaten, count = count, count + 1
        labels[beaten].next, lists[group] = lists[group], beaten
    label = labels[beaten]
    label.workers, label.placed, label.passed = group, placed, passed
    label.cost, label.share_count, label.parent = cost, share_count, parent
    return count
