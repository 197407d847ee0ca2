"""The general way to the shares: a linear program on GLOP, which obeys every restriction.

On a simple line this is the paper's P1.
"""

from collections.abc import Iterator, Sequence
from math import fsum, isclose
from typing import Any

from ortools.linear_solver import pywraplp

from lineshare.design.arrangement import Arrangement
from lineshare.design.engines.cp_sat.restrictions import restrictions_on
from lineshare.design.problem import Problem
from lineshare.design.runs import Run, exact
from lineshare.design.shares.model import Imprecise, WorkAt
from lineshare.design.slots import Slot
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
    arrangement = _Program(problem, slots).solve()
    if arrangement is None or problem.request.goal == "given_plan":
        return arrangement
    settled = list(slots)
    for task, kept in arrangement.kept.items():
        if min(kept, 1 - kept) <= _PRECISION:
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
        self._kept = {task: solver.NumVar(0, 1, "") for task, slot in enumerate(slots) if slot.is_shared}
        # Times are counted in ideal cycle times, so that the solver's tolerances are relative ones.
        self._unit = problem.ideal_cycle_time
        self._cycle_time = solver.NumVar(0, solver.infinity(), "")
        self._cycle_time_rows: dict[int, Any] = {}
        for restriction in restrictions_on(problem.request):
            restriction.on_shares(self)

    def limit_load(self, station: int, work_at: WorkAt, limit: float | None = None) -> None:
        load = self._solver.Sum(list(self._parts(station, work_at, self._kept))) / self._unit
        if limit is None:
            self._cycle_time_rows[station] = self._solver.Add(load <= self._cycle_time)
        else:
            self._solver.Add(load <= limit / self._unit)

    def limit_share(self, task: int, least: float, most: float) -> None:
        if task in self._kept:
            self._solver.Add(self._kept[task] >= least)
            self._solver.Add(self._kept[task] <= most)

    def order_shares(self, earlier: int, later: int) -> None:
        self._solver.Add(self._kept[later] <= self._kept[earlier])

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

        loads = [fsum(self._parts(station, problem.work_at, kept)) for station in range(len(self._tasks_at))]
        if not isclose(max(loads), least * self._unit, rel_tol=_PRECISION):
            raise Imprecise
        work = fsum(loads[station] * problem.speeds[station] for station in binding)
        speed = sum(problem.exact_speeds[station] for station in binding)
        bottleneck = Run(binding[0], binding[-1], exact(work), speed)
        return Arrangement(self._slots, kept, max(loads), problem.cost_of(self._slots), bottleneck)

    def _parts(self, station: int, work_at: WorkAt, kept: dict[int, Any]) -> Iterator[Any]:
        """The terms of a station's load, given the kept shares as variables or as numbers."""
        worker, speed = self.problem.stations[station].worker, self.problem.speeds[station]
        for task in self._tasks_at[station]:
            slot, share = self._slots[task], kept.get(task, 1.0)
            yield (
                work_at(task, slot, station, worker)
                / speed
                * (share if station == slot.station else 1 - share)
            )

    def _share_at_home(self, task: int) -> Any:
        kept = self._kept[task]
        return 1 - kept if self.problem.lives_after(task, self._slots[task].station) else kept

    def _shares(self) -> dict[int, float]:
        return {task: min(1.0, max(0.0, kept.solution_value())) for task, kept in self._kept.items()}

    def _binding_stations(self) -> range:
        """A run of stations that holds the cycle time up: their rows have a dual value."""
        prices = {station: abs(row.dual_value()) for station, row in self._cycle_time_rows.items()}
        first = last = max(prices, key=prices.__getitem__)
        while prices.get(first - 1, 0) > _PRECISION:
            first -= 1
        while prices.get(last + 1, 0) > _PRECISION:
            last += 1
        return range(first, last + 1)
