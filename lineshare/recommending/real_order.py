"""The plans that keep the tasks of a real line in one order, with one staff, within its restrictions."""

from collections.abc import Sequence
from functools import lru_cache
from math import fsum, inf

from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.recommending.real_shares import RealShares
from lineshare.recommending.task_order import Cuts, TaskOrder


class RealOrder(TaskOrder):
    """`problem` has its staff chosen. A boundary may still share several tasks."""

    def __init__(self, problem: Problem, order: Sequence[str], *, has_own_staff: bool) -> None:
        super().__init__(problem.line, problem, order)
        self._problem, self._numbers = problem, [problem.number_of[task_id] for task_id in order]
        if problem.request.chosen_layout == "rebalance":
            self.home_edges = None
        if not (self.home_edges and has_own_staff):
            self.standing_cuts = None
        position = {task_id: index for index, task_id in enumerate(order)}
        self._inside_a_group, self._grouped = set[int](), set[int]()
        for group in problem.line.together:
            positions = [position[task_id] for task_id in group]
            self._inside_a_group.update(range(min(positions) + 1, max(positions) + 1))
            self._grouped.update(positions)
        self._apart_groups: list[list[int]] = [[] for _ in order]
        for number, group in enumerate(problem.line.apart):
            for task_id in group:
                self._apart_groups[position[task_id]].append(number)
        self._real_shares = RealShares(problem, self._numbers)
        self._equipment_cost = lru_cache(maxsize=100_000)(self._station_equipment_cost)
        self._slot_cost = lru_cache(maxsize=100_000)(self._cost_in_slot)

    def allows(self, cuts: Cuts) -> bool:
        """Whether the line's restrictions allow these cuts, with some shares."""
        shared, most = sum(cuts[1::2]) - sum(cuts[::2]), self._problem.request.max_shared_tasks
        return (
            super().allows(cuts)
            and (most is None or shared <= most)
            and self.cost(cuts) < inf
            and self._real_shares.exist(cuts)
        )

    def allows_at(self, boundary: int, first: int, end: int) -> bool:
        """As far as the boundary alone tells."""
        return (
            super().allows_at(boundary, first, end)
            and self._inside_a_group.isdisjoint((first, end))
            and self._grouped.isdisjoint(range(first, end))
        )

    def _may_widen(self, edges: Sequence[int], boundary: int, first: int, end: int) -> bool:
        most = self._problem.request.max_shared_tasks
        added = end - first - (edges[2 * boundary + 2] - edges[2 * boundary + 1])
        start, stop = edges[max(0, 2 * boundary - 1)], edges[min(len(edges) - 1, 2 * boundary + 4)]
        return (
            self.allows_at(boundary, first, end)
            and (most is None or sum(edges[2::2]) - sum(edges[1:-1:2]) + added <= most)
            and self._equipment_cost(boundary, start, end) + self._equipment_cost(boundary + 1, first, stop)
            < inf
        )

    def cost_at(self, cuts: Cuts, stations: range) -> float:
        """With the equipment that the stations must get; infinite if one of them may not have its tasks."""
        edges = (0, 0, *cuts, len(self.tasks), len(self.tasks))
        slots = range(2 * stations.start, min(2 * stations.stop, len(cuts) + 1))
        costs = [self._slot_cost(slot, edges[slot + 1], edges[slot + 2]) for slot in slots]
        return fsum(
            [*costs, *(self._equipment_cost(at, edges[2 * at], edges[2 * at + 3]) for at in stations)]
        )

    def _shares(self, cuts: Cuts) -> list[list[float]]:
        return self._real_shares.nearest(cuts, super()._shares(cuts))

    def _cost_in_slot(self, slot: int, first: int, end: int) -> float:
        return fsum(self._problem.cost_at(task, Slot(slot)) for task in self._numbers[first:end])

    def _station_equipment_cost(self, station: int, first: int, end: int) -> float:
        """For a station that works on the tasks from `first` up to `end`; infinite if it may not."""
        problem, tasks = self._problem, self.tasks[first:end]
        site, most_kinds = problem.stations[station], problem.request.max_equipment
        groups = [group for groups in self._apart_groups[first:end] for group in groups]
        lacking = {kind for task in self._numbers[first:end] for kind in problem.lacks(task, station)}
        prices = [problem.line.equipment_costs[kind] for kind in lacking]
        is_allowed = (
            len(set(groups)) == len(groups)
            and all(site.id in (task.allowed_stations or (site.id,)) for task in tasks)
            and (site.worker is None or all(map(site.worker.can_do, tasks)))
            and (most_kinds is None or len({kind for task in tasks for kind in task.needs}) <= most_kinds)
        )
        return fsum(inf if price is None else price for price in prices) if is_allowed else inf
