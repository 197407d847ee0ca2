"""A fixed set of units on which a search tries one policy after another."""

from lineshare.operation.flow import Flow
from lineshare.operation.policy import Policy
from lineshare.operation.times import Draws, Purpose, TaskTimes

_MOST_VALUES = 4_000_000
_WARMUP_PART = 8


class Sample:
    def __init__(self, times: TaskTimes, number: int, units: int) -> None:
        """Samples with different numbers are independent. A long line gets fewer units, to bound memory."""
        self.units = min(units, _MOST_VALUES // len(times.means))
        draws = Draws(times, Purpose.SEARCH, number)
        self._warmup = draws.block(self.units // _WARMUP_PART)
        self._measured = draws.block(self.units)

    def cycle_time(self, policy: Policy) -> float:
        flow = Flow(policy)
        flow.advance(self._warmup)
        start = float(flow.departures[-1])
        flow.advance(self._measured)
        return (float(flow.departures[-1]) - start) / self.units
