"""Keeps one balance, and anneals window after window of its stations. It never gets more stations."""

from collections.abc import Iterator
from functools import cache
from itertools import count
from math import ceil, inf

import numpy as np

from lineshare.design.clock import Clock
from lineshare.design.engines.annealing.kernel import Moves, Window, anneal
from lineshare.design.engines.arrays import Integers
from lineshare.design.engines.whole_tasks import WholeTasks
from lineshare.design.parameters import AnnealingParameters
from lineshare.model.monitor import Unmonitored

_ALLOWANCES = -np.log((np.arange(4096) + 0.5) / 4096)


class Annealer:
    """A balance of tasks that each fit into a station."""

    def __init__(self, tasks: WholeTasks, parameters: AnnealingParameters) -> None:
        self._tasks, self._parameters = tasks, parameters
        arcs = [(before, task) for task, earlier in enumerate(tasks.predecessors) for before in earlier]
        self._arcs = np.array(arcs, np.int64).reshape(-1, 2)
        self._random = np.random.default_rng(0)
        state = self._random.integers(1, 2**64, size=1, dtype=np.uint64)
        self._moves = Moves(state, _ALLOWANCES, round(256 * parameters.shifts), parameters.longest_shift)
        self._windows = self._sweeps()
        self.stations = _filled_in_order(tasks)
        """Each task's station. None of them is empty."""
        self.least_stations = -(-int(tasks.sizes.sum()) // tasks.capacity)
        """What the work alone takes."""
        self.moves_tried = 0

    @property
    def station_count(self) -> int:
        """The stations that the balance takes."""
        return int(self.stations.max()) + 1

    def improve(self, moves: float, enough: int, clock: Clock) -> None:
        """Go on until this many moves are tried in all, or the balance is down to `enough` stations."""
        while self.moves_tried < moves and self.station_count > enough and not clock.is_up():
            self._anneal(*next(self._windows), clock)

    def _sweeps(self) -> Iterator[tuple[int, int, int]]:
        """Each window's first station, the one after its last, and its moves for each task."""
        parameters = self._parameters
        moves: float = parameters.first_moves_per_task
        for sweep in count():
            width = parameters.widths[sweep % len(parameters.widths)]
            # From the end of the line, where a station that falls away renumbers no window still to come.
            end = self.station_count
            start = end - int(self._random.integers(width // 2, width + 1))
            while end > 0:
                yield max(0, start), end, int(moves)
                end, start = start, start - width
            moves = min(moves * parameters.growth_of_moves, parameters.most_moves_per_task)

    def _anneal(self, start: int, end: int, moves_per_task: int, clock: Clock) -> None:
        parameters, end = self._parameters, min(end, self.station_count)
        inside = np.flatnonzero((start <= self.stations) & (self.stations < end))
        if not len(inside):
            return
        window = self._window(inside, self.stations[inside] - start)
        moves = ceil(moves_per_task * len(inside) / parameters.temperatures)
        for temperature in np.geomspace(parameters.hottest, parameters.coldest, parameters.temperatures):
            anneal(window, self._moves, moves, temperature)
            self.moves_tried += moves
            if clock.is_up():
                break
        stations = self.stations + len(window.load) * (self.stations >= end)
        stations[inside] = start + window.station
        used, without_gaps = np.unique(stations, return_inverse=True)
        if len(used) <= self.station_count:
            self.stations = without_gaps

    def _window(self, inside: Integers, stations: Integers) -> Window:
        """These tasks on their own, with some empty stations among theirs to move through."""
        number = np.full(len(self.stations), -1)
        number[inside] = np.arange(len(inside))
        arcs = number[self._arcs]
        before, after = arcs[(arcs >= 0).all(axis=1)].T
        entries = np.concatenate([2 * after, 2 * before + 1])
        order = np.argsort(entries)
        spread = (stations * (1 + self._parameters.spare_stations)).astype(np.int64)
        width = int(spread.max()) + 2
        return Window(
            size=self._tasks.sizes[inside],
            capacity=self._tasks.capacity,
            neighbours_from=np.searchsorted(entries[order], np.arange(2 * len(inside) + 1)),
            neighbours=np.concatenate([before, after])[order],
            station=spread,
            load=np.empty(width, np.int64),
            first_task=np.empty(width, np.int64),
            next_task=np.empty(len(inside), np.int64),
        )


def _filled_in_order(tasks: WholeTasks) -> Integers:
    stations, station, room = [], 0, tasks.capacity
    for size in tasks.sizes.tolist():
        if size > room:
            station, room = station + 1, tasks.capacity
        stations.append(station)
        room -= size
    return np.array(stations, np.int64)


@cache
def compile_kernel() -> None:
    """Have numba compile the kernel, or load it from its cache, on a line of one task."""
    annealer = Annealer(WholeTasks(np.array([1]), 1, ((),)), AnnealingParameters())
    annealer.improve(1, 0, Clock(inf, Unmonitored()))
