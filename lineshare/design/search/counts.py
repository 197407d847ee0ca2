"""The fewest stations, or operators, that reach a cycle time. Each count is a problem of its own."""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import accumulate
from math import ceil, inf
from typing import NamedTuple

from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines import annealing, greedy
from lineshare.design.engines.balances import Balances
from lineshare.design.engines.engine import Incumbent, Query
from lineshare.design.grid import Grid
from lineshare.design.parameters import Parameters
from lineshare.design.posing import problem_of
from lineshare.design.problem import Problem
from lineshare.design.search import bounds
from lineshare.design.search.bisection import Bisection, Gap
from lineshare.design.search.oracle import Oracle
from lineshare.design.slots import Slot
from lineshare.design.staff import staff_of
from lineshare.design.tolerance import with_slack
from lineshare.model.limits import MAX_STATIONS
from lineshare.model.line import Station
from lineshare.model.solve import Method, SolveRequest

COUNTING_GOALS = ("min_stations", "min_operators")


class Count(NamedTuple):
    """The oracle of the least count that holds a plan, or else of the largest; and a proven bound."""

    oracle: Oracle
    bound: float


def count_of(problem: Problem) -> int:
    """The count that the goal makes small."""
    is_people = problem.request.goal == "min_operators"
    return problem.staff.operator_count or 0 if is_people else len(problem.stations)


def problem_with(request: SolveRequest, count: int) -> Problem:
    """The request's problem at this count."""
    return problem_of(request, None, count) if request.goal == "min_operators" else problem_of(request, count)


def least_count(request: SolveRequest, clock: Clock, parameters: Parameters) -> Count:
    """Bisect on the count. The bound is infinite if no count will do."""
    counts = (_Operators if request.goal == "min_operators" else _Stations)(request, clock, parameters)
    known = counts.without_search()
    if known.bound == inf:
        return known
    for effort in clock.efforts():
        gap, plan = counts.gap(known), counts.plan_of(known.oracle)
        prices = known.oracle.context.problem.pricing.prices
        may_save = plan and plan.cost and prices and gap.best <= gap.bound + 1
        with clock.leaving(parameters.time.for_purchases if may_save else 0):
            known = counts.narrowed(known, effort)
            if counts.gap(known).is_closed or clock.is_up():
                break
    return known if known.bound <= _count(known.oracle) else known._replace(bound=inf)


def _count(oracle: Oracle) -> int:
    return count_of(oracle.context.problem)


def _has_too_few_people(request: SolveRequest, station_count: int) -> bool:
    return not staff_of(request, request.open_stations[:station_count], None).head_counts


class _Counts(ABC):
    """Each step takes what is known about the count, and returns what is known after it."""

    def __init__(self, request: SolveRequest, clock: Clock, parameters: Parameters) -> None:
        self._request, self._parameters = request, parameters.search
        self._target = request.cycle_time or 0.0
        self._query = Query(with_slack(self._target), inf)
        self._balances = Balances()

        @lru_cache(parameters.search.station_counts_kept)
        def oracle_for(count: int) -> Oracle:
            return Oracle(Context(problem_with(request, count), clock, parameters), self._balances)

        self._oracle_for = oracle_for

    @abstractmethod
    def without_search(self) -> Count:
        """What is known at any time limit."""

    @abstractmethod
    def _used(self, slots: Sequence[Slot], staff: Sequence[Station]) -> tuple[int, Sequence[Station]]:
        """The count that a plan needs, and its staff at that count."""

    def gap(self, known: Count) -> Gap:
        """With no plan yet, the best counts as one more than the largest."""
        return Gap(known.bound, _count(known.oracle) + (self.plan_of(known.oracle) is None))

    def narrowed(self, known: Count, effort: int) -> Count:
        if not known.oracle.context.admits(greedy.SCOPE):
            # With no first plan, halfway to the largest count is a needlessly large model; so work upwards.
            count = int(known.bound)
            while count < _count(known.oracle) and self.plan_of(known.oracle) is None:
                known, count = self._tried(known, count, effort) or known, 2 * count
        gap, parameters = self.gap(known), self._parameters
        is_near = (
            self._request.goal == "min_operators" and gap.best - gap.bound <= parameters.most_counted_down
        )
        bisection = Bisection(gap, Grid((1.0,)), 0 if is_near else parameters.patience)
        while not bisection.is_over:
            learned = self._tried(known, int(bisection.limit), effort)
            known = learned or known
            bisection = bisection.after(self.gap(known), was_settled=learned is not None)
        return known

    def _guessed(self, known: Count) -> Count:
        """Raise the count until a quick pass finds a plan."""
        count, largest, clock = int(known.bound), _count(known.oracle), known.oracle.context.clock
        while (plan := self._oracle_for(count).guess(self._query.cycle_time)) is None and count < largest:
            count = (
                largest
                if clock.is_up()
                else min(largest, ceil(count * self._parameters.growth_of_guessed_count))
            )
        return self._with_incumbent(known, plan) if plan else known

    def _tried(self, known: Count, count: int, effort: int) -> Count | None:
        """None if the count stays open."""
        if known.oracle.context.clock.is_up():
            return None
        oracle = self._oracle_for(count)
        if self._request.goal == "min_operators":
            oracle.near = self.plan_of(known.oracle)
        plan, is_settled = oracle.decide(self._query, effort)
        if plan:
            return self._with_incumbent(known, plan)
        return known._replace(bound=count + 1) if is_settled else None

    def _with_incumbent(self, known: Count, plan: Incumbent) -> Count:
        arrangement = plan.arrange()
        return self._with_plan(known, arrangement.slots, plan.method, arrangement.staff)

    def _with_plan(
        self, known: Count, slots: Sequence[Slot], method: Method, staff: Sequence[Station] = ()
    ) -> Count:
        used, staff = self._used(slots, staff)
        if used > self.gap(known).best or (used == self.gap(known).best and self.plan_of(known.oracle)):
            return known
        oracle = self._oracle_for(used)
        oracle.start_from(slots, method, staff)
        return known._replace(oracle=oracle)

    def plan_of(self, oracle: Oracle) -> Incumbent | None:
        return oracle.decide(self._query).plan


class _Stations(_Counts):
    def without_search(self) -> Count:
        request, line, own_count = self._request, self._request.line, len(self._request.open_stations)
        # No plan needs more than two stations for each task, behind the line's own.
        most = min(own_count + 2 * len(line.tasks), MAX_STATIONS)
        if line.workers:
            most = bisect_left(range(1, own_count + 1), True, key=partial(_has_too_few_people, request)) or 1
        widest = self._oracle_for(min(most, request.operator_count or most))
        context, known = widest.context, Count(widest, 1)
        if not request.operator_count:
            if widest.decide(self._query).is_settled:
                return Count(widest, inf)
            known = Count(widest, min(self._least_by_work(context), _count(widest)))
        if context.admits(greedy.SCOPE) and (slots := greedy.fill(context, Grid().limit_at(self._target))):
            known = self._with_plan(known, slots, greedy.SCOPE.method)
        if not line.homeless_tasks and own_count <= _count(widest):
            own = self._oracle_for(own_count)
            own.start()
            if plan := self.plan_of(own):
                known = self._with_incumbent(known, plan)
        return known if context.admits(greedy.SCOPE) else self._guessed(known)

    def _least_by_work(self, context: Context) -> int:
        if not context.admits(bounds.SCOPE):
            return 1
        capacities = list(accumulate(self._query.cycle_time * speed for speed in context.problem.top_speeds))
        return bisect_left(capacities, bounds.least_total_work(context.problem)) + 1

    def narrowed(self, known: Count, effort: int) -> Count:
        if not self._request.operator_count:
            return super().narrowed(self._balanced(known, effort), effort)
        # An idle station takes an operator too, so a count that fails says nothing of smaller ones.
        count = int(known.bound)
        while count < self.gap(known).best and not known.oracle.context.clock.is_up():
            learned = self._tried(known, count, effort)
            if learned and (learned.bound == known.bound or count == known.bound):
                known = learned
            count += 1
        return known

    def _balanced(self, known: Count, effort: int) -> Count:
        """Bin packing and annealing each give a count outright, which a bisection would only feel for."""
        context = known.oracle.context
        if self.gap(known).is_closed or context.clock.is_up():
            return known
        least = self._balances.least_stations(context, self._query, effort)
        known = known._replace(bound=max(known.bound, min(least, _count(known.oracle) + 1)))
        counts = range(int(known.bound), int(self.gap(known).best))
        slots = self._balances.annealed(context, self._query, effort, counts) if counts else None
        return self._with_plan(known, slots, annealing.SCOPE.method) if slots else known

    def _used(self, slots: Sequence[Slot], staff: Sequence[Station]) -> tuple[int, Sequence[Station]]:
        used = max(slots).last_station + 1
        return used, staff[:used]


class _Operators(_Counts):
    def without_search(self) -> Count:
        counts = problem_of(self._request).staff.head_counts or range(1, 2)
        possible = bisect_left(
            counts, True, key=lambda count: not self._oracle_for(count).decide(self._query).is_settled
        )
        widest = self._oracle_for(counts[-1])
        return (
            self._guessed(Count(widest, counts[possible])) if possible < len(counts) else Count(widest, inf)
        )

    def _used(self, slots: Sequence[Slot], staff: Sequence[Station]) -> tuple[int, Sequence[Station]]:
        return sum(station.operators for station in staff), staff
