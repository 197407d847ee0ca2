"""Tree search, station by station and from either end of the line.

Each pass keeps a beam of the best partial plans at each station, and wider passes follow. A pass that never
had to drop a plan has tried everything, and is a proof.
"""

from functools import cache
from itertools import accumulate
from math import inf
from typing import NamedTuple

import numpy as np

from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines.arrays import Floats, Integers, Words
from lineshare.design.engines.engine import Answer, Incumbent, Query, cheaper_than
from lineshare.design.engines.packing import WEIGHT_ROUNDING
from lineshare.design.engines.packing.rounding import packing_weights
from lineshare.design.engines.tree import SCOPE
from lineshare.design.engines.tree.graph import Numbering, graph_of, latest_starts, numbering_of
from lineshare.design.engines.tree.kernel import extend
from lineshare.design.engines.tree.tables import (
    COST,
    NO_TASK,
    PARENT,
    SCORE,
    SHARED_TASK,
    Beam,
    PartialPlans,
    Step,
    TaskTable,
    empty_beam,
    empty_scratch,
    first_plan,
)
from lineshare.design.engines.tree.turns import Lessons, Pass, Turns
from lineshare.design.parameters import Style
from lineshare.design.posing import problem_of
from lineshare.design.slots import Slot
from lineshare.model.line import Line, Task
from lineshare.model.monitor import Unmonitored
from lineshare.model.solve import SolveRequest


class _Setting(NamedTuple):
    """A query in the terms of the kernel. Times are in the line's common unit, where it has one."""

    capacity: Floats
    budget: float
    most_shared: int
    prices_moves: bool
    weights: Floats
    worth: Floats
    """The part of a station that each task takes up in effect, as a time."""


class TreeEngine:
    """Answers a query with passes from the start of the line and from its end."""

    scope = SCOPE

    def __init__(self, context: Context) -> None:
        problem = context.problem
        self._context, self._problem, self._parameters = context, problem, context.parameters.tree
        self._unit = unit = problem.time_unit
        times = np.array(problem.work, dtype=np.float64)
        self._times = np.round(times / unit) if unit else times
        self._speeds = np.array(problem.speeds, dtype=np.float64)
        self._homes = np.array([-1 if home is None else home.station for home in problem.homes])
        self._move_costs = np.array(
            [0.0 if task.pinned else float(task.cost_if_moved) for task in problem.tasks]
        )
        self._share_costs = np.array([task.cost_if_shared for task in problem.tasks], dtype=np.float64)
        self._shareable = np.array([task.shareable for task in problem.tasks])
        self._graphs = [
            graph_of(problem, context.windows, self._times, backwards=end) for end in (False, True)
        ]
        self._random = np.random.default_rng(0)
        self._keys = self._random.integers(2**64, size=len(times), dtype=np.uint64)
        self._words = (len(times) + 63) // 64
        self._numberings: dict[tuple[bool, str], Numbering] = {}
        self._turns: dict[Query, Turns] = {}
        self._lessons = Lessons()

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The cheapest plan in a beam as wide as the effort allows."""
        return self.answer_with(None, query, effort)

    def answer_with(self, weights: Floats | None, query: Query, effort: int) -> Answer:
        """The same, pruned and guided by the weights of a bin-packing bound."""
        setting = self._setting(query, weights)
        if setting.weights.sum(axis=0).max() > len(setting.capacity) + setting.most_shared + WEIGHT_ROUNDING:
            return Answer(None, query.budget)
        turns = self._turns.pop(query, None) or Turns(self._parameters, has_budget=query.budget < inf)
        for turn in turns.passes(effort, self._random, self._lessons):
            answer = self._pass(setting, turn)
            if answer.arrangement:
                self._lessons.note_plan(turn)
            if answer != Answer() or self._context.clock.is_up():
                return answer
        self._turns[query] = turns
        return Answer()

    def _setting(self, query: Query, best_weights: Floats | None) -> _Setting:
        most_shared = self._problem.most_shared_within(query.budget)
        capacity = self._speeds * (query.cycle_time / (self._unit or 1))
        if self._unit and not most_shared:
            capacity = np.floor(capacity)
        prices_moves = query.budget < inf and bool(self._move_costs.any())
        weights, worth = packing_weights(self._times, max(capacity.max(), 1e-300)), self._times
        if best_weights is not None:
            weights, worth = (
                np.column_stack([best_weights, weights]),
                best_weights.mean(axis=1) * capacity.max(),
            )
        return _Setting(capacity, query.budget, most_shared, prices_moves, weights, worth)

    def _pass(self, setting: _Setting, turn: Pass) -> Answer:
        style, effort, backwards = turn.style, turn.effort, turn.series.backwards
        capacity = setting.capacity[::-1] if backwards else setting.capacity
        order, tasks = self._tasks(setting, capacity, turn)
        beam = self._beam(setting, effort)
        scratch = empty_scratch(len(order), self._words, setting.weights.shape[1])
        plans, history = first_plan(self._words, self._times.sum(), setting.most_shared), []
        nodes = self._parameters.nodes_between_looks_at_the_clock
        for step in self._steps(setting, capacity, style, effort):
            beam.sizes[:], beam.row_by_key[:], scratch.nodes[0], row = 0, -1, 0, 0
            while row < len(plans.key):
                if self._context.clock.is_up():
                    return Answer()
                row = extend(tasks, step, plans, row, beam, scratch, nodes)
            turn.series.nodes += int(scratch.nodes[0])
            if not beam.sizes.any():
                return Answer(None, None if beam.is_truncated.any() else setting.budget)
            plans = _best_first(beam)
            history.append((plans.placed, plans.links[:, (PARENT, SHARED_TASK)]))

        numbers = np.empty(len(order), np.int64)
        numbers[order] = _trace(history, int(np.argmin(plans.figures[:, COST])), len(order))
        slots = list(map(Slot, numbers.tolist()))
        if backwards:
            slots = [slot.mirrored(len(capacity)) for slot in slots]
        is_cheapest = setting.budget < inf and not beam.is_truncated.any()
        ruled_out = cheaper_than(self._problem.cost_of(slots)) if is_cheapest else None
        return Answer(self._context.arrange(slots), ruled_out)

    def _beam(self, setting: _Setting, effort: int) -> Beam:
        parameters, stations = self._parameters, len(setting.capacity)
        heaps = (
            min(setting.most_shared + 1, parameters.most_heaps) if setting.most_shared < stations - 1 else 1
        )
        # A plan's task bits and two links are kept for each station; the rest is the beam's own tables.
        bytes_per_plan = (stations + 3) * (8 * self._words + 16) + 200
        widest = parameters.most_bytes // (heaps * bytes_per_plan)
        return empty_beam(heaps, max(2, min(parameters.first_width << effort, widest)), self._words)

    def _steps(self, setting: _Setting, capacity: Floats, style: Style, effort: int) -> list[Step]:
        parameters, count, total = self._parameters, len(capacity), self._times.sum()
        rooms = [*capacity.tolist(), 0.0, 0.0]
        from_here = list(accumulate(reversed(rooms)))[::-1]
        whole_from_here = list(accumulate(room // 1 if self._unit else inf for room in reversed(rooms)))[::-1]
        # A plan has idle time, money and shares to spend; its score weighs each by how scarce it is.
        idle = max(from_here[0] - total, 0.0) + parameters.least_idle * capacity.mean()
        has_budget = 0 < setting.budget < inf
        is_limited = 0 < setting.most_shared < count - 1
        nodes = (parameters.first_nodes_per_plan + 2 * len(self._times)) * parameters.growth_of_nodes**effort
        most_nodes = int(min(nodes, parameters.most_nodes_per_plan))
        with_patience = min(
            parameters.patience * most_nodes, max(most_nodes, parameters.most_nodes_of_patience)
        )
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
                only_maximal=not setting.prices_moves,
                uses_dominance=not setting.prices_moves and not (has_budget and setting.most_shared),
                most_nodes=most_nodes,
                most_nodes_without_successor=with_patience,
                nodes_for_proof=min(most_nodes * (parameters.first_width << effort), 2**62),
                most_nodes_for_proof=parameters.most_nodes_per_plan,
            )
            for station in range(count)
        ]

    def _tasks(self, setting: _Setting, capacity: Floats, turn: Pass) -> tuple[Integers, TaskTable]:
        style, backwards = turn.style, turn.series.backwards
        graph, times = self._graphs[backwards], self._times
        numbering = self._numbering(backwards, "home" if setting.prices_moves else style.priority)
        order = numbering.order
        size, tail = times / max(capacity.max(), times.max()), graph.tail / times.sum()
        merit = times * (style.size_merit * size + style.tail_merit * tail)
        as_filler = np.sqrt(times * np.maximum(times, capacity.max())) - times
        merit -= style.filler_cost * as_filler * (1 + turn.noise * self._random.uniform(-1, 1, len(times)))
        merit = (merit + style.weight_merit * (setting.worth - times)) * (not setting.prices_moves)
        # A task whose home is closed, or that has none, counts as taken ahead of its home wherever it goes.
        is_at_home = (self._homes >= 0) & (self._homes < len(capacity))
        homes = np.where(
            is_at_home, len(capacity) - 1 - self._homes if backwards else self._homes, len(capacity)
        )
        is_priced = setting.budget < inf
        return order, TaskTable(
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

    def _numbering(self, backwards: bool, priority: str) -> Numbering:
        if (backwards, priority) not in self._numberings:
            graph, position = self._graphs[backwards], np.arange(len(self._times))
            urgency: dict[str, Floats | Integers] = {
                "tail": graph.tail,
                "time": self._times,
                "home": position if backwards else -position,
            }
            self._numberings[backwards, priority] = numbering_of(graph, urgency[priority])
        return self._numberings[backwards, priority]


@cache
def compile_kernels() -> None:
    """Have numba compile the kernel, or load it from its cache, by solving a line of one task."""
    problem = problem_of(SolveRequest(line=Line((Task("A", 1.0),)), station_count=1))
    TreeEngine(Context(problem, Clock(inf, Unmonitored()))).answer(Query(2.0, inf), 0, None)


def _best_first(beam: Beam) -> PartialPlans:
    rows = np.concatenate([heap[:size] for heap, size in zip(beam.heaps, beam.sizes, strict=True)])
    rows = rows[np.argsort(beam.plans.figures[rows, SCORE], kind="stable")]
    return PartialPlans(*(column[rows] for column in beam.plans))


def _trace(history: list[tuple[Words, Integers]], row: int, count: int) -> Integers:
    """The number of each task's slot, from the last station back to the first."""
    slots = np.empty(count, np.int64)
    for station, (placed, links) in reversed(list(enumerate(history))):
        is_placed = np.unpackbits(placed[row].astype("<u8").view(np.uint8), count=count, bitorder="little")
        slots[is_placed.view(np.bool_)] = Slot.at(station)
        row, shared = links[row]
        if shared != NO_TASK:
            slots[shared] = Slot.after(station)
    return slots
