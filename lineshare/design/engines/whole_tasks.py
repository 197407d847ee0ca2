"""A line as bin packing with precedence: tasks that are not shared, and stations of one capacity."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineshare.design.engines.arrays import Integers
from lineshare.design.problem import Problem

# Times with no common unit are counted in this many parts of a station: far finer than the tolerance, and
# coarse enough that no sum overflows.
_PARTS = 2**44
# More than a division can be off by.
_MARGIN = 1e-14


class WholeTasks(NamedTuple):
    """Times in whole numbers, whose sums do not round."""

    sizes: Integers
    capacity: int
    predecessors: Sequence[Sequence[int]]


def whole_tasks(problem: Problem, capacity: float, *, round_up: bool = False) -> WholeTasks:
    """The tasks for stations of this capacity, which is in the line's common unit where it has one.

    A bound needs times that are rounded down, and a plan ones that are rounded up.
    """
    work = np.array(problem.work, dtype=np.float64)
    if problem.time_unit:
        sizes, whole = np.round(work / problem.time_unit), int(capacity)
    else:
        parts, whole = np.minimum(work / capacity, 2) * _PARTS, _PARTS
        sizes = np.ceil(parts * (1 + _MARGIN)) if round_up else np.floor(parts * (1 - _MARGIN))
    return WholeTasks(sizes.astype(np.int64), whole, problem.predecessors)
