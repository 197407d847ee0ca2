"""A plan as the simulator sees it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import fsum

import numpy as np

from lineshare.model.line import Line, Task
from lineshare.model.plan import StationWork
from lineshare.operation.arrays import Floats, Ints, compiled


@dataclass(frozen=True, slots=True)
class SharedTask:
    task: Task
    share: float
    """The share of the upstream station."""


@dataclass(frozen=True, slots=True)
class Workplace:
    id: str
    speed: float
    whole: tuple[Task, ...]
    """The tasks that it does for every unit."""
    shared: tuple[SharedTask, ...]
    """The tasks that it shares with the next station, in working order."""

    @property
    def unit_work(self) -> float:
        """Its mean time for a unit to which nothing was passed, if it keeps the plan's shares."""
        kept = [shared.task.time * shared.share for shared in self.shared]
        return fsum([*(task.time for task in self.whole), *kept]) / self.speed


@dataclass(frozen=True, eq=False)
class Layout:
    """A unit's work in pieces: a station's whole tasks make one piece, and each shared task its own."""

    line: Line
    stations: tuple[Workplace, ...]

    @classmethod
    def of(cls, line: Line, plan: Sequence[StationWork]) -> "Layout":
        listed = [{task.id for task in station.tasks} for station in plan] + [set()]
        stations = []
        for index, station in enumerate(plan):
            own = [(line.task_by_id[t.id], t.share) for t in station.tasks if t.id not in listed[index - 1]]
            whole = tuple(task for task, _ in own if task.id not in listed[index + 1])
            run = own[len(whole) :]
            # The checker lets a share exceed the one before it by a rounding error.
            shares = accumulate((share for _, share in run), min)
            shared = tuple(SharedTask(task, share) for (task, _), share in zip(run, shares, strict=True))
            stations.append(Workplace(station.id, line.station_named(station.id).speed, whole, shared))
        return cls(line, tuple(stations))

    @cached_property
    def own_buffers(self) -> tuple[int | None, ...]:
        return tuple(self.line.station_named(station.id).buffer for station in self.stations[:-1])

    @cached_property
    def first_piece(self) -> Ints:
        """Each station's piece of whole tasks, which its shared tasks follow; then the count of pieces."""
        return np.array([0, *accumulate(1 + len(station.shared) for station in self.stations)])

    @cached_property
    def piece_means(self) -> Floats:
        """The mean time of each piece that is a shared task; 0 for the others."""
        return np.array([x for s in self.stations for x in (0.0, *(shared.task.time for shared in s.shared))])

    @cached_property
    def piece_shares(self) -> Floats:
        return np.array([x for s in self.stations for x in (1.0, *(shared.share for shared in s.shared))])

    @cached_property
    def paces(self) -> Floats:
        return np.array([1 / station.speed for station in self.stations])

    @cached_property
    def unit_works(self) -> Floats:
        return np.array([station.unit_work for station in self.stations])

    @cached_property
    def largest_load(self) -> float:
        """The cycle time at the plan's shares, with unlimited buffers."""
        passed = [0.0, *(sum(s.task.time * (1 - s.share) for s in at.shared) for at in self.stations[:-1])]
        return float(np.max(self.unit_works + passed * self.paces))

    @cached_property
    def sequence(self) -> tuple[tuple[Task, int], ...]:
        """Every task in working order, with the index of the first station that does it."""
        return tuple(
            (task, index)
            for index, station in enumerate(self.stations)
            for task in (*station.whole, *(shared.task for shared in station.shared))
        )

    @cached_property
    def _piece_of_task(self) -> Ints:
        piece_of = {}
        for station, first in zip(self.stations, self.first_piece.tolist(), strict=False):
            piece_of.update({task.id: first for task in station.whole})
            piece_of.update({s.task.id: piece for piece, s in enumerate(station.shared, first + 1)})
        return np.array([piece_of[task.id] for task in self.line.tasks])

    def pieces(self, task_times: Floats) -> Floats:
        """From a row of times for each task to a row for each piece."""
        pieces = np.zeros((self.first_piece[-1], task_times.shape[1]))
        _add_rows(task_times, self._piece_of_task, pieces)
        return pieces


@compiled
def _add_rows(task_times: Floats, piece_of_task: Ints, pieces: Floats) -> None:
    for task in range(len(piece_of_task)):
        source, target = task_times[task], pieces[piece_of_task[task]]
        for unit in range(len(source)):
            target[unit] += source[unit]
