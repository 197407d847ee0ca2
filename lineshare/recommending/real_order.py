"""The plans that keep the tasks of a real line in one order, with one staff, within its restrictions."""

from collections.abc import Sequence
from functools import lru_cache
from math import fsum, inf

from lineshare.design.blocks import Blocks
from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.recommending.real_shares import RealShares
from lineshare.recommending.task_order import Cuts, TaskOrder


class RealOrder(TaskOrder):
    """`problem` has its staff chosen. A boundary may still share several tasks."""

    def __init__(self, problem: Problem, order: Sequence[str], *, has_own_staff: bool) -> None:
        super().__init__(problem.line, problem, order)
        self._problem, self._numbers = problem, [problem.number_of[task_id] for task_id in order]
        if problem.request.chosen_layout == "rebalance" or problem.request.edits:
            self.home_edges = None
        if not (self.home_edges and has_own_staff):
            self.standing_cuts = None
        self._blocks, self._inside_a_block = Blocks(problem), set[int]()
        position = {task: index for index, task in enumerate(self._numbers)}
        for tasks in self._blocks.members:
            positions = [position[task] for task in tasks]
            self._inside_a_block.update(range(min(positions) + 1, max(positions) + 1))
        self._real_shares = RealShares(problem, self._numbers)
        self._price = lru_cache(maxsize=100_000)(self._station_price)
        self._slot_cost = lru_cache(maxsize=100_000)(self._cost_in_slot)

    def allows(self, cuts: Cuts) -> bool:
        """Whether the line's restrictions allow these cuts, with some shares."""
        return (
            super().allows(cuts)
            and sum(cuts[1::2]) - sum(cuts[::2]) <= self._problem.share_count
            and self.cost(cuts) < inf
            and self._real_shares.exist(cuts)
        )

    def allows_at(self, boundary: int, first: int, end: int) -> bool:
        """As far as the boundary alone tells."""
        return (
            super().allows_at(boundary, first, end)
            and self._inside_a_block.isdisjoint((first, end))
            and self._slot_cost(Slot.after(boundary), first, end) < inf
        )

    def _may_widen(self, edges: Sequence[int], boundary: int, first: int, end: int) -> bool:
        added = end - first - (edges[2 * boundary + 2] - edges[2 * boundary + 1])
        start, stop = edges[max(0, 2 * boundary - 1)], edges[min(len(edges) - 1, 2 * boundary + 4)]
        return (
            self.allows_at(boundary, first, end)
            and sum(edges[2::2]) - sum(edges[1:-1:2]) + added <= self._problem.share_count
            and self._price(boundary, start, end) + self._price(boundary + 1, first, stop) < inf
        )

    def cost_at(self, cuts: Cuts, stations: range) -> float:
        """With the tags that the stations must pay for; infinite if one of them may not have its tasks."""
        edges = (0, 0, *cuts, len(self.tasks), len(self.tasks))
        slots = range(2 * stations.start, min(2 * stations.stop, len(cuts) + 1))
        costs = [self._slot_cost(slot, edges[slot + 1], edges[slot + 2]) for slot in slots]
        return fsum([*costs, *(self._price(at, edges[2 * at], edges[2 * at + 3]) for at in stations)])

    def _shares(self, cuts: Cuts) -> list[list[float]]:
        return self._real_shares.nearest(cuts, super()._shares(cuts))

    def _cost_in_slot(self, slot: int, first: int, end: int) -> float:
        tasks, place = self._numbers[first:end], Slot(slot)
        return fsum(
            self._problem.cost_at(task, place) if self._blocks.is_open(task, place) else inf for task in tasks
        )

    def _station_price(self, station: int, first: int, end: int) -> float:
        """For a station that works on the tasks from `first` up to `end`; infinite if it may not."""
        problem = self._problem
        return problem.price_of(
            {tag for task in self._numbers[first:end] for tag in problem.tags[task]}, station
        )
