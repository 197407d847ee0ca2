"""The cheapest plan for a cycle time: build the model, solve it, and check what it finds."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from ortools.sat.python import cp_model

from lineshare.design.arrangement import Imprecise
from lineshare.design.context import Context
from lineshare.design.engines.cp_sat import SCOPE
from lineshare.design.engines.cp_sat.constraints import restrict_slots
from lineshare.design.engines.cp_sat.objective import minimise_cost
from lineshare.design.engines.cp_sat.share_variables import ShareVariables
from lineshare.design.engines.cp_sat.variables import Variables
from lineshare.design.engines.engine import Answer, Incumbent, Query, cheaper_than
from lineshare.design.parameters import LAST_GROWING_EFFORT
from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.model.forms import Resource

# An arc of the precedence graph is about this many times cheaper to model than a choice.
_ARCS_PER_CHOICE = 4


class CpSatEngine:
    """Answers queries for every layout and restriction.

    `head_start` is added to every effort, which makes its turns about as long as those of its rival.
    """

    scope = SCOPE

    def __init__(self, context: Context, *, head_start: int = 0) -> None:
        self._context, self._parameters = context, context.parameters.cp_sat
        self._head_start = head_start

    def answer(self, query: Query, effort: int, hint: Incumbent | None) -> Answer:
        """The cheapest plan that it finds for the query in the time that the effort allows."""
        parameters, seconds, staff = self._parameters, self._seconds(effort), self._context.problem.staff
        if (
            staff.has_choice
            and staff.workers
            and sum(map(staff.option_count, staff.posts)) > parameters.most_options
        ):
            return Answer()
        most_choices = min(parameters.most_choices, seconds / parameters.seconds_per_choice)
        candidates = self._candidates(query, most_choices / _limits_per_station(self._context.problem))
        if candidates is None:
            return Answer()
        if not all(candidates):
            return Answer(None, query.budget)
        variables = Variables(self._context.problem, query, candidates)
        if hint and len((plan := hint.arrange()).staff) in (0, len(variables.staff)):
            variables.suggest(plan.slots, plan.staff)
        return self._solve(variables, effort)

    def _candidates(self, query: Query, most: float) -> list[list[Slot]] | None:
        """Each task's slots that are worth a variable, or None if there are more than `most` in all."""
        problem, blocks, candidates = self._context.problem, self._context.blocks, []
        may_share = problem.most_shared_within(query.budget) > 0
        for task, (first, last) in enumerate(zip(*self._context.windows[:2], strict=True)):
            slots = (slot for slot in first.through(last) if may_share or not slot.is_shared)
            own = [s for s in slots if blocks.is_open(task, s) and problem.cost_at(task, s) <= query.budget]
            candidates.append(own)
            if (most := most - len(own) - len(problem.predecessors[task]) // _ARCS_PER_CHOICE) < 0:
                return None
        return candidates

    def _seconds(self, effort: int) -> float:
        effort = min(effort + self._head_start, LAST_GROWING_EFFORT)
        return min(self._parameters.seconds_at_no_effort * 2.0**effort, self._context.clock.seconds_left)

    def _solve(self, variables: Variables, effort: int) -> Answer:
        seconds, levels = self._seconds(effort), self._parameters.linearizations
        restrict_slots(variables)
        ShareVariables(variables).restrict()
        objective, query, clock = minimise_cost(variables), variables.query, self._context.clock
        while True:
            solver = cp_model.CpSolver()
            solver.parameters.linearization_level = levels[effort % len(levels)]
            # Presolve has called such a model infeasible when it was not (see google/or-tools#5274).
            solver.parameters.cp_model_presolve = False
            solver.parameters.max_time_in_seconds = max(0.0, min(seconds, clock.seconds_left))
            solver.parameters.num_workers = clock.monitor.threads
            solver.parameters.catch_sigint_signal = False
            with self._stopped_on_cancel(solver):
                status = solver.solve(variables.model)
            if status == cp_model.INFEASIBLE:
                return Answer(None, query.budget)
            if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
                return Answer()
            try:
                plan = self._context.arrange(variables.chosen_slots(solver), variables.chosen_staff(solver))
            except Imprecise:
                return Answer()
            if plan and plan.cycle_time <= query.cycle_time:
                return Answer(plan, cheaper_than(min(plan.cost, objective.least_cost(solver))))
            # Only the model's rounding let these slots pass.
            variables.forbid(solver)
            seconds -= solver.wall_time
            if seconds <= 0 or clock.is_up():
                return Answer()

    @contextmanager
    def _stopped_on_cancel(self, solver: cp_model.CpSolver) -> Iterator[None]:
        finished = threading.Event()

        def watch() -> None:
            # A stop that comes before the search has started is lost, so it is repeated.
            while not finished.wait(self._parameters.poll_seconds):
                if self._context.clock.is_up():
                    solver.stop_search()

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            finished.set()
            watcher.join()


def _limits_per_station(problem: Problem) -> int:
    """Each resource, for each crew that could be there, repeats the station's choices."""
    crews = max(map(problem.staff.option_count, problem.staff.posts)) if problem.line.workers else 1
    return (1 + len(problem.each(Resource))) * max(1, crews)
