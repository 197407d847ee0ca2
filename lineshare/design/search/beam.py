"""Tree search, station by station and from either end of the line.

Each pass keeps a beam of the best partial plans at each station, and wider passes follow. A pass that never
had to drop a plan has tried everything, and is a proof.
"""

import heapq
from collections.abc import Sequence
from functools import cache
from itertools import accumulate, chain
from math import inf
from typing import NamedTuple

import numpy as np

from lineshare.design.problem import Problem, problem_of
from lineshare.design.search.beam_data import (
    COST,
    PARENT,
    SCORE,
    SHARED_TASK,
    Plans,
    Step,
    Tasks,
    Words,
    empty_beam,
    empty_scratch,
)
from lineshare.design.search.beam_kernel import extend
from lineshare.design.search.clock import Clock
from lineshare.design.search.engine import Answer, Query, cheaper_than
from lineshare.design.search.graph import Floats, Graph, Integers, graph_of, latest_starts
from lineshare.design.search.packing import packing_weights
from lineshare.design.search.pool import Found
from lineshare.design.search.windows import Windows, windows_of
from lineshare.model.line import Line, Task
from lineshare.model.monitor import Unmonitored
from lineshare.model.solve import Method, SolveRequest

_MOST_BYTES = 200_000_000
_MOST_HEAPS = 4
_MOVES_BETWEEN_LOOKS_AT_THE_CLOCK = 2_000_000
_MOST_MOVES_PER_PLAN = 20_000_000
_FIRST_WIDTH = 4
_FIRST_MOVES_PER_PLAN = 1_000
_GROWTH_OF_MOVES = 1.4
_LAST_GROWING_EFFORT = 40
_LEAST_IDLE = 0.01


class _Style(NamedTuple):
    """How a pass judges plans besides by their idle time. No style suits every line, so they take turns."""

    priority: str
    """Which tasks a load tries first."""
    size_merit: float
    """For placing long tasks, which pack badly later."""
    tail_merit: float
    """For placing tasks that hold up much work."""
    thrift: float
    """The weight of spending the whole budget, against that of using up all idle time."""


_STYLES = (_Style("time", 0.05, 0.0, 16.0), _Style("tail", 0.0, 0.05, 1.0), _Style("tail", 0.005, 0.0, 4.0))


class _Setting(NamedTuple):
    """A query in the terms of the kernel. Times are in the line's common unit, where it has one."""

    capacity: Floats
    budget: float
    most_shared: int
    prices_moves: bool
    weights: Floats


class _Numbering(NamedTuple):
    """The tasks in the order in which loads try them, and the graph in those numbers."""

    order: Integers
    successors: tuple[Integers, Integers]
    dominators: tuple[Integers, Integers]


class BeamEngine:
    method: Method = "tree_search"

    def __init__(self, problem: Problem, windows: Windows, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._unit = unit = problem.time_unit
        times = np.array([task.time for task in problem.tasks], dtype=np.float64)
        self._times = np.round(times / unit) if unit else times
        self._speeds = np.array([station.speed for station in problem.stations], dtype=np.float64)
        self._homes = np.array([-1 if home is None else home // 2 for home in problem.homes])
        self._move_costs = np.array(
            [0.0 if task.pinned else float(task.cost_if_moved) for task in problem.tasks]
        )
        self._share_costs = np.array([task.cost_if_shared for task in problem.tasks], dtype=np.float64)
        self._shareable = np.array([task.shareable for task in problem.tasks])
        self._graphs = [graph_of(problem, windows, self._times, backwards=end) for end in (False, True)]
        self._keys = np.random.default_rng(0).integers(2**64, size=len(times), dtype=np.uint64)
        self._numberings: dict[tuple[bool, str], _Numbering] = {}

    def answer(self, query: Query, effort: int, hint: Found | None) -> Answer:
        setting = self._setting(query)
        if setting.weights.sum(axis=0).max() > len(setting.capacity) + setting.most_shared + 1e-6:
            return Answer(None, query.budget)
        style = _STYLES[effort % len(_STYLES)]
        for backwards in (False, True):
            answer = self._search(setting, style, min(effort, _LAST_GROWING_EFFORT), backwards)
            if answer != Answer():
                return answer
        return Answer()

    def _setting(self, query: Query) -> _Setting:
        most_shared = self._problem.most_shared_within(query.budget)
        capacity = self._speeds * (query.cycle_time / (self._unit or 1))
        if self._unit and not most_shared:
            capacity = np.floor(capacity)
        prices_moves = query.budget < inf and bool(self._move_costs.any())
        weights = packing_weights(self._times, max(capacity.max(), 1e-300))
        return _Setting(capacity, query.budget, most_shared, prices_moves, weights)

    def _search(self, setting: _Setting, style: _Style, effort: int, backwards: bool) -> Answer:
        capacity = setting.capacity[::-1] if backwards else setting.capacity
        order, tasks = self._tasks(setting, capacity, style, backwards)
        count, words, total = len(order), (len(order) + 63) // 64, self._times.sum()
        is_limited = setting.most_shared < len(capacity) - 1
        heaps = min(setting.most_shared + 1, _MOST_HEAPS) if is_limited else 1
        widest = _MOST_BYTES // (heaps * ((len(capacity) + 3) * (8 * words + 16) + 200))
        beam = empty_beam(heaps, max(2, min(_FIRST_WIDTH << effort, widest)), words)
        scratch = empty_scratch(count, words, setting.weights.shape[1])
        plans = Plans(
            np.zeros((1, words), np.uint64),
            np.zeros(1, np.uint64),
            np.array([[total, 0.0, 0.0, 0.0]]),
            np.array([[0, -1, setting.most_shared]]),
        )
        history = []
        for step in self._steps(setting, capacity, style, effort):
            beam.sizes[:], beam.row_by_key[:], row = 0, -1, 0
            while row < len(plans.key):
                if self._clock.is_up():
                    return Answer()
                row = extend(tasks, step, plans, row, beam, scratch, _MOVES_BETWEEN_LOOKS_AT_THE_CLOCK)
            rows = np.concatenate([heap[:size] for heap, size in zip(beam.heaps, beam.sizes, strict=True)])
            if not len(rows):
                return Answer(None, None if beam.was_cut.any() else setting.budget)
            rows = rows[np.argsort(beam.plans.figures[rows, SCORE], kind="stable")]
            plans = Plans(*(column[rows] for column in beam.plans))
            history.append((plans.placed, plans.links[:, (PARENT, SHARED_TASK)]))

        numbered = _trace(history, int(np.argmin(plans.figures[:, COST])), count)
        placed = np.empty(count, np.int64)
        placed[order] = self._problem.slot_count - 1 - numbered if backwards else numbered
        slots = tuple(placed.tolist())
        is_cheapest = setting.budget < inf and not beam.was_cut.any()
        return Answer(slots, cheaper_than(self._problem.cost_of(slots)) if is_cheapest else None)

    def _steps(self, setting: _Setting, capacity: Floats, style: _Style, effort: int) -> list[Step]:
        count, total = len(capacity), self._times.sum()
        rooms = [*capacity.tolist(), 0.0, 0.0]
        from_here = list(accumulate(reversed(rooms)))[::-1]
        whole_from_here = list(accumulate(room // 1 if self._unit else inf for room in reversed(rooms)))[::-1]
        # A plan has idle time, money and shares to spend; its score weighs each by how scarce it is.
        idle = max(from_here[0] - total, 0.0) + _LEAST_IDLE * capacity.mean()
        has_budget = 0 < setting.budget < inf
        is_limited = 0 < setting.most_shared < count - 1
        moves = (_FIRST_MOVES_PER_PLAN + 2 * len(self._times)) * _GROWTH_OF_MOVES**effort
        most_moves = int(min(moves, _MOST_MOVES_PER_PLAN))
        return [
            Step(
                station=station,
                stations_after=count - 1 - station,
                capacity=rooms[station],
                next_capacity=rooms[station + 1],
                capacity_after=from_here[station + 1] + 1e-13 * total,
                whole_capacity_after_next=whole_from_here[station + 2],
                budget=float(setting.budget),
                cost_rate=float(style.thrift * idle / max(setting.budget, 1e-100)) if has_budget else 0.0,
                share_penalty=float(idle / (count - setting.most_shared)) if is_limited else 0.0,
                only_full_loads=not setting.prices_moves,
                uses_dominance=not setting.prices_moves and not (has_budget and setting.most_shared),
                most_moves=most_moves,
            )
            for station in range(count)
        ]

    def _tasks(
        self, setting: _Setting, capacity: Floats, style: _Style, backwards: bool
    ) -> tuple[Integers, Tasks]:
        graph, times = self._graphs[backwards], self._times
        numbering = self._numbering(backwards, "home" if setting.prices_moves else style.priority)
        order = numbering.order
        size, tail = times / max(capacity.max(), times.max()), graph.tail / times.sum()
        merit = times * (style.size_merit * size + style.tail_merit * tail) * (not setting.prices_moves)
        # A task whose home is closed, or that has none, counts as taken ahead of its home wherever it goes.
        is_at_home = (self._homes >= 0) & (self._homes < len(capacity))
        homes = np.where(
            is_at_home, len(capacity) - 1 - self._homes if backwards else self._homes, len(capacity)
        )
        is_priced = setting.budget < inf
        return order, Tasks(
            times[order],
            *numbering.successors,
            *numbering.dominators,
            graph.first_station[order],
            graph.last_station[order],
            latest_starts(graph, capacity)[order],
            (self._shareable & (self._share_costs <= setting.budget))[order],
            homes[order],
            self._move_costs[order] * is_priced,
            self._share_costs[order] * is_priced,
            merit[order],
            setting.weights[order],
            self._keys,
        )

    def _numbering(self, backwards: bool, priority: str) -> _Numbering:
        if (backwards, priority) not in self._numberings:
            graph, position = self._graphs[backwards], np.arange(len(self._times))
            urgency = {"tail": graph.tail, "time": self._times, "home": position if backwards else -position}
            order = _in_order_of(urgency[priority].tolist(), graph)
            number = np.argsort(order)
            self._numberings[backwards, priority] = _Numbering(
                order, _packed(graph.successors, order, number), _packed(graph.dominators, order, number)
            )
        return self._numberings[backwards, priority]


@cache
def compile_kernels() -> None:
    problem = problem_of(SolveRequest(line=Line((Task("A", 1.0),)), station_count=1))
    BeamEngine(problem, windows_of(problem), Clock(inf, Unmonitored())).answer(Query(2.0, inf), 0, None)


def _in_order_of(urgency: list[float], graph: Graph) -> Integers:
    """The most urgent task whose predecessors are listed comes next."""
    waiting_for = [0] * len(urgency)
    for successor in chain.from_iterable(graph.successors):
        waiting_for[successor] += 1
    ready = sorted((-urgency[task], task) for task, count in enumerate(waiting_for) if count == 0)
    order = []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for successor in graph.successors[order[-1]]:
            waiting_for[successor] -= 1
            if waiting_for[successor] == 0:
                heapq.heappush(ready, (-urgency[successor], successor))
    return np.array(order)


def _packed(lists: Sequence[Sequence[int]], order: Integers, number: Integers) -> tuple[Integers, Integers]:
    """Renumbered lists, end to end, and where each starts."""
    in_order = [lists[task] for task in order]
    starts = np.array([0, *accumulate(map(len, in_order))])
    return starts, number[np.fromiter(chain.from_iterable(in_order), np.int64)]


def _trace(history: list[tuple[Words, Integers]], row: int, count: int) -> Integers:
    """Each task's slot, from the last station back to the first."""
    slots = np.empty(count, np.int64)
    for station, (placed, links) in reversed(list(enumerate(history))):
        is_placed = np.unpackbits(placed[row].astype("<u8").view(np.uint8), count=count, bitorder="little")
        slots[is_placed.view(np.bool_)] = 2 * station
        row, shared = links[row]
        if shared >= 0:
            slots[shared] += 1
    return slots
