"""What a simulation counts, before any statistics."""

from dataclasses import dataclass

import numpy as np

from lineshare.simulation.compiling import Floats

BUSY, BLOCKED, STARVED = STATES = range(3)
"""How a worker spends time; the columns of `Measures.spent`."""


@dataclass(frozen=True)
class Measures:
    """What the replications of one policy measured. Each is cut into batches, in the order of finishing."""

    units: Floats
    """By batch."""
    elapsed: Floats
    """By replication and batch: the time that the batch took to come off the line."""
    flow_time: Floats
    """By replication and batch: the sum over its units."""
    spent: Floats
    """By station and state: its workers' time."""
    kept: Floats
    """Counts of units, for the tasks or zones that `Rule.shares` describes."""
    overflowed: bool = False
    """Whether the line held more units than the engine can, so that new ones had to wait."""

    @property
    def measured_units(self) -> float:
        """Over all replications."""
        return float(self.units.sum() * len(self.elapsed))

    @property
    def cycle_time(self) -> float:
        """The mean time between finished units."""
        return float(self.elapsed.sum() / self.measured_units)

    def joined(self, other: "Measures") -> "Measures":
        """These replications and the other's."""
        return Measures(
            self.units,
            np.concatenate([self.elapsed, other.elapsed]),
            np.concatenate([self.flow_time, other.flow_time]),
            self.spent + other.spent,
            self.kept + other.kept,
            self.overflowed or other.overflowed,
        )
