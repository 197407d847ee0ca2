"""Which passes a query gets."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import ceil, inf

from lineshare.design.arrangement import Arrangement, Imprecise
from lineshare.design.context import Context
from lineshare.design.engines.beam import SCOPE
from lineshare.design.engines.beam.loading import Order
from lineshare.design.engines.beam.passes import Found, Pass
from lineshare.design.engines.engine import Answer, Incumbent, Query, cheaper_than
from lineshare.design.engines.guessing import fastest_guess
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.slots import Slot
from lineshare.model.line import Station


class BeamEngine:
    """Cuts the line's own order."""

    scope = SCOPE

    def __init__(self, context: Context) -> None:
        self._context, self._problem, self._parameters = context, context.problem, context.parameters.beam
        self._order = Order(context.blocks)
        staff = self._problem.staff
        options = max(map(staff.option_count, staff.posts))
        self.is_exact = self._order.is_the_only_one and options <= self._parameters.most_options
        """Whether a pass that is wide enough misses no plan. Otherwise it is good for guesses only."""

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The cheapest plan that a pass finds for the query."""
        parameters = self._parameters
        width = min(parameters.first_width << min(effort, LAST_GROWING_EFFORT), parameters.most_width)
        search = Pass(self._order, query, self._options, self._context.clock.is_up)
        found = search.run(width, parameters.children_per_plan)
        is_proof = found.is_complete
        if plan := self._arranged(found, query.cycle_time):
            return Answer(plan, cheaper_than(plan.cost) if is_proof and query.budget < inf else None)
        return Answer(None, query.budget if is_proof and found.slots is None else None)

    def guess(self, cycle_time: float) -> Arrangement | None:
        """A plan this fast from a narrow pass, whatever the clock says."""
        return self._arranged(self._narrow_pass(cycle_time), cycle_time)

    def first_plan(self) -> Arrangement | None:
        """A fast plan from a few narrow passes."""
        return self._arranged(fastest_guess(self._narrow_pass, self._context), inf)

    def as_it_stands(self) -> Arrangement | None:
        """The plan with every task where it starts, if there is one and it respects the restrictions."""
        problem, start = self._problem, self._problem.request.start
        slot_of = {station: Slot.at(index) for station, index in problem.position.items()}
        held = []
        for task, (first, last) in zip(problem.tasks, problem.allowed, strict=True):
            if (
                slot := first if first == last else slot_of.get(start.task_by_id[task.id].station or "")
            ) is None:
                return None
            held.append((slot, slot))
        context = replace(self._context, problem=replace(problem, allowed=tuple(held)))
        if context.blocks.obstacle:
            return None
        return (
            BeamEngine(context).first_plan() if problem.staff.has_choice else BeamEngine(context).guess(inf)
        )

    @cached_property
    def _options(self) -> list[list[Station]]:
        return [list(self._problem.staff.options(post)) for post in self._problem.staff.posts]

    @cached_property
    def _options_of_a_guess(self) -> tuple[list[list[Station]], int]:
        """With the width. Where there are too many ways to staff the line, it is one way."""
        problem, staff, parameters = self._problem, self._problem.staff, self._parameters
        if staff.operator_count and not problem.request.chooses_stations:
            most = parameters.most_times_the_even_part * ceil(staff.most_people / len(staff.posts))
            staff = replace(staff, posts=tuple(replace(p, most=min(p.most, most)) for p in staff.posts))
        size = max(map(staff.option_count, staff.posts)) * (len(problem.tasks) + len(staff.posts))
        if parameters.width_of_a_guess * size <= parameters.most_work_of_a_guess:
            return [list(staff.options(post)) for post in staff.posts], parameters.width_of_a_guess
        return [[site] for site in staff.spread([1.0] * len(staff.posts))], 2

    def _narrow_pass(self, cycle_time: float) -> Found | None:
        """It takes a moment at most."""
        (staff, width), parameters = self._options_of_a_guess, self._parameters
        search = Pass(self._order, Query(cycle_time, inf), staff, lambda: False)
        found = search.run(width, parameters.children_per_plan)
        return found if found.slots else None

    def _arranged(self, found: Found | None, cycle_time: float) -> Arrangement | None:
        with suppress(Imprecise):
            if found and found.slots:
                plan = self._context.arrange(found.slots, self._problem.staff.dealt(found.staff))
                return plan if plan and plan.cycle_time <= cycle_time else None
        return None
