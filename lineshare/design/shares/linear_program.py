"""The general way to the shares: a linear program on GLOP, which obeys every restriction.

On a simple line this is the paper's P1. The load of a crew is not linear in the shares if its members' times
are not in proportion. It is then replaced by its tangent, until the shares come to rest. Since work can only
pass along the line, no other shares are faster than those.
"""

from collections.abc import Sequence
from itertools import product
from math import fsum, isclose
from operator import mul
from typing import Any

from ortools.linear_solver import pywraplp

from lineshare.design.arrangement import Arrangement, Imprecise
from lineshare.design.problem import Problem
from lineshare.design.runs import Run, exact
from lineshare.design.slots import Slot
from lineshare.model import timing
from lineshare.model.forms import Resource, ShareOrder
from lineshare.model.plan import RELATIVE_TOLERANCE

# What is told apart from rounding: a share from none, and the optimum from the loads that its shares give.
_PRECISION = RELATIVE_TOLERANCE / 10
# GLOP's defaults are coarser than that. Its presolve has tolerances of its own, and little to gain here.
_GLOP_SETTINGS = "primal_feasibility_tolerance:1e-12 dual_feasibility_tolerance:1e-12 use_preprocessing:false"
_MOST_TANGENTS = 40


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
    arrangement = _fastest(problem, slots)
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


def _fastest(problem: Problem, slots: Sequence[Slot]) -> Arrangement | None:
    kept = {task: sum(problem.share_ranges[task]) / 2 for task, slot in enumerate(slots) if slot.is_shared}
    if not any(len(site.crew) > 1 for site in problem.stations):
        return _Program(problem, slots, kept).solve()
    for _ in range(_MOST_TANGENTS):
        plan = _Program(problem, slots, kept).solve()
        # A tangent overstates, so a limit that it breaks may still be kept elsewhere.
        before, kept = kept, plan.kept if plan else _Program(problem, slots, kept).nearest_to_limits()
        if all(abs(kept[task] - before[task]) <= _PRECISION for task in kept):
            return plan
    raise Imprecise


class _Program:
    """Minimise the cycle time over the share that the upstream station keeps of each shared task."""

    def __init__(self, problem: Problem, slots: Sequence[Slot], near: dict[int, float]) -> None:
        """The tangents are those at the shares `near`."""
        self.problem, self._slots, self._near = problem, tuple(slots), near
        self._tasks_at = problem.tasks_at(slots)
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(_GLOP_SETTINGS)
        self._kept = kept = {task: solver.NumVar(*problem.share_ranges[task], "") for task in near}
        # Each row is counted in parts of its limit, so that the solver's tolerances are relative ones.
        self._unit = problem.ideal_cycle_time
        self._largest = solver.NumVar(0, solver.infinity(), "")
        self._time, *self._others = problem.limits_at(self._unit)
        for earlier, later in problem.each(ShareOrder):
            solver.Add(kept[problem.number_of[later]] <= kept[problem.number_of[earlier]])

    def nearest_to_limits(self) -> dict[int, float]:
        self._limit(self._others, self._largest)
        self._solver.Minimize(self._largest)
        return self._shares() if self._solver.Solve() == self._solver.OPTIMAL else self._near

    def solve(self) -> Arrangement | None:
        problem, solver = self.problem, self._solver
        rows = self._limit([self._time], self._largest)
        self._limit(self._others, 1)
        solver.Minimize(self._largest)
        status = solver.Solve()
        if status == solver.INFEASIBLE:
            return None
        if status != solver.OPTIMAL:
            raise Imprecise
        least, kept, binding = self._largest.solution_value(), self._shares(), _binding_stations(rows)
        # Of the many optima, take the one that leaves most work at home.
        self._largest.SetUb(least)
        solver.Maximize(solver.Sum(map(self._share_at_home, self._kept)))
        if solver.Solve() == solver.OPTIMAL:
            kept = self._shares()
        loads = [fsum(self._terms(self._time, at, kept)) / speed for at, speed in enumerate(problem.speeds)]
        if not isclose(max(loads), least * self._unit, rel_tol=_PRECISION):
            raise Imprecise
        work = fsum(loads[station] * problem.speeds[station] for station in binding)
        speed = sum(problem.exact_speeds[station] for station in binding)
        bottleneck = Run(binding[0], binding[-1], exact(work), speed)
        return Arrangement(self._slots, kept, max(loads), problem.cost_of(self._slots), bottleneck)

    def _limit(self, resources: Sequence[Resource], most: Any) -> list[Any]:
        solver = self._solver
        return [
            solver.Add(solver.Sum(self._terms(resource, at, self._kept)) / resource.capacity(site) <= most)
            for resource, (at, site) in product(resources, enumerate(self.problem.stations))
        ]

    def _terms(self, resource: Resource, station: int, kept: dict[int, Any]) -> list[Any]:
        """Of a station's use, given the kept shares as variables or as numbers."""
        site, tasks = self.problem.stations[station], self._tasks_at[station]

        def shares(of: dict[int, Any]) -> list[Any]:
            return [of.get(t, 1.0) if station == self._slots[t].station else 1 - of[t] for t in tasks]

        uses = [self.problem.uses(resource, task, self._slots[task], station, site) for task in tasks]
        fixed = resource.fixed(site)
        works = (fixed + sum(map(mul, own, shares(self._near))) for own in zip(*uses, strict=True))
        weights = [len(site.crew) * part**2 for part in timing.parts_of(works)] if site.crew[1:] else [1.0]
        terms = (sum(map(mul, weights, use)) * share for use, share in zip(uses, shares(kept), strict=True))
        return [fixed * (sum(weights) if tasks else 1), *terms]

    def _share_at_home(self, task: int) -> Any:
        kept = self._kept[task]
        return 1 - kept if self.problem.lives_after(task, self._slots[task].station) else kept

    def _shares(self) -> dict[int, float]:
        return {
            task: min(kept.ub(), max(kept.lb(), kept.solution_value())) for task, kept in self._kept.items()
        }


def _binding_stations(rows: Sequence[Any]) -> range:
    """A run of stations that holds the cycle time up: their rows have a dual value."""
    prices = {station: abs(row.dual_value()) for station, row in enumerate(rows)}
    first = last = max(prices, key=prices.__getitem__)
    while prices.get(first - 1, 0) > _PRECISION:
        first -= 1
    while prices.get(last + 1, 0) > _PRECISION:
        last += 1
    return range(first, last + 1)
