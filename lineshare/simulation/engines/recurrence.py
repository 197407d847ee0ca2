"""What the fast engines share. No unit overtakes, so each one's times follow from earlier ones'."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from lineshare.simulation.compiling import Floats, Ints
from lineshare.simulation.engines.engine import SimulationEngine
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.times import UnitBlock


class Recurrence(SimulationEngine):
    """An engine without an event list, which keeps the batches for its kernel."""

    departures: Floats
    """When the latest unit left each station."""
    _spent: Floats
    _kept: Floats
    _reported: Ints | slice = slice(None)
    """The entries of `_kept` that `Measures.kept` has."""

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        super().__init__(policy, batch_ends)
        self._units = 0
        self._batch = 0 if batch_ends[0] else 1
        self._clocks, self._flow_times = np.zeros(len(batch_ends)), np.zeros(len(batch_ends))

    @abstractmethod
    def _advance(self, block: UnitBlock) -> float:
        """Run the block's units, the first of which is number `_units`; returns their summed flow time."""

    def feed(self, block: UnitBlock) -> None:
        """Run the block's units to the end of the line."""
        if self.is_complete or not block.units:
            return
        self._flow_times[self._batch] += self._advance(block)
        self._units += block.units
        if self._units == self._batch_ends[self._batch]:
            self._clocks[self._batch] = self.departures[-1]
            if not self._batch:
                self._spent[:] = self._kept[:] = 0
            self._batch += 1

    @property
    def is_complete(self) -> bool:
        """As soon as the last measured unit has been fed."""
        return self._units >= self._batch_ends[-1]

    def measures(self) -> Measures:
        """What the complete replication measured."""
        return Measures.of_batches(
            self._batch_ends, self._clocks, self._flow_times, self._spent, self._kept[self._reported]
        )
