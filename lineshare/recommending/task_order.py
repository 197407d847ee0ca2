"""The plans that keep the tasks in one fixed order.

Such a plan is a list of cuts in that order, two for each boundary. The tasks between a boundary's two cuts
are shared; those from its second cut to the next boundary's first are done whole.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import accumulate
from math import fsum, inf

from lineshare.design.problem import Problem
from lineshare.model.line import Line, Station, Task
from lineshare.recommending.rule_choice import RECOMMENDED, WITH_THRESHOLDS
from lineshare.simulation.allocation import Allocation

Cuts = tuple[int, ...]


class TaskOrder:
    """One working order of all tasks, and the plans that cut it."""

    def __init__(self, line: Line, problem: Problem, order: Sequence[str]) -> None:
        number = {task.id: index for index, task in enumerate(problem.tasks)}
        self._line, self._stations = line, problem.stations
        self.tasks = tuple(line.task_by_id[task_id] for task_id in order)
        self.work_before = [0.0, *accumulate(task.time for task in self.tasks)]
        self._speed_before = [0.0, *accumulate(problem.speeds)]
        self.own_buffers = [station.buffer for station in problem.stations[:-1]]
        self._share_costs = [task.cost_if_shared for task in self.tasks]
        self._move_costs = [task.cost_if_moved for task in self.tasks]
        self._unshareable_before = [0, *accumulate(not task.shareable for task in self.tasks)]
        self.home_edges = None if line.homeless_tasks else [0, *accumulate(map(len, line.station_tasks))]
        """Where each station's own tasks begin, and then their count."""
        self.standing_cuts = self.home_edges and tuple(
            edge for edge in self.home_edges[1:-1] for _ in range(2)
        )
        """Those of the line as it stands, if that is among these plans."""
        is_fixed = any(edit.share for edit in problem.request.placed_by_hand.values())
        self.rules = [rule for rule in RECOMMENDED if not (is_fixed and rule in WITH_THRESHOLDS)]
        """A rule that goes by the backlog would not keep to a share that was fixed by hand."""

        least, most = [0] * problem.slot_count, [len(order)] * problem.slot_count
        for position, task_id in enumerate(order):
            first_slot, last_slot = problem.allowed[number[task_id]]
            least[last_slot] = position + 1
            most[first_slot] = min(most[first_slot], position)
        self._least = list(accumulate(least[:-1], max))
        self._most = list(accumulate(most[:0:-1], min))[::-1]
        self.allocation = lru_cache(maxsize=32)(self._allocation)
        self._even_work_of_line = lru_cache(maxsize=4)(
            partial(
                self._even_work, stations=range(len(self._stations)), before=0.0, after=self.work_before[-1]
            )
        )

    def allows(self, cuts: Cuts) -> bool:
        """Whether the line's restrictions allow these cuts."""
        return all(map(self.allows_at, range(len(cuts)), cuts[::2], cuts[1::2]))

    def allows_at(self, boundary: int, first: int, end: int) -> bool:
        """Whether a boundary may share the tasks from position `first` up to `end`."""
        return (
            self._least[2 * boundary] <= first <= self._most[2 * boundary]
            and self._least[2 * boundary + 1] <= end <= self._most[2 * boundary + 1]
            and self._unshareable_before[first] == self._unshareable_before[end]
            # A boundary works one way.
            and not (self.home_edges and first < self.home_edges[boundary + 1] < end)
        )

    def with_moves_shared(self, cuts: Cuts) -> Cuts:
        """Each boundary also shares the tasks that have moved across it, where it may."""
        return self.widened(cuts, [(edge, edge) for edge in (self.home_edges or ())[1:-1]])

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
        return self.allows_at(boundary, first, end)

    def cost(self, cuts: Cuts) -> float:
        """That of the tasks that these cuts share or move."""
        return self.cost_at(cuts, range(len(self._stations)))

    def cost_at(self, cuts: Cuts, stations: range) -> float:
        """The part of it for what these stations do, and share with the next."""
        edges, costs = (0, *cuts, len(self.tasks), len(self.tasks)), []
        for station in stations:
            first, split, end = edges[2 * station : 2 * station + 3]
            costs += self._share_costs[split:end]
            if self.home_edges:
                costs += self._move_costs[first : min(split, self.home_edges[station])]
                costs += self._move_costs[max(first, self.home_edges[station + 1]) : split]
        return fsum(costs)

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
        return self._staffed(self._line, self._stations, (0, *cuts, len(self.tasks)), self._shares(cuts))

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

    def _shares(self, cuts: Cuts) -> list[list[float]]:
        """By station: its share of each task that it shares with the next."""
        return self._shares_of(cuts, self._even_work_of_line(cuts))

    def _shares_of(self, cuts: Cuts, done: Sequence[float]) -> list[list[float]]:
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
