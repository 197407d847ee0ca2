"""The whole frontier in the paper's setting: order kept, work passed downstream, moves priced as shares.

The work that algorithm T-I makes a station pass on depends on the target alone, not on which tasks were
taken before. So each task has one cycle time below which T-I takes it, and sorting the tasks by that
cycle time sweeps the frontier.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from lineshare.design.arrangement import arrange
from lineshare.design.outcome import Outcome, goal_figure, pick
from lineshare.design.problem import Problem
from lineshare.design.runs import Run, Runs, tighter
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.solve import SolveRequest


class SweepPoint(NamedTuple):
    cost: float
    cycle_time: float
    taken: int
    """How many tasks it takes, in the order of the sweep."""
    relieved_stations: int


class Sweep:
    def __init__(self, problem: Problem, offered: Iterable[int] | None = None) -> None:
        """Only `offered` tasks may leave home; by default, all that the problem lets go downstream."""
        self._problem = problem
        self._homes = [home or 0 for home in problem.homes]
        if offered is None:
            offered = (
                task
                for task, (_, last) in enumerate(problem.allowed)
                if last > self._homes[task] and problem.tasks[task].shareable
            )
        self._needed_below, self.limit = self._thresholds(set(offered))
        self.points = self._points()

    def slots(self, point: SweepPoint) -> list[int]:
        taken = {task for _, task in self._needed_below[: point.taken]}
        slots = list(self._homes)
        for task in taken:
            is_deepest = task - 1 not in taken or self._homes[task - 1] != self._homes[task]
            slots[task] += 1 if is_deepest else 2
        return slots

    def _thresholds(self, offered: set[int]) -> tuple[list[tuple[float, int]], Run]:
        problem = self._problem
        tasks_at: list[list[int]] = [[] for _ in problem.stations]
        for task, home in enumerate(self._homes):
            tasks_at[home // 2].append(task)
        runs, needed_below, limit = Runs(), [], None
        for tasks, speed in zip(tasks_at, problem.speeds, strict=True):
            runs.add(sum(problem.work[task] for task in tasks), speed)
            passed_work = 0
            for task in reversed(tasks):
                if task not in offered:
                    break
                needed_below.append((runs.tightest(passed_work).cycle_time, task))
                passed_work += problem.work[task]
            limit = tighter(limit, runs.tightest(passed_work))
        assert limit is not None
        return sorted(needed_below, reverse=True), limit

    def _points(self) -> list[SweepPoint]:
        needed_below, least = [*self._needed_below, (0.0, -1)], self.limit.cycle_time
        points: list[SweepPoint] = []
        relieved: set[int] = set()
        taken, cost = 0, Fraction()
        while True:
            point = SweepPoint(float(cost), max(needed_below[taken][0], least), taken, len(relieved))
            if points and point.cost <= with_slack(points[-1].cost):
                points.pop()
            points.append(point)
            target = just_below(point.cycle_time)
            if target < least:
                return points
            # Tied bottlenecks are all relieved in one step.
            while needed_below[taken][0] > target:
                task = needed_below[taken][1]
                cost += Fraction(self._problem.tasks[task].cost_if_shared)
                relieved.add(self._homes[task])
                taken += 1


def solve_by_sweep(request: SolveRequest, problem: Problem) -> Outcome:
    sweep = Sweep(problem)
    chosen = pick(request, sweep.points)
    arrangement = arrange(problem, sweep.slots(chosen)) if chosen else None
    return Outcome(
        problem=problem,
        status="optimal" if chosen else "infeasible",
        method="sweep",
        arrangement=arrangement,
        bound=goal_figure(request, problem, arrangement) if arrangement else None,
        balanceable=just_below(sweep.points[-1].cycle_time) <= problem.ideal_cycle_time,
        points=sweep.points,
        limit=sweep.limit,
    )
