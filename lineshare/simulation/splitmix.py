"""SplitMix64, a generator whose whole state is one word, so that each task and place can have its own."""

import numpy as np

from lineshare.simulation.compiling import inlined

INCREMENT = np.uint64(0x9E3779B97F4A7C15)
"""What is added to the state before each word."""


@inlined
def word_of(state: np.uint64) -> np.uint64:
    """The 64 random bits of a state."""
    mixed = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))
