"""Shares and loads in the CP-SAT model, for times that may differ from station to station.

CP-SAT has whole numbers only. Everything here is rounded in a plan's favour, on a grid finer than the
tolerance. So the model loses no plan, and its proofs hold; the plans that it finds are checked afterwards.
A crew is also favoured: it counts as if it could divide the units anew for each task.
"""

from fractions import Fraction
from itertools import product
from math import ceil, floor, frexp, inf

from ortools.sat.python import cp_model

from lineshare.design.engines.cp_sat.variables import LARGEST_SUM, Variables
from lineshare.design.slots import Slot
from lineshare.model import timing
from lineshare.model.forms import Resource, ShareOrder
from lineshare.model.line import Station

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
                least, most = self.problem.share_ranges[task]
                for steps, share in ((kept, least), (passed, 1 - most)):
                    if share:
                        self._model.add(steps >= (floor(share * _SHARE_STEPS) - 1) * choices[slot])

    def restrict(self) -> None:
        """Add the forms that bear on shares, and the query's cycle time."""
        problem, cycle_time = self.problem, self._variables.query.cycle_time
        limits = problem.limits_at(cycle_time)
        for station, resource in product(range(len(problem.stations)), limits[cycle_time == inf :]):
            self._limit(station, resource)
        for pair in problem.each(ShareOrder):
            earlier, later = map(problem.number_of.__getitem__, pair)
            (slot,) = self._variables.choices[earlier]
            self._model.add(
                self._steps[later, slot, slot.station] <= self._steps[earlier, slot, slot.station]
            )
        for resource in limits[cycle_time == inf :]:
            self._limit_total(resource)

    def _limit(self, station: int, resource: Resource) -> None:
        capacities = self._capacities(station, resource)
        scale = _steps_per_time(float(max(abs(capacity) for capacity, _ in capacities)))
        rooms = [floor(capacity * scale) for capacity, _ in capacities]
        room = cp_model.LinearExpr.weighted_sum([is_chosen for _, is_chosen in capacities], rooms)
        most = max(0, *rooms)
        for site, if_there in self._crews(station):
            parts: list[cp_model.LinearExpr] = []
            for slot in Slot.touching(station):
                for task, choice in self._variables.choices_in.get(slot, {}).items():
                    work = Fraction(self._use(resource, task, slot, station, site)) * scale
                    if slot.is_shared:
                        parts.append(self._part_of(work, self._steps[task, slot, station], most, if_there))
                    else:
                        parts.append(min(floor(work), most + 1) * choice)
            self._model.add(cp_model.LinearExpr.sum(parts) <= room).only_enforce_if(if_there)

    def _limit_total(self, resource: Resource) -> None:
        """All stations together must have room for all the work.

        The limits on the loads imply that, but the solver would have to try every plan to see it.
        """
        problem = self.problem
        stations = range(len(problem.stations))
        capacities = [each for station in stations for each in self._capacities(station, resource)]
        scale = _steps_per_time(float(sum(abs(capacity) for capacity, _ in capacities)))
        rooms = [ceil(capacity * scale) for capacity, _ in capacities]
        crews, too_much = [self._crews(station) for station in stations], sum(map(abs, rooms)) + 1
        parts = []
        for task, choices in enumerate(self._variables.choices):
            for slot, choice in choices.items():
                work = min(
                    self._use(resource, task, slot, at, site) for at in slot.stations for site, _ in crews[at]
                )
                parts.append(min(floor(Fraction(work) * scale), too_much) * choice)
        room = cp_model.LinearExpr.weighted_sum([is_chosen for _, is_chosen in capacities], rooms)
        self._model.add(cp_model.LinearExpr.sum(parts) <= room)

    def _capacities(self, station: int, resource: Resource) -> list[tuple[Fraction, cp_model.IntVar]]:
        """The station's room for tasks with each staff, and whether that is chosen."""
        return [
            (Fraction(resource.room(site)), is_chosen) for site, is_chosen in self._variables.staff[station]
        ]

    def _crews(self, station: int) -> list[tuple[Station, list[cp_model.IntVar]]]:
        """Each staff with times of its own that the station could have, and the condition for it."""
        options = self._variables.staff[station]
        if not self.problem.line.workers or len(options) == 1:
            return [(options[0][0], [])]
        return [(site, [is_chosen]) for site, is_chosen in options]

    def _use(self, resource: Resource, task: int, slot: Slot, station: int, site: Station) -> float:
        return timing.combined(self.problem.uses(resource, task, slot, station, site))

    def _part_of(
        self, time: Fraction, steps: cp_model.IntVar, room: int, condition: list[cp_model.IntVar]
    ) -> cp_model.IntVar:
        """A variable that, under the condition, is at least `time` times the share, rounded down.

        The plain product would overflow, so the time of one step becomes a ratio of smaller numbers.
        """
        per_step = min(time / _SHARE_STEPS, Fraction(_LARGEST_FACTOR))
        ratio = per_step.limit_denominator(
            _LARGEST_FACTOR // max(ceil(per_step), 2**_LOAD_BITS // _SHARE_STEPS)
        )
        rounding = ceil(max(ratio - per_step, Fraction()) * _SHARE_STEPS) + 1
        part = self._model.new_int_var(0, room, "")
        self._model.add(ratio.denominator * (part + rounding) >= ratio.numerator * steps).only_enforce_if(
            condition
        )
        return part


def _steps_per_time(limit: float) -> Fraction:
    """A power of two, so that simple times stay simple ratios."""
    return Fraction(2) ** (_LOAD_BITS - frexp(limit)[1])
