"""One step of the tree search: from the partial plans that end at a station to the best ones at the next.

Tasks are numbered so that predecessors come first. The kernels allocate nothing (`_nrt=False`), which spares
them the counting of references to the many arrays that they hand each other.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from lineshare.design.search.beam_data import (
    COST,
    PARENT,
    PASSED_WORK,
    SCORE,
    SHARED_TASK,
    SHARES_LEFT,
    WORK_LEFT,
    Beam,
    Plans,
    Scratch,
    Step,
    Tasks,
    Words,
)
from lineshare.design.search.graph import Floats, Integers

_PATIENCE = 20
_ROUNDING = 1e-11
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "_nrt": False}
_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    return cast(_Function, njit(**_OPTIONS)(function))


# The columns of `Scratch.ahead`: sums and the least time over the candidates from a position on.
_TIME, _LEAST_TIME, _LEAVING_COST, _DUE = range(4)


@kernel
def extend(
    tasks: Tasks, step: Step, plans: Plans, start: int, beam: Beam, scratch: Scratch, moves: int
) -> int:
    """Extend the plans from `start` on, until about `moves` are spent. Returns the next plan's row."""
    for row in range(start, len(plans.key)):
        if moves < 0:
            return row
        count, cost = _prepare(tasks, step, plans, row, scratch)
        moves -= len(tasks.time)
        if count >= 0:
            for shares in range(2 if plans.links[row, SHARES_LEFT] > 0 else 1):
                moves -= _try_loads(tasks, step, plans, row, beam, scratch, count, cost, shares == 1)
    return len(plans.key)


@kernel
def _prepare(tasks: Tasks, step: Step, plans: Plans, row: int, scratch: Scratch) -> tuple[int, float]:
    """List the tasks that the station could begin. Gives their count, or -1 if one that is due cannot be
    among them, and the cost of the station's own tasks that cannot."""
    waiting_for, chain, blocked, ahead = scratch.waiting_for, scratch.chain, scratch.blocked, scratch.ahead
    room = step.capacity - plans.figures[row, PASSED_WORK]
    may_share = plans.links[row, SHARES_LEFT] > 0
    for task in range(len(waiting_for)):
        waiting_for[task], chain[task], blocked[task] = 0, 0.0, False
    for column in range(len(scratch.weights_left)):
        scratch.weights_left[column] = 0.0
    count, cost = 0, 0.0
    for task in range(len(waiting_for)):
        if plans.placed[row, task >> 6] >> np.uint64(task & 63) & np.uint64(1):
            waiting_for[task] = -1
            continue
        for column in range(len(scratch.weights_left)):
            scratch.weights_left[column] += tasks.weights[task, column]
        can_begin = not blocked[task] and tasks.first_station[task] <= step.station
        end = chain[task] + tasks.time[task]
        fits = can_begin and end <= room
        if fits or (can_begin and may_share and tasks.shareable[task]):
            scratch.candidates[count] = task
            count += 1
        elif tasks.latest_start[task] <= step.station:
            return -1, 0.0
        elif tasks.home[task] == step.station:
            cost += tasks.move_cost[task]
        for arc in range(tasks.successors_from[task], tasks.successors_from[task + 1]):
            successor = tasks.successors[arc]
            waiting_for[successor] += 1
            chain[successor] = max(chain[successor], end)
            blocked[successor] |= not fits
    ahead[count, _TIME], ahead[count, _LEAST_TIME] = 0.0, np.inf
    ahead[count, _LEAVING_COST], ahead[count, _DUE] = 0.0, 0.0
    for position in range(count - 1, -1, -1):
        task = scratch.candidates[position]
        leaving_cost = tasks.move_cost[task] if tasks.home[task] == step.station else 0.0
        ahead[position, _TIME] = ahead[position + 1, _TIME] + tasks.time[task]
        ahead[position, _LEAST_TIME] = min(ahead[position + 1, _LEAST_TIME], tasks.time[task])
        ahead[position, _LEAVING_COST] = ahead[position + 1, _LEAVING_COST] + leaving_cost
        ahead[position, _DUE] = ahead[position + 1, _DUE] + (tasks.latest_start[task] <= step.station)
    return count, cost


@kernel
def _try_loads(
    tasks: Tasks,
    step: Step,
    plans: Plans,
    row: int,
    beam: Beam,
    scratch: Scratch,
    count: int,
    cost: float,
    with_share: bool,
) -> int:
    """Take or skip each candidate, depth first, and offer each load to the beam. Returns the moves made.

    A task is paid for when it is taken ahead of its home, or skipped at its home.
    """
    waiting_for, candidates, ahead, trail = (
        scratch.waiting_for,
        scratch.candidates,
        scratch.ahead,
        scratch.trail,
    )
    room = step.capacity - plans.figures[row, PASSED_WORK]
    shares_left = plans.links[row, SHARES_LEFT] - with_share
    heap = min(shares_left, step.stations_after - 1) % len(beam.sizes)
    longest, merit_rate, most_merit = 0.0, 0.0, 0.0
    for position in range(count):
        task = candidates[position]
        longest, most_merit = max(longest, tasks.time[task]), max(most_merit, tasks.merit[task])
        if tasks.time[task] > 0:
            merit_rate = max(merit_rate, tasks.merit[task] / tasks.time[task])
    least_load = plans.figures[row, WORK_LEFT] - _most_work_left(step, 0.0, shares_left)
    most_idle = room - least_load + _ROUNDING * step.capacity
    score = plans.figures[row, SCORE] - step.cost_rate * plans.figures[row, COST]
    if with_share:
        most_idle, score = longest, score + step.share_penalty
    cost += plans.figures[row, COST]
    # The one task that is shared may be due, and yet stay out of the load.
    excused = 1.0 if with_share else 0.0
    share_merit = most_merit if with_share else 0.0
    worst = _worst_score(beam, heap)
    # Until a load has passed the dominance rule, giving up would leave the plan with no successor at all.
    most_moves = min(_PATIENCE * step.most_moves, max(step.most_moves, 1_000_000))
    depth = position = moves = 0
    while True:
        is_alive = True
        while is_alive:
            moves += 1
            if room < ahead[position, _LEAST_TIME]:
                cost += ahead[position, _LEAVING_COST]
                excused -= ahead[position, _DUE]
                position = count
            idle = max(0.0, room - ahead[position, _TIME])
            hope = score + step.cost_rate * cost - merit_rate * (room - idle)
            hope += -share_merit if with_share else idle
            is_alive = idle <= most_idle and cost <= step.budget and excused >= 0 and hope < worst
            if position == count or not is_alive:
                break
            task = candidates[position]
            if waiting_for[task] == 0 and tasks.time[task] <= room:
                scratch.load[depth] = position
                trail[depth, 0], trail[depth, 1], trail[depth, 2] = room, most_idle, cost
                trail[depth, 3], trail[depth, 4] = score, excused
                depth += 1
                _mark(tasks, waiting_for, task, -1)
                room, score = room - tasks.time[task], score - tasks.merit[task]
                cost += tasks.move_cost[task] if tasks.home[task] > step.station else 0.0
            else:
                cost += tasks.move_cost[task] if tasks.home[task] == step.station else 0.0
                excused -= tasks.latest_start[task] <= step.station
            position += 1

        if is_alive:
            for choice in range(count if with_share else 1):
                shared = candidates[choice] if with_share else -1
                moves += 1
                if _can_end(tasks, step, scratch, depth, room, shared, excused):
                    moves, most_moves = moves + depth, step.most_moves
                    _offer(tasks, step, plans, row, beam, scratch, heap, depth, room, cost, score, shared)
            worst = _worst_score(beam, heap)
        if depth > 0 and moves > most_moves:
            beam.was_cut[1] = True
            for taken in range(depth - 1, -1, -1):
                _mark(tasks, waiting_for, candidates[scratch.load[taken]], 1)
            depth = 0
        if depth == 0:
            return moves

        depth -= 1
        position = scratch.load[depth] + 1
        task = candidates[position - 1]
        _mark(tasks, waiting_for, task, 1)
        room, most_idle, cost = trail[depth, 0], trail[depth, 1], trail[depth, 2]
        score, excused = trail[depth, 3], trail[depth, 4]
        cost += tasks.move_cost[task] if tasks.home[task] == step.station else 0.0
        excused -= tasks.latest_start[task] <= step.station
        if step.only_full_loads and not with_share:
            most_idle = min(most_idle, tasks.time[task] * (1 - 1e-15) - 1e-300)


@kernel
def _mark(tasks: Tasks, waiting_for: Integers, task: int, change: int) -> None:
    waiting_for[task] += change
    for arc in range(tasks.successors_from[task], tasks.successors_from[task + 1]):
        waiting_for[tasks.successors[arc]] += change


@kernel
def _most_work_left(step: Step, passed_work: float, shares_left: int) -> float:
    """Stations that share nothing lose their fractions of a unit; each shared task wins one unit back."""
    in_whole_units = float(np.floor(step.next_capacity - passed_work)) + step.whole_capacity_after_next
    return min(step.capacity_after - passed_work, in_whole_units + shares_left)


@kernel
def _can_end(
    tasks: Tasks, step: Step, scratch: Scratch, depth: int, room: float, shared: int, excused: float
) -> bool:
    if shared >= 0:
        return bool(
            scratch.waiting_for[shared] == 0
            and tasks.shareable[shared]
            and 0 < room < tasks.time[shared] <= room + step.next_capacity
            and step.station < tasks.last_station[shared]
            and (excused > 0 or tasks.latest_start[shared] <= step.station)
        )
    # Jackson's rule: no need for a load in which a free task could replace one that it dominates.
    for taken in range(depth if step.uses_dominance else 0):
        task = scratch.candidates[scratch.load[taken]]
        for entry in range(tasks.dominators_from[task], tasks.dominators_from[task + 1]):
            rival = tasks.dominators[entry]
            if tasks.time[rival] - tasks.time[task] > room:
                break
            if scratch.waiting_for[rival] == 0 and tasks.first_station[rival] <= step.station:
                return False
    return True


@kernel
def _offer(
    tasks: Tasks,
    step: Step,
    plans: Plans,
    row: int,
    beam: Beam,
    scratch: Scratch,
    heap: int,
    depth: int,
    room: float,
    cost: float,
    score: float,
    shared: int,
) -> None:
    """Put the plan of `row` and the current load into the beam, if it can finish and is good enough."""
    shares_left = max(0, min(plans.links[row, SHARES_LEFT] - (shared >= 0), step.stations_after - 1))
    passed_work = 0.0
    if shared >= 0:
        passed_work, score = tasks.time[shared] - room, score - tasks.merit[shared]
        cost += tasks.share_cost[shared] - (
            tasks.move_cost[shared] if tasks.home[shared] <= step.station else 0
        )
    else:
        score += room
    score += step.cost_rate * cost
    if cost > step.budget or score >= _worst_score(beam, heap):
        return

    placed, key, work_left = scratch.placed, plans.key[row], plans.figures[row, WORK_LEFT]
    for word in range(len(placed)):
        placed[word] = plans.placed[row, word]
    for taken in range(depth + (shared >= 0)):
        task = scratch.candidates[scratch.load[taken]] if taken < depth else shared
        placed[task >> 6] |= np.uint64(1) << np.uint64(task & 63)
        key, work_left = key ^ tasks.key[task], work_left - tasks.time[task]
    if step.stations_after and work_left > _most_work_left(step, passed_work, shares_left):
        return
    for column in range(len(scratch.weights_left)):
        weight = scratch.weights_left[column] - (tasks.weights[shared, column] if shared >= 0 else 0.0)
        for taken in range(depth):
            weight -= tasks.weights[scratch.candidates[scratch.load[taken]], column]
        if weight > step.stations_after + shares_left + 1e-6:
            return
    kept = _make_room(beam, heap, placed, key, passed_work, cost, score, shares_left)
    if kept >= 0:
        for word in range(len(placed)):
            beam.plans.placed[kept, word] = placed[word]
        figures, links = beam.plans.figures, beam.plans.links
        beam.plans.key[kept], figures[kept, WORK_LEFT], figures[kept, SCORE] = key, work_left, score
        figures[kept, PASSED_WORK], figures[kept, COST] = passed_work, cost
        links[kept, PARENT], links[kept, SHARED_TASK], links[kept, SHARES_LEFT] = row, shared, shares_left


@kernel
def _worst_score(beam: Beam, heap: int) -> float:
    """The score that a plan must beat to enter the heap."""
    is_full = beam.sizes[heap] == beam.heaps.shape[1]
    return float(beam.plans.figures[beam.heaps[heap, 0], SCORE]) if is_full else np.inf


@kernel
def _make_room(
    beam: Beam,
    heap: int,
    placed: Words,
    key: np.uint64,
    passed_work: float,
    cost: float,
    score: float,
    shares: int,
) -> int:
    """The row for a new plan, or -1 if the beam remembers one with the same tasks that is as good."""
    figures, rows, width = beam.plans.figures, beam.heaps[heap], beam.heaps.shape[1]
    entry = (np.int64(key >> np.uint64(1)) ^ shares) & (len(beam.row_by_key) - 1)
    twin = int(beam.row_by_key[entry])
    is_twin = twin >= 0 and beam.plans.links[twin, SHARES_LEFT] == shares
    for word in range(len(placed)):
        is_twin = is_twin and beam.plans.placed[twin, word] == placed[word]
    if is_twin and figures[twin, PASSED_WORK] <= passed_work and figures[twin, COST] <= cost:
        return -1
    if is_twin and figures[twin, PASSED_WORK] >= passed_work and figures[twin, COST] >= cost:
        return twin

    size = beam.sizes[heap]
    if size < width:
        row = heap * width + size
        beam.sizes[heap] += 1
        beam.was_cut[0] |= size + 1 == width
        rows[_sift_up(rows, figures, size, score)] = row
    else:
        row = rows[0]
        rows[_sift_down(rows, figures, score)] = row
    beam.row_by_key[entry] = row
    return int(row)


@kernel
def _sift_up(rows: Integers, figures: Floats, at: int, score: float) -> int:
    while at > 0 and figures[rows[(at - 1) >> 1], SCORE] < score:
        rows[at] = rows[(at - 1) >> 1]
        at = (at - 1) >> 1
    return at


@kernel
def _sift_down(rows: Integers, figures: Floats, score: float) -> int:
    at = 0
    while 2 * at + 1 < len(rows):
        left, right = 2 * at + 1, min(2 * at + 2, len(rows) - 1)
        worse = right if figures[rows[right], SCORE] > figures[rows[left], SCORE] else left
        if figures[rows[worse], SCORE] <= score:
            break
        rows[at] = rows[worse]
        at = worse
    return at
