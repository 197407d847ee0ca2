"""Filling one station: the ways in which a partial plan can go on."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from math import fsum, inf
from operator import sub
from typing import NamedTuple

from lineshare.design.blocks import Blocks, in_order
from lineshare.design.engines.engine import Query
from lineshare.design.slots import Slot
from lineshare.model.line import Station

_Tags = frozenset[tuple[int, str]]


class Partial(NamedTuple):
    """A plan for the first stations."""

    placed: int = 0
    is_sharing: bool = False
    """Whether its last station shares the last block with the next. That block counts as placed."""
    passed: float = 0.0
    """The part of the units for which the next station must do it."""
    cost: float = 0.0
    share_count: int = 0
    operators: int = 0
    workers: int = 0
    """Those that have a post, as bits."""
    site: Station | None = None
    """Its last station, as staffed."""
    parent: "Partial | None" = None


class Order:
    """The blocks in the order of the passes, and what those read about each."""

    def __init__(self, blocks: Blocks) -> None:
        problem = blocks.problem
        self.blocks, self.problem = blocks, problem
        self.numbers = in_order(blocks.predecessors, blocks.likely_stations)
        self.least_work = [
            fsum(problem.least_work[task] for task in blocks.members[block]) for block in self.numbers
        ]
        self.work_before = [0.0, *accumulate(self.least_work)]
        latest = [blocks.window(block)[1] for block in reversed(self.numbers)]
        self.latest = list(accumulate(latest, min))[::-1]
        self.worker_bits = {worker.id: 1 << number for number, worker in enumerate(problem.line.free_workers)}


class StationFiller:
    """One station with one staff, for one query."""

    def __init__(self, order: Order, query: Query, station: int, site: Station) -> None:
        problem, worker = order.problem, site.worker_id
        self._order, self._blocks, self._budget, self._station = order, order.blocks, query.budget, station
        self.site, self._worker_bit = site, order.worker_bits.get(worker or "", 0)
        self._limits, self._unable = problem.limits_at(query.cycle_time), problem.unable.get(worker, set())
        self._room = [
            limit.capacity(site) - order.blocks.held_use(limit, station, site) for limit in self._limits
        ]
        self._most_shared = problem.most_shared_within(query.budget)
        self._due = bisect_right(order.latest, Slot.after(station))
        self._known: dict[tuple[int, Slot], tuple[list[float], float] | None] = {}

    def children(self, parent: Partial) -> Iterator[Partial]:
        """The parent with this station filled in each way. Where cost is no object, more is never worse."""
        if parent.workers & self._worker_bit:
            return
        room, tags, placed, cost = self._room, _Tags(), parent.placed, parent.cost
        if parent.is_sharing:
            if not (entering := self._work(placed - 1, Slot.after(self._station - 1))):
                return
            room = [left - parent.passed * use for left, use in zip(room, entering[0], strict=True)]
            tags, cost = self._tagged(tags, placed - 1, cost)
        operators, workers = parent.operators + self.site.operators, parent.workers | self._worker_bit
        closed = Partial(placed, False, 0.0, cost, parent.share_count, operators, workers, self.site, parent)
        while min(room) >= 0 and cost <= self._budget and cost < inf:
            closed = closed._replace(placed=placed, cost=cost)
            whole = self._work(placed, Slot.at(self._station)) if placed < len(self._order.numbers) else None
            left = list(map(sub, room, whole[0])) if whole else [-1.0]
            more_tags, tagged_cost = self._tagged(tags, placed, cost)
            is_full = min(left) < 0 or tagged_cost == inf
            if placed >= self._due and (is_full or self._budget < inf):
                yield closed
            if is_full or not whole:
                yield from self._sharing(closed._replace(cost=tagged_cost), room)
                return
            room, tags, placed, cost = left, more_tags, placed + 1, tagged_cost + whole[1]

    def _sharing(self, closed: Partial, room: list[float]) -> Iterator[Partial]:
        """The station keeps as much as it can of the next block."""
        place = closed.placed
        if not (self._due <= place + 1 <= len(self._order.numbers) and closed.cost < inf):
            return
        if leaving := self._work(place, Slot.after(self._station)):
            block, (uses, cost) = self._order.numbers[place], leaving
            least, most = (1.0, 1.0) if self._blocks.is_held[block] else self._blocks.share_range(block)
            kept = min([most, *(left / use for left, use in zip(room, uses, strict=True) if use)])
            count, cost = closed.share_count + len(self._blocks.members[block]), closed.cost + cost
            if kept >= least and count <= self._most_shared and cost <= self._budget:
                yield closed._replace(
                    placed=place + 1, is_sharing=True, passed=1 - kept, cost=cost, share_count=count
                )

    def _tagged(self, tags: _Tags, place: int, cost: float) -> tuple[_Tags, float]:
        """The station's tags and the plan's cost, once the station works on this block."""
        numbers, price_of = self._order.numbers, self._order.problem.price_of
        if place == len(numbers) or (own := self._blocks.tags[numbers[place]]) <= tags:
            return tags, cost
        is_allowed = price_of(tags | own, self._station) < inf
        return tags | own, cost + price_of(own - tags, self._station) if is_allowed else inf

    def _work(self, place: int, slot: Slot) -> tuple[list[float], float] | None:
        """The block's use of each resource, and its cost; None if it may not be there with this staff."""
        if (place, slot) not in self._known:
            blocks, block, station = self._blocks, self._order.numbers[place], self._station
            tasks, use = () if blocks.is_held[block] else blocks.members[block], blocks.problem.use
            self._known[place, slot] = None
            if blocks.slots[block] >> slot & 1 and self._unable.isdisjoint(blocks.members[block]):
                uses = [
                    fsum(use(limit, task, slot, station, self.site.worker) for task in tasks)
                    for limit in self._limits
                ]
                self._known[place, slot] = uses, blocks.cost_at(block, slot)
        return self._known[place, slot]
