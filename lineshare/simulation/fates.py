"""Which units are reworked and which are scrapped. Like their times, that depends on the seed alone."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineshare.model.line import Line
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.compiling import Floats, Ints

GOOD = -1


class Repeat(NamedTuple):
    """The units that some station does once more, and the times that their tasks then take."""

    units: Ints
    task_times: Floats


class Fates(NamedTuple):
    """Of some consecutive units. Rows are the line's stations, and one more for any that a plan adds."""

    passes: Ints
    is_scrapped: NDArray[np.bool_]
    repeats: list[Repeat]
    """The second pass, the third, and so on."""

    @classmethod
    def drawn(cls, line: Line, units: int, random: np.random.Generator) -> "Fates":
        """Without its `repeats` as yet."""
        rework, scrap = np.array([*((s.rework_rate, s.scrap_rate) for s in line.stations), (0, 0)]).T[
            ..., None
        ]
        chances = 1 - random.random((units, len(rework), 2)).T
        with np.errstate(divide="ignore"):
            return cls(1 + (np.log(chances[0]) / np.log(rework)).astype(np.int64), chances[1] <= scrap, [])

    def passes_at(self, allocation: Allocation, stations: Sequence[int]) -> Ints:
        """A row for each of these stations of the plan."""
        return self.passes.take(np.take(_rows(allocation), stations), axis=0)

    def repeated(self, passes: Ints, times_of: Callable[[Repeat], Floats]) -> Floats:
        """For rows with so many `passes`: the time that all but the first of them take."""
        total = np.zeros(passes.shape)
        for done, repeat in enumerate(self.repeats, 1):
            total[:, repeat.units] += times_of(repeat) * (passes[:, repeat.units] > done)
        return total

    def exits(self, allocation: Allocation) -> Ints:
        """By unit: the station that scraps it, or `GOOD`. For one that is left out, the one before does."""
        rows = _rows(allocation)
        scrapped = self.is_scrapped[rows[0] :]
        stations = np.searchsorted(rows, rows[0] + scrapped.argmax(axis=0), "right") - 1
        return np.where(scrapped.any(axis=0), stations, GOOD)


def _rows(allocation: Allocation) -> list[int]:
    line = allocation.line
    return [line.station_index.get(station.id, len(line.stations)) for station in allocation.stations]
