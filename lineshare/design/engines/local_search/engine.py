"""Keeps one plan, and anneals window after window of its stations."""

from contextlib import suppress
from functools import cache
from math import exp, inf, log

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
        self._state.slot[:], self._state.option[:] = self._first_plan(tables)
        prices = np.concatenate(
            [np.where(tables.cost > 0, tables.cost, inf).min(axis=1), [tables.price.max(initial=0)]]
        )
        prices = prices[(prices > 0) & (prices < inf)]
        self._usual_cost = float(np.median(prices)) if len(prices) else inf

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """Any plan that is fast enough; and where there is a budget, the cheapest that it finds."""
        parameters, state, tables = self._parameters, self._state, self._maker.at(query.cycle_time)
        usual_cost = self._usual_cost if query.budget < inf else inf
        score = self._started(tables, hint)
        work = parameters.first_work * 2.0 ** min(effort, LAST_GROWING_EFFORT)
        while work > 0 and not self._context.clock.is_up() and score > (0, query.budget):
            plan = self._next_anneal(usual_cost, work)
            anneal(tables, state, plan, self._scratch)
            score, work = self._score(), work - plan.work
        return Answer(self._arranged(query) if score[0] == 0 else None)

    def _score(self) -> tuple[float, float]:
        excess, cost = self._state.totals[EXCESS], self._state.totals[COST]
        return excess if excess > NO_EXCESS else 0.0, cost

    def _started(self, tables: Tables, hint: Incumbent | None) -> tuple[float, float]:
        """Go on from the plan at hand or from the hint, whichever is the better for these tables."""
        state, problem, scored = self._state, self._context.problem, []
        plans = [(state.slot.copy(), state.option.copy())]
        if near := hint and hint.arrange():
            slots = [near.slots[tasks[0]] for tasks in self._context.blocks.members]
            options = [own.index(site) for own, site in zip(problem.staff, near.staff, strict=False)]
            plans.append((np.array(slots), np.array(options or state.option)))
        for state.slot[:], state.option[:] in plans:
            anneal(tables, state, Anneal(0, 0, *[0.0] * 8), self._scratch)
            scored.append(self._score())
        state.slot[:], state.option[:] = plans[scored.index(min(scored))]
        anneal(tables, state, Anneal(0, 0, *[0.0] * 8), self._scratch)
        return min(scored)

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
            max(work_left, parameters.first_work),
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

    def _first_plan(self, tables: Tables) -> tuple[list[int], list[int]]:
        """Each block as near to its likely station as it may be, whatever the loads."""
        blocks, problem = self._context.blocks, self._context.problem
        slots: list[int] = []
        for block, wish in enumerate(blocks.likely_stations):
            earliest = max((slots[other] for other in blocks.predecessors[block]), default=0)
            open_slots = earliest + np.flatnonzero(tables.cost[block, earliest:] < inf)
            distance = np.abs(open_slots - 2 * int(wish)) + len(tables.cost[block]) * (open_slots & 1)
            slots.append(int(open_slots[distance.argmin()]))
        return slots, even_staff(problem.staff, problem.operator_count)

    def _arranged(self, query: Query) -> Arrangement | None:
        context, state = self._context, self._state
        staff = [options[option] for options, option in zip(context.problem.staff, state.option, strict=True)]
        with suppress(Imprecise):
            return context.arrange(context.blocks.for_tasks(state.slot.tolist()), staff)
        return None


@cache
def compile_kernel() -> None:
    """Have numba compile the kernel, or load it from its cache, on a line of one task."""
    problem = problem_of(SolveRequest(line=Line((Task("A", 1.0),)), station_count=1))
    LocalSearch(Context(problem, Clock(inf, Unmonitored()))).answer(Query(0.0, inf), -99, None)
