"""The plans found so far that no other beats on both cost and cycle time."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import NamedTuple

from lineshare.design.arrangement import Arrangement
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.solve import Method

# Well within the step that a search takes to improve on a plan.
_SAME = 1 + RELATIVE_TOLERANCE / 4


class Found(NamedTuple):
    cost: float
    cycle_time: float
    method: Method
    arrange: Callable[[], Arrangement]
    """The sweep's thousands of plans are written out only on demand."""


class Pool:
    def __init__(self) -> None:
        self.points: list[Found] = []
        """Cheapest first, and so slowest first."""

    def add(self, new: Found) -> None:
        rival = self.fastest(new.cost * _SAME)
        if rival is None or rival.cycle_time > new.cycle_time * _SAME:
            start = bisect_left(self.points, new.cost / _SAME, key=lambda point: point.cost)
            end = bisect_right(self.points, -new.cycle_time / _SAME, key=lambda point: -point.cycle_time)
            self.points[start : max(start, end)] = [new]

    def fastest(self, budget: float) -> Found | None:
        index = bisect_right(self.points, budget, key=lambda point: point.cost)
        return self.points[index - 1] if index else None

    def cheapest(self, cycle_time: float) -> Found | None:
        index = bisect_left(self.points, -cycle_time, key=lambda point: -point.cycle_time)
        return self.points[index] if index < len(self.points) else None
