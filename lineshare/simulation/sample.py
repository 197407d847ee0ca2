"""A fixed set of units on which a search tries one policy after another."""

from math import ceil

from lineshare.model.line import Line
from lineshare.simulation.engines.choice import engine_for
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.policy import Policy
from lineshare.simulation.times import Draws, Purpose, TaskTimes

_MOST_VALUES = 4_000_000
"""Task times in one sample, which bounds its memory on a long line."""
_WARMUP_PART = 8
_SPARE_UNITS = 40
"""With scrap, so that even a tiny sample has a good unit."""


class Sample:
    """Samples with different numbers are independent. A long line gets fewer units than are asked for."""

    def __init__(self, line: Line, times: TaskTimes, number: int, units: int, coins_per_unit: int) -> None:
        affordable = (
            _MOST_VALUES * line.overall_yield / line.most_passes / max(len(times.means), coins_per_unit)
        )
        self.units = min(units, max(1, int(affordable)))
        draws = Draws(times, Purpose.SEARCH, number)
        self._features = line_features(line)
        self._warmup = draws.block(self.units // _WARMUP_PART, coins_per_unit)
        started = ceil((self.units + _SPARE_UNITS) / line.overall_yield) if line.yields else self.units
        self._measured = draws.block(started, coins_per_unit)

    def cycle_time(self, policy: Policy) -> float:
        """The policy's mean cycle time on these units."""
        warmup = self._warmup.units
        engine = engine_for(policy, self._features)(policy, (warmup, warmup + self.units))
        engine.feed(self._warmup)
        # If the last units need others behind them, the same ones serve again.
        while not engine.is_complete:
            engine.feed(self._measured)
        return engine.measures().cycle_time
