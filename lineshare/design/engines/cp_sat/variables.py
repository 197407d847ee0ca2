"""The decisions of the CP-SAT model: a slot for each task, and the staff of each station."""

from collections.abc import Sequence

from ortools.sat.python import cp_model

from lineshare.design.engines.engine import Query
from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.model.line import Station

LARGEST_SUM = 2**60
"""CP-SAT counts in 64 bits, and refuses a constraint that could overflow."""
FINE_GRID = 1e-10
"""Figures without a common unit are rounded, in all by this part of their limit: far below the tolerance."""


class Variables:
    """A model of one query, in which each task takes exactly one of its candidate slots."""

    def __init__(self, problem: Problem, query: Query, candidates: Sequence[Sequence[Slot]]) -> None:
        self.problem, self.query, self.model = problem, query, cp_model.CpModel()
        self.choices = [{slot: self.model.new_bool_var("") for slot in slots} for slots in candidates]
        """By task and then slot: whether the task is there."""
        self.choices_in: dict[Slot, dict[int, cp_model.IntVar]] = {}
        """The same choices, by slot and then task. A slot that no task can take is absent."""
        self.slot_of: list[cp_model.IntVar] = []
        """By task: its slot, as a number."""
        self.prices: list[tuple[cp_model.IntVar, float]] = []
        """Booleans, and what each costs when true. Tags and lessons add to them."""
        by_post = map(problem.staff.options, problem.staff.posts)
        self.staff = [[(site, self.model.new_bool_var("")) for site in own] for own in by_post]
        """By station: each way to staff it, and whether that is the one."""
        for options in self.staff:
            self.model.add_exactly_one(is_chosen for _, is_chosen in options)
        for task, choices in enumerate(self.choices):
            self.model.add_exactly_one(choices.values())
            number = self.model.new_int_var_from_domain(cp_model.Domain.from_values(list(choices)), "")
            self.model.add(number == cp_model.LinearExpr.weighted_sum(list(choices.values()), list(choices)))
            self.slot_of.append(number)
            for slot, choice in choices.items():
                self.choices_in.setdefault(slot, {})[task] = choice
                self.prices.append((choice, problem.cost_at(task, slot)))

    def works_on(self, task: int, station: int) -> list[cp_model.IntVar]:
        """The choices, of which one at most is true, that have the station do the task for any units."""
        return [self.choices[task][slot] for slot in Slot.touching(station) if slot in self.choices[task]]

    def new_price(self, price: float) -> cp_model.IntVar:
        """A boolean that costs this much when true."""
        self.prices.append((self.model.new_bool_var(""), price))
        return self.prices[-1][0]

    def suggest(self, slots: Sequence[Slot], staff: Sequence[Station] = ()) -> None:
        """Have the solver start near this plan."""
        for options, wanted in zip(self.staff, staff, strict=False):
            for site, is_chosen in options:
                self.model.add_hint(is_chosen, site == wanted)
        for choices, suggested in zip(self.choices, slots, strict=True):
            for slot, choice in choices.items():
                self.model.add_hint(choice, slot == suggested)

    def forbid(self, solver: cp_model.CpSolver) -> None:
        """Rule out the one combination of slots and staff in the solver's solution."""
        decisions = [choice for choices in self.choices for choice in choices.values()]
        decisions += [is_chosen for options in self.staff for _, is_chosen in options]
        self.model.add_bool_or([~decision for decision in decisions if solver.value(decision)])

    def chosen_staff(self, solver: cp_model.CpSolver) -> list[Station]:
        """Each station's staff in the solver's solution."""
        chosen = [site for options in self.staff for site, is_chosen in options if solver.value(is_chosen)]
        return self.problem.staff.dealt(chosen)

    def chosen_slots(self, solver: cp_model.CpSolver) -> list[Slot]:
        """Each task's slot in the solver's solution."""
        return [Slot(solver.value(number)) for number in self.slot_of]
