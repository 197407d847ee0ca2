"""Keep a shared task while enough units wait for the next station."""

from math import ceil

from lineshare.model.line import Line
from lineshare.model.simulate import MAX_BACKLOG
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Backlog, ThresholdRule


class UnitThreshold(ThresholdRule):
    """Counts the units in the backlog."""

    name = "threshold"
    title = "Threshold"
    summary = "keep the task while enough units wait for the next station"
    position = 40
    runs_by_default = True
    is_recommended = True
    measures = Backlog.UNITS

    @staticmethod
    def keeps(state: object, coin: float, backlog_reached: bool) -> bool:
        """While the next station has enough units."""
        return backlog_reached

    def threshold_at(self, allocation: Allocation, boundary: int, units: float) -> float:
        """The fewest whole units that are as many."""
        return ceil(units)

    def stepped(self, policy: Policy, boundary: int, threshold: float, units: float) -> float:
        """No further than to always keeping, or to a backlog that cannot occur."""
        buffer, following = policy.buffers[boundary], policy.allocation.stations[boundary + 1]
        never = MAX_BACKLOG if buffer is None else buffer + following.operators + 1
        return min(max(0, threshold + units), never)

    def backlog_words(self, line: Line, threshold: float) -> str:
        """A count of units."""
        return "a unit is" if threshold == 1 else f"at least {threshold:,} units are"


RULE = UnitThreshold()
