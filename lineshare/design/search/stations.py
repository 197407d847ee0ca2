"""The fewest stations that reach a cycle time. Each count of stations is a problem of its own."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate
from math import inf
from typing import NamedTuple

from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines import greedy
from lineshare.design.engines.engine import Incumbent, Query
from lineshare.design.grid import Grid
from lineshare.design.parameters import Parameters
from lineshare.design.problem import problem_of
from lineshare.design.search import bounds
from lineshare.design.search.bisection import Bisection, Gap
from lineshare.design.search.oracle import Oracle
from lineshare.design.slots import Slot
from lineshare.design.tolerance import with_slack
from lineshare.model.limits import MAX_STATIONS
from lineshare.model.solve import Method, SolveRequest


class StationCount(NamedTuple):
    """The oracle with the fewest stations that holds a plan, or else the widest; and a proven bound."""

    oracle: Oracle
    bound: float


def fewest_stations(request: SolveRequest, clock: Clock, parameters: Parameters) -> StationCount:
    """Bisect on the count of stations. The bound is infinite if no count will do."""

    @lru_cache(parameters.search.station_counts_kept)
    def oracle_for(count: int) -> Oracle:
        return Oracle(Context(problem_of(request, count), clock, parameters))

    counts = _Counts(request, oracle_for)
    known = counts.without_search()
    if known.bound == inf:
        return known
    for effort in clock.efforts():
        known = counts.narrowed(known, effort)
        if counts.gap(known).is_closed:
            break
    return known if known.bound <= _count(known.oracle) else known._replace(bound=inf)


def _count(oracle: Oracle) -> int:
    return len(oracle.context.problem.stations)


class _Counts:
    """Each step takes what is known about the count, and returns what is known after it."""

    def __init__(self, request: SolveRequest, oracle_for: Callable[[int], Oracle]) -> None:
        self._line, self._oracle_for = request.line, oracle_for
        self._target = request.cycle_time or 0.0
        self._query = Query(with_slack(self._target), inf)

    def gap(self, known: StationCount) -> Gap:
        """With no plan yet, the best counts as one more than the widest line."""
        return Gap(known.bound, _count(known.oracle) + (self._plan_of(known.oracle) is None))

    def without_search(self) -> StationCount:
        # No plan needs more than two stations for each task, behind the line's own.
        widest = self._oracle_for(min(len(self._line.stations) + 2 * len(self._line.tasks), MAX_STATIONS))
        if widest.decide(self._query).is_settled:
            return StationCount(widest, inf)
        context, known = widest.context, StationCount(widest, 1)
        if context.admits(bounds.SCOPE):
            capacities = list(accumulate(self._query.cycle_time * speed for speed in context.problem.speeds))
            too_few = bisect_left(capacities, context.problem.total_work)
            known = StationCount(widest, min(too_few + 1, _count(widest)))
        if context.admits(greedy.SCOPE) and (slots := greedy.fill(context, Grid().limit_at(self._target))):
            known = self._with_plan(known, slots, greedy.SCOPE.method)
        if not self._line.homeless_tasks:
            own = self._oracle_for(len(self._line.stations))
            own.start()
            if plan := self._plan_of(own):
                known = self._with_plan(known, plan.arrange().slots, plan.method)
        return known

    def narrowed(self, known: StationCount, effort: int) -> StationCount:
        context = known.oracle.context
        if not context.admits(greedy.SCOPE):
            # With no first plan, halfway to the widest line is a needlessly large model; so work upwards.
            count = int(known.bound)
            while count < _count(known.oracle) and self._plan_of(known.oracle) is None:
                known, count = self._tried(known, count, effort) or known, 2 * count
        bisection = Bisection(self.gap(known), Grid((1.0,)), context.parameters.search.patience)
        while not bisection.is_over:
            learned = self._tried(known, int(bisection.limit), effort)
            known = learned or known
            bisection = bisection.after(self.gap(known), was_settled=learned is not None)
        return known

    def _tried(self, known: StationCount, count: int, effort: int) -> StationCount | None:
        """None if the count stays open."""
        if known.oracle.context.clock.is_up():
            return None
        plan, is_settled = self._oracle_for(count).decide(self._query, effort)
        if plan:
            return self._with_plan(known, plan.arrange().slots, plan.method)
        return known._replace(bound=count + 1) if is_settled else None

    def _with_plan(self, known: StationCount, slots: Sequence[Slot], method: Method) -> StationCount:
        used = max(slots).last_station + 1
        if used >= self.gap(known).best:
            return known
        oracle = self._oracle_for(used)
        oracle.start_from(slots, method)
        return known._replace(oracle=oracle)

    def _plan_of(self, oracle: Oracle) -> Incumbent | None:
        return oracle.decide(self._query).plan
