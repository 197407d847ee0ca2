"""Shares and loads in the CP-SAT model, for times that may differ from station to station.

CP-SAT has whole numbers only. Everything here is rounded in a plan's favour, on a grid finer than the
tolerance. So the model loses no plan, and its proofs hold; the plans that it finds are checked afterwards.
"""

from fractions import Fraction
from math import ceil, floor, frexp, inf

from ortools.sat.python import cp_model

from lineshare.design.engines.cp_sat.variables import LARGEST_SUM, Variables
from lineshare.design.shares.model import TimeAt
from lineshare.design.slots import Slot

_SHARE_STEPS = 2**36
# A limit on a load is about 2 to this power of time steps, so that many rounded tasks still add up closely.
_LOAD_BITS = 42
_LARGEST_FACTOR = LARGEST_SUM // _SHARE_STEPS // 2


class ShareVariables:
    """For each task that a boundary could hold, the steps of it that each of the two stations does."""

    def __init__(self, variables: Variables) -> None:
        self.problem, self._variables, self._model = variables.problem, variables, variables.model
        self._steps: dict[tuple[int, Slot, int], cp_model.IntVar] = {}
        for task, choices in enumerate(variables.choices):
            for slot in (slot for slot in choices if slot.is_shared):
                kept, passed = (self._model.new_int_var(0, _SHARE_STEPS, "") for _ in slot.stations)
                # Both shares are rounded down, which may lose one step.
                self._model.add(kept + passed == (_SHARE_STEPS - 1) * choices[slot])
                self._steps[task, slot, slot.station] = kept
                self._steps[task, slot, slot.last_station] = passed

    def limit_load(self, station: int, time_at: TimeAt, limit: float | None = None) -> None:
        """The station's mean time per unit, by these times, is at most `limit`; by default the cycle time."""
        limit = self._variables.query.cycle_time if limit is None else limit
        if limit == inf:
            return
        scale = _steps_per_time(limit)
        room = floor(Fraction(limit) * scale)
        parts: list[cp_model.LinearExpr] = []
        for slot in Slot.touching(station):
            for task, choice in self._variables.choices_in.get(slot, {}).items():
                time = Fraction(time_at(task, slot, station)) * scale
                if slot.is_shared:
                    parts.append(self._part_of(time, self._steps[task, slot, station], room))
                else:
                    parts.append(min(floor(time), room + 1) * choice)
        self._model.add(cp_model.LinearExpr.sum(parts) <= room)

    def require_share(self, task: int, least: float) -> None:
        """If the task is shared, each of its two stations does it for at least this part of the units."""
        for slot, choice in self._variables.choices[task].items():
            for station in slot.stations if slot.is_shared else ():
                self._model.add(
                    self._steps[task, slot, station] >= (floor(least * _SHARE_STEPS) - 1) * choice
                )

    def limit_total_work(self) -> None:
        """All stations together must have room for all the work.

        The limits on the loads imply that, but the solver would have to try every plan to see it.
        """
        problem, cycle_time = self.problem, self._variables.query.cycle_time
        if cycle_time == inf:
            return
        speeds = [Fraction(speed) for speed in problem.speeds]
        capacity = Fraction(cycle_time) * sum(speeds)
        scale = _steps_per_time(float(capacity))
        room = floor(capacity * scale)
        parts = []
        for task, choices in enumerate(self._variables.choices):
            for slot, choice in choices.items():
                work = min(Fraction(problem.time_at(task, slot, at)) * speeds[at] for at in slot.stations)
                parts.append(min(floor(work * scale), room + 1) * choice)
        self._model.add(cp_model.LinearExpr.sum(parts) <= room)

    def _part_of(self, time: Fraction, steps: cp_model.IntVar, room: int) -> cp_model.IntVar:
        """A variable that is at least `time` times the share, rounded down.

        The plain product would overflow, so the time of one step becomes a ratio of smaller numbers.
        """
        per_step = min(time / _SHARE_STEPS, Fraction(_LARGEST_FACTOR))
        ratio = per_step.limit_denominator(
            _LARGEST_FACTOR // max(ceil(per_step), 2**_LOAD_BITS // _SHARE_STEPS)
        )
        rounding = ceil(max(ratio - per_step, Fraction()) * _SHARE_STEPS) + 1
        part = self._model.new_int_var(0, room, "")
        self._model.add(ratio.denominator * (part + rounding) >= ratio.numerator * steps)
        return part


def _steps_per_time(limit: float) -> Fraction:
    """A power of two, so that simple times stay simple ratios."""
    return Fraction(2) ** (_LOAD_BITS - frexp(limit)[1])
