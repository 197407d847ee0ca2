"""The plans found so far that no other beats on both cost and cycle time."""

from bisect import bisect_left, bisect_right

from lineshare.design.engines.engine import Incumbent
from lineshare.model.plan import RELATIVE_TOLERANCE

# Well within the step that a search takes to improve on a plan.
_SAME = 1 + RELATIVE_TOLERANCE / 4


class Archive:
    """A Pareto archive. Of two plans with the same figures it keeps the first."""

    def __init__(self) -> None:
        self._plans: list[Incumbent] = []

    @property
    def plans(self) -> tuple[Incumbent, ...]:
        """Cheapest first, and so slowest first."""
        return tuple(self._plans)

    def add(self, new: Incumbent) -> None:
        """Keep the plan unless another is as good, and drop those that it beats."""
        rival = self.fastest(new.cost * _SAME)
        if rival is None or rival.cycle_time > new.cycle_time * _SAME:
            start = bisect_left(self._plans, new.cost / _SAME, key=lambda plan: plan.cost)
            end = bisect_right(self._plans, -new.cycle_time / _SAME, key=lambda plan: -plan.cycle_time)
            self._plans[start : max(start, end)] = [new]

    def fastest(self, budget: float) -> Incumbent | None:
        """The fastest plan within the budget."""
        index = bisect_right(self._plans, budget, key=lambda plan: plan.cost)
        return self._plans[index - 1] if index else None

    def cheapest(self, cycle_time: float) -> Incumbent | None:
        """The cheapest plan that is this fast."""
        index = bisect_left(self._plans, -cycle_time, key=lambda plan: -plan.cycle_time)
        return self._plans[index] if index < len(self._plans) else None
