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

from lineshare.design.context import Context
from lineshare.design.engines.engine import Answer, Incumbent, Query, cheaper_than
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.runs import SCALE
from lineshare.design.scope import Scope
from lineshare.design.slots import Slot
from lineshare.model.features import FIXED_ORDER, SIMPLE_LINE

SCOPE = Scope("dynamic_program", handles=SIMPLE_LINE, exact_for=FIXED_ORDER)

# `_most_promising` keeps a width of cuts by each of this many criteria.
_CRITERIA = 3


class _Cut(NamedTuple):
    """How the stations so far can end: `placed` tasks are begun; the last is shared if work is passed."""

    placed: int
    cost: int
    shares: int
    passed_work: int
    previous: "_Cut | None"


class CutEngine:
    """Goes down the line, and keeps the cuts after each station that no other cut beats."""

    scope = SCOPE

    def __init__(self, context: Context) -> None:
        problem, windows = context.problem, context.windows
        self._context, self._problem, self._parameters = context, problem, context.parameters.cuts
        self._is_exact = problem.request.features <= SCOPE.exact_for
        self._order = sorted(range(len(problem.tasks)), key=windows.last.__getitem__)
        self._work_before = [0, *accumulate(problem.exact_work[task] for task in self._order)]
        self._first_slots = list(accumulate((windows.first[task] for task in self._order), max))
        self._last_slots = [windows.last[task] for task in self._order]
        self._counts_shares = problem.max_shared < len(problem.stations) - 1
        self._settled: set[float] = set()

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The cheapest cuts for the query's cycle time, whatever its budget."""
        parameters = self._parameters
        is_spent = effort > parameters.last_effort_as_heuristic or query.cycle_time in self._settled
        if is_spent and not self._is_exact:
            return Answer()
        capacity = [int(query.cycle_time * speed) for speed in self._problem.exact_speeds] + [0]
        first_width = max(
            parameters.first_width, parameters.first_cuts // len(capacity) if self._is_exact else 0
        )
        width = min(first_width << min(effort, LAST_GROWING_EFFORT), parameters.most_cuts // len(capacity))
        cuts, is_complete, capacity_after = [_Cut(0, 0, 0, 0, None)], True, sum(capacity)
        for station in range(len(capacity) - 1):
            if self._context.clock.is_up():
                return Answer()
            capacity_after -= capacity[station]
            cuts = _undominated(self._next_cuts(cuts, station, capacity, capacity_after))
            if len(cuts) > _CRITERIA * width:
                cuts, is_complete = _most_promising(cuts, width), False
            if not cuts:
                break
        if is_complete:
            self._settled.add(query.cycle_time)
        is_proof = is_complete and self._is_exact
        if not cuts:
            return Answer(None, inf if is_proof else None)
        slots = self._slots(cuts[0])
        ruled_out = cheaper_than(self._problem.cost_of(slots)) if is_proof else None
        return Answer(self._context.arrange(slots), ruled_out)

    def _next_cuts(self, cuts: list[_Cut], station: int, capacity: list[int], after: int) -> Iterator[_Cut]:
        problem, order, work_before, slot = self._problem, self._order, self._work_before, Slot.at(station)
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

    def _slots(self, cut: _Cut) -> list[Slot]:
        slots, station = [Slot.at(0)] * len(self._order), len(self._problem.stations) - 1
        while cut.previous is not None:
            for position in range(cut.previous.placed, cut.placed):
                is_shared = cut.passed_work > 0 and position == cut.placed - 1
                slots[self._order[position]] = Slot.after(station) if is_shared else Slot.at(station)
            cut, station = cut.previous, station - 1
        return slots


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
