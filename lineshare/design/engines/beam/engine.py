"""Which passes a query gets."""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import ceil, inf

from lineshare.design.arrangement import Arrangement
from lineshare.design.context import Context
from lineshare.design.engines.beam import SCOPE
from lineshare.design.engines.beam.loading import Freedom, Tables
from lineshare.design.engines.beam.order import order_by, own_order, reach_of
from lineshare.design.engines.beam.passes import Found, Pass
from lineshare.design.engines.engine import Answer, Incumbent, Query, cheaper_than
from lineshare.design.engines.guessing import fastest_guess
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.shares.model import Imprecise
from lineshare.design.staff import Staff


class BeamEngine:
    """Tries the line's own order first. With a free order it then strays from that of the nearest plan."""

    scope = SCOPE

    def __init__(self, context: Context) -> None:
        self._context, self._problem, self._parameters = context, context.problem, context.parameters.beam
        self._reach = reach_of(context)
        self._is_exact = SCOPE.is_exact(self._problem.request, context.parameters)
        self._beyond_own_order: list[Query] = []

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The cheapest plan that its passes find for the query."""
        if self._reach.is_hopeless:
            return Answer(None, query.budget)
        effort, parameters = min(effort, LAST_GROWING_EFFORT), self._parameters
        if not any(
            query.cycle_time <= each.cycle_time and query.budget <= each.budget
            for each in self._beyond_own_order
        ):
            width = parameters.first_width_in_order * 2**effort
            found = self._pass(self._own_tables, query, self._problem.staff, width, Freedom())
            plan = self._arranged(found, query)
            if found.is_complete and found.slots is None:
                self._beyond_own_order.append(query)
                if self._is_exact:
                    return Answer(None, query.budget)
            if plan:
                is_cheapest = self._is_exact and found.is_complete and query.budget < inf
                return Answer(plan, cheaper_than(plan.cost) if is_cheapest else None)
        return Answer() if self._is_exact else Answer(self._stray(query, effort, hint))

    def guess(self, cycle_time: float) -> Arrangement | None:
        """A plan this fast from a few narrow passes, whatever the clock says."""
        return self._arranged(self._narrow_passes(cycle_time), Query(cycle_time, inf))

    def first_plan(self) -> Arrangement | None:
        """A fast plan from a few narrow passes, whatever the clock says."""
        best = fastest_guess(
            self._narrow_passes, self._problem.ideal_cycle_time, self._context.parameters.guess
        )
        return self._arranged(best, Query(inf, inf))

    def as_it_stands(self) -> Arrangement | None:
        """The plan with every task at home, if there is one and it respects the restrictions."""
        problem = self._problem
        homes = [(home, home) for home in problem.homes if home is not None and home <= problem.last_slot]
        if len(homes) < len(problem.tasks):
            return None
        held = BeamEngine(replace(self._context, problem=replace(problem, allowed=tuple(homes))))
        return held.first_plan() if problem.has_staff_choice else held.guess(inf)

    @cached_property
    def _own_tables(self) -> Tables:
        return Tables(self._problem, self._reach, own_order(self._problem, self._reach))

    def _narrow_passes(self, cycle_time: float) -> Found | None:
        parameters, staff, query = self._parameters, self._likely_staff, Query(cycle_time, inf)
        width = (
            parameters.first_width_with_operators if self._problem.operator_count else parameters.first_width
        )
        freedoms = [Freedom()] + [Freedom(parameters.lookahead_of_a_guess)] * self._may_need_another_order
        for freedom in [] if self._reach.is_hopeless else freedoms:
            search = Pass(self._own_tables, query, staff, lambda: False, parameters.children_per_plan)
            if (found := search.run(width, freedom)).slots:
                return found
        return None

    @cached_property
    def _likely_staff(self) -> Staff:
        """A guess gives no station many times its even part of the operators, which would be slow to try."""
        problem = self._problem
        if not problem.operator_count:
            return problem.staff
        even = ceil(problem.operator_count / len(problem.stations))
        return [options[: self._parameters.most_times_the_even_part * even] for options in problem.staff]

    @cached_property
    def _may_need_another_order(self) -> bool:
        """Whether a task may be unable to join those before it, however much room there is."""
        line, request = self._problem.line, self._problem.request
        is_choosy = line.apart or line.workers or line.equipment or request.max_equipment is not None
        return not self._is_exact and bool(is_choosy or any(task.allowed_stations for task in line.tasks))

    def _stray(self, query: Query, effort: int, hint: Incumbent | None) -> Arrangement | None:
        parameters, tables, staff = self._parameters, self._own_tables, self._problem.staff
        if hint:
            near = hint.arrange()
            tables = Tables(self._problem, self._reach, order_by(self._problem, near.slots))
            # Choosing the staff anew makes a pass many times as long, so it is done by turns.
            staff = [(site,) for site in near.staff] if near.staff and effort % 2 == 0 else staff
        growth = parameters.growth_of_dives**effort
        freedom = Freedom(parameters.lookahead + effort, round(parameters.first_dives * growth))
        return self._arranged(
            self._pass(tables, query, staff, round(parameters.first_width * growth), freedom), query
        )

    def _pass(self, tables: Tables, query: Query, staff: Staff, width: int, freedom: Freedom) -> Found:
        search = Pass(tables, query, staff, self._context.clock.is_up, self._parameters.children_per_plan)
        return search.run(min(width, self._parameters.most_width), freedom)

    def _arranged(self, found: Found | None, query: Query) -> Arrangement | None:
        with suppress(Imprecise):
            plan = self._context.arrange(found.slots, found.staff) if found and found.slots else None
            if plan and plan.cycle_time <= query.cycle_time:
                return plan
        return None
