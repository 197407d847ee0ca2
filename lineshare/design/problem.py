"""A request in the form that every method works on: numbered tasks, and the slots they may take.

A boundary holds at most one task. A task's slot is never before that of a predecessor.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, count, islice
from math import fsum

from lineshare.design.grid import common_unit
from lineshare.design.runs import exact
from lineshare.design.slots import Slot
from lineshare.design.staff import Staff, best_speeds, staff_options
from lineshare.model import timing
from lineshare.model.line import Line, Station, Task, Worker
from lineshare.model.precedence import working_order
from lineshare.model.solve import SolveRequest


@dataclass(frozen=True)
class Problem:
    """A request with a fixed count of stations. Tasks and stations are known by their positions here."""

    request: SolveRequest
    stations: tuple[Station, ...]
    tasks: tuple[Task, ...]
    """In an order that follows the predecessors; the order of work within any station."""
    homes: tuple[Slot | None, ...]
    """Each task's slot as the line stands; None if it has no home, or a closed one."""
    predecessors: tuple[tuple[int, ...], ...]
    allowed: tuple[tuple[Slot, Slot], ...]
    """The first and last slot that the layout, the direction and its own marks leave each task."""
    max_shared: int
    operator_count: int | None = None
    """The most operators in all, where they are to be chosen."""
    fixed_staff: Staff | None = None
    """In place of the options that the request gives."""

    @property
    def line(self) -> Line:
        """The line as it stands."""
        return self.request.line

    @property
    def last_slot(self) -> Slot:
        """The slot of the last station."""
        return Slot.at(len(self.stations) - 1)

    @property
    def slot_count(self) -> int:
        """The count of stations and boundaries."""
        return self.last_slot + 1

    def lives_after(self, task: int, station: int) -> bool:
        """Whether the task has a home downstream of the station."""
        return (self.homes[task] or 0) > Slot.at(station)

    def work_at(
        self, task: int, slot: Slot, station: int, worker: Worker | None, model: str | None = None
    ) -> float:
        """The task's work, in this slot, at one of the slot's stations with this worker."""
        stations, site = self.stations, self.stations[station]
        shared_by = (stations[slot.station], stations[slot.last_station]) if slot.is_shared else None
        if worker is not site.worker:
            site = Station(site.id, worker=worker)
        return timing.work_at(self.line, self.tasks[task], site, shared_by, model)

    @cached_property
    def staff(self) -> Staff:
        """For each station, the ways to staff it."""
        return self.fixed_staff or staff_options(self.line, self.stations, self.operator_count)

    @cached_property
    def has_staff_choice(self) -> bool:
        """Whether a plan must say who works where."""
        if self.fixed_staff:
            return any(len(options) > 1 for options in self.fixed_staff)
        return self.operator_count is not None or bool(self.line.free_workers)

    def staffed(self, stations: Sequence[Station]) -> "Problem":
        """The problem once one of each station's `staff` is chosen."""
        return replace(self, stations=tuple(stations), fixed_staff=[(station,) for station in stations])

    @cached_property
    def number_of(self) -> dict[str, int]:
        """Each task's position here, by its id."""
        return {task.id: number for number, task in enumerate(self.tasks)}

    @cached_property
    def work(self) -> list[float]:
        """Each task's mean work. Only on a simple line is that its work wherever it goes."""
        line = self.line
        return [timing.mean_work(line, task) for task in self.tasks]

    @cached_property
    def least_work(self) -> list[float]:
        """Each task's mean work with the quickest worker."""
        return [timing.least_work(self.line, task) for task in self.tasks]

    @cached_property
    def least_away_factor(self) -> float:
        """Below 1 if some helper is quicker than the task's own station."""
        return min(1.0, *(timing.away_factor(self.line, task) for task in self.tasks))

    @cached_property
    def speeds(self) -> list[float]:
        """Each station's speed, with the operators that it has in `stations`."""
        return [timing.speed_of(self.line, station) for station in self.stations]

    @cached_property
    def exact_work(self) -> list[int]:
        """`work` in whole numbers, whose sums do not round."""
        return list(map(exact, self.work))

    @cached_property
    def exact_speeds(self) -> list[int]:
        """`speeds` in whole numbers, whose sums do not round."""
        return list(map(exact, self.speeds))

    @cached_property
    def total_work(self) -> float:
        """The mean work of all tasks."""
        return fsum(self.work)

    @cached_property
    def ideal_cycle_time(self) -> float:
        """The cycle time with the work spread evenly, each task at its quickest worker's time."""
        if self.line.workers or self.has_staff_choice:
            return fsum(self.least_work) / fsum(best_speeds(self.line, self.staff, self.operator_count))
        return sum(self.exact_work) / sum(self.exact_speeds)

    @cached_property
    def slowest_cycle_time(self) -> float:
        """A cycle time that every plan of a simple line meets with room to spare."""
        return 2 * self.total_work / min(self.speeds)

    @cached_property
    def time_unit(self) -> float | None:
        """The largest time of which all `work` is a multiple, if there is one."""
        return common_unit(self.work)

    @cached_property
    def cost_unit(self) -> float | None:
        """The largest cost of which those of all shares and moves are multiples, if there is one."""
        return common_unit(cost for task in self.tasks for cost in (task.cost_if_shared, task.cost_if_moved))

    @cached_property
    def _least_cost_of_shares(self) -> list[float]:
        return list(accumulate(sorted(task.cost_if_shared for task in self.tasks if task.shareable)))

    def most_shared_within(self, budget: float) -> int:
        """The most tasks that a plan within the budget can share."""
        return min(self.max_shared, bisect_right(self._least_cost_of_shares, budget))

    def cost_at(self, task: int, slot: Slot) -> float:
        """What it costs to have the task in this slot."""
        if slot == self.homes[task]:
            return 0.0
        return self.tasks[task].cost_if_shared if slot.is_shared else self.tasks[task].cost_if_moved

    def cost_of(self, slots: Sequence[Slot]) -> float:
        """The cost of the plan with these slots."""
        added = {
            (station, kind)
            for task, slot in enumerate(slots if self.line.equipment else ())
            for station in slot.stations
            for kind in self.lacks(task, station)
        }
        prices = [self.line.equipment_costs[kind] or 0.0 for _, kind in added]
        return fsum([*map(self.cost_at, count(), slots), *prices])

    def lacks(self, task: int, station: int) -> list[str]:
        """The priced kinds of equipment that the station would have to get for the task."""
        has, prices = self.line.equipment_at.get(self.stations[station].id, ()), self.line.equipment_costs
        return [kind for kind in self.tasks[task].needs if kind in prices and kind not in has]


def problem_of(
    request: SolveRequest, station_count: int | None = None, operator_count: int | None = None
) -> Problem:
    """The request's problem, with these counts where they are given."""
    line, layout = request.line, request.chosen_layout
    stations = _stations(request, station_count or request.station_count or len(request.open_stations))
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

    slot_of = {station.id: Slot.at(index) for index, station in enumerate(request.open_stations)}
    homes = tuple(slot_of.get(task.station or "") for task in tasks)
    allowed = _allowed_slots(request, tasks, homes, len(stations))
    boundaries = len(stations) - 1
    max_shared = boundaries if request.max_shared_tasks is None else min(request.max_shared_tasks, boundaries)
    operator_count = operator_count or request.operator_count
    return Problem(request, stations, tasks, homes, predecessors, allowed, max_shared, operator_count)


def _allowed_slots(
    request: SolveRequest, tasks: Sequence[Task], homes: Sequence[Slot | None], station_count: int
) -> tuple[tuple[Slot, Slot], ...]:
    anywhere, is_free = (Slot.at(0), Slot.at(station_count - 1)), request.chosen_layout == "rebalance"
    offered = set(request.shared_tasks) if request.goal == "given_sharing" else None
    upstream = 1 if request.direction == "both" else 0
    neighbourhood = {
        home: (Slot.at(max(0, home.station - upstream)), Slot.at(min(station_count - 1, home.station + 1)))
        for home in set(homes)
        if home is not None
    }

    def allowed(task: Task, home: Slot | None) -> tuple[Slot, Slot]:
        if home is None or (is_free and not task.pinned):
            return anywhere
        if task.pinned or not task.shareable or (offered is not None and task.id not in offered):
            return home, home
        return neighbourhood[home]

    return tuple(map(allowed, tasks, homes))


def _stations(request: SolveRequest, wanted: int) -> tuple[Station, ...]:
    """The line's first open stations, and new ones behind them if it has too few."""
    line, own = request.line, request.open_stations[:wanted]
    added = map(Station, line.new_station_ids())
    staffed = [line.staffed(station.id) for station in own] if line.workers else own
    return (*staffed, *islice(added, wanted - len(own)))
