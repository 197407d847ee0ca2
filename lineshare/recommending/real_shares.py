"""Shares for given cuts, where a task is not the same work at both stations, or shares are limited.

A boundary's **extent** says how far the upstream station gets into its shared tasks. At 1.5 it keeps the
first for as many units as it may, and the second halfway between the least and the most.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import inf
from typing import NamedTuple

from lineshare.design.problem import Problem
from lineshare.design.slots import Slot
from lineshare.design.tolerance import with_little_slack
from lineshare.recommending.task_order import Cuts

Loads = tuple[float, ...]
"""A station's mean load, and then that of each model if those are limited."""

# Enough for a cycle time within a millionth, which no simulation tells apart.
_BISECTIONS = 22


class _Station(NamedTuple):
    """What it does for every unit, and what each shared task before and after it would add in full."""

    whole: Loads
    entering: tuple[Loads, ...]
    leaving: tuple[Loads, ...]


class RealShares:
    """`numbers` are the problem's tasks in working order."""

    def __init__(self, problem: Problem, numbers: Sequence[int]) -> None:
        request = problem.request
        self._problem, self._numbers, self._least = problem, numbers, request.min_share
        self._models = (None, *problem.line.mix) if request.max_model_load else (None,)
        self._model_limits = [with_little_slack(request.max_model_load or inf)] * (len(self._models) - 1)
        self._station = lru_cache(maxsize=20_000)(self._read_station)

    def exist(self, cuts: Cuts) -> bool:
        """Whether any shares keep every model's load within its limit."""
        return not self._model_limits or self._farthest(self._stations(cuts), inf) is not None

    def nearest(self, cuts: Cuts, wanted: list[list[float]]) -> list[list[float]]:
        """Of the shares with the least cycle time, those that are nearest to `wanted`, by station."""
        stations = self._stations(cuts)
        low = max(station.whole[0] for station in stations)
        high = max(s.whole[0] + sum(loads[0] for loads in s.entering + s.leaving) for s in stations)
        high = with_little_slack(high)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            low, high = (middle, high) if self._farthest(stations, middle) is None else (low, middle)
        # From the end: each station leaves the one before it as much as it wants, if it can take the rest.
        extents = self._farthest(stations, high) or [0.0] * len(stations)
        for index in reversed(range(1, len(stations))):
            station, count = stations[index], len(stations[index].entering)
            room = self._room(station, high, station.leaving, extents[index])
            shortest = count - self._extent(station.entering[::-1], room)
            wish = sum(
                min(1.0, max(0.0, (share - self._least) / (1 - 2 * self._least or 1)))
                for share in wanted[index - 1]
            )
            extents[index - 1] = min(extents[index - 1], max(wish, shortest))
        return [
            self._kept(len(station.leaving), extent)
            for station, extent in zip(stations, extents, strict=True)
        ]

    def _farthest(self, stations: Sequence[_Station], cycle_time: float) -> list[float] | None:
        """Each boundary's extent when every station keeps all that it can; None if one is overloaded."""
        extents = [0.0]
        for station in stations:
            passed = len(station.entering) - extents[-1]
            extent = self._extent(
                station.leaving, self._room(station, cycle_time, station.entering[::-1], passed)
            )
            if extent < 0:
                return None
            extents.append(extent)
        return extents[1:]

    def _room(
        self, station: _Station, cycle_time: float, shared: Sequence[Loads], extent: float
    ) -> list[float]:
        """What its limits leave once it does its whole tasks, and these shared ones up to the extent."""
        room = [
            limit - load for limit, load in zip((cycle_time, *self._model_limits), station.whole, strict=True)
        ]
        for loads, share in zip(shared, self._kept(len(shared), extent), strict=True):
            room = [left - share * load for left, load in zip(room, loads, strict=True)]
        return room

    def _extent(self, shared: Sequence[Loads], room: list[float]) -> float:
        """The farthest that fits the room; negative if not even the least shares do."""
        for loads in shared if self._least else ():
            room = [left - self._least * load for left, load in zip(room, loads, strict=True)]
        if min(room) < 0:
            return -1.0
        span = 1 - 2 * self._least
        for index, loads in enumerate(shared):
            part = min(
                left / (span * load) if span * load else inf for left, load in zip(room, loads, strict=True)
            )
            if part < 1:
                return index + max(0.0, part)
            room = [left - span * load for left, load in zip(room, loads, strict=True)]
        return float(len(shared))

    def _kept(self, count: int, extent: float) -> list[float]:
        return [
            self._least + (1 - 2 * self._least) * min(1.0, max(0.0, extent - index)) for index in range(count)
        ]

    def _stations(self, cuts: Cuts) -> list[_Station]:
        edges = (0, 0, *cuts, len(self._numbers), len(self._numbers))
        return [self._station(at, edges[2 * at : 2 * at + 4]) for at in range(len(self._problem.stations))]

    def _read_station(self, station: int, edges: Cuts) -> _Station:
        problem = self._problem
        worker, speed = problem.stations[station].worker, problem.speeds[station]
        entering, whole, leaving = (
            tuple(
                tuple(problem.work_at(task, slot, station, worker, model) / speed for model in self._models)
                for task in self._numbers[first:end]
            )
            for slot, first, end in zip(Slot.touching(station), edges, edges[1:], strict=False)
        )
        return _Station(
            tuple(sum(loads[at] for loads in whole) for at in range(len(self._models))), entering, leaving
        )
