"""Keeps one plan, and anneals window after window of its stations."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import cycle
from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from lineshare.design.arrangement import Arrangement, Imprecise
from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines.engine import Answer, Incumbent, Query
from lineshare.design.engines.local_search import SCOPE
from lineshare.design.engines.local_search.kernel import NO_EXCESS, Anneal, anneal
from lineshare.design.engines.local_search.scratch import MOST_POSTS, MOST_STEPS, Scratch
from lineshare.design.engines.local_search.tables import COST, EXCESS, NONE, TableMaker, Tables, new_state
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.posing import problem_of
from lineshare.model.line import Line, Station, Task
from lineshare.model.monitor import Unmonitored
from lineshare.model.precedence import in_order
from lineshare.model.solve import SolveRequest


class _Plan(NamedTuple):
    """The lesser is the better."""

    excess: float
    cost: float
    slots: list[int]
    heads: list[int]
    posts: list[int]


class LocalSearch:
    """It is seeded, so the same turns give the same plans. `lag` is taken off each effort."""

    scope = SCOPE

    def __init__(self, context: Context, lag: int = 0) -> None:
        self._lag = lag
        self._context, self._parameters = context, context.parameters.local_search
        self._maker = TableMaker(context.blocks)
        tables = self._maker.at(inf)
        self._state, self._random = new_state(tables), np.random.default_rng(self._parameters.seed)
        blocks, stations, workers = map(len, self._state[:3])
        self._scratch = Scratch(
            self._random.integers(1, 2**64, size=1, dtype=np.uint64),
            *(
                np.zeros(shape, np.int64)
                for shape in (blocks, blocks, stations, workers, (MOST_STEPS, 3), (MOST_POSTS, 3))
            ),
        )
        self._first = self._latest = self._first_plan(tables)
        dearest = max(context.problem.pricing.prices, default=0.0)
        prices = np.append(np.where(tables.cost > 0, tables.cost, inf).min(axis=1), dearest)
        prices = prices[(prices > 0) & (prices < inf)]
        usual = float(np.median(prices)) if len(prices) else inf
        purchase = float(np.median(context.problem.pricing.prices or [0]))
        # At the heat of a cheap share, no move would buy one machine to save two.
        self._usual_costs = cycle(
            [usual, purchase] if purchase > self._parameters.far_dearer * usual else [usual]
        )

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """Any plan that is fast enough; and where there is a budget, the cheapest that it finds.

        A part of each turn starts afresh, since no window leads out of some plans.
        """
        parameters, tables = self._parameters, self._maker.at(query.cycle_time)
        effort = min(effort - self._lag, LAST_GROWING_EFFORT)
        work = parameters.first_work_per_block * len(self._state.slot) * 2.0**effort
        known = [self._latest, *(self._plans_near(hint.arrange(), tables) if hint else ())]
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
        state, step = self._state, Anneal(0, 0, *[0.0] * 9)
        state.slot[:], state.heads[:], state.post[:] = plan[2:]
        while True:
            # The first has no work to do, and only weighs the plan.
            anneal(tables, state, step, self._scratch)
            excess, cost = state.totals[EXCESS] * (state.totals[EXCESS] > NO_EXCESS), state.totals[COST]
            if (
                work <= 0
                or (excess == 0 and (query.budget == inf or cost == 0))
                or self._context.clock.is_up()
            ):
                return _Plan(excess, cost, *(each.tolist() for each in state[:3]))
            if self._context.problem.request.chooses_stations:
                self._shuffle_stations()
            step = self._next_anneal(next(self._usual_costs) if query.budget < inf else inf, work)
            work -= step.work

    def _shuffle_stations(self) -> None:
        """Stations that are all alike take another order that precedence allows, with empty ones between."""
        state, count, random = self._state, len(self._state.heads) - 1, self._random
        stations = state.slot >> 1
        used = np.union1d(np.flatnonzero(state.heads), stations)
        # Stations that share a block stay side by side, as one group.
        group = np.zeros(count, np.int64)
        group[used[1:]] = np.cumsum(~np.isin(used[:-1], stations[state.slot & 1 == 1]))
        groups = group[stations].tolist()
        earlier: list[set[int]] = [set() for _ in range(group.max() + 1)]
        for block, others in enumerate(self._context.blocks.predecessors):
            earlier[groups[block]].update(groups[other] for other in others if groups[other] != groups[block])
        order = in_order(earlier, random.random(len(earlier)).tolist())
        used = used[np.argsort(np.argsort(order)[group[used]], kind="stable")]
        new = np.full(count + 1, NONE)
        new[used] = (np.arange(len(used)) + random.uniform(0.2, 0.8)) * count // len(used)
        state.slot[:] = np.minimum(2 * new[stations] + (state.slot & 1), 2 * count - 2)
        state.post[:], heads = new[state.post], state.heads[used]
        state.heads[:], state.heads[new[used]] = 0, heads

    def _plans_near(self, arrangement: Arrangement, tables: Tables) -> Iterator[_Plan]:
        """The plan. If it has too many people, it loses one after another of those who are missed least."""
        problem, members = self._context.problem, self._context.blocks.members
        if any(site.id not in problem.position for site in arrangement.staff):
            return
        slots = arrangement.slots_in(problem)
        plan = self._with_staff([slots[tasks[0]] for tasks in members], arrangement.staff or problem.stations)
        # No station can have more than the tables provide for.
        if (plan.heads > tables.heads[:, 1]).any():
            return
        while (surplus := sum(plan.heads) - tables.most_people) > 0:
            posts = plan.posts if tables.has_names else range(len(plan.heads))
            leavers = [
                (who, at) for who, at in enumerate(posts) if at >= 0 and plan.heads[at] > tables.heads[at, 0]
            ]
            self._random.shuffle(leavers)
            trials = (
                _without(plan, *each) for each in leavers[: 1 + self._parameters.most_trials // surplus]
            )
            plan = min(self._improved(tables, each, Query(inf, inf), 0) for each in trials)
        yield plan

    def _with_staff(self, slots: Sequence[int], staff: Sequence[Station]) -> _Plan:
        problem = self._context.problem
        heads = [0] * len(self._state.heads)
        for site in staff:
            heads[problem.position[site.id]] = site.operators
        post = {worker: problem.position[site.id] for site in staff for worker in site.crew}
        return _Plan(
            inf, inf, list(slots), heads, [post.get(each, NONE) for each in problem.staff.workers] or [0]
        )

    def _next_anneal(self, usual_cost: float, work_left: float) -> Anneal:
        parameters, state, random = self._parameters, self._state, self._random
        stations = len(state.heads) - 1

        def between(low: float, high: float) -> float:
            return exp(random.uniform(log(low), log(high)))

        narrowest, widest = parameters.widths
        width = min(stations, round(between(narrowest, max(narrowest, widest * stations))))
        troubled = np.flatnonzero(state.excess[:-1])
        centre = random.choice(troubled) if len(troubled) else random.integers(stations)
        first = int(np.clip(centre - random.integers(width), 0, stations - width))
        blocks = len(state.slot) * width / stations
        work = min(
            blocks * between(*parameters.work_per_block),
            parameters.most_work,
            max(work_left, blocks * parameters.work_per_block[0]),
        )
        hottest = usual_cost * between(*parameters.hottest)
        weights = parameters.with_costs if usual_cost < inf else parameters.without_costs
        weight = between(*weights.first)
        return Anneal(
            *(first, first + width - 1, work, hottest, hottest * parameters.cooling),
            *(weights.rise, *weights.falls, weight, weight * weights.least, parameters.epoch),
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
        works = np.bincount(np.array(slots) >> 1, tables.use[:, :, 0, 0].mean(axis=0), len(problem.stations))
        return self._with_staff(slots, problem.staff.spread(works.tolist()))

    def _arranged(self, plan: _Plan) -> Arrangement | None:
        context, staff = self._context, self._context.problem.staff
        sites = [post.with_count(count) for post, count in zip(staff.posts, plan.heads, strict=False)]
        for worker, station in zip(staff.workers, plan.posts, strict=False):
            if station != NONE:
                sites[station] = sites[station].with_crew([*sites[station].crew, worker])
        with suppress(Imprecise):
            return context.arrange(context.blocks.for_tasks(plan.slots), sites)
        return None


def _without(plan: _Plan, worker: int, station: int) -> _Plan:
    heads = [count - (at == station) for at, count in enumerate(plan.heads)]
    return plan._replace(heads=heads, posts=[NONE if n == worker else at for n, at in enumerate(plan.posts)])


@cache
def compile_kernel() -> None:
    """Have numba compile the kernel, or load it from its cache, on a line of one task."""
    problem = problem_of(SolveRequest(line=Line((Task("A", 1.0),)), station_count=1))
    LocalSearch(Context(problem, Clock(inf, Unmonitored()))).answer(Query(0.0, inf), -99, None)
