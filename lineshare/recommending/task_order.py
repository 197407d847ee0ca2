"""The plans that keep the tasks in one fixed order.

Such a plan is a list of cuts in that order, two for each boundary. The tasks between a boundary's two cuts
are shared; those from its second cut to the next boundary's first are done whole.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import accumulate
from math import fsum, inf

from lineshare.design.blocks import Blocks
from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.model.checker import as_it_stands, measured_plan
from lineshare.model.line import Line, Station, Task
from lineshare.model.recommend import RecommendRequest
from lineshare.model.staffing import people_moved
from lineshare.recommending.real_shares import RealShares
from lineshare.recommending.rule_choice import RECOMMENDED, WITH_THRESHOLDS
from lineshare.restrictions import violations
from lineshare.simulation.allocation import Allocation

Cuts = tuple[int, ...]


class TaskOrder:
    """One working order of all tasks with one staff, and the plans that cut it within the forms."""

    def __init__(self, problem: Problem, order: Sequence[str], wanted: RecommendRequest) -> None:
        """`problem` has its staff chosen."""
        line, request = problem.line, problem.request
        self._problem, self._line, self._stations = problem, line, problem.stations
        self._numbers = [problem.number_of[task_id] for task_id in order]
        self.tasks = tuple(line.task_by_id[task_id] for task_id in order)
        self.work_before = [0.0, *accumulate(task.time for task in self.tasks)]
        self._speed_before = [0.0, *accumulate(problem.speeds)]
        self.people_moved = people_moved(problem.stations)
        self.own_buffers = [station.buffer for station in problem.stations[:-1]]
        self.most_places = list(map(wanted.most_places, problem.stations[:-1]))
        self.least_places = list(map(wanted.least_places, problem.stations[:-1]))
        self.is_for_people, self.decide_at = wanted.decided_by == "operator", wanted.decide_at
        is_as_it_stands = request.chosen_layout != "rebalance" and not (request.edits or problem.empty)
        self.home_edges = [0, *accumulate(map(len, line.station_tasks))] if is_as_it_stands else []
        """Where each station's own tasks begin, and then their count."""
        usual = (line.staffed(each.id, None, each.crew) for each in as_it_stands(line, request.absent))
        has_own_staff = is_as_it_stands and self._stations == tuple(usual)
        self.standing_cuts = tuple(sorted(self.home_edges[1:-1] * 2)) if has_own_staff else None
        """Those of the line as it stands, if that is among these plans."""
        is_fixed = any(edit.share for edit in problem.request.placed_by_hand.values())
        usable = (rule for rule in RECOMMENDED if not (self.is_for_people and rule.needs_a_system))
        self.rules = [rule for rule in usable if not (is_fixed and rule in WITH_THRESHOLDS)]
        """A rule that goes by the backlog would not keep to a share that was fixed by hand."""

        self._blocks, self._inside_a_block = Blocks(problem), set[int]()
        position = {task: index for index, task in enumerate(self._numbers)}
        for positions in ([position[task] for task in tasks] for tasks in self._blocks.members):
            self._inside_a_block.update(range(min(positions) + 1, max(positions) + 1))
        self._real_shares = None if problem.is_simple else RealShares(problem, self._numbers)
        self._slot_cost = lru_cache(maxsize=100_000)(self._cost_in_slot)
        self._price = lru_cache(maxsize=100_000)(self._price_of_work)
        self._drawn = lru_cache(maxsize=100_000)(self._drawn_for_work)
        self.allocation = lru_cache(maxsize=32)(self._allocation)
        self.counted = lru_cache(maxsize=32)(self._counted)
        self._even_work_of_line = lru_cache(maxsize=4)(
            partial(
                self._even_work, stations=range(len(self._stations)), before=0.0, after=self.work_before[-1]
            )
        )

    def allows(self, cuts: Cuts) -> bool:
        """Whether the forms allow these cuts, with some shares."""
        return (
            all(map(self.allows_at, range(len(cuts)), cuts[::2], cuts[1::2]))
            and sum(cuts[1::2]) - sum(cuts[::2]) <= self._problem.share_count
            and self.cost(cuts) < inf
            and (self._real_shares is None or self._real_shares.exist(cuts))
        )

    def allows_at(self, boundary: int, first: int, end: int) -> bool:
        """Whether the boundary may share the tasks from `first` up to `end`, as far as it alone tells."""
        return (
            0 <= first <= end <= len(self.tasks)
            and self._inside_a_block.isdisjoint((first, end))
            and self._slot_cost(Slot.after(boundary), first, end) < inf
            # A boundary works one way.
            and not (self.home_edges and first < self.home_edges[boundary + 1] < end)
        )

    def with_moves_shared(self, cuts: Cuts) -> Cuts:
        """Each boundary also shares the tasks that have moved across it, where it may."""
        return self.widened(cuts, [(edge, edge) for edge in self.home_edges[1:-1]])

    def widened(self, cuts: Cuts, windows: Sequence[tuple[int, int]]) -> Cuts:
        """Each boundary also shares the tasks of its window, where the line and its neighbours allow that."""
        wider = [0, *cuts, len(self.tasks)]
        for boundary, (first, end) in enumerate(windows):
            before, old_first, old_end, after = wider[2 * boundary : 2 * boundary + 4]
            first, end = max(before, min(first, old_first)), min(after, max(end, old_end))
            if (first, end) != (old_first, old_end) and self._may_widen(wider, boundary, first, end):
                wider[2 * boundary + 1 : 2 * boundary + 3] = first, end
        return tuple(wider[1:-1])

    def _may_widen(self, edges: Sequence[int], boundary: int, first: int, end: int) -> bool:
        """`edges` are allowed cuts, between a 0 and the count of tasks."""
        added = end - first - (edges[2 * boundary + 2] - edges[2 * boundary + 1])
        start, stop = edges[max(0, 2 * boundary - 1)], edges[min(len(edges) - 1, 2 * boundary + 4)]
        wider = (*edges[1 : 2 * boundary + 1], first, end, *edges[2 * boundary + 3 : -1])
        return (
            self.allows_at(boundary, first, end)
            and self._price_of_stock(wider) < inf
            and sum(edges[2::2]) - sum(edges[1:-1:2]) + added <= self._problem.share_count
            and self._price(boundary, start, end) + self._price(boundary + 1, first, stop) < inf
        )

    def cost(self, cuts: Cuts) -> float:
        """That of the shares, moves, tags and lessons; infinite if some station may not have its tasks."""
        return self.cost_at(cuts, range(len(self._stations)))

    def cost_at(self, cuts: Cuts, stations: range) -> float:
        """The part of it for what these stations do and share with the next, and all that a stock lacks."""
        edges = (0, 0, *cuts, len(self.tasks), len(self.tasks))
        slots = range(2 * stations.start, min(2 * stations.stop, len(cuts) + 1))
        costs = [self._slot_cost(slot, edges[slot + 1], edges[slot + 2]) for slot in slots]
        priced = stations if self._problem.pricing.tag_forms or self._problem.pricing.lessons else ()
        prices = (self._price(at, edges[2 * at], edges[2 * at + 3]) for at in priced)
        return fsum([*costs, *prices, self._price_of_stock(cuts)])

    def _price_of_stock(self, cuts: Cuts) -> float:
        if not self._problem.pricing.stock:
            return 0.0
        edges = (0, 0, *cuts, len(self.tasks), len(self.tasks))
        drawn = (self._drawn(at, edges[2 * at], edges[2 * at + 3]) for at in range(len(self._stations)))
        return self._problem.pricing.price_of_drawn(map(sum, zip(*drawn, strict=True)))

    def _cost_in_slot(self, slot: int, first: int, end: int) -> float:
        tasks, place, cost_at = self._numbers[first:end], Slot(slot), self._problem.cost_at
        return fsum(cost_at(task, place) if self._blocks.is_open(task, place) else inf for task in tasks)

    def _price_of_work(self, station: int, first: int, end: int) -> float:
        pricing, site, tasks = self._problem.pricing, self._stations[station], self._numbers[first:end]
        return pricing.price_of(pricing.tags_of(tasks), site) + pricing.price_of_lessons(tasks, site)

    def _drawn_for_work(self, station: int, first: int, end: int) -> tuple[int, ...]:
        pricing = self._problem.pricing
        return pricing.drawn(pricing.tags_of(self._numbers[first:end]), self._stations[station])

    def tasks_of(self, cuts: Cuts, stations: range) -> Sequence[Task]:
        """Those that these stations do whole, or share among themselves."""
        edges = (0, *cuts, len(self.tasks))
        return self.tasks[edges[2 * stations.start] : edges[2 * stations.stop - 1]]

    def part(self, line: Line, cuts: Cuts, stations: range, around: Cuts) -> Allocation:
        """Those stations as a `line` of their own. They take on as much work as under the cuts `around`."""
        inner = cuts[2 * stations.start : 2 * stations.stop - 2]
        done = self._even_work_of_line(around)
        shares = self._shares_of(
            inner, self._even_work(inner, stations, done[stations.start], done[stations.stop])
        )
        edges = (0, *cuts, len(self.tasks))[2 * stations.start : 2 * stations.stop]
        return self._staffed(line, self._stations[stations.start : stations.stop], edges, shares)

    def _allocation(self, cuts: Cuts) -> Allocation:
        shares = self._shares_of(cuts, self._even_work_of_line(cuts))
        shares = self._real_shares.nearest(cuts, shares) if self._real_shares else shares
        return self._staffed(self._line, self._stations, (0, *cuts, len(self.tasks)), shares)

    def _counted(self, cuts: Cuts) -> Allocation:
        """With short patterns, unless their shares break a restriction."""
        exact, request = self.allocation(cuts), self._problem.request
        if self._problem.is_simple or exact.countable is exact:
            return exact.countable
        broken = violations(
            request, measured_plan(request, exact.countable.station_work()), but={"one_per_boundary"}
        )
        return exact if broken else exact.countable

    def _staffed(
        self, line: Line, sites: Sequence[Station], edges: Cuts, shares: list[list[float]]
    ) -> Allocation:
        """`edges` are the cuts, after the position of the first task and before the end of the last."""
        whole = [self.tasks[first:split] for first, split in zip(edges[::2], edges[1::2], strict=True)]
        shared = [
            zip(self.tasks[split:end], own, strict=True)
            for split, end, own in zip(edges[1::2], (*edges[2::2], 0), shares, strict=True)
        ]
        return Allocation.staffed(line, sites, whole, shared)

    def _shares_of(self, cuts: Cuts, done: Sequence[float]) -> list[list[float]]:
        """By station: its share of each task that it shares with the next."""
        windows = zip((*cuts[::2], 0), (*cuts[1::2], 0), done[1:], strict=True)
        return [[self._share(at, work) for at in range(first, end)] for first, end, work in windows]

    def _share(self, position: int, done: float) -> float:
        before, after = self.work_before[position : position + 2]
        return 1.0 if done >= after else 0.0 if done <= before else (done - before) / (after - before)

    def _even_work(self, cuts: Cuts, stations: range, before: float, after: float) -> list[float]:
        """The work done `before` these stations and by the end of each, with loads as even as the cuts allow.

        Plotted against the stations' summed speeds, that is a string pulled taut through the boundaries.
        """
        work, speed = self.work_before, self._speed_before[stations.start : stations.stop + 1]
        lows = [before, *(work[cut] for cut in cuts[::2]), after]
        highs = [before, *(work[cut] for cut in cuts[1::2]), after]
        done = [before]
        while len(done) < len(lows):
            start = len(done) - 1
            floor, ceiling = (-inf, start), (inf, start)
            for end in range(start + 1, len(lows)):
                span = speed[end] - speed[start]
                low, high = (lows[end] - done[start]) / span, (highs[end] - done[start]) / span
                if low > ceiling[0] or high < floor[0]:
                    break
                floor, ceiling = max(floor, (low, end)), min(ceiling, (high, -end))
            (slope, bend), touched = ((ceiling[0], -ceiling[1]), highs) if low > ceiling[0] else (floor, lows)
            done += [done[start] + slope * (speed[at] - speed[start]) for at in range(start + 1, bend)]
            done.append(touched[bend])
        return done


def cuts_of(allocation: Allocation) -> Cuts:
    """The allocation's cuts in its own working order."""
    return tuple(accumulate(n for s in allocation.stations for n in (len(s.whole), len(s.shared))))[:-2]
