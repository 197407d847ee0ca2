"""The general way to the shares: a linear program on GLOP, which obeys every restriction.

On a simple line this is the paper's P1.
"""

from collections.abc import Sequence
from itertools import product
from math import fsum, isclose
from typing import Any

from ortools.linear_solver import pywraplp

from lineshare.design.arrangement import Arrangement, Imprecise
from lineshare.design.problem import Problem
from lineshare.design.runs import Run, exact
from lineshare.design.slots import Slot
from lineshare.model.forms import Resource, ShareOrder
from lineshare.model.plan import RELATIVE_TOLERANCE

# What is told apart from rounding: a share from none, and the optimum from the loads that its shares give.
_PRECISION = RELATIVE_TOLERANCE / 10
# GLOP's defaults are coarser than that. Its presolve has tolerances of its own, and little to gain here.
_GLOP_SETTINGS = "primal_feasibility_tolerance:1e-12 dual_feasibility_tolerance:1e-12 use_preprocessing:false"


def arrange(problem: Problem, slots: Sequence[Slot]) -> Arrangement | None:
    """The fastest plan with these slots, or None if no shares respect the restrictions.

    A task that need not alternate after all goes to one station, except in a given plan.
    Raises `Imprecise` rather than guess.
    """
    if any(
        slot.is_shared and least > most
        for slot, (least, most) in zip(slots, problem.share_ranges, strict=True)
    ):
        return None
    arrangement = _Program(problem, slots).solve()
    if arrangement is None or problem.request.goal == "given_plan":
        return arrangement
    settled = list(slots)
    for task, kept in arrangement.kept.items():
        if min(kept, 1 - kept) <= _PRECISION and problem.allowed[task] != (slots[task], slots[task]):
            settled[task] = Slot.at(slots[task].station if kept > 0.5 else slots[task].last_station)
    # Done whole, a task may take another time than shared, so the other shares are found anew.
    simpler = arrange(problem, settled) if settled != list(slots) else None
    if simpler and simpler.cycle_time <= arrangement.cycle_time * (1 + _PRECISION):
        return simpler
    return arrangement


class _Program:
    """Minimise the cycle time over the share that the upstream station keeps of each shared task."""

    def __init__(self, problem: Problem, slots: Sequence[Slot]) -> None:
        self.problem, self._slots = problem, tuple(slots)
        self._tasks_at: list[list[int]] = [[] for _ in problem.stations]
        for task, slot in enumerate(slots):
            for station in slot.stations:
                self._tasks_at[station].append(task)
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(_GLOP_SETTINGS)
        self._kept = kept = {
            task: solver.NumVar(*problem.share_ranges[task], "")
            for task, slot in enumerate(slots)
            if slot.is_shared
        }
        # Each row is counted in parts of its limit, so that the solver's tolerances are relative ones.
        self._unit = problem.ideal_cycle_time
        self._cycle_time = solver.NumVar(0, solver.infinity(), "")
        self._time, *others = problem.limits_at(self._unit)
        stations = range(len(problem.stations))
        self._rows = [solver.Add(self._part_of(self._time, at, kept) <= self._cycle_time) for at in stations]
        for resource, station in product(others, stations):
            solver.Add(self._part_of(resource, station, kept) <= 1)
        for earlier, later in problem.each(ShareOrder):
            solver.Add(kept[problem.number_of[later]] <= kept[problem.number_of[earlier]])

    def solve(self) -> Arrangement | None:
        problem, solver = self.problem, self._solver
        solver.Minimize(self._cycle_time)
        status = solver.Solve()
        if status == solver.INFEASIBLE:
            return None
        if status != solver.OPTIMAL:
            raise Imprecise
        least, kept, binding = self._cycle_time.solution_value(), self._shares(), self._binding_stations()

        # Of the many optima, take the one that leaves most work at home.
        self._cycle_time.SetUb(least)
        solver.Maximize(solver.Sum(map(self._share_at_home, self._kept)))
        if solver.Solve() == solver.OPTIMAL:
            kept = self._shares()

        loads = [self._load(station, kept) for station in range(len(self._tasks_at))]
        if not isclose(max(loads), least * self._unit, rel_tol=_PRECISION):
            raise Imprecise
        work = fsum(loads[station] * problem.speeds[station] for station in binding)
        speed = sum(problem.exact_speeds[station] for station in binding)
        bottleneck = Run(binding[0], binding[-1], exact(work), speed)
        return Arrangement(self._slots, kept, max(loads), problem.cost_of(self._slots), bottleneck)

    def _part_of(self, resource: Resource, station: int, kept: dict[int, Any]) -> Any:
        used = self._solver.Sum(self._terms(resource, station, kept))
        return used / resource.capacity(self.problem.stations[station])

    def _load(self, station: int, kept: dict[int, float]) -> float:
        return fsum(self._terms(self._time, station, kept)) / self.problem.speeds[station]

    def _terms(self, resource: Resource, station: int, kept: dict[int, Any]) -> list[Any]:
        """Of a station's use, given the kept shares as variables or as numbers."""
        worker, slots = self.problem.stations[station].worker, self._slots
        return [
            self.problem.use(resource, task, slots[task], station, worker)
            * (kept.get(task, 1.0) if station == slots[task].station else 1 - kept[task])
            for task in self._tasks_at[station]
        ]

    def _share_at_home(self, task: int) -> Any:
        kept = self._kept[task]
        return 1 - kept if self.problem.lives_after(task, self._slots[task].station) else kept

    def _shares(self) -> dict[int, float]:
        return {
            task: min(kept.ub(), max(kept.lb(), kept.solution_value())) for task, kept in self._kept.items()
        }

    def _binding_stations(self) -> range:
        """A run of stations that holds the cycle time up: their rows have a dual value."""
        prices = {station: abs(row.dual_value()) for station, row in enumerate(self._rows)}
        first = last = max(prices, key=prices.__getitem__)
        while prices.get(first - 1, 0) > _PRECISION:
            first -= 1
        while prices.get(last + 1, 0) > _PRECISION:
            last += 1
        return range(first, last + 1)
