"""What every part of a search is handed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from lineshare.design.arrangement import Arrangement, Imprecise, station_work
from lineshare.design.blocks import Blocks
from lineshare.design.clock import Clock
from lineshare.design.parameters import DEFAULT_PARAMETERS, Parameters
from lineshare.design.problem import Problem
from lineshare.design.scope import Scope
from lineshare.design.shares import run_formula
from lineshare.design.slots import Slot
from lineshare.design.windows import Windows, windows_of
from lineshare.model.checker import measured_plan, plan_faults
from lineshare.model.line import Station
from lineshare.restrictions import violations


@dataclass(frozen=True)
class Context:
    """A problem, the time left for it, and the parameters of its search."""

    problem: Problem
    clock: Clock
    parameters: Parameters = DEFAULT_PARAMETERS

    @cached_property
    def windows(self) -> Windows:
        """The slots that precedence leaves to each task."""
        return windows_of(self.problem)

    @cached_property
    def blocks(self) -> Blocks:
        """The tasks as the forms tie them together, and the slots that the forms leave them."""
        return Blocks(self.problem)

    def checked(self, slots: Sequence[Slot]) -> Arrangement | None:
        """The fastest plan with slots that were chosen without the forms, if the checker accepts it."""
        problem = self.problem
        with suppress(Imprecise):
            if plan := self.arrange(slots):
                stations = station_work(problem, plan)
                broken = violations(problem.request, measured_plan(problem.line, stations), but={"goal"})
                return None if broken or plan_faults(problem.line, stations) else plan
        return None

    def admits(self, scope: Scope) -> bool:
        """Whether a method with this scope may be used on the problem."""
        return scope.accepts(self.problem.request, self.parameters)

    def arrange(self, slots: Sequence[Slot], staff: Sequence[Station] = ()) -> Arrangement | None:
        """The fastest plan with these slots and this staff; None if no shares respect the restrictions."""
        if self.admits(run_formula.SCOPE):
            return run_formula.arrange(self.problem, slots)
        # Imported late: most requests never need the solver, which loads slowly.
        from lineshare.design.shares import linear_program

        if not self.problem.has_staff_choice:
            return linear_program.arrange(self.problem, slots)
        arrangement = linear_program.arrange(self.problem.staffed(staff), slots)
        return arrangement and replace(arrangement, staff=tuple(staff))
