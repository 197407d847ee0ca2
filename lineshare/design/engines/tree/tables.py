"""The arrays that the tree search hands to its kernel, and the names of their columns."""

from typing import NamedTuple

import numpy as np

from lineshare.design.engines.arrays import Flags, Floats, Integers, Words

NO_TASK = -1
PLACED = -1
"""In `Scratch.waiting_for`."""
TRACKED = 63
"""The candidates that have a bit in a signed word. Later ones are just pruned less."""

# The columns of `PartialPlans.figures` and `PartialPlans.links`.
WORK_LEFT, PASSED_WORK, COST, SCORE = FIGURE_COLUMNS = range(4)
PARENT, SHARED_TASK, SHARES_LEFT = LINK_COLUMNS = range(3)
# The entries of `Beam.is_truncated`: a plan was dropped for want of room; a plan ran out of nodes.
BY_WIDTH, BY_NODES = TRUNCATIONS = range(2)
# The columns of `Scratch.ahead`: their time, the least of their times, the cost of leaving them all out,
# how many of them are due, and the most merit that a unit of their time can bring.
TIME_AHEAD, LEAST_TIME_AHEAD, LEAVING_COST_AHEAD, DUE_AHEAD, MERIT_RATE_AHEAD = AHEAD_COLUMNS = range(5)
# The columns of `Scratch.trail`: the figures of the node at which a task was taken.
ROOM_THEN, MOST_IDLE_THEN, COST_THEN, SCORE_THEN, EXCUSED_THEN, LOST_TIME_THEN = TRAIL_COLUMNS = range(6)


class TaskTable(NamedTuple):
    """One entry for each task. Tasks are numbered so that predecessors come first."""

    time: Floats
    successors_from: Integers
    """Where each task's successors start in `successors`; likewise for the dominators."""
    successors: Integers
    dominators_from: Integers
    dominators: Integers
    first_station: Integers
    last_station: Integers
    latest_start: Integers
    """The station at which the task is due: it must begin there at the latest."""
    shareable: Flags
    home: Integers
    move_cost: Floats
    share_cost: Floats
    merit: Floats
    """How much placing the task improves a plan's score."""
    weights: Floats
    """A column for each bin-packing bound."""
    key: Words
    """Random bits. Those of a set of tasks combine into its hash."""


class Step(NamedTuple):
    """The station to fill, and the terms of the search."""

    station: int
    stations_after: int
    capacity: float
    next_capacity: float
    capacity_after: float
    whole_capacity_after_next: float
    """With each station rounded down to whole units of time; infinite if times have no unit."""
    budget: float
    cost_rate: float
    """The score of one unit of cost."""
    share_penalty: float
    """The score of using up one shared task."""
    only_maximal: bool
    """Whether to skip selections that leave room for one more task."""
    uses_dominance: bool
    most_nodes: int
    """For each plan, once it has a successor."""
    most_nodes_without_successor: int
    nodes_for_proof: int
    """For the whole station. Until these are spent, a pass that has dropped nothing lets any plan go on."""
    most_nodes_for_proof: int
    """For each plan."""


class PartialPlans(NamedTuple):
    """Plans for the stations so far, one to a row. A lower score is better."""

    placed: Words
    """A bit for each task."""
    key: Words
    figures: Floats
    links: Integers


class Beam(NamedTuple):
    """The best plans so far. Plans with different numbers of shares left compete in different heaps."""

    plans: PartialPlans
    heaps: Integers
    """Rows of `plans`, the worst of each heap first."""
    sizes: Integers
    row_by_key: Integers
    is_truncated: Flags
    """Whether anything was left untried, in which case the pass proves nothing."""


class Scratch(NamedTuple):
    """Working space for extending one plan, since the kernel allocates nothing."""

    waiting_for: Integers
    """Each task's count of predecessors that are not placed; `PLACED` once it is placed itself."""
    chain: Floats
    """The longest chain of unplaced predecessors, in time."""
    blocked: Flags
    """Whether a predecessor cannot be finished at this station."""
    candidates: Integers
    """The tasks that the station could begin."""
    position: Integers
    """Each task's place in `candidates`; past their end if it is none."""
    followers: Integers
    """For each position, a bit for each of the first `TRACKED` candidates that must come after it."""
    ahead: Floats
    """For each position in `candidates`, figures of the candidates from there on."""
    selection: Integers
    """The positions of the candidates that the station has taken."""
    trail: Floats
    lost_then: Integers
    """One more column of the trail, in whole numbers."""
    weights_left: Floats
    placed: Words
    nodes: Integers
    """One entry: the nodes spent at this station."""


class Branch(NamedTuple):
    """What is fixed while one plan is extended, either with a shared task at the station's end or without."""

    row: int
    candidate_count: int
    with_share: bool
    heap: int
    share_merit: float
    """The most merit that the shared task can bring."""


class Node(NamedTuple):
    """A selection in the making: `depth` tasks are taken, and the candidate at `position` is next."""

    position: int
    depth: int
    room: float
    most_idle: float
    cost: float
    score: float
    excused: float
    """How many more tasks that are due may stay out of the selection. Only the shared one may."""
    lost: int
    """A bit for each candidate that follows a skipped one, and so cannot be taken."""
    lost_time: float
    """The time of those from `position` on."""


def first_plan(words: int, work: float, shares: int) -> PartialPlans:
    """The plan with nothing placed."""
    plans = _blank_plans(1, words)
    plans.placed[:], plans.key[:], plans.figures[:], plans.links[:] = 0, 0, 0.0, 0
    plans.figures[0, WORK_LEFT] = work
    plans.links[0, SHARED_TASK], plans.links[0, SHARES_LEFT] = NO_TASK, shares
    return plans


def empty_beam(heaps: int, width: int, words: int) -> Beam:
    """A beam with `width` plans to a heap, each with `words` of task bits."""
    rows = heaps * width
    return Beam(
        plans=_blank_plans(rows, words),
        heaps=np.empty((heaps, width), np.int64),
        sizes=np.zeros(heaps, np.int64),
        row_by_key=np.empty(4 << rows.bit_length(), np.int64),
        is_truncated=np.zeros(len(TRUNCATIONS), np.bool_),
    )


def empty_scratch(count: int, words: int, weightings: int) -> Scratch:
    """Working space for `count` tasks."""
    return Scratch(
        waiting_for=np.empty(count, np.int64),
        chain=np.empty(count),
        blocked=np.empty(count, np.bool_),
        candidates=np.empty(count, np.int64),
        position=np.empty(count, np.int64),
        followers=np.empty(count, np.int64),
        lost_then=np.empty(count, np.int64),
        ahead=np.empty((count + 1, len(AHEAD_COLUMNS))),
        selection=np.empty(count, np.int64),
        trail=np.empty((count, len(TRAIL_COLUMNS))),
        weights_left=np.empty(weightings),
        placed=np.empty(words, np.uint64),
        nodes=np.zeros(1, np.int64),
    )


def _blank_plans(rows: int, words: int) -> PartialPlans:
    return PartialPlans(
        placed=np.empty((rows, words), np.uint64),
        key=np.empty(rows, np.uint64),
        figures=np.empty((rows, len(FIGURE_COLUMNS))),
        links=np.empty((rows, len(LINK_COLUMNS)), np.int64),
    )
