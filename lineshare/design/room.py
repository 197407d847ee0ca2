"""What a station has left of each resource. A crew's members each have their own figures, side by side."""

from collections.abc import Sequence
from math import inf

from lineshare.model.timing import combined, parts_of

# Newton's steps, each of which doubles the digits.
_MOST_STEPS = 12


class Room:
    """Reads lists that hold, for one resource after another, a figure for each of `members` people."""

    def __init__(self, capacities: Sequence[float], members: int) -> None:
        self._members = members
        self.whole = [capacity for capacity in capacities for _ in range(members)]
        """What is left while nothing is used."""

    def holds(self, left: Sequence[float]) -> bool:
        """Whether the station is within its limits. A quick member makes up for a slow one."""
        return min(left) >= 0 or (self._members > 1 and self.part_that_fits(left, left) >= 0)

    def part_that_fits(self, left: Sequence[float], uses: Sequence[float]) -> float:
        """The largest share of a task with these uses, up to 1; negative if a limit is broken already."""
        if (step := self._members) == 1:
            parts = (room / use if use else 1.0 for room, use in zip(left, uses, strict=True))
            return min(1.0, *parts) if min(left) >= 0 else -1.0
        spans = (slice(at, at + step) for at in range(0, len(left), step) if self.whole[at] < inf)
        return min((_for_a_crew(self.whole[s.start], left[s], uses[s]) for s in spans), default=1.0)


def _for_a_crew(capacity: float, left: Sequence[float], uses: Sequence[float]) -> float:
    """A crew's use is concave in the share, so each step from below stays within the capacity."""
    share = 0.0
    for _ in range(_MOST_STEPS):
        works = [capacity - room + share * max(0.0, use) for room, use in zip(left, uses, strict=True)]
        if (spare := capacity - combined(works)) <= 0:
            return share if share or not spare else -1.0
        slope = len(works) * sum(part**2 * use for part, use in zip(parts_of(works), uses, strict=True))
        if spare >= slope * (1 - share):
            return 1.0
        share += spare / slope
    return share
