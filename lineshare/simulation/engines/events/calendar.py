"""The event calendar. A place has one event at most: the instant at which its unit is ready to go on.

It is a tournament tree. The first row's second half has each place's key in line order, and node `n` has the
lesser of nodes `2n` and `2n + 1`. Unlike a heap, it needs no branch that depends on the times. The second row
has the times themselves.

A key is one integer, since this is the engine's innermost loop. It holds the time's bits, which are in the
same order as the times; less a head start that grows down the line, so that rounding never decides a tie; and
in its last bits the place.
"""

import numpy as np

from lineshare.simulation.compiling import Ints, inlined
from lineshare.simulation.engines.engine import SAME_INSTANT

_ONE = np.uint64(1)
_TIE = round((1 - SAME_INSTANT) * 2**53)
"""Times whose bits differ by no more than this are the same instant."""


def empty_calendar(places: int) -> Ints:
    """For so many places, with no event at any."""
    return np.full((2, 2 << (places - 1).bit_length()), np.inf).view(np.int64)


@inlined
def next_place(calendar: Ints) -> np.uint64:
    """That of the next event, which stays until the place gets another. At a tie, downstream comes first."""
    return np.uint64(calendar[0, 1] & ((calendar.shape[1] >> 1) - 1))


@inlined
def earliest(calendar: Ints) -> float:
    """The time of the next event; infinite if there is none."""
    return np.int64(calendar[1, next_place(calendar)]).view(np.float64)


@inlined
def schedule(calendar: Ints, place: np.uint64, time: float) -> None:
    """Set the place's event; an infinite time clears it."""
    leaves, bits = calendar.shape[1] >> 1, np.float64(time).view(np.int64)
    key = (bits - np.int64(place) * (_TIE + 2 * leaves)) & -leaves | np.int64(place)
    node = np.uint64(leaves) + np.uint64(place)
    calendar[0, node], calendar[1, place] = key, bits
    while node > _ONE:
        key = min(key, calendar[0, node ^ _ONE])
        node >>= _ONE
        calendar[0, node] = key
