"""The event calendar. A place has one event at most: the instant at which its unit is ready to go on.

It is a tournament tree. The second half of the array has each place's event in line order, and node `n` has
the earlier of nodes `2n` and `2n + 1`. Unlike a heap, it needs no branch that depends on the times. Those are
kept as their bits, which are in the same order and quicker to compare.
"""

import numpy as np

from lineshare.simulation.compiling import Records, inlined
from lineshare.simulation.engines.engine import SAME_INSTANT

_NODE = np.dtype([("bits", np.int64), ("place", np.int64)])
_ONE = np.uint64(1)
_TIE = round((1 - SAME_INSTANT) * 2**53)
"""Times whose bits differ by no more than this are the same instant."""


def empty_calendar(places: int) -> Records:
    """For so many places, with no event at any."""
    calendar = np.zeros(2 << (places - 1).bit_length(), _NODE)
    calendar["bits"] = np.float64(np.inf).view(np.int64)
    return calendar


@inlined
def earliest(calendar: Records) -> float:
    """The time of the next event; infinite if there is none."""
    return np.int64(calendar[1].bits).view(np.float64)


@inlined
def next_place(calendar: Records) -> np.uint64:
    """That of the next event, which stays until the place gets another. At a tie, downstream comes first."""
    return np.uint64(calendar[1].place)


@inlined
def schedule(calendar: Records, place: np.uint64, time: float) -> None:
    """Set the place's event; an infinite time clears it."""
    node = np.uint64(len(calendar) >> 1) + np.uint64(place)
    bits, winner = np.float64(time).view(np.int64), np.int64(place)
    calendar[node].bits, calendar[node].place = bits, winner
    while node > _ONE:
        rival = calendar[node ^ _ONE]
        handicap = np.int64(node & _ONE) * (2 * _TIE) - _TIE
        loses = (rival.bits + handicap - bits) >> 63
        bits ^= (bits ^ rival.bits) & loses
        winner ^= (winner ^ rival.place) & loses
        node >>= _ONE
        calendar[node].bits, calendar[node].place = bits, winner
