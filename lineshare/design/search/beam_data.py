"""The arrays that the tree search hands to its kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineshare.design.search.graph import Flags, Floats, Integers

Words = NDArray[np.uint64]


class Tasks(NamedTuple):
    time: Floats
    successors_from: Integers
    successors: Integers
    dominators_from: Integers
    dominators: Integers
    first_station: Integers
    last_station: Integers
    latest_start: Integers
    shareable: Flags
    home: Integers
    move_cost: Floats
    share_cost: Floats
    merit: Floats
    """How much placing the task improves a plan's score."""
    weights: Floats
    key: Words


class Step(NamedTuple):
    """The station to fill, and the rules of the search."""

    station: int
    stations_after: int
    capacity: float
    next_capacity: float
    capacity_after: float
    whole_capacity_after_next: float
    """With each station rounded down to whole units of time; infinite if times have no unit."""
    budget: float
    cost_rate: float
    share_penalty: float
    only_full_loads: bool
    uses_dominance: bool
    most_moves: int


# The columns of `Plans.figures` and `Plans.links`.
WORK_LEFT, PASSED_WORK, COST, SCORE = range(4)
PARENT, SHARED_TASK, SHARES_LEFT = range(3)


class Plans(NamedTuple):
    """Partial plans, one to a row. A lower score is better."""

    placed: Words
    key: Words
    figures: Floats
    links: Integers


class Beam(NamedTuple):
    """The best plans so far. Plans with different numbers of shares left compete in different heaps."""

    plans: Plans
    heaps: Integers
    sizes: Integers
    row_by_key: Integers
    was_cut: Flags
    """Whether a plan was dropped for want of room, and whether a list of loads was cut short."""


class Scratch(NamedTuple):
    waiting_for: Integers
    """Each task's predecessors that are not placed; -1 once it is placed itself."""
    chain: Floats
    blocked: Flags
    candidates: Integers
    ahead: Floats
    load: Integers
    trail: Floats
    weights_left: Floats
    placed: Words


def empty_beam(heaps: int, width: int, words: int) -> Beam:
    rows = heaps * width
    plans = Plans(
        np.empty((rows, words), np.uint64),
        np.empty(rows, np.uint64),
        np.empty((rows, 4)),
        np.empty((rows, 3), np.int64),
    )
    row_by_key = np.empty(4 << rows.bit_length(), np.int64)
    return Beam(
        plans,
        np.empty((heaps, width), np.int64),
        np.zeros(heaps, np.int64),
        row_by_key,
        np.zeros(2, np.bool_),
    )


def empty_scratch(count: int, words: int, weightings: int) -> Scratch:
    return Scratch(
        waiting_for=np.empty(count, np.int64),
        chain=np.empty(count),
        blocked=np.empty(count, np.bool_),
        candidates=np.empty(count, np.int64),
        ahead=np.empty((count + 1, 4)),
        load=np.empty(count, np.int64),
        trail=np.empty((count, 5)),
        weights_left=np.empty(weightings),
        placed=np.empty(words, np.uint64),
    )
