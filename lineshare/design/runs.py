"""The run of stations that holds a line back, in exact arithmetic."""

from collections.abc import Iterable
from typing import NamedTuple

SCALE = 2.0**100
"""Large enough to make whole any time or speed that is not negligible."""


def exact(value: float) -> int:
    """A time or a speed as a whole number, so that sums and comparisons do not round."""
    return int(value * SCALE)


class Run(NamedTuple):
    """Stations `first` to `last`, the work they cannot pass on, and the sum of their speeds."""

    first: int
    last: int
    work: int
    speed: int

    @property
    def cycle_time(self) -> float:
        """The least cycle time at which these stations can do their work."""
        return self.work / self.speed

    @property
    def time(self) -> float:
        """The work, in the line's unit of time."""
        return self.work / SCALE


class Runs:
    """Takes a line station by station, and finds the tightest run that ends at the latest one.

    Plot total work against total speed at each boundary. A run's cycle time is then the slope between
    two points, and the steepest one starts on the lower convex hull.
    """

    def __init__(self) -> None:
        self._hull: list[tuple[int, int, int]] = []
        self._count = self._work = self._speed = 0

    def add(self, work: int, speed: int) -> None:
        """Append a station with this work and speed."""
        hull = self._hull
        while len(hull) > 1 and self._is_steeper_from(len(hull) - 2, self._work):
            hull.pop()
        hull.append((self._count, self._work, self._speed))
        self._count += 1
        self._work += work
        self._speed += speed

    def tightest(self, passed_work: int) -> Run:
        """The run with the largest cycle time when the latest station passes on `passed_work`."""
        work = self._work - passed_work
        low, high = 0, len(self._hull) - 1
        while low < high:
            middle = (low + high) // 2
            if self._is_steeper_from(middle, work):
                high = middle
            else:
                low = middle + 1
        first, work_before, speed_before = self._hull[low]
        return Run(first, self._count - 1, work - work_before, self._speed - speed_before)

    def _is_steeper_from(self, corner: int, work: int) -> bool:
        """Whether the line to the latest point is steeper from `corner` than from the next corner."""
        (_, work_a, speed_a), (_, work_b, speed_b) = self._hull[corner], self._hull[corner + 1]
        return (work - work_a) * (self._speed - speed_b) > (work - work_b) * (self._speed - speed_a)


def tighter(best: Run | None, run: Run) -> Run:
    """The run with the larger cycle time; the earlier one on a tie."""
    return run if best is None or run.work * best.speed > best.work * run.speed else best


def tightest_run(stations: Iterable[tuple[int, int, int]]) -> Run:
    """The optimum of the paper's P1, given each station's work, speed and the work it may pass on."""
    runs, best = Runs(), None
    for work, speed, passable in stations:
        runs.add(work, speed)
        best = tighter(best, runs.tightest(passable))
    assert best is not None
    return best
