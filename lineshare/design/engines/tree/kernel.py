"""One step of the tree search: from the partial plans that end at a station to the best ones at the next.

A station's **selection** is the set of tasks that it does whole. Each plan is extended by taking or skipping
each candidate task, depth first. A task is paid for when it is taken ahead of its home, or skipped there.

The functions share one file because numba's cache does not notice a change in another.
"""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from numba.cpython.unsafe import numbers

from lineshare.design.engines.compiling import compiled, entry_point, inlined
from lineshare.design.engines.graph import Floats, Integers, Words
from lineshare.design.engines.packing import WEIGHT_ROUNDING
from lineshare.design.engines.tree.tables import (
    BY_NODES,
    BY_WIDTH,
    COST,
    COST_THEN,
    DUE_AHEAD,
    EXCUSED_THEN,
    LEAST_TIME_AHEAD,
    LEAVING_COST_AHEAD,
    LOST_TIME_THEN,
    MERIT_RATE_AHEAD,
    MOST_IDLE_THEN,
    NO_TASK,
    PARENT,
    PASSED_WORK,
    PLACED,
    ROOM_THEN,
    SCORE,
    SCORE_THEN,
    SHARED_TASK,
    SHARES_LEFT,
    TIME_AHEAD,
    TRACKED,
    WORK_LEFT,
    Beam,
    PartialPlans,
    Scratch,
    Step,
    TaskTable,
)

# The part of a station by which sums of times may be off; pruning must not rest on it.
_TIME_ROUNDING = 1e-11
_NO_ROW = -1
_DEAD_END = -1
_lowest_bit = cast(Callable[[int], int], numbers.trailing_zeros)


class _Branch(NamedTuple):
    """What is fixed while one plan is extended, either with a shared task at the station's end or without."""

    row: int
    candidate_count: int
    with_share: bool
    heap: int
    share_merit: float
    """The most merit that the shared task can bring."""


class _Node(NamedTuple):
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


class _Successor(NamedTuple):
    """The figures of an extended plan."""

    key: np.uint64
    work_left: float
    passed_work: float
    cost: float
    score: float
    shares_left: int


@entry_point
def extend(
    tasks: TaskTable, step: Step, plans: PartialPlans, start: int, beam: Beam, scratch: Scratch, nodes: int
) -> int:
    """Extend the plans from `start` on, until about `nodes` are spent. Returns the next plan's row."""
    most_nodes = scratch.nodes[0] + nodes
    for row in range(start, len(plans.key)):
        if scratch.nodes[0] > most_nodes:
            return row
        count, cost = _list_candidates(tasks, step, plans, row, scratch)
        scratch.nodes[0] += len(tasks.time)
        if count == _DEAD_END:
            continue
        _sum_ahead(tasks, step, scratch, count)
        for shares in range(2 if plans.links[row, SHARES_LEFT] > 0 else 1):
            heap = min(plans.links[row, SHARES_LEFT] - shares, step.stations_after - 1) % len(beam.sizes)
            branch = _branch(tasks, scratch, row, count, shares == 1, heap)
            root = _root(tasks, step, plans, scratch, branch, cost)
            scratch.nodes[0] += _try_selections(tasks, step, plans, beam, scratch, branch, root)
    return len(plans.key)


@compiled
def _list_candidates(
    tasks: TaskTable, step: Step, plans: PartialPlans, row: int, scratch: Scratch
) -> tuple[int, float]:
    """List the tasks that the station could begin. Gives their count, or `_DEAD_END` if one that is due
    cannot be among them; and the cost of the station's own tasks that cannot."""
    waiting_for, chain, blocked = scratch.waiting_for, scratch.chain, scratch.blocked
    room = step.capacity - plans.figures[row, PASSED_WORK]
    may_share = plans.links[row, SHARES_LEFT] > 0
    for task in range(len(waiting_for)):
        waiting_for[task], chain[task], blocked[task] = 0, 0.0, False
    for column in range(len(scratch.weights_left)):
        scratch.weights_left[column] = 0.0
    count, cost = 0, 0.0
    for task in range(len(waiting_for)):
        if plans.placed[row, task >> 6] >> np.uint64(task & 63) & np.uint64(1):
            waiting_for[task] = PLACED
            continue
        for column in range(len(scratch.weights_left)):
            scratch.weights_left[column] += tasks.weights[task, column]
        can_begin = not blocked[task] and tasks.first_station[task] <= step.station
        end = chain[task] + tasks.time[task]
        fits = can_begin and end <= room
        scratch.position[task] = TRACKED
        if fits or (can_begin and may_share and tasks.shareable[task]):
            scratch.candidates[count], scratch.position[task] = task, count
            count += 1
        elif _is_due(tasks, step, task):
            return _DEAD_END, 0.0
        else:
            cost += _leaving_cost(tasks, step, task)
        for arc in range(tasks.successors_from[task], tasks.successors_from[task + 1]):
            successor = tasks.successors[arc]
            waiting_for[successor] += 1
            chain[successor] = max(chain[successor], end)
            blocked[successor] |= not fits
    return count, cost


@inlined
def _is_due(tasks: TaskTable, step: Step, task: int) -> bool:
    return bool(tasks.latest_start[task] <= step.station)


@inlined
def _leaving_cost(tasks: TaskTable, step: Step, task: int) -> float:
    return float(tasks.move_cost[task]) if tasks.home[task] == step.station else 0.0


@inlined
def _sum_ahead(tasks: TaskTable, step: Step, scratch: Scratch, count: int) -> None:
    ahead = scratch.ahead
    ahead[count, TIME_AHEAD], ahead[count, LEAST_TIME_AHEAD] = 0.0, np.inf
    ahead[count, LEAVING_COST_AHEAD], ahead[count, DUE_AHEAD] = 0.0, 0.0
    # Time that is not used is idle, so down to this rate the fullest selection has the best score.
    ahead[count, MERIT_RATE_AHEAD] = -1.0
    for at in range(count - 1, -1, -1):
        task = scratch.candidates[at]
        ahead[at, TIME_AHEAD] = ahead[at + 1, TIME_AHEAD] + tasks.time[task]
        ahead[at, LEAST_TIME_AHEAD] = min(ahead[at + 1, LEAST_TIME_AHEAD], tasks.time[task])
        ahead[at, LEAVING_COST_AHEAD] = ahead[at + 1, LEAVING_COST_AHEAD] + _leaving_cost(tasks, step, task)
        ahead[at, DUE_AHEAD] = ahead[at + 1, DUE_AHEAD] + _is_due(tasks, step, task)
        rate = tasks.merit[task] / tasks.time[task] if tasks.time[task] > 0 else -1.0
        ahead[at, MERIT_RATE_AHEAD] = max(ahead[at + 1, MERIT_RATE_AHEAD], rate)
        followers = 0
        for arc in range(tasks.successors_from[task], tasks.successors_from[task + 1]):
            position = scratch.position[tasks.successors[arc]]
            if position < TRACKED:
                followers |= 1 << position | scratch.followers[position]
        scratch.followers[at] = followers


@inlined
def _branch(tasks: TaskTable, scratch: Scratch, row: int, count: int, with_share: bool, heap: int) -> _Branch:
    share_merit = 0.0
    for position in range(count if with_share else 0):
        share_merit = max(share_merit, tasks.merit[scratch.candidates[position]])
    return _Branch(row, count, with_share, heap, share_merit)


@inlined
def _root(
    tasks: TaskTable, step: Step, plans: PartialPlans, scratch: Scratch, branch: _Branch, cost: float
) -> _Node:
    """The empty selection. `cost` is that of the station's own tasks that are no candidates."""
    figures, row = plans.figures, branch.row
    room, cost = step.capacity - figures[row, PASSED_WORK], cost + figures[row, COST]
    score = figures[row, SCORE] - step.cost_rate * figures[row, COST]
    if not branch.with_share:
        least_work = figures[row, WORK_LEFT] - _most_work_left(step, 0.0, plans.links[row, SHARES_LEFT])
        return _Node(0, 0, room, room - least_work + _TIME_ROUNDING * step.capacity, cost, score, 0.0, 0, 0.0)
    longest = 0.0
    for position in range(branch.candidate_count):
        longest = max(longest, tasks.time[scratch.candidates[position]])
    return _Node(0, 0, room, longest, cost, score + step.share_penalty, 1.0, 0, 0.0)


@compiled
def _try_selections(
    tasks: TaskTable,
    step: Step,
    plans: PartialPlans,
    beam: Beam,
    scratch: Scratch,
    branch: _Branch,
    node: _Node,
) -> int:
    """Offer the beam each selection that could enter it. Returns the nodes spent."""
    worst, nodes, most_nodes = _worst_score(beam, branch.heap), 0, step.most_nodes_without_successor
    for_proof = min(step.most_nodes_for_proof, step.nodes_for_proof - scratch.nodes[0])
    while True:
        node, is_complete, spent = _descend(tasks, step, scratch, branch, node, worst)
        nodes += spent
        if is_complete:
            for choice in range(branch.candidate_count if branch.with_share else 1):
                shared = scratch.candidates[choice] if branch.with_share else NO_TASK
                nodes += 1
                if _can_end(tasks, step, scratch, node, shared):
                    nodes, most_nodes = nodes + node.depth, step.most_nodes
                    _offer(tasks, step, plans, beam, scratch, branch, node, shared)
            worst = _worst_score(beam, branch.heap)
        if node.depth == 0:
            return nodes
        if nodes > most_nodes and (
            nodes > for_proof or beam.is_truncated[BY_WIDTH] or beam.is_truncated[BY_NODES]
        ):
            beam.is_truncated[BY_NODES] = True
            for taken in range(node.depth - 1, -1, -1):
                _mark(tasks, scratch.waiting_for, scratch.candidates[scratch.selection[taken]], 1)
            return nodes
        node = _backtrack(tasks, step, scratch, branch, node.depth - 1)


@inlined
def _descend(
    tasks: TaskTable, step: Step, scratch: Scratch, branch: _Branch, node: _Node, worst: float
) -> tuple[_Node, bool, int]:
    """Take each candidate that fits. Gives the last node, whether it is a selection worth offering, and the
    nodes spent."""
    position, depth, room, most_idle, cost, score, excused, lost, lost_time = node
    ahead, nodes = scratch.ahead, 0
    while True:
        nodes += 1
        if room < ahead[position, LEAST_TIME_AHEAD]:
            cost += ahead[position, LEAVING_COST_AHEAD]
            excused -= ahead[position, DUE_AHEAD]
            position = branch.candidate_count
        node = _Node(position, depth, room, most_idle, cost, score, excused, lost, lost_time)
        idle = min(room, max(0.0, room - ahead[position, TIME_AHEAD] + lost_time))
        merit = ahead[position, MERIT_RATE_AHEAD] * (room - idle)
        best_score = score + step.cost_rate * cost
        best_score += -max(merit, 0.0) - branch.share_merit if branch.with_share else idle - merit
        is_alive = idle <= most_idle and cost <= step.budget and excused >= 0 and best_score < worst
        if position == branch.candidate_count or not is_alive:
            return node, is_alive, nodes
        task = scratch.candidates[position]
        if scratch.waiting_for[task] == 0 and tasks.time[task] <= room:
            _remember(scratch, node)
            _mark(tasks, scratch.waiting_for, task, -1)
            depth, room, score = depth + 1, room - tasks.time[task], score - tasks.merit[task]
            cost += tasks.move_cost[task] if tasks.home[task] > step.station else 0.0
        else:
            cost += _leaving_cost(tasks, step, task)
            excused -= _is_due(tasks, step, task)
            if position < TRACKED and lost >> position & 1:
                lost_time -= tasks.time[task]
            else:
                lost, lost_time = _lose_followers(tasks, scratch, position, lost, lost_time)
        position += 1


@inlined
def _lose_followers(
    tasks: TaskTable, scratch: Scratch, position: int, lost: int, lost_time: float
) -> tuple[int, float]:
    newly_lost = scratch.followers[position] & ~lost
    while newly_lost:
        lost_time += tasks.time[scratch.candidates[_lowest_bit(newly_lost)]]
        newly_lost &= newly_lost - 1
    return lost | scratch.followers[position], lost_time


@inlined
def _remember(scratch: Scratch, node: _Node) -> None:
    trail, depth = scratch.trail, node.depth
    scratch.selection[depth] = node.position
    trail[depth, ROOM_THEN], trail[depth, MOST_IDLE_THEN] = node.room, node.most_idle
    trail[depth, COST_THEN], trail[depth, SCORE_THEN] = node.cost, node.score
    trail[depth, EXCUSED_THEN], trail[depth, LOST_TIME_THEN] = node.excused, node.lost_time
    scratch.lost_then[depth] = node.lost


@inlined
def _backtrack(tasks: TaskTable, step: Step, scratch: Scratch, branch: _Branch, depth: int) -> _Node:
    """The node that skips the task that was taken at `depth`."""
    trail, position = scratch.trail, scratch.selection[depth]
    task = scratch.candidates[position]
    _mark(tasks, scratch.waiting_for, task, 1)
    most_idle = trail[depth, MOST_IDLE_THEN]
    if step.only_maximal and not branch.with_share:
        # The idle time must end strictly below the skipped task's time, even where that is 0.
        most_idle = min(most_idle, tasks.time[task] * (1 - 1e-15) - 1e-300)
    cost = trail[depth, COST_THEN] + _leaving_cost(tasks, step, task)
    excused = trail[depth, EXCUSED_THEN] - _is_due(tasks, step, task)
    lost, lost_time = _lose_followers(
        tasks, scratch, position, scratch.lost_then[depth], trail[depth, LOST_TIME_THEN]
    )
    room, score = trail[depth, ROOM_THEN], trail[depth, SCORE_THEN]
    return _Node(position + 1, depth, room, most_idle, cost, score, excused, lost, lost_time)


@inlined
def _mark(tasks: TaskTable, waiting_for: Integers, task: int, change: int) -> None:
    """Take a task, with a `change` of -1, or put it back, with 1."""
    waiting_for[task] += change
    for arc in range(tasks.successors_from[task], tasks.successors_from[task + 1]):
        waiting_for[tasks.successors[arc]] += change


@inlined
def _most_work_left(step: Step, passed_work: float, shares_left: int) -> float:
    """Stations that share nothing lose their fractions of a unit; each shared task wins one unit back."""
    in_whole_units = float(np.floor(step.next_capacity - passed_work)) + step.whole_capacity_after_next
    return min(step.capacity_after - passed_work, in_whole_units + shares_left)


@inlined
def _can_end(tasks: TaskTable, step: Step, scratch: Scratch, node: _Node, shared: int) -> bool:
    """Whether the station can end with this selection and this shared task, or with `NO_TASK`."""
    if shared == NO_TASK:
        return not (step.uses_dominance and _is_dominated(tasks, step, scratch, node))
    return bool(
        scratch.waiting_for[shared] == 0
        and tasks.shareable[shared]
        and 0 < node.room < tasks.time[shared] <= node.room + step.next_capacity
        and step.station < tasks.last_station[shared]
        and (node.excused > 0 or _is_due(tasks, step, shared))
    )


@inlined
def _is_dominated(tasks: TaskTable, step: Step, scratch: Scratch, node: _Node) -> bool:
    """Jackson's rule: no need for a selection in which a free task could replace one that it dominates."""
    for taken in range(node.depth):
        task = scratch.candidates[scratch.selection[taken]]
        for entry in range(tasks.dominators_from[task], tasks.dominators_from[task + 1]):
            rival = tasks.dominators[entry]
            if tasks.time[rival] - tasks.time[task] > node.room:
                break
            if scratch.waiting_for[rival] == 0 and tasks.first_station[rival] <= step.station:
                return True
    return False


@inlined
def _offer(
    tasks: TaskTable,
    step: Step,
    plans: PartialPlans,
    beam: Beam,
    scratch: Scratch,
    branch: _Branch,
    node: _Node,
    shared: int,
) -> None:
    """Put the extended plan into the beam, if it can still be finished and is good enough."""
    passed_work, cost, score = _closing_figures(tasks, step, node, shared)
    if cost > step.budget or score >= _worst_score(beam, branch.heap):
        return
    shares_left = plans.links[branch.row, SHARES_LEFT] - branch.with_share
    shares_left = max(0, min(shares_left, step.stations_after - 1))
    key, work_left = _place(tasks, plans, branch.row, scratch, node.depth, shared)
    if step.stations_after and work_left > _most_work_left(step, passed_work, shares_left):
        return
    if _rest_packs(tasks, scratch, node.depth, shared, step.stations_after + shares_left):
        successor = _Successor(key, work_left, passed_work, cost, score, shares_left)
        row = _make_room(beam, branch.heap, scratch.placed, successor)
        if row != _NO_ROW:
            _store(beam.plans, row, scratch.placed, successor, branch.row, shared)


@inlined
def _closing_figures(tasks: TaskTable, step: Step, node: _Node, shared: int) -> tuple[float, float, float]:
    """The work passed on, the cost and the score, once the station ends with this shared task or none."""
    if shared == NO_TASK:
        return 0.0, node.cost, node.score + node.room + step.cost_rate * node.cost
    paid_as_moved = tasks.move_cost[shared] if tasks.home[shared] <= step.station else 0.0
    cost = node.cost + (tasks.share_cost[shared] - paid_as_moved)
    return tasks.time[shared] - node.room, cost, node.score - tasks.merit[shared] + step.cost_rate * cost


@inlined
def _place(
    tasks: TaskTable, plans: PartialPlans, row: int, scratch: Scratch, depth: int, shared: int
) -> tuple[np.uint64, float]:
    """Set `scratch.placed` to the extended plan's tasks. Gives their key, and the work that is left."""
    placed, key, work_left = scratch.placed, plans.key[row], plans.figures[row, WORK_LEFT]
    for word in range(len(placed)):
        placed[word] = plans.placed[row, word]
    for taken in range(depth + (shared != NO_TASK)):
        task = scratch.candidates[scratch.selection[taken]] if taken < depth else shared
        placed[task >> 6] |= np.uint64(1) << np.uint64(task & 63)
        key, work_left = key ^ tasks.key[task], work_left - tasks.time[task]
    return key, work_left


@inlined
def _rest_packs(tasks: TaskTable, scratch: Scratch, depth: int, shared: int, bins: int) -> bool:
    """Whether the tasks that are left pass every bin-packing bound."""
    for column in range(len(scratch.weights_left)):
        weight = scratch.weights_left[column] - (0.0 if shared == NO_TASK else tasks.weights[shared, column])
        for taken in range(depth):
            weight -= tasks.weights[scratch.candidates[scratch.selection[taken]], column]
        if weight > bins + WEIGHT_ROUNDING:
            return False
    return True


@inlined
def _store(plans: PartialPlans, row: int, placed: Words, new: _Successor, parent: int, shared: int) -> None:
    for word in range(len(placed)):
        plans.placed[row, word] = placed[word]
    figures, links = plans.figures, plans.links
    plans.key[row], figures[row, WORK_LEFT], figures[row, SCORE] = new.key, new.work_left, new.score
    figures[row, PASSED_WORK], figures[row, COST] = new.passed_work, new.cost
    links[row, PARENT], links[row, SHARED_TASK], links[row, SHARES_LEFT] = parent, shared, new.shares_left


@inlined
def _worst_score(beam: Beam, heap: int) -> float:
    """The score that a plan must beat to enter the heap."""
    is_full = beam.sizes[heap] == beam.heaps.shape[1]
    return float(beam.plans.figures[beam.heaps[heap, 0], SCORE]) if is_full else np.inf


@compiled
def _make_room(beam: Beam, heap: int, placed: Words, new: _Successor) -> int:
    """The row for a new plan, or `_NO_ROW` if the beam remembers one with the same tasks that is as good."""
    figures, rows, width = beam.plans.figures, beam.heaps[heap], beam.heaps.shape[1]
    entry = (np.int64(new.key >> np.uint64(1)) ^ new.shares_left) & (len(beam.row_by_key) - 1)
    twin = int(beam.row_by_key[entry])
    is_twin = twin >= 0 and beam.plans.links[twin, SHARES_LEFT] == new.shares_left
    for word in range(len(placed)):
        is_twin = is_twin and beam.plans.placed[twin, word] == placed[word]
    if is_twin and figures[twin, PASSED_WORK] <= new.passed_work and figures[twin, COST] <= new.cost:
        return _NO_ROW
    if is_twin and figures[twin, PASSED_WORK] >= new.passed_work and figures[twin, COST] >= new.cost:
        return twin

    size = beam.sizes[heap]
    if size < width:
        row = heap * width + size
        beam.sizes[heap] += 1
        beam.is_truncated[BY_WIDTH] |= size + 1 == width
        rows[_sift_up(rows, figures, size, new.score)] = row
    else:
        row = rows[0]
        rows[_sift_down(rows, figures, new.score)] = row
    beam.row_by_key[entry] = row
    return int(row)


@compiled
def _sift_up(rows: Integers, figures: Floats, at: int, score: float) -> int:
    while at > 0 and figures[rows[(at - 1) >> 1], SCORE] < score:
        rows[at] = rows[(at - 1) >> 1]
        at = (at - 1) >> 1
    return at


@compiled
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
