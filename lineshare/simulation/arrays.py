"""Arrays for the kernels that work on vectors."""

from collections.abc import Callable
from ctypes import addressof, c_char
from math import prod

import numpy as np

from lineshare.simulation.compiling import Floats

_PER_CACHE_LINE = 8

NewArray = Callable[[str, tuple[int, ...]], Floats]
"""Gives an array that is not filled in, for a named use and of a shape."""


def aligned(use: str, shape: tuple[int, ...]) -> Floats:
    """A `NewArray` that starts a cache line. A vector that lies across two takes twice as long to reach."""
    size = prod(shape)
    room = np.empty(size + _PER_CACHE_LINE)
    first = -addressof(c_char.from_buffer(room.data)) // room.itemsize % _PER_CACHE_LINE
    return room[first : first + size].reshape(shape)


def reusing() -> NewArray:
    """Hands out the same memory each time for the same use, so the array before must be done with.

    Left to itself, the allocator may return large arrays to the system and fault them in again each time.
    """
    rooms: dict[str, Floats] = {}

    def array(use: str, shape: tuple[int, ...]) -> Floats:
        size, room = prod(shape), rooms.get(use)
        if room is None or len(room) < size:
            room = rooms[use] = aligned(use, (size,))
        return room[:size].reshape(shape)

    return array
