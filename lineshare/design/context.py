"""What every part of a search is handed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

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
                broken = violations(problem.request, measured_plan(problem.request, stations), but={"goal"})
                return None if broken or plan_faults(problem.line, stations) else plan
        return None

    def admits(self, scope: Scope) -> bool:
        """Whether a method with this scope may be used on the problem."""
        return scope.accepts(self.problem.request, self.parameters)

    def arrange(self, slots: Sequence[Slot], staff: Sequence[Station] = ()) -> Arrangement | None:
        """The fastest plan with these slots and this staff; None if no shares respect the restrictions.

        The slots count the stations of `staff`, which may hold some that stand empty.
        """
        if self.admits(run_formula.SCOPE):
            return run_formula.arrange(self.problem, slots)
        # Imported late: most requests never need the solver, which loads slowly.
        from lineshare.design.shares import linear_program

        problem = self.problem
        if not problem.staff.has_choice:
            return linear_program.arrange(problem, slots)
        slots, staff = _without_empty(slots, staff)
        if problem.request.chooses_stations:
            staff = [replace(site, id=own.id) for site, own in zip(staff, problem.stations, strict=False)]
        arrangement = linear_program.arrange(problem.staffed(staff), slots)
        return arrangement and replace(arrangement, staff=tuple(staff))


def _without_empty(slots: Sequence[Slot], staff: Sequence[Station]) -> tuple[list[Slot], list[Station]]:
    empty_so_far = list(accumulate(not site.operators for site in staff))
    return [Slot(slot - 2 * empty_so_far[slot.station]) for slot in slots], [s for s in staff if s.operators]
