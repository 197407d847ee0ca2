"""Filling one station: the ways in which a partial plan can go on."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from math import fsum, inf
from operator import add, sub
from typing import NamedTuple

from lineshare.design.blocks import Blocks
from lineshare.design.engines.engine import Query
from lineshare.design.pricing import Tag
from lineshare.design.room import Room
from lineshare.design.slots import Slot
from lineshare.model.line import Station
from lineshare.model.precedence import in_order

# Each worker's count of posts has so many bits, which is enough for any count of twins.
_BITS = 12


class Partial(NamedTuple):
    """A plan for the first stations."""

    placed: int = 0
    sender: int | None = None
    """The station that shares the last block with the next staffed one. The block counts as placed."""
    sender_helps: bool = False
    passed: float = 0.0
    """The part of the units for which that next station must do it."""
    cost: float = 0.0
    """Without what it buys beyond the stock."""
    drawn: tuple[int, ...] = ()
    """Of the stock, as `Problem.drawn` counts it."""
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
        self.is_the_only_one = all(a in blocks.predecessors[b] for a, b in pairwise(self.numbers))
        works = [fsum(problem.least_work[task] for task in blocks.members[block]) for block in self.numbers]
        self.work_before = [0.0, *accumulate(works)]
        self.passable = [work * (not blocks.is_held[b]) for work, b in zip(works, self.numbers, strict=True)]
        """A held block's share says nothing of the work that it passes on."""
        latest = [blocks.window(block)[1] for block in reversed(self.numbers)]
        self.latest = list(accumulate(latest, min))[::-1]
        self.shifts = {worker.id: _BITS * number for number, worker in enumerate(problem.staff.movable)}


class StationFiller:
    """One station with one staff, for one query."""

    def __init__(self, order: Order, query: Query, station: int, site: Station) -> None:
        problem, posts = order.problem, order.problem.staff.posts
        self._order, self._blocks, self._budget, self._station = order, order.blocks, query.budget, station
        self.site, self._limits = site, problem.limits_at(query.cycle_time)
        movers = Counter(worker for worker in site.crew if worker.id in order.shifts)
        self._workers = sum(count << order.shifts[worker.id] for worker, count in movers.items())
        self._most_taken = [(order.shifts[w.id], problem.staff.supply(w) - n) for w, n in movers.items()]
        self._room = Room([limit.capacity(site) for limit in self._limits], len(site.members))
        self._at_first = [limit.room(site) for limit in self._limits for _ in site.members]
        self._most_shared = problem.most_shared_within(query.budget)
        self._due = bisect_right(order.latest, Slot.after(station))
        self._may_stop_early = query.budget < inf or bool(problem.pricing.stock)
        following = range(station + 1, len(posts))
        farthest = next((at for at in following if posts[at].least), len(posts) - 1)
        self._partners = [station + 1, farthest] if following else []
        self._known: dict[tuple[int, bool], tuple[list[float], float]] = {}

    def children(self, parent: Partial) -> Iterator[Partial]:
        """The parent with this station filled in each way. Where cost is no object, more is never worse."""
        if any(parent.workers >> shift & (1 << _BITS) - 1 > most for shift, most in self._most_taken):
            return
        left, tags, placed = self._at_first, frozenset[Tag](), parent.placed
        operators, workers = parent.operators + self.site.operators, parent.workers + self._workers
        plan = parent._replace(operators=operators, workers=workers, site=self.site, parent=parent)
        if not self.site.operators:
            if placed >= self._due:
                yield plan._replace(drawn=self._drawn(parent, tags))
            return
        if parent.sender is not None:
            block = self._order.numbers[placed - 1]
            helps = self._blocks.upstream_helps(block, parent.sender, self._station)
            if helps != parent.sender_helps or not self._blocks.stations[block] >> Slot.at(self._station) & 1:
                return
            uses, price = self._work(block, not helps)
            left = [room - parent.passed * use for room, use in zip(left, uses, strict=True)]
            tags, plan = self._with_tags(
                tags, block, plan._replace(sender=None, sender_helps=False, passed=0.0), price
            )
        while self._room.holds(left) and plan.cost <= self._budget and plan.cost < inf:
            if plan.placed == len(self._order.numbers):
                yield plan
                return
            block = self._order.numbers[plan.placed]
            uses, price = self._work(block, False)
            rest = list(map(sub, left, uses))
            more_tags, more = self._with_tags(tags, block, plan._replace(placed=plan.placed + 1), price)
            is_open = self._blocks.slots[block] >> Slot.at(self._station) & 1
            is_full = more.cost == inf or not (is_open and self._room.holds(rest))
            if plan.placed >= self._due and (is_full or self._may_stop_early):
                yield plan
            if is_full:
                yield from self._sharing(more, block, left)
                return
            cost = more.cost + self._blocks.cost_at(block, Slot.at(self._station))
            left, tags, plan = rest, more_tags, more._replace(cost=cost)

    def _sharing(self, plan: Partial, block: int, left: list[float]) -> Iterator[Partial]:
        """The station keeps as much as it can of the block. Who helps may depend on who gets the rest."""
        blocks, slot = self._blocks, Slot.after(self._station)
        if plan.placed < self._due or plan.cost == inf or not blocks.slots[block] >> slot & 1:
            return
        count, cost = plan.share_count + len(blocks.members[block]), plan.cost + blocks.cost_at(block, slot)
        least, most = blocks.share_range(block)
        for helps in {blocks.upstream_helps(block, self._station, other) for other in self._partners}:
            kept = min(most, self._room.part_that_fits(left, self._work(block, helps)[0]))
            if kept >= least and count <= self._most_shared and cost <= self._budget:
                yield plan._replace(
                    sender=self._station, sender_helps=helps, passed=1 - kept, cost=cost, share_count=count
                )

    def _with_tags(
        self, tags: frozenset[Tag], block: int, plan: Partial, price: float
    ) -> tuple[frozenset[Tag], Partial]:
        """The station's tags and the plan, once the station works on this block at this price."""
        if (own := self._blocks.tags[block]) <= tags:
            return tags, plan._replace(cost=plan.cost + price) if price else plan
        price_of = self._order.problem.pricing.price_of
        price += price_of(own - tags, self.site) if price_of(tags | own, self.site) < inf else inf
        return tags | own, plan._replace(cost=plan.cost + price, drawn=self._drawn(plan, own - tags))

    def _drawn(self, plan: Partial, tags: frozenset[Tag]) -> tuple[int, ...]:
        return tuple(map(add, plan.drawn, self._order.problem.pricing.drawn(tags, self.site)))

    def _work(self, block: int, helps: bool) -> tuple[list[float], float]:
        """The block's uses, and the price of learning it."""
        if (block, helps) not in self._known:
            blocks, site = self._blocks, self.site
            uses = [blocks.use(limit, block, who, helps) for limit in self._limits for who in site.members]
            price = blocks.problem.pricing.price_of_lessons(blocks.members[block], site)
            self._known[block, helps] = uses, price
        return self._known[block, helps]
