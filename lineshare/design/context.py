"""What every part of a search is handed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from lineshare.design.arrangement import Arrangement
from lineshare.design.clock import Clock
from lineshare.design.parameters import DEFAULT_PARAMETERS, Parameters
from lineshare.design.problem import Problem
from lineshare.design.scope import Scope
from lineshare.design.shares import run_formula
from lineshare.design.slots import Slot
from lineshare.design.windows import Windows, windows_of
from lineshare.model.line import Station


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
