"""The worker search: its passes from either end of the line."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cache, partial
from itertools import accumulate
from math import inf

import numpy as np

from lineshare.design.arrangement import Arrangement
from lineshare.design.context import Context
from lineshare.design.engines.engine import Answer, Engine, Incumbent, Query
from lineshare.design.engines.guessing import fastest_guess
from lineshare.design.engines.workers import SCOPE, kernel
from lineshare.design.engines.workers.kernel import Limits, Tables
from lineshare.design.engines.workers.tables import arranged, empty_tables, from_both_ends, rooms_at
from lineshare.design.grid import cycle_time_grid
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.tolerance import just_below

# What a row of the beam takes beside its places, with its part of the table of plans seen.
_BYTES_PER_ROW = 300


class WorkerEngine:
    """Looks for any plan that is fast enough. `balancer` gives an engine for the line without sharing."""

    scope = SCOPE

    def __init__(self, context: Context, balancer: Callable[[], Engine | None]) -> None:
        self._context, self._problem, self._parameters = context, context.problem, context.parameters.workers
        self._must_stop: Callable[[], bool] = context.clock.is_up
        problem = self._problem
        self._workers = problem.staff.workers
        self._columns = len(problem.tasks) + len(self._workers)
        self._tables = from_both_ends(context)
        self._is_work_conserved = problem.least_away_factor == 1
        self._balance: Arrangement | None = None
        self._balancer, self._effort_of_balance = cache(balancer), -1.0
        self._scope_of_balance = SCOPE

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """A plan from the first pass that finds one. It may be over the budget."""
        plans = self._plans(query, min(effort, LAST_GROWING_EFFORT), hint)
        found = next((plan for plan in plans if plan and plan.cycle_time <= query.cycle_time), None)
        self.scope = self._scope_of_balance if found is self._balance else SCOPE
        return Answer(found)

    def first_plan(self) -> Arrangement | None:
        """A balance from a few narrow passes."""
        unhurried = copy(self)
        unhurried._must_stop = self._context.clock.is_overdue
        guess = partial(unhurried._search, most_shared=0, effort=self._parameters.effort_of_a_guess)
        self._balance = fastest_guess(guess, self._context)
        return self._balance

    def _plans(self, query: Query, effort: int, hint: Incumbent | None) -> Iterator[Arrangement | None]:
        parameters, most_shared = self._parameters, self._problem.most_shared_within(query.budget)
        if not (most_shared and self._problem.staff.has_choice):
            yield self._search(query.cycle_time, most_shared, effort)
            return
        # A balance is far quicker to search for than a plan with shares, and gives its workers good places.
        yield (balance := self._fastest_balance(effort))
        for staff in dict.fromkeys(_ids(plan) for plan in (hint and hint.arrange(), balance) if plan):
            yield self._search(query.cycle_time, most_shared, effort - parameters.lag_of_shares, staff)
        yield self._search(query.cycle_time, most_shared, effort - parameters.lag_of_free_sharing)

    def _fastest_balance(self, effort: int) -> Arrangement | None:
        """By the engines that a request without sharing gets, so that sharing does not end up slower."""
        grid = cycle_time_grid(self._problem.unit_of_whole_loads, self._problem.speeds, 0)
        if self._balance is None and self._effort_of_balance < 0:
            self._balance = fastest_guess(partial(self._search, most_shared=0, effort=effort), self._context)
        while self._effort_of_balance < effort:
            limit = grid.limit_at(just_below(self._balance.cycle_time)) if self._balance else inf
            scope, answer = SCOPE, Answer(self._search(limit, 0, effort))
            if not answer.arrangement and (balancer := self._balancer()):
                hint = Incumbent.of(self._balance, SCOPE.method) if self._balance else None
                scope, answer = balancer.scope, balancer.answer(Query(limit, inf), effort, hint)
            if answer.arrangement and answer.arrangement.cycle_time <= limit:
                self._balance, self._scope_of_balance = answer.arrangement, scope
            else:
                self._effort_of_balance = inf if answer.ruled_out == inf else effort
        return self._balance

    def _search(
        self, cycle_time: float, most_shared: int, effort: int, staff: Sequence[str] = ()
    ) -> Arrangement | None:
        """From each end of the line in turn. With `staff`, the workers stay as it has them."""
        parameters = self._parameters
        most_rows = parameters.most_bytes // (2 * (2 * self._columns + _BYTES_PER_ROW))
        width = min(parameters.first_width * 2 ** max(0, effort), most_rows)
        caution = parameters.cautions[effort % len(parameters.cautions)]
        placed = np.array([[worker.id == name for worker in self._workers] for name in staff])
        for way, tables in zip((1, -1), self._tables, strict=False):
            given = tables._replace(may_staff=placed[::way].copy()) if staff else tables
            if (places := self._pass(given, cycle_time, most_shared, width, caution, way)) is not None:
                return arranged(self._context, places, is_backwards=way < 0)
        return None

    def _pass(
        self, tables: Tables, cycle_time: float, most_shared: int, width: int, caution: float, way: int
    ) -> list[int] | None:
        problem, parameters = self._problem, self._parameters
        rooms = rooms_at(problem, tables, cycle_time)[::way]
        rooms_from = (
            list(accumulate(reversed(rooms)))[::-1] if self._is_work_conserved else [inf] * len(rooms)
        )
        step = max(
            1,
            parameters.nodes_between_looks_at_the_clock
            // (len(self._workers) * (parameters.nodes + self._columns)),
        )
        beam, scratch = (
            kernel.new_beam(1, self._columns),
            kernel.new_scratch(len(problem.tasks), len(self._workers)),
        )
        beam.size[0] = 1
        for station, room in enumerate(rooms):
            limits = Limits(
                station,
                room,
                rooms_from[station],
                float(max(least for least, _ in problem.share_ranges)),
                most_shared,
                caution,
                parameters.nodes,
            )
            # The best go first, and raise the bar for the rest.
            rows, children = np.argsort(beam.score[: beam.size[0]]), kernel.new_beam(width, self._columns)
            for start in range(0, len(rows), step):
                if self._must_stop():
                    return None
                kernel.extend(tables, limits, beam, rows[start : start + step], children, scratch)
            beam = children
        return [int(place) for place in beam.places[0]] if beam.size[0] else None


def _ids(plan: Arrangement) -> tuple[str, ...]:
    return tuple(worker.id for site in plan.staff for worker in site.crew)


@cache
def compile_kernel() -> None:
    """Compile the kernel, or load it from the cache, by running it on no rows."""
    beam, limits = kernel.new_beam(1, 2), Limits(0, 1.0, 1.0, 0.0, 0, 0.0, 1)
    kernel.extend(empty_tables(), limits, beam, np.zeros(0, np.int64), beam, kernel.new_scratch(1, 1))
