"""What a simulation counts, before any statistics."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lineshare.simulation.compiling import Floats, Ints

BUSY, BLOCKED, STARVED, DOWN = STATES = range(4)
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
    hands: Ints | None = None
    """If workers move: by zone, the first and the last of those who ever worked there."""
    scrap_flow_time: float = 0.0
    """The sum over the units that were scrapped, which `flow_time` leaves out."""

    @classmethod
    def of_batches(
        cls,
        batch_ends: Sequence[int],
        clocks: Floats,
        flow_times: Floats,
        spent: Floats,
        kept: Floats,
        overflowed: bool = False,
    ) -> "Measures":
        """Of one replication. `clocks` and `flow_times` have an entry for each of the batch ends."""
        ends = np.array(batch_ends, dtype=np.float64)
        elapsed = clocks[1:] - clocks[:-1]
        return cls(ends[1:] - ends[:-1], elapsed[None], flow_times[None, 1:], spent, kept, overflowed)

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
            _widest(self.hands, other.hands),
            self.scrap_flow_time + other.scrap_flow_time,
        )


def _widest(one: Ints | None, other: Ints | None) -> Ints | None:
    if one is None or other is None:
        return None
    return np.column_stack([np.minimum(one, other)[:, 0], np.maximum(one, other)[:, 1]])
