"""The cheapest way to cut a fixed sequence of tasks into stations, by dynamic programming.

This is exact for the layout `keep`. For the others it gives a plan that leaves the order alone.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate, groupby
from math import ceil, inf
from operator import attrgetter
from typing import NamedTuple

from lineshare.design.problem import Problem
from lineshare.design.runs import SCALE
from lineshare.design.search.clock import Clock
from lineshare.design.search.engine import Answer, Query, cheaper_than
from lineshare.design.search.pool import Found
from lineshare.design.search.windows import Windows
from lineshare.model.solve import Method

_FIRST_WIDTH = 8
_FIRST_CUTS = 10_000
_MOST_CUTS = 2_000_000
_LAST_EFFORT_AS_HEURISTIC = 2


class _Cut(NamedTuple):
    """How the stations so far can end: `placed` tasks are begun; the last is shared if work is passed."""

    placed: int
    cost: int
    shares: int
    passed_work: int
    previous: "_Cut | None"


class CutEngine:
    method: Method = "dynamic_program"

    def __init__(self, problem: Problem, windows: Windows, clock: Clock, *, is_exact: bool) -> None:
        self._problem, self._windows, self._clock, self._is_exact = problem, windows, clock, is_exact
        self._order = sorted(range(len(problem.tasks)), key=windows.last.__getitem__)
        self._work_before = [0, *accumulate(problem.work[task] for task in self._order)]
        self._first_slots = list(accumulate((windows.first[task] for task in self._order), max))
        self._last_slots = [windows.last[task] for task in self._order]
        self._counts_shares = problem.max_shared < len(problem.stations) - 1
        self._settled: set[float] = set()

    def answer(self, query: Query, effort: int, hint: Found | None) -> Answer:
        if not self._is_exact and (effort > _LAST_EFFORT_AS_HEURISTIC or query.cycle_time in self._settled):
            return Answer()
        capacity = [int(query.cycle_time * speed) for speed in self._problem.speeds] + [0]
        first_width = max(_FIRST_WIDTH, _FIRST_CUTS // len(capacity) if self._is_exact else 0)
        width = min(first_width << min(effort, 40), _MOST_CUTS // len(capacity))
        cuts, is_complete, capacity_after = [_Cut(0, 0, 0, 0, None)], True, sum(capacity)
        for station in range(len(capacity) - 1):
            if self._clock.is_up():
                return Answer()
            capacity_after -= capacity[station]
            cuts = _undominated(self._next_cuts(cuts, station, capacity, capacity_after))
            if len(cuts) > 3 * width:
                cuts, is_complete = _most_promising(cuts, width), False
            if not cuts:
                break
        if is_complete:
            self._settled.add(query.cycle_time)
        is_proof = is_complete and self._is_exact
        if not cuts:
            return Answer(None, inf if is_proof else None)
        slots = self._slots(cuts[0])
        return Answer(slots, cheaper_than(self._problem.cost_of(slots)) if is_proof else None)

    def _next_cuts(self, cuts: list[_Cut], station: int, capacity: list[int], after: int) -> Iterator[_Cut]:
        problem, order, work_before, slot = self._problem, self._order, self._work_before, 2 * station
        least = bisect_right(self._last_slots, slot)
        most = bisect_right(self._first_slots, slot)
        least_done = work_before[-1] - after
        # How far along the sequence's work the station gets from each cut, and how many tasks that is.
        reach = [work_before[cut.placed] - cut.passed_work + capacity[station] for cut in cuts]
        ends = [min(most, bisect_right(work_before, done) - 1) for done in reach]

        # The cuts from which the station reaches the current task edge, cheapest first, by shares used.
        open_cuts: dict[int, list[tuple[int, int]]] = {}
        cost_to, waiting = {}, 0
        placed = cost = 0
        while open_cuts or waiting < len(cuts):
            placed = placed if open_cuts else cuts[waiting].placed
            cost_to[placed] = cost
            while waiting < len(cuts) and cuts[waiting].placed == placed:
                cut = cuts[waiting]
                heapq.heappush(open_cuts.setdefault(cut.shares, []), (cut.cost - cost, waiting))
                waiting += 1
            for shares, heap in list(open_cuts.items()):
                if placed >= least and work_before[placed] >= least_done:
                    yield _Cut(placed, heap[0][0] + cost, shares, 0, cuts[heap[0][1]])
                while heap and ends[heap[0][1]] <= placed:
                    heapq.heappop(heap)
                if not heap:
                    del open_cuts[shares]
            if open_cuts:
                cost += _whole(problem.cost_at(order[placed], slot))
                placed += 1

        for cut, done, end in zip(cuts, reach, ends, strict=True):
            if least <= end < most and done >= least_done and cut.shares < problem.max_shared:
                task, passed = problem.tasks[order[end]], work_before[end + 1] - done
                if task.shareable and passed <= capacity[station + 1]:
                    total = cut.cost + cost_to[end] - cost_to[cut.placed] + _whole(task.cost_if_shared)
                    yield _Cut(end + 1, total, cut.shares + self._counts_shares, passed, cut)

    def _slots(self, cut: _Cut) -> tuple[int, ...]:
        slots, slot = [0] * len(self._order), self._problem.slot_count - 1
        while cut.previous is not None:
            for position in range(cut.previous.placed, cut.placed):
                slots[self._order[position]] = slot + (cut.passed_work > 0 and position == cut.placed - 1)
            cut, slot = cut.previous, slot - 2
        return tuple(slots)


def _whole(cost: float) -> int:
    return ceil(cost * SCALE)


def _undominated(cuts: Iterator[_Cut]) -> list[_Cut]:
    """In order of the tasks placed, and then of cost."""
    kept = []
    for _, rivals in groupby(sorted(cuts, key=lambda cut: cut[:4]), attrgetter("placed")):
        least_passed: dict[int, int] = {}
        for cut in rivals:
            if not any(n <= cut.shares and passed <= cut.passed_work for n, passed in least_passed.items()):
                least_passed[cut.shares] = cut.passed_work
                kept.append(cut)
    return kept


def _most_promising(cuts: list[_Cut], width: int) -> list[_Cut]:
    """The cheapest, the furthest along, and those with the most shares left."""
    numbers = range(len(cuts))
    cheapest = heapq.nsmallest(width, numbers, key=lambda n: (cuts[n].cost, -n))
    furthest = heapq.nsmallest(width, numbers, key=lambda n: (-cuts[n].placed, cuts[n].passed_work))
    thriftiest = heapq.nsmallest(width, numbers, key=lambda n: (cuts[n].shares, -n))
    return [cuts[number] for number in sorted({*cheapest, *furthest, *thriftiest})]
