"""The kernel's working space, and its random numbers."""

from typing import NamedTuple

import numpy as np

from lineshare.design.engines.arrays import Integers, Words
from lineshare.design.engines.compiling import inlined

MOST_STEPS = 8
"""Of blocks, in one move."""
MOST_POSTS = 4
"""Of people."""
WHAT, FROM, TO = range(3)


class Scratch(NamedTuple):
    """Any values will do, but for the first."""

    random_state: Words
    inside: Integers
    """The blocks of the window."""
    best_slot: Integers
    best_heads: Integers
    best_post: Integers
    steps: Integers
    """Of the move at hand: a block, its slot and its new one."""
    posts: Integers
    """The same, for workers and stations."""


@inlined
def draw(scratch: Scratch, count: int) -> int:
    """A number below `count`, by Marsaglia's xorshift."""
    bits = scratch.random_state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    scratch.random_state[0] = bits
    return int(np.int64(bits >> np.uint64(33))) * count >> 31
