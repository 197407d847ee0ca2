"""Shares for given cuts, where a task is not the same work at both stations, or shares are limited.

A boundary's **extent** says how far the upstream station gets into its shared tasks. At 1.5 it keeps the
first for as many units as it may, and the second halfway between the least and the most.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from math import inf
from operator import sub
from typing import NamedTuple

from lineshare.design.problem import Problem
from lineshare.design.room import Room
from lineshare.design.slots import Slot
from lineshare.design.tolerance import with_little_slack

Loads = tuple[float, ...]
"""A station's mean load, and then the part that it uses of each other resource; see `Room`."""

# Enough for a cycle time within a millionth, which no simulation tells apart.
_BISECTIONS = 22


class _Shared(NamedTuple):
    """What a shared task would add to a station in full, and the range of the station's share."""

    loads: Loads
    least: float
    span: float


class _Station(NamedTuple):
    """What it does for every unit, and its shared tasks, from the nearest to the farthest on each side."""

    members: int
    whole: Loads
    entering: tuple[_Shared, ...]
    leaving: tuple[_Shared, ...]


class RealShares:
    """`numbers` are the problem's tasks in working order."""

    def __init__(self, problem: Problem, numbers: Sequence[int]) -> None:
        self._problem, self._numbers, self._resources = problem, numbers, problem.limits_at(1.0)
        self._station = lru_cache(maxsize=20_000)(self._read_station)

    def exist(self, cuts: tuple[int, ...]) -> bool:
        """Whether any shares lie within their ranges, and keep every resource within its capacity."""
        stations = self._stations(cuts)
        has_ranges = all(task.span >= 0 for station in stations for task in station.leaving)
        return has_ranges and (len(self._resources) == 1 or _farthest(stations, inf) is not None)

    def nearest(self, cuts: tuple[int, ...], wanted: list[list[float]]) -> list[list[float]]:
        """Of the shares with the least cycle time, those that are nearest to `wanted`, by station."""
        stations = self._stations(cuts)
        low = max(min(s.whole[: s.members]) for s in stations)
        high = max(
            s.whole[member] + sum(task.loads[member] for task in s.entering + s.leaving)
            for s in stations
            for member in range(s.members)
        )
        high = with_little_slack(high)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if _farthest(stations, middle) is None else (low, middle)
        # From the end: each station leaves the one before it as much as it wants, if it can take the rest.
        extents = _farthest(stations, high) or [0.0] * len(stations)
        for index in reversed(range(1, len(stations))):
            station = stations[index]
            shortest = len(station.entering) - _extent(
                station, high, station.leaving, extents[index], station.entering
            )
            wish = sum(
                min(1.0, max(0.0, (share - task.least) / (task.span or 1)))
                for share, task in zip(wanted[index - 1], stations[index - 1].leaving, strict=True)
            )
            extents[index - 1] = min(extents[index - 1], max(wish, shortest))
        return [_shares(station.leaving, extent) for station, extent in zip(stations, extents, strict=True)]

    def _stations(self, cuts: tuple[int, ...]) -> list[_Station]:
        edges = (0, 0, *cuts, len(self._numbers), len(self._numbers))
        return [self._station(at, edges[2 * at : 2 * at + 4]) for at in range(len(self._problem.stations))]

    def _read_station(self, station: int, edges: tuple[int, ...]) -> _Station:
        problem, site = self._problem, self._problem.stations[station]
        before, at, after = Slot.touching(station)

        def loads(tasks: Sequence[int], slot: Slot) -> Loads:
            return tuple(
                sum(
                    (problem.uses(each, t, slot, station, site)[member] for t in tasks),
                    each.fixed(site) * (slot == at),
                )
                / each.capacity(site)
                for each in self._resources
                for member in range(len(site.members))
            )

        def shared(tasks: Sequence[int], slot: Slot) -> tuple[_Shared, ...]:
            # A station keeps no task for more units than the one before it.
            leasts = list(accumulate((problem.share_ranges[task][0] for task in reversed(tasks)), max))
            mosts = accumulate((problem.share_ranges[task][1] for task in tasks), min)
            return tuple(
                _Shared(loads([task], slot), least if slot == after else 1 - most, most - least)
                for task, least, most in zip(tasks, reversed(leasts), mosts, strict=True)
            )

        entering, whole, leaving = (self._numbers[first:end] for first, end in pairwise(edges))
        return _Station(
            len(site.members), loads(whole, at), shared(entering, before)[::-1], shared(leaving, after)
        )


def _farthest(stations: Sequence[_Station], cycle_time: float) -> list[float] | None:
    """Each boundary's extent when every station keeps all that it can; None if one is overloaded."""
    extents = [0.0]
    for station in stations:
        received = len(station.entering) - extents[-1]
        if (extent := _extent(station, cycle_time, station.entering, received, station.leaving)) < 0:
            return None
        extents.append(extent)
    return extents[1:]


def _extent(
    station: _Station, cycle_time: float, given: Sequence[_Shared], extent: float, shared: Sequence[_Shared]
) -> float:
    """The farthest on one side, once the other has this extent; negative if not even the least shares fit."""
    room = Room([cycle_time, *[1.0] * (len(station.whole) // station.members - 1)], station.members)
    left = list(map(sub, room.whole, station.whole))
    for task, share in zip((*given, *shared), _shares(given, extent) + _shares(shared, 0), strict=True):
        left = [each - share * load for each, load in zip(left, task.loads, strict=True)] if share else left
    if not room.holds(left):
        return -1.0
    for index, (loads, _, span) in enumerate(shared):
        uses = [span * load for load in loads]
        if (part := room.part_that_fits(left, uses)) < 1:
            return index + max(0.0, part)
        left = list(map(sub, left, uses))
    return float(len(shared))


def _shares(shared: Sequence[_Shared], extent: float) -> list[float]:
    return [task.least + task.span * min(1.0, max(0.0, extent - index)) for index, task in enumerate(shared)]
