"""Tasks in one chain, and a few workers with their own times: a dynamic program over sets of workers."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from math import inf

import numpy as np

from lineshare.design.arrangement import Arrangement
from lineshare.design.context import Context
from lineshare.design.engines.arrays import Floats
from lineshare.design.engines.engine import Answer, Incumbent, Query, cheaper_than
from lineshare.design.engines.workers import SCOPE
from lineshare.design.engines.workers.chain_kernel import LABEL, NONE, Limits, extend, reach
from lineshare.design.engines.workers.tables import arranged, empty_tables, from_both_ends, rooms_at
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.slots import Slot
from lineshare.design.tolerance import with_little_slack
from lineshare.model.plan import RELATIVE_TOLERANCE


class ChainEngine:
    """The sets' reaches give the least cycle time, and leave few partial plans to compare by their cost."""

    scope = SCOPE

    def __init__(self, context: Context) -> None:
        self._context, self._problem, self._tables = context, context.problem, from_both_ends(context)
        problem = context.problem
        self._anything = np.full(1 << len(problem.stations), float(len(problem.tasks)))
        slots, tasks = map(Slot, range(problem.slot_count)), range(len(problem.tasks))
        self._costs = np.array([[problem.cost_at(task, slot) for task in tasks] for slot in slots], float)
        self._brackets: dict[bool, tuple[float, float]] = {}

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The cheapest plan for the query, or one of the fastest if only speed counts."""
        return self._answer(query, effort, self._context.clock.is_up)

    def first_plan(self) -> Arrangement | None:
        """The fastest, unless the count of shared tasks is limited."""
        return self._answer(Query(inf, inf), 0, self._context.clock.is_overdue).arrangement

    def _answer(self, query: Query, effort: int, must_stop: Callable[[], bool]) -> Answer:
        problem, parameters = self._problem, self._context.parameters.workers
        most_shared = problem.most_shared_within(query.budget)
        too_fast, enough = self._bracket(bool(most_shared), must_stop)
        if query.cycle_time <= too_fast:
            return Answer(None, query.budget)
        is_free = query.budget == inf and most_shared in (0, len(problem.stations) - 1)
        cycle_time = min(query.cycle_time, with_little_slack(enough) if is_free else inf)
        width = min(parameters.first_labels << min(effort, LAST_GROWING_EFFORT), parameters.most_labels)
        places, is_complete = self._cheapest(Query(cycle_time, query.budget), most_shared, width, must_stop)
        is_proof = is_complete and cycle_time == query.cycle_time
        if places is None:
            return Answer(None, query.budget if is_proof else None)
        if (plan := arranged(self._context, places)) and plan.cycle_time <= query.cycle_time:
            return Answer(plan, cheaper_than(plan.cost) if is_proof else None)
        return Answer()

    def _limits(self, query: Query, most_shared: int, end: int) -> Limits:
        rooms = rooms_at(self._problem, self._tables[0], query.cycle_time)[:: -1 if end else 1]
        min_share = max(least for least, _ in self._problem.share_ranges)
        return Limits(np.array(rooms), float(min_share), most_shared, float(query.budget))

    def _reaches(self, cycle_time: float, most_shared: int, end: int, from_other_end: Floats) -> Floats:
        limits, reaches = (
            self._limits(Query(cycle_time, inf), most_shared, end),
            np.empty_like(from_other_end),
        )
        reach(self._tables[end], limits, from_other_end, reaches)
        return reaches

    def _bracket(self, may_share: bool, must_stop: Callable[[], bool]) -> tuple[float, float]:
        """A cycle time that no plan meets, and one just above that is met. Both are infinite if none is.

        The ends of the line take turns. What was reached at a longer cycle time rules out most sets.
        """
        if may_share in self._brackets:
            return self._brackets[may_share]
        low, high, end, known = 0.0, inf, 0, self._anything
        ideal, tasks = self._problem.ideal_cycle_time or self._problem.total_work, len(self._problem.tasks)
        while high > low * (1 + RELATIVE_TOLERANCE / 5) and high > ideal * RELATIVE_TOLERANCE:
            if must_stop():
                return low, high
            limit = (low + high) / 2 if high < inf else 2 * max(low, ideal)
            reaches = self._reaches(limit, int(may_share), end, known)
            if reaches[-1] == tasks:
                high, end, known = limit, 1 - end, reaches
            else:
                has_ample_room = rooms_at(self._problem, self._tables[0], limit) == rooms_at(
                    self._problem, self._tables[0], inf
                )
                low = inf if has_ample_room else limit
        return self._brackets.setdefault(may_share, (low, high))

    def _cheapest(
        self, query: Query, most_shared: int, width: int, must_stop: Callable[[], bool]
    ) -> tuple[list[int] | None, bool]:
        """Each task's slot and then each worker's station; and whether every partial plan was seen."""
        tasks, count = len(self._problem.tasks), len(self._problem.stations)
        from_the_end = self._reaches(query.cycle_time, most_shared, 1, self._anything)
        limits, lists = self._limits(query, most_shared, 0), np.full(len(from_the_end), NONE, np.int64)
        layers, is_complete = [np.zeros(1, LABEL)], True
        for station in range(count):
            if must_stop():
                return None, False
            labels = np.empty(width, LABEL)
            size = extend(
                self._tables[0], limits, self._costs, from_the_end, station, layers[-1], labels, lists
            )
            # The cheapest go first, in case the next station has no room for all.
            layers.append(labels[np.argsort(labels["cost"][:size], kind="stable")])
            is_complete &= size <= width
        if not len(layers[-1]):
            return None, is_complete
        path, places = [layers[-1][0]], [0] * (tasks + count)
        for layer in reversed(layers[:-1]):
            path.append(layer[path[-1]["parent"]])
        for station, (before, own) in enumerate(pairwise(reversed(path))):
            for task in range(before["placed"], own["placed"]):
                places[task] = Slot.at(station) + bool(own["passed"] and task == own["placed"] - 1)
            places[tasks + int(own["workers"] ^ before["workers"]).bit_length() - 1] = station
        return places, is_complete


@cache
def compile_kernels() -> None:
    """Compile the kernels, or load them from the cache, by running them on nothing."""
    tables, floats, labels = empty_tables(), np.zeros(0), np.zeros(0, LABEL)
    limits = Limits(floats, 0.0, 0, 0.0)
    reach(tables, limits, floats, floats)
    extend(tables, limits, np.zeros((0, 0)), floats, 0, labels, labels, np.zeros(0, np.int64))
