"""A request in the form that every method works on: numbered tasks, and the slots they may take.

Slot 2i is station i. Slot 2i + 1 is the boundary after it, and holds at most one task, which is shared.
A task's slot is never before that of a predecessor.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, count, islice
from math import fsum

from lineshare.design.ladder import common_unit
from lineshare.design.runs import exact
from lineshare.model.line import Line, Station, Task
from lineshare.model.precedence import working_order
from lineshare.model.solve import SolveRequest


@dataclass(frozen=True)
class Problem:
    stations: tuple[Station, ...]
    tasks: tuple[Task, ...]
    """In an order that follows the predecessors; the order of work within any station."""
    homes: tuple[int | None, ...]
    """Each task's slot as the line stands."""
    predecessors: tuple[tuple[int, ...], ...]
    allowed: tuple[tuple[int, int], ...]
    """The first and last slot that the layout, the direction and its own marks leave each task."""
    max_shared: int

    @cached_property
    def work(self) -> list[int]:
        return [exact(task.time) for task in self.tasks]

    @cached_property
    def speeds(self) -> list[int]:
        return [exact(station.speed) for station in self.stations]

    @cached_property
    def ideal_cycle_time(self) -> float:
        return sum(self.work) / sum(self.speeds)

    @cached_property
    def time_unit(self) -> float | None:
        return common_unit(task.time for task in self.tasks)

    @cached_property
    def cost_unit(self) -> float | None:
        return common_unit(cost for task in self.tasks for cost in (task.cost_if_shared, task.cost_if_moved))

    @cached_property
    def _least_cost_of_shares(self) -> list[float]:
        return list(accumulate(sorted(task.cost_if_shared for task in self.tasks if task.shareable)))

    def most_shared_within(self, budget: float) -> int:
        return min(self.max_shared, bisect_right(self._least_cost_of_shares, budget))

    @property
    def slot_count(self) -> int:
        return 2 * len(self.stations) - 1

    def cost_at(self, task: int, slot: int) -> float:
        if slot % 2:
            return self.tasks[task].cost_if_shared
        return 0.0 if slot == self.homes[task] else self.tasks[task].cost_if_moved

    def cost_of(self, slots: tuple[int, ...]) -> float:
        return fsum(self.cost_at(task, slot) for task, slot in enumerate(slots))


def problem_of(request: SolveRequest, station_count: int | None = None) -> Problem:
    line, layout = request.line, request.chosen_layout
    stations = _stations(line, station_count or request.station_count or len(line.stations))
    tasks = tuple(task for own in line.station_tasks for task in own)
    if line.homeless_tasks:
        order = working_order({task.id: task.predecessors for task in tasks + line.homeless_tasks})
        tasks = tuple(line.task_by_id[task_id] for task_id in order)
    predecessors: tuple[tuple[int, ...], ...]
    if layout == "keep":
        predecessors = tuple((index - 1,) if index else () for index in range(len(tasks)))
    else:
        number = {task.id: index for index, task in enumerate(tasks)}
        predecessors = tuple(tuple(number[p] for p in task.predecessors) for task in tasks)

    last_slot = 2 * len(stations) - 2
    reach_upstream = 2 if request.direction == "both" else 0

    def allowed(task: Task, home: int | None) -> tuple[int, int]:
        if home is None or (layout == "rebalance" and not task.pinned):
            return 0, last_slot
        if task.pinned or not task.shareable:
            return home, home
        return max(0, home - reach_upstream), min(last_slot, home + 2)

    homes = tuple(None if task.station is None else 2 * line.station_index[task.station] for task in tasks)
    boundaries = len(stations) - 1
    max_shared = boundaries if request.max_shared_tasks is None else min(request.max_shared_tasks, boundaries)
    return Problem(stations, tasks, homes, predecessors, tuple(map(allowed, tasks, homes)), max_shared)


def _stations(line: Line, wanted: int) -> tuple[Station, ...]:
    """The line's first stations, and new ones behind them if it has too few."""
    names = (f"S{number}" for number in count(len(line.stations) + 1))
    added = (Station(name) for name in names if name not in line.station_index)
    return (*line.stations[:wanted], *islice(added, max(0, wanted - len(line.stations))))
