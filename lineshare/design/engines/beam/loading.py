"""Filling one station: the ways in which a partial plan can go on.

Sets are the bits of integers, and tasks are numbered by their place in the order of the pass.
"""

from collections.abc import Iterator, Sequence
from math import inf
from operator import sub
from typing import NamedTuple

from lineshare.design.engines.beam.order import Reach
from lineshare.design.engines.engine import Query
from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.design.tolerance import with_little_slack
from lineshare.model import timing
from lineshare.model.line import Station


class Partial(NamedTuple):
    """A plan for the first stations."""

    placed: int = 0
    shared: int | None = None
    """The task that its last station shares with the next. It counts as placed."""
    passed: float = 0.0
    """The part of the units for which the next station must do that task."""
    cost: float = 0.0
    share_count: int = 0
    operators: int = 0
    workers: int = 0
    work_done: float = 0.0
    site: Station | None = None
    """Its last station, as staffed."""
    parent: "Partial | None" = None


class _Load(NamedTuple):
    """A station that is being filled."""

    placed: int
    room: tuple[float, ...]
    """The work that it can still take: in the mean, and for each model if those are limited."""
    cost: float
    work_done: float
    kinds: int = 0
    apart_groups: int = 0
    owed: int = 0
    """Tasks that it must have before it closes."""


class Freedom(NamedTuple):
    """How far a station may stray from the order: the tasks that it may pass over, and the ways it tries."""

    lookahead: int = 0
    dives: int = 1


class Tables:
    """What the passes in one order read about each task."""

    def __init__(self, problem: Problem, reach: Reach, order: Sequence[int]) -> None:
        line, place_of = problem.line, {task: place for place, task in enumerate(order)}
        self.problem, self.order, self.all_tasks = problem, order, (1 << len(order)) - 1
        self.stations = [reach.stations[task] for task in order]
        self.least_work = [problem.least_work[task] for task in order]
        self.predecessors = [
            sum(1 << place_of[other] for other in problem.predecessors[task]) for task in order
        ]
        self.models = (None, *line.mix) if problem.request.max_model_load else (None,)
        self.worker_bits = {worker.id: 1 << number for number, worker in enumerate(line.free_workers)}
        self.due = [0] * len(problem.stations)
        """By station: the tasks that no later one can work on."""
        for place, task in enumerate(order):
            self.due[max(0, reach.last[task])] |= 1 << place

        self.partners, self.apart_groups = [0] * len(order), [0] * len(order)
        for group in line.together:
            places = [place_of[problem.number_of[task]] for task in group]
            bits = sum(1 << place for place in places)
            for place in places:
                self.partners[place] |= bits
        for number, group in enumerate(line.apart):
            for task_id in group:
                self.apart_groups[place_of[problem.number_of[task_id]]] |= 1 << number
        self.kind_bits: dict[str, int] = {}
        self.kinds = [
            sum(
                self.kind_bits.setdefault(kind, 1 << len(self.kind_bits))
                for kind in problem.tasks[task].needs
            )
            for task in order
        ]


class StationFiller:
    """One station with one staff, for one query."""

    def __init__(self, tables: Tables, query: Query, station: int, site: Station, freedom: Freedom) -> None:
        problem = tables.problem
        self._tables, self._problem, self._budget, self._freedom = tables, problem, query.budget, freedom
        self._station, self.site = station, site
        self.worker_bit = tables.worker_bits.get(site.worker.id, 0) if site.worker else 0
        speed, model_limit = timing.speed_of(problem.line, site), problem.request.max_model_load or inf
        limits = (query.cycle_time, *[with_little_slack(model_limit)] * (len(tables.models) - 1))
        self._room = tuple(limit * speed for limit in limits)
        self._most_kinds = inf if problem.request.max_equipment is None else problem.request.max_equipment
        self._most_shared = problem.most_shared_within(query.budget)
        self._works: dict[tuple[int, Slot], tuple[float, ...] | None] = {}

    def children(self, parent: Partial) -> Iterator[Partial]:
        """The parent with this station filled in each way that is worth keeping."""
        load: _Load | None = _Load(parent.placed, self._room, parent.cost, parent.work_done)
        if load and parent.shared is not None:
            load = self._with(load, parent.shared, Slot.after(self._station - 1), parent.passed)
        if load is None:
            return
        operators, workers = parent.operators + self.site.operators, parent.workers | self.worker_bit
        for full in self._loads(load._replace(owed=self._tables.due[self._station])):
            endings: list[tuple[_Load, int | None, float]] = [(full, None, 0.0)]
            if parent.share_count < self._most_shared:
                endings += self._shares(full)
            for last, shared, passed in endings:
                count = parent.share_count + (shared is not None)
                yield Partial(
                    last.placed,
                    shared,
                    passed,
                    last.cost,
                    count,
                    operators,
                    workers,
                    last.work_done,
                    self.site,
                    parent,
                )

    def _loads(self, start: _Load) -> Iterator[_Load]:
        """Depth first, taking a task before passing it over. Where cost is no object, more is never worse."""
        has_costs, lookahead = self._budget < inf, self._freedom.lookahead
        whole, count = Slot.at(self._station), len(self._tables.order)
        branches = [(start, _lowest_missing(start.placed), 0)]
        for dive in range(self._freedom.dives):
            if not branches:
                return
            load, place, passed_over = branches.pop()
            closed = load if dive == 0 and not load.owed & ~load.placed else None
            while place < count and passed_over <= lookahead:
                task, place = place, place + 1
                if load.placed >> task & 1:
                    continue
                if not self._is_ready(load, task) or not (fuller := self._with(load, task, whole, 1.0)):
                    passed_over += 1
                    continue
                if passed_over < lookahead:
                    branches.append((load, place, passed_over + 1))
                load = fuller
                if not load.owed & ~load.placed:
                    if closed and has_costs:
                        yield closed
                    closed = load
            if closed:
                yield closed

    def _shares(self, load: _Load) -> Iterator[tuple[_Load, int, float]]:
        """The station keeps as much as it can of one of the next tasks."""
        tables, slot, least = self._tables, Slot.after(self._station), self._problem.request.min_share
        seen = load.placed
        for _ in range(self._freedom.lookahead + 1):
            task = _lowest_missing(seen)
            if task == len(tables.order):
                return
            seen |= 1 << task
            if (
                tables.stations[task] >> self._station + 1 & 1
                and not tables.partners[task]
                and self._problem.tasks[tables.order[task]].shareable
                and self._is_ready(load, task)
                and (work := self._work(task, slot))
            ):
                fits = min(room / each if each else inf for room, each in zip(load.room, work, strict=True))
                if fits >= 1 and self._with(load, task, Slot.at(self._station), 1.0):
                    continue
                kept = min(fits, 1 - least)
                # The room is used up, give or take rounding, and nothing more is put at this station.
                if kept >= least and (last := self._with(load._replace(room=()), task, slot, kept)):
                    yield last, task, 1 - kept

    def _is_ready(self, load: _Load, task: int) -> bool:
        return not self._tables.predecessors[task] & ~load.placed

    def _with(self, load: _Load, task: int, slot: Slot, share: float) -> _Load | None:
        """The load with the station's share of the task, or None if that breaks a limit."""
        tables, work = self._tables, self._work(task, slot)
        if work is None or load.apart_groups & tables.apart_groups[task]:
            return None
        room = tuple(map(sub, load.room, work if share == 1 else [each * share for each in work]))
        if room and min(room) < 0:
            return None
        number, kinds, cost = tables.order[task], load.kinds | tables.kinds[task], load.cost
        if slot.station == self._station:
            cost += self._problem.cost_at(number, slot)
        if kinds != load.kinds:
            new = [
                kind
                for kind in self._problem.lacks(number, self._station)
                if not load.kinds & tables.kind_bits[kind]
            ]
            cost += sum(self._problem.line.equipment_costs[kind] or 0.0 for kind in new)
        if cost > self._budget or kinds.bit_count() > self._most_kinds:
            return None
        return _Load(
            load.placed | 1 << task,
            room,
            cost,
            load.work_done + share * tables.least_work[task],
            kinds,
            load.apart_groups | tables.apart_groups[task],
            load.owed | tables.partners[task],
        )

    def _work(self, task: int, slot: Slot) -> tuple[float, ...] | None:
        """In the mean and for each limited model; None if the station or its worker may not do the task."""
        if (task, slot) not in self._works:
            tables, worker, number = self._tables, self.site.worker, self._tables.order[task]
            may = tables.stations[task] >> self._station & 1 and (
                not worker or worker.can_do(self._problem.tasks[number])
            )
            self._works[task, slot] = (
                tuple(
                    self._problem.work_at(number, slot, self._station, worker, model)
                    for model in tables.models
                )
                if may
                else None
            )
        return self._works[task, slot]


def _lowest_missing(bits: int) -> int:
    return (~bits & bits + 1).bit_length() - 1
