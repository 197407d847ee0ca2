"""A unit's work in segments: a station's whole tasks make one, and each task that it shares its own."""

from itertools import accumulate
from weakref import WeakKeyDictionary

import numpy as np

from lineshare.simulation.allocation import Allocation
from lineshare.simulation.compiling import Floats, Ints, compiled


class Segments:
    """An allocation as the arrays that engines work on."""

    def __init__(self, allocation: Allocation) -> None:
        stations = allocation.stations
        firsts = [0, *accumulate(1 + len(station.shared) for station in stations)]
        self.count = firsts[-1]
        self.firsts: Ints = np.array(firsts)
        """Each station's segment of whole tasks, which its shared tasks follow; then the count."""
        self.paces: Floats = np.array([1 / station.speed for station in stations])
        self.means: Floats = np.array([x for s in stations for x in (0.0, *(t.task.time for t in s.shared))])
        """The mean time of each segment that is a shared task; 0 for the others."""
        shared: list[int] = []
        segment_of = {}
        for station, first in zip(stations, firsts, strict=False):
            segment_of.update({task.id: first for task in station.whole})
            segment_of.update({s.task.id: segment for segment, s in enumerate(station.shared, first + 1)})
            shared += range(first + 1, first + 1 + len(station.shared))
        self.shared: Ints = np.array(shared, dtype=np.int64)
        """The segments that are shared tasks."""
        self._of_task = np.array([segment_of[task.id] for task in allocation.line.tasks])

    def times(self, task_times: Floats) -> Floats:
        """From a row of times for each task to a row for each segment."""
        times = np.zeros((self.count, task_times.shape[1]))
        _add_rows(task_times, self._of_task, times)
        return times


_KNOWN: WeakKeyDictionary[Allocation, Segments] = WeakKeyDictionary()


def segments_of(allocation: Allocation) -> Segments:
    """Worked out once for as long as the allocation lives."""
    return _KNOWN.get(allocation) or _KNOWN.setdefault(allocation, Segments(allocation))


@compiled
def _add_rows(task_times: Floats, segment_of_task: Ints, times: Floats) -> None:
    for task in range(len(segment_of_task)):
        source, target = task_times[task], times[segment_of_task[task]]
        for unit in range(len(source)):
            target[unit] += source[unit]
