"""Keeps one plan, and anneals window after window of its stations."""

from contextlib import suppress
from functools import cache
from math import exp, inf, log
from operator import getitem
from typing import NamedTuple

import numpy as np

from lineshare.design.arrangement import Arrangement, Imprecise
from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines.engine import Answer, Incumbent, Query
from lineshare.design.engines.local_search import SCOPE
from lineshare.design.engines.local_search.kernel import MOST_STEPS, NO_EXCESS, Anneal, Scratch, anneal
from lineshare.design.engines.local_search.tables import COST, EXCESS, TableMaker, Tables, new_state
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.problem import problem_of
from lineshare.design.staff import even_staff
from lineshare.model.line import Line, Task
from lineshare.model.monitor import Unmonitored
from lineshare.model.solve import SolveRequest


class _Plan(NamedTuple):
    """The lesser is the better."""

    excess: float
    cost: float
    slots: list[int]
    options: list[int]


class LocalSearch:
    """Its random numbers are seeded, so the same turns give the same plans."""

    scope = SCOPE

    def __init__(self, context: Context) -> None:
        self._context, self._parameters = context, context.parameters.local_search
        self._maker = TableMaker(context.blocks)
        tables = self._maker.at(inf)
        self._state, self._random = new_state(tables), np.random.default_rng(self._parameters.seed)
        blocks, stations = len(self._state.slot), len(self._state.option)
        self._scratch = Scratch(
            self._random.integers(1, 2**64, size=1, dtype=np.uint64),
            *(np.zeros(shape, np.int64) for shape in (blocks, blocks, stations, (MOST_STEPS, 3), (2, 3))),
        )
        self._first = self._latest = self._first_plan(tables)
        prices = np.concatenate(
            [np.where(tables.cost > 0, tables.cost, inf).min(axis=1), [tables.price.max(initial=0)]]
        )
        prices = prices[(prices > 0) & (prices < inf)]
        self._usual_cost = float(np.median(prices)) if len(prices) else inf

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """Any plan that is fast enough; and where there is a budget, the cheapest that it finds.

        A part of each turn starts afresh, since no window leads out of some plans.
        """
        parameters, tables = self._parameters, self._maker.at(query.cycle_time)
        work = (
            parameters.first_work_per_block * len(self._state.slot) * 2.0 ** min(effort, LAST_GROWING_EFFORT)
        )
        known = [self._latest, *([self._plan_of(hint.arrange())] if hint else [])]
        best = min(self._improved(tables, plan, query, 0) for plan in known)
        best = self._improved(tables, best, query, work * (1 - parameters.part_for_fresh_starts))
        if best[:2] > (0, query.budget):
            best = min(
                best, self._improved(tables, self._first, query, work * parameters.part_for_fresh_starts)
            )
        self._latest = best
        return Answer(None if best.excess else self._arranged(best))

    def _improved(self, tables: Tables, plan: _Plan, query: Query, work: float) -> _Plan:
        """The plan after this much work. Without a budget, any that is fast enough ends it."""
        state, step = self._state, Anneal(0, 0, *[0.0] * 8)
        state.slot[:], state.option[:] = plan.slots, plan.options
        while True:
            # The first has no work to do, and only weighs the plan.
            anneal(tables, state, step, self._scratch)
            excess, cost = state.totals[EXCESS] * (state.totals[EXCESS] > NO_EXCESS), state.totals[COST]
            if (
                work <= 0
                or (excess == 0 and (query.budget == inf or cost == 0))
                or self._context.clock.is_up()
            ):
                return _Plan(excess, cost, state.slot.tolist(), state.option.tolist())
            step = self._next_anneal(self._usual_cost if query.budget < inf else inf, work)
            work -= step.work

    def _plan_of(self, plan: Arrangement) -> _Plan:
        staff = self._context.problem.staff
        options = [own.index(site) for own, site in zip(staff, plan.staff, strict=False)] or [0] * len(staff)
        return _Plan(inf, inf, [plan.slots[tasks[0]] for tasks in self._context.blocks.members], options)

    def _next_anneal(self, usual_cost: float, work_left: float) -> Anneal:
        parameters, state, random = self._parameters, self._state, self._random
        stations = len(state.option)

        def between(low: float, high: float) -> float:
            return exp(random.uniform(log(low), log(high)))

        narrowest, widest = parameters.widths
        width = min(stations, round(between(narrowest, max(narrowest, widest * stations))))
        troubled = np.flatnonzero(state.excess)
        centre = random.choice(troubled) if len(troubled) else random.integers(stations)
        first = int(np.clip(centre - random.integers(width), 0, stations - width))
        blocks = len(state.slot) * width / stations
        work = min(
            blocks * between(*parameters.work_per_block),
            parameters.most_work,
            max(work_left, blocks * parameters.work_per_block[0]),
        )
        hottest = usual_cost * between(*parameters.hottest)
        return Anneal(
            first,
            first + width - 1,
            work,
            hottest,
            hottest * parameters.cooling,
            parameters.rise,
            *parameters.falls,
            parameters.first_weight,
            parameters.epoch,
        )

    def _first_plan(self, tables: Tables) -> _Plan:
        """Each block as near to its likely station as it may be, whatever the loads."""
        blocks, problem = self._context.blocks, self._context.problem
        slots: list[int] = []
        for block, wish in enumerate(blocks.likely_stations):
            earliest = max((slots[other] for other in blocks.predecessors[block]), default=0)
            open_slots = earliest + np.flatnonzero(tables.cost[block, earliest:] < inf)
            distance = np.abs(open_slots - 2 * int(wish)) + len(tables.cost[block]) * (open_slots & 1)
            slots.append(int(open_slots[distance.argmin()]))
        return _Plan(inf, inf, slots, even_staff(problem.staff, problem.operator_count))

    def _arranged(self, plan: _Plan) -> Arrangement | None:
        context = self._context
        staff = list(map(getitem, context.problem.staff, plan.options))
        with suppress(Imprecise):
            return context.arrange(context.blocks.for_tasks(plan.slots), staff)
        return None


@cache
def compile_kernel() -> None:
    """Have numba compile the kernel, or load it from its cache, on a line of one task."""
    problem = problem_of(SolveRequest(line=Line((Task("A", 1.0),)), station_count=1))
    LocalSearch(Context(problem, Clock(inf, Unmonitored()))).answer(Query(0.0, inf), -99, None)
