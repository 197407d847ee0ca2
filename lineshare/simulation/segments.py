"""A unit's work in segments: a station's whole tasks make one, and each task that it shares its own."""

from collections.abc import Sequence
from itertools import accumulate
from weakref import WeakKeyDictionary

import numpy as np

from lineshare.model import timing
from lineshare.model.line import Worker
from lineshare.simulation.allocation import Allocation, SharedTask, StationTasks
from lineshare.simulation.arrays import NewArray, aligned
from lineshare.simulation.compiling import Floats, Ints, compiled
from lineshare.simulation.look_up import Terms
from lineshare.simulation.scaling import handovers, skill


class Segments:
    """An allocation as the arrays that engines work on.

    Each segment has a row of times. A shared task that may take another time downstream has a second row.
    Each further member of a crew has rows of their own: for the station's segments, and what is passed to it.
    """

    def __init__(self, allocation: Allocation) -> None:
        self._line, stations = allocation.line, allocation.stations
        firsts = [0, *accumulate(1 + len(station.shared) for station in stations)]
        self.count = self.rows = firsts[-1]
        self.firsts: Ints = np.array(firsts)
        """Each station's segment of whole tasks, which its shared tasks follow; then the count."""
        self.paces: Floats = np.array([1 / station.speed for station in stations])
        self.means: Floats = np.array(
            [x for s in stations for x in (0.0, *(t.passed_work for t in s.shared))]
        )
        """The mean time downstream of each segment that is a shared task; 0 for the others."""
        self.passed_rows: Ints = np.arange(self.count)
        """The row with each segment's time if it is passed."""
        self._terms: list[tuple[str, int, float]] = []
        self._fixed: list[tuple[int, Floats]] = []
        self.doers = [index for index, station in enumerate(stations) for _ in range(1 + len(station.shared))]
        """By row: the station that spends that time."""
        shared = []
        for index, (station, first) in enumerate(zip(stations, firsts, strict=False)):
            self._terms += [(t.id, first, skill(self._line, t, station.first_worker)) for t in station.whole]
            self._add_handling(station, first)
            for segment, task in enumerate(station.shared, first + 1):
                self._add_shared(task, segment, station, stations[index + 1])
                shared.append(segment)
            self.doers += [index + 1] * (self.rows - len(self.doers))
        self.member_rows: list[list[int]] = []
        """By station: the first row of each further member."""
        for index, station in enumerate(stations):
            received = stations[index - 1].shared
            self.member_rows.append(
                [self._add_member(worker, station, received) for worker in station.crew[1:]]
            )
            self.doers += [index] * (self.rows - len(self.doers))
        self.shared: Ints = np.array(shared, dtype=np.int64)
        """The segments that are shared tasks."""
        self._terms.sort(key=lambda term: term[1])
        row_of = {task.id: row for row, task in enumerate(self._line.tasks)}
        self.terms = Terms(
            np.array([row_of[task] for task, _, _ in self._terms], dtype=np.int64),
            np.array([row for _, row, _ in self._terms], dtype=np.int64),
            np.array([factor for _, _, factor in self._terms], dtype=np.float64),
        )

    def _add_handling(self, station: StationTasks, row: int) -> None:
        if station.handling_time:
            self._fixed.append((row, np.full(len(self._line.mix) or 1, station.handling_time)))

    def _add_shared(self, shared: SharedTask, segment: int, *pair: StationTasks) -> None:
        line, task, helper = self._line, shared.task, 0 if shared.helper_is_upstream else 1
        factors, extras = [skill(line, task, station.first_worker) for station in pair], handovers(line, task)
        factors[helper] *= timing.away_factor(line, task)
        self._terms.append((task.id, segment, factors[0]))
        if factors[0] != factors[1] or any(extras) or any(station.rework_rate for station in pair):
            self._terms.append((task.id, self.rows, factors[1]))
            self.passed_rows[segment] = self.rows
            self.rows += 1
        if any(extras):
            self._fixed.append((self.passed_rows[segment] if helper else segment, np.array(extras)))

    def _add_member(self, worker: Worker, station: StationTasks, received: Sequence[SharedTask]) -> int:
        line, first = self._line, self.rows
        self._terms += [(task.id, first, skill(line, task, worker)) for task in station.whole]
        self._add_handling(station, first)
        for row, shared in enumerate((*station.shared, *received), first + 1):
            helps = shared.helper_is_upstream == (row <= first + len(station.shared))
            factor = timing.away_factor(line, shared.task) if helps else 1.0
            self._terms.append((shared.task.id, row, skill(line, shared.task, worker) * factor))
            if helps and any(extras := handovers(line, shared.task)):
                self._fixed.append((row, np.array(extras)))
        self.rows += 1 + len(station.shared) + len(received)
        return first

    def times(self, task_times: Floats, models: Ints, new_array: NewArray = aligned) -> Floats:
        """From a row of drawn times for each task to these rows, at speed 1."""
        times = new_array("segments", (self.rows, task_times.shape[1]))
        _add_rows(task_times, *self.terms, times)
        return self.with_fixed(times, models)

    def with_fixed(self, times: Floats, models: Ints) -> Floats:
        """Adds the handovers and the handling to the sums of `terms`, in place."""
        for row, by_model in self._fixed:
            times[row] += by_model[models]
        return times


_KNOWN: WeakKeyDictionary[Allocation, Segments] = WeakKeyDictionary()


def segments_of(allocation: Allocation) -> Segments:
    """Worked out once for as long as the allocation lives."""
    return _KNOWN.get(allocation) or _KNOWN.setdefault(allocation, Segments(allocation))


@compiled
def _add_rows(task_times: Floats, sources: Ints, targets: Ints, factors: Floats, times: Floats) -> None:
    """Terms come row by row. Two are added at a time, which halves the reading and writing of their row."""
    term = 0
    for row in range(len(times)):
        target, begin = times[row], term
        while term < len(targets) and targets[term] == row:
            term += 1
        if (term - begin) % 2:
            source, factor = task_times[sources[begin]], factors[begin]
            for unit in range(len(target)):
                target[unit] = source[unit] * factor
        else:
            target.fill(0.0)
        for one in range(begin + (term - begin) % 2, term, 2):
            source, factor = task_times[sources[one]], factors[one]
            other, other_factor = task_times[sources[one + 1]], factors[one + 1]
            for unit in range(len(target)):
                target[unit] = target[unit] + source[unit] * factor + other[unit] * other_factor
