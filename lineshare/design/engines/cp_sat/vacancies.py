"""Where stations may stand empty, each choice of them is a problem of its own."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice
from math import inf

from lineshare.design.context import Context
from lineshare.design.engines.cp_sat import SCOPE
from lineshare.design.engines.engine import Answer, Engine, Incumbent, Query
from lineshare.design.search.bounds import cycle_time_bound, least_total_work


class EachVacancy:
    """Asks an engine about each choice in turn. It proves something only if there are few."""

    scope = SCOPE

    def __init__(self, context: Context, engine_for: Callable[[Context], Engine]) -> None:
        self._context, self._most = context, context.parameters.cp_sat.most_models

        @lru_cache(self._most)
        def within(numbers: tuple[int, ...]) -> tuple[float, Engine]:
            narrowed = replace(context, problem=context.problem.within(numbers))
            return cycle_time_bound(narrowed).cycle_time, engine_for(narrowed)

        self._within = within

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The cheapest of their plans, and what all of them rule out."""
        choices = list(islice(self._choices(query.cycle_time), self._most + 1))
        if len(choices) > self._most:
            return Answer()
        best, ruled_out = None, query.budget
        for numbers in choices:
            bound, engine = self._within(numbers)
            if bound == inf or bound > query.cycle_time:
                continue
            plan, own = engine.answer(query, effort - len(choices).bit_length() // 2, None)
            if plan and not plan.staff:
                plan = replace(plan, staff=tuple(self._context.problem.stations[at] for at in numbers))
            best = min(filter(None, (best, plan)), key=lambda each: each.cost, default=None)
            if own is None or self._context.clock.is_up():
                return Answer(best)
            ruled_out = min(ruled_out, own)
        return Answer(best, ruled_out)

    def _choices(self, cycle_time: float) -> Iterator[tuple[int, ...]]:
        """The stations that are staffed, as far as they could hold the work."""
        problem = self._context.problem
        posts, speeds = problem.staff.posts, problem.top_speeds
        staffed = [number for number, post in enumerate(posts) if post.least]
        optional = [number for number, post in enumerate(posts) if not post.least]
        fastest = sorted((speeds[number] for number in optional), reverse=True)
        spare = problem.staff.most_people - sum(post.least for post in posts)
        for count in range(min(len(optional), spare), -bool(staffed), -1):
            speed = sum(speeds[number] for number in staffed) + sum(fastest[:count])
            if speed * cycle_time >= least_total_work(problem):
                for more in islice(
                    combinations(optional, count), 1 if problem.request.chooses_stations else None
                ):
                    yield tuple(sorted((*staffed, *more)))
