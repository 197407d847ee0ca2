"""The compiled part of the worker search: from the partial plans of one station to those of the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lineshare.design.engines.arrays import Flags, Floats, Integers, Words
from lineshare.design.engines.compiling import entry_point, inlined
from lineshare.design.engines.heap import row_for

Places = NDArray[np.int16]

OPEN = -1
"""The place of a task or worker that has none yet, and the shared task of a plan that shares none."""


class Tables(NamedTuple):
    """A problem as seen from one end of the line. Tasks follow their predecessors."""

    time: Floats
    """By worker and task; infinite for cannot. So is `helper_time`."""
    helper_time: Floats
    may_do: Flags
    """By station and task. So are the next two, for the boundary after the station."""
    may_share: Flags
    upstream_helps: Flags
    may_staff: Flags
    """By station and worker."""
    last_station: Integers
    predecessor_starts: Integers
    predecessors: Integers
    keys: Words
    """Random numbers that identify a plan: for each task, each worker, and each task as the shared one."""


class Limits(NamedTuple):
    """What holds for one station of one pass."""

    station: int
    room: float
    room_from_here: float
    """In this station and all later ones; infinite if no bound may be drawn from it."""
    min_share: float
    most_shared: int
    caution: float
    nodes: int


class Beam(NamedTuple):
    """Partial plans, a row for each. `heap` orders the rows in use, with the worst score on top."""

    places: Places
    """A slot for each task, and then a station for each worker."""
    shared: Integers
    passed: Floats
    share_count: Integers
    key: Words
    score: Floats
    heap: Integers
    size: Integers
    seen_keys: Words
    """A table that forgets on a collision, of the plans offered so far; with `seen_scores`."""
    seen_scores: Floats


class Scratch(NamedTuple):
    """For one partial plan and one worker. `worth` is what a task would take the other workers."""

    places: Places
    quickest: Floats
    quickest_workers: Integers
    worth: Floats
    is_forced: Flags
    head: Floats
    candidates: Integers
    worth_from: Floats
    rate_from: Floats
    taken: Integers


def new_beam(width: int, columns: int) -> Beam:
    """An empty beam."""
    table_size = 1 << (8 * width).bit_length()
    return Beam(
        np.full((width, columns), OPEN, np.int16),
        np.full(width, OPEN, np.int64),
        np.zeros(width),
        np.zeros(width, np.int64),
        np.zeros(width, np.uint64),
        np.zeros(width),
        np.zeros(width, np.int64),
        np.zeros(1, np.int64),
        np.zeros(table_size, np.uint64),
        np.zeros(table_size),
    )


def new_scratch(tasks: int, workers: int) -> Scratch:
    """Room for the kernel, which allocates nothing itself."""
    return Scratch(
        np.empty(tasks + workers, np.int16),
        np.empty((tasks, 3)),
        np.empty((tasks, 3), np.int64),
        np.empty(tasks),
        np.empty(tasks, np.bool_),
        np.empty(tasks),
        np.empty(tasks, np.int64),
        np.empty(tasks + 1),
        np.empty(tasks + 1),
        np.empty(tasks, np.int64),
    )


@entry_point
def extend(
    tables: Tables, limits: Limits, parents: Beam, rows: Integers, children: Beam, scratch: Scratch
) -> None:
    """Offer `children` the best ways to go on from these rows of `parents`."""
    workers, tasks = tables.time.shape
    for row in rows:
        for column in range(tasks + workers):
            scratch.places[column] = parents.places[row, column]
        if _rank_workers(tables, scratch) > limits.room_from_here:
            continue
        for worker in range(workers):
            if scratch.places[tasks + worker] != OPEN or not tables.may_staff[limits.station, worker]:
                continue
            room, shared = limits.room, parents.shared[row]
            if shared != OPEN:
                is_helper = not tables.upstream_helps[limits.station - 1, shared]
                time = tables.helper_time[worker, shared] if is_helper else tables.time[worker, shared]
                room = room - time * parents.passed[row] if time < np.inf else -1.0
            if room >= 0:
                scratch.places[tasks + worker] = limits.station
                key = parents.key[row] ^ tables.keys[tasks + worker]
                _fill(tables, limits, scratch, worker, room, key, parents.share_count[row], children)
                scratch.places[tasks + worker] = OPEN


@inlined
def _rank_workers(tables: Tables, scratch: Scratch) -> float:
    """Find each open task's three quickest open workers. Returns the least work that is left."""
    workers, tasks = tables.time.shape
    quickest, who, total = scratch.quickest, scratch.quickest_workers, 0.0
    for task in range(tasks):
        if scratch.places[task] != OPEN:
            continue
        for rank in range(3):
            quickest[task, rank], who[task, rank] = np.inf, OPEN
        for worker in range(workers):
            time, rank = tables.time[worker, task], 2
            if time < quickest[task, 2] and scratch.places[tasks + worker] == OPEN:
                while rank and time < quickest[task, rank - 1]:
                    quickest[task, rank], who[task, rank] = quickest[task, rank - 1], who[task, rank - 1]
                    rank -= 1
                quickest[task, rank], who[task, rank] = time, worker
        total += quickest[task, 0]
    return total


@inlined
def _is_ready(tables: Tables, places: Places, task: int) -> bool:
    for arc in range(tables.predecessor_starts[task], tables.predecessor_starts[task + 1]):
        if places[tables.predecessors[arc]] == OPEN:
            return False
    return True


@inlined
def _list_candidates(
    tables: Tables, limits: Limits, scratch: Scratch, worker: int, room: float, may_share: bool
) -> tuple[int, float]:
    """Value the open tasks, and list those within the worker's reach. Returns their count and all open worth.

    The count is negative if a task that only this station can still do is out of reach.
    """
    count, total = 0, 0.0
    for task in range(tables.time.shape[1]):
        scratch.head[task] = 0.0
        if scratch.places[task] != OPEN:
            continue
        times, who = scratch.quickest, scratch.quickest_workers
        first = times[task, 1] if who[task, 0] == worker else times[task, 0]
        second = times[task, 2] if worker in (who[task, 0], who[task, 1]) else times[task, 1]
        is_forced = scratch.is_forced[task] = first == np.inf or tables.last_station[task] == limits.station
        scratch.worth[task] = (
            0.0 if is_forced else first + limits.caution * (min(second, 3 * first + limits.room / 4) - first)
        )
        total += scratch.worth[task]
        before = 0.0
        for arc in range(tables.predecessor_starts[task], tables.predecessor_starts[task + 1]):
            before = max(before, scratch.head[tables.predecessors[arc]])
        time = tables.time[worker, task] if tables.may_do[limits.station, task] else np.inf
        scratch.head[task] = before + time
        if time < np.inf and (before if may_share and not is_forced else before + time) <= room:
            scratch.candidates[count] = task
            count += 1
        elif is_forced:
            return -1, total
    return count, total


@inlined
def _rate(tables: Tables, scratch: Scratch, worker: int, task: int) -> float:
    rate: float = scratch.worth[task] / (tables.time[worker, task] + 1e-12)
    return rate


@inlined
def _order_candidates(tables: Tables, scratch: Scratch, worker: int, count: int) -> None:
    """The best worth for its time comes first, as far as precedence allows. Then sum from each place on."""
    candidates, places = scratch.candidates, scratch.places
    for at in range(count):
        best, best_rate = at, -1.0
        for other in range(at, count):
            task = candidates[other]
            rate = np.inf if scratch.is_forced[task] else _rate(tables, scratch, worker, task)
            if rate > best_rate and _is_ready(tables, places, task):
                best, best_rate = other, rate
        candidates[at], candidates[best] = candidates[best], candidates[at]
        places[candidates[at]] = 0
    scratch.worth_from[count] = scratch.rate_from[count] = 0.0
    for at in range(count - 1, -1, -1):
        task = candidates[at]
        places[task] = OPEN
        scratch.worth_from[at] = scratch.worth_from[at + 1] + scratch.worth[task]
        scratch.rate_from[at] = max(scratch.rate_from[at + 1], _rate(tables, scratch, worker, task))


@inlined
def _fill(
    tables: Tables,
    limits: Limits,
    scratch: Scratch,
    worker: int,
    room: float,
    key: np.uint64,
    share_count: int,
    children: Beam,
) -> None:
    """Depth first through the worker's loads, taking a candidate before leaving it out."""
    may_share = share_count < limits.most_shared
    count, left = _list_candidates(tables, limits, scratch, worker, room, may_share)
    if count < 0:
        return
    _order_candidates(tables, scratch, worker, count)
    places, at, depth, nodes = scratch.places, 0, 0, 0
    while True:
        gain = (
            room * scratch.rate_from[0]
            if may_share
            else min(scratch.worth_from[at], room * scratch.rate_from[at])
        )
        is_promising = left - gain < _worst_score(children)
        if is_promising and at < count:
            task, at, nodes = scratch.candidates[at], at + 1, nodes + 1
            if tables.time[worker, task] <= room and _is_ready(tables, places, task):
                scratch.taken[depth], depth, places[task] = at, depth + 1, 2 * limits.station
                room, left, key = (
                    room - tables.time[worker, task],
                    left - scratch.worth[task],
                    key ^ tables.keys[task],
                )
                continue
            if not scratch.is_forced[task]:
                continue
        elif is_promising:
            _close(tables, limits, scratch, worker, count, room, left, key, share_count, children)
        # Go back to the last task that was taken by choice; once the nodes are spent, all the way.
        while True:
            if depth == 0:
                return
            depth -= 1
            at = scratch.taken[depth]
            task = scratch.candidates[at - 1]
            places[task] = OPEN
            room, left, key = (
                room + tables.time[worker, task],
                left + scratch.worth[task],
                key ^ tables.keys[task],
            )
            if not scratch.is_forced[task] and nodes < limits.nodes + count:
                break


@inlined
def _close(
    tables: Tables,
    limits: Limits,
    scratch: Scratch,
    worker: int,
    count: int,
    room: float,
    left: float,
    key: np.uint64,
    share_count: int,
    children: Beam,
) -> None:
    """Offer the load, if no other task fits; and the same with the share that gains most."""
    best, best_kept, best_gain = OPEN, 0.0, 0.0
    for at in range(count):
        task = scratch.candidates[at]
        if scratch.places[task] == OPEN and _is_ready(tables, scratch.places, task):
            if tables.time[worker, task] <= room:
                return
            if share_count < limits.most_shared and tables.may_share[limits.station, task]:
                is_helper = tables.upstream_helps[limits.station, task]
                time = tables.helper_time[worker, task] if is_helper else tables.time[worker, task]
                kept = min(room / time, 1 - limits.min_share)
                if kept >= limits.min_share and kept * scratch.worth[task] > best_gain:
                    best, best_kept, best_gain = task, kept, kept * scratch.worth[task]
    _offer(children, scratch.places, key, key, left, OPEN, 0.0, share_count)
    if best != OPEN:
        scratch.places[best], key = 2 * limits.station + 1, key ^ tables.keys[best]
        identity = key ^ tables.keys[len(scratch.places) + best]
        _offer(
            children, scratch.places, key, identity, left - best_gain, best, 1 - best_kept, share_count + 1
        )
        scratch.places[best] = OPEN


@inlined
def _worst_score(beam: Beam) -> float:
    score: float = beam.score[beam.heap[0]] if beam.size[0] == len(beam.heap) else np.inf
    return score


@inlined
def _offer(
    beam: Beam,
    places: Places,
    key: np.uint64,
    identity: np.uint64,
    score: float,
    shared: int,
    passed: float,
    share_count: int,
) -> None:
    """Keep the plan, in place of the worst if the beam is full, unless the same was offered before."""
    entry = np.int64(identity & np.uint64(len(beam.seen_keys) - 1))
    if score >= _worst_score(beam) or (
        beam.seen_keys[entry] == identity and beam.seen_scores[entry] <= score * (1 + 1e-9)
    ):
        return
    beam.seen_keys[entry], beam.seen_scores[entry] = identity, score
    row = row_for(score, beam.heap, beam.size[0], beam.score, beam.size[0])
    beam.size[0] = min(beam.size[0] + 1, len(beam.heap))
    for column in range(len(places)):
        beam.places[row, column] = places[column]
    beam.key[row], beam.score[row] = key, score
    beam.shared[row], beam.passed[row], beam.share_count[row] = shared, passed, share_count
