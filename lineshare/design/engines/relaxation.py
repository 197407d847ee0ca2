"""The simple line within a real one. Its engines are strong, and often the rest does not bind."""

from collections.abc import Callable, Iterable

from lineshare.design.context import Context
from lineshare.design.engines import tree
from lineshare.design.engines.engine import Answer, Engine, Incumbent, Query
from lineshare.design.posing import problem_of
from lineshare.model.features import SIMPLE_LINE, with_only


def relaxed(context: Context) -> Context | None:
    """None if what would be dropped is no mere restriction, such as staff or a change of the line itself."""
    problem, request = context.problem, context.problem.request
    if problem.staff.has_choice or problem.line.workers or request.edits or request.closed_stations:
        return None
    simple = problem_of(with_only(request, SIMPLE_LINE), len(problem.stations))
    # The real line's own local search has its turn anyway.
    return Context(simple, context.clock, context.parameters.without("local_search"))


class Relaxation:
    """Keeps the simple line's plans that the checker accepts, and its proofs unless a helper is quicker."""

    scope = tree.SCOPE

    def __init__(self, context: Context, engines: Callable[[Query, int], Iterable[Engine]]) -> None:
        self._context, self._engines = context, engines
        self._parts = context.parameters.local_search.parts_for_relaxation
        self._is_leading, self._part_used = False, 0.0

    @property
    def has_time(self) -> bool:
        """It has most of the time while its plans are accepted. Otherwise it gives proofs at most."""
        return self._part_used <= self._parts[self._is_leading] * self._context.clock.part_passed

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The first answer that the simple line's engines give."""
        (plan, ruled_out), clock = Answer(), self._context.clock
        before = clock.part_passed
        finite = query._replace(cycle_time=min(query.cycle_time, self._context.problem.slowest_cycle_time))
        for engine in self._engines(finite, effort):
            with clock.at_most(self._parts[self._is_leading]):
                plan, ruled_out = engine.answer(finite, effort, None)
            self.scope = engine.scope
            if (plan and plan.cost <= query.budget) or ruled_out is not None:
                break
        accepted = plan and self._context.checked(plan.slots)
        if plan:
            self._is_leading = bool(
                accepted and accepted.cycle_time <= query.cycle_time and accepted.cost == plan.cost
            )
        self._part_used += clock.part_passed - before
        return Answer(accepted, ruled_out if self._context.problem.least_away_factor == 1 else None)
