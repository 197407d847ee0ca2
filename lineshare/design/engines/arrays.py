"""The arrays that kernels take."""

from collections.abc import Sequence
from itertools import accumulate, chain

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]
Words = NDArray[np.uint64]


def packed(lists: Sequence[Sequence[int]]) -> tuple[Integers, Integers]:
    """Where each list starts, and all of them end to end."""
    starts = np.array([0, *accumulate(map(len, lists))], np.int64)
    return starts, np.fromiter(chain.from_iterable(lists), np.int64)
