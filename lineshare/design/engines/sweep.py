"""The whole frontier in the paper's setting: order kept, work passed downstream, moves priced as shares.

The work that algorithm T-I makes a station pass on depends on the target alone, not on which tasks were
taken before. So each task has one cycle time below which T-I takes it, and sorting the tasks by that
cycle time sweeps the frontier.
"""

from typing import NamedTuple

from lineshare.design.problem import Problem
from lineshare.design.runs import Run, Runs, tighter
from lineshare.design.scope import Scope
from lineshare.design.slots import Slot
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.features import PAPER_SETTING, SIMPLE_LINE

# More freedom only adds plans, so the sweep's plans are a valid start for any search on a simple line.
SCOPE = Scope("sweep", handles=SIMPLE_LINE, exact_for=PAPER_SETTING)


class SweepPoint(NamedTuple):
    """A point of the frontier, from which the sweep can write out the plan."""

    cost: float
    cycle_time: float
    taken: int
    """How many tasks it takes, in the order of the sweep."""
    relieved_stations: int


class Sweep:
    """The frontier as `points`, cheapest first, and the `limiting_run` that ends it."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._homes = [home or Slot.at(0) for home in problem.homes]
        self._needed_below, self.limiting_run = self._thresholds()
        self.points = self._points()

    def slots(self, point: SweepPoint) -> list[Slot]:
        """The deepest task that is taken from a station is shared, and those after it move."""
        taken = {task for _, task in self._needed_below[: point.taken]}
        slots = list(self._homes)
        for task in taken:
            is_deepest = task - 1 not in taken or self._homes[task - 1] != self._homes[task]
            home = self._homes[task].station
            slots[task] = Slot.after(home) if is_deepest else Slot.at(home + 1)
        return slots

    def _thresholds(self) -> tuple[list[tuple[float, int]], Run]:
        problem, work = self._problem, self._problem.exact_work
        tasks_at: dict[Slot, list[int]] = {Slot.at(station): [] for station in range(len(problem.stations))}
        for task, home in enumerate(self._homes):
            tasks_at[home].append(task)
        runs, needed_below, limit = Runs(), [], None
        for (home, tasks), speed in zip(tasks_at.items(), problem.exact_speeds, strict=True):
            runs.add(sum(work[task] for task in tasks), speed)
            passed_work = 0
            for task in reversed(tasks):
                _, last_slot = problem.allowed[task]
                if last_slot == home:
                    break
                needed_below.append((runs.tightest(passed_work).cycle_time, task))
                passed_work += work[task]
            limit = tighter(limit, runs.tightest(passed_work))
        assert limit is not None
        return sorted(needed_below, reverse=True), limit

    def _points(self) -> list[SweepPoint]:
        needed_below, least = [*self._needed_below, (0.0, -1)], self.limiting_run.cycle_time
        points: list[SweepPoint] = []
        relieved: set[Slot] = set()
        # Costs are summed exactly, as whole numbers over one denominator, which is a power of two.
        ratios = [
            self._problem.tasks[task].cost_if_shared.as_integer_ratio() for _, task in self._needed_below
        ]
        denominator = max((own for _, own in ratios), default=1)
        costs = [numerator * (denominator // own) for numerator, own in ratios]
        taken = cost = 0
        while True:
            point = SweepPoint(cost / denominator, max(needed_below[taken][0], least), taken, len(relieved))
            if points and point.cost <= with_slack(points[-1].cost):
                points.pop()
            points.append(point)
            target = just_below(point.cycle_time)
            if target < least:
                return points
            # Tied bottlenecks are all relieved in one step.
            while needed_below[taken][0] > target:
                cost += costs[taken]
                relieved.add(self._homes[needed_below[taken][1]])
                taken += 1
