"""Where each task can be, and the order in which a pass takes the tasks up."""

import heapq
from collections.abc import Sequence
from itertools import accumulate, pairwise
from operator import gt
from typing import NamedTuple

from lineshare.design.context import Context
from lineshare.design.problem import Problem


class Reach(NamedTuple):
    """By task: the stations that may work on it, as bits; and the first and last that precedence leaves."""

    stations: list[int]
    first: list[int]
    last: list[int]

    @property
    def is_hopeless(self) -> bool:
        """Whether some task has no station left."""
        return not all(self.stations) or any(map(gt, self.first, self.last))


def reach_of(context: Context) -> Reach:
    """From the windows, the zones, the equipment that cannot be added and the workers who have a station."""
    problem, windows = context.problem, context.windows
    stations = [
        suitable & ((2 << last.last_station) - (1 << first.station)) * (first <= last)
        for suitable, first, last in zip(
            _suitable_stations(problem), windows.first, windows.last, strict=True
        )
    ]
    earliest = [(bits & -bits).bit_length() - 1 for bits in stations]
    latest = [bits.bit_length() - 1 for bits in stations]
    for task, predecessors in enumerate(problem.predecessors):
        earliest[task] = max([earliest[task], *(earliest[other] for other in predecessors)])
    for task in reversed(range(len(latest))):
        for other in problem.predecessors[task]:
            latest[other] = min(latest[other], latest[task])
    return Reach(stations, earliest, latest)


def _suitable_stations(problem: Problem) -> list[int]:
    line, bit_of = problem.line, {station.id: 1 << index for index, station in enumerate(problem.stations)}
    having = {kind.id: 0 for kind in line.equipment if kind.cost is None}
    suitable = [(1 << len(problem.stations)) - 1] * len(problem.tasks)
    for station in problem.stations:
        for kind in having.keys() & line.equipment_at.get(station.id, ()):
            having[kind] |= bit_of[station.id]
        for task_id, time in station.worker.times.items() if station.worker else ():
            if time is None:
                suitable[problem.number_of[task_id]] &= ~bit_of[station.id]
    for number, task in enumerate(problem.tasks):
        if task.allowed_stations:
            suitable[number] &= sum(bit_of.get(station, 0) for station in set(task.allowed_stations))
        for kind in having.keys() & task.needs:
            suitable[number] &= having[kind]
    return suitable


def own_order(problem: Problem, reach: Reach) -> list[int]:
    """The line's order, except that no task comes up before its first station or after its last."""
    if problem.request.chosen_layout == "keep":
        return list(range(len(problem.tasks)))
    work_per_station, wishes = sum(problem.least_work) / len(problem.stations), []
    evenly = [done / work_per_station for done in accumulate(problem.least_work, initial=0.0)]
    all_have_homes = None not in problem.homes
    for task, home in enumerate(problem.homes):
        wish = home.station if home is not None and all_have_homes else evenly[task]
        wishes.append(min(max(wish, reach.first[task]), reach.last[task]))
    return order_by(problem, wishes)


def order_by(problem: Problem, wishes: Sequence[float]) -> list[int]:
    """The tasks by rising wish, as far as precedence allows, and with each `together` group in one piece."""
    blocks = _blocks(problem)
    members: dict[int, list[int]] = {}
    followers: dict[int, list[int]] = {block: [] for block in blocks}
    waiting = dict.fromkeys(blocks, 0)
    for task, block in enumerate(blocks):
        members.setdefault(block, []).append(task)
        for other in problem.predecessors[task]:
            if blocks[other] != block:
                followers[blocks[other]].append(block)
                waiting[block] += 1

    def entry(block: int) -> tuple[float, int, int]:
        return min(wishes[task] for task in members[block]), members[block][0], block

    ready, order = sorted(entry(block) for block, count in waiting.items() if not count), []
    while ready:
        *_, block = heapq.heappop(ready)
        order += members[block]
        for follower in followers[block]:
            waiting[follower] -= 1
            if not waiting[follower]:
                heapq.heappush(ready, entry(follower))
    return order


def _blocks(problem: Problem) -> list[int]:
    """By task: a number that it has in common with its groups, and with all that must lie between them."""
    count = len(problem.tasks)
    if not problem.line.together:
        return list(range(count))
    # Imported late: the API loads this package for reports, and never searches.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    arcs = [(other, task) for task, others in enumerate(problem.predecessors) for other in others]
    for group in problem.line.together:
        arcs += pairwise(problem.number_of[task] for task in (*group, group[0]))
    graph = coo_array(([1] * len(arcs), tuple(zip(*arcs, strict=True))), shape=(count, count))
    return [int(block) for block in connected_components(graph, connection="strong")[1]]
