"""The event calendar. A place has one event at most: the instant at which its unit is ready to go on.

It is a tournament tree. The second half of the array has each place's event in line order, and node `n` has
the earlier of nodes `2n` and `2n + 1`. Unlike a heap, it needs no branch that depends on the times.
"""

import numpy as np

from lineshare.simulation.compiling import Floats, inlined
from lineshare.simulation.engines.engine import SAME_INSTANT

_ONE = np.uint64(1)


def empty_calendar(places: int) -> Floats:
    """For so many places, with no event at any."""
    return np.full(2 << (places - 1).bit_length(), np.inf)


@inlined
def earliest(calendar: Floats) -> float:
    """The time of the next event; infinite if there is none."""
    time: float = calendar[1]
    return time


@inlined
def schedule(calendar: Floats, place: int, time: float) -> None:
    """Set the place's event."""
    node = np.uint64(len(calendar) // 2 + place)
    calendar[node] = time
    while node > _ONE:
        rival = calendar[node ^ _ONE]
        node >>= _ONE
        calendar[node] = time = time if time < rival else rival


@inlined
def take_next(calendar: Floats) -> int:
    """Remove the earliest event, and return its place. At equal instants, those downstream come first."""
    node, first_place, now = _ONE, np.uint64(len(calendar) // 2), calendar[1]
    while node < first_place:
        node <<= _ONE
        node += np.uint64(calendar[node + _ONE] * SAME_INSTANT <= now)
    place = int(np.int64(node - first_place))
    schedule(calendar, place, np.inf)
    return place
