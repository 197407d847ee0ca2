"""The ways to fill a station. Its **selection** is the set of tasks that it does whole.

Each candidate task is taken or skipped, depth first. A task is paid for when it is taken ahead of its home,
or skipped there.
"""

from collections.abc import Callable
from typing import cast

from numba.cpython.unsafe import numbers

from lineshare.design.engines.arrays import Integers
from lineshare.design.engines.compiling import compiled, inlined
from lineshare.design.engines.tree.offers import offer, worst_score
from lineshare.design.engines.tree.tables import (
    BY_NODES,
    BY_WIDTH,
    COST_THEN,
    DUE_AHEAD,
    EXCUSED_THEN,
    LEAST_TIME_AHEAD,
    LEAVING_COST_AHEAD,
    LOST_TIME_THEN,
    MERIT_RATE_AHEAD,
    MOST_IDLE_THEN,
    NO_TASK,
    ROOM_THEN,
    SCORE_THEN,
    TIME_AHEAD,
    TRACKED,
    Beam,
    Branch,
    Node,
    PartialPlans,
    Scratch,
    Step,
    TaskTable,
)

_lowest_bit = cast(Callable[[int], int], numbers.trailing_zeros)


@inlined
def is_due(tasks: TaskTable, step: Step, task: int) -> bool:
    """Whether the task must begin at this station."""
    return bool(tasks.latest_start[task] <= step.station)


@inlined
def leaving_cost(tasks: TaskTable, step: Step, task: int) -> float:
    """What it costs that this station does not do the task."""
    return float(tasks.move_cost[task]) if tasks.home[task] == step.station else 0.0


@compiled
def try_selections(
    tasks: TaskTable,
    step: Step,
    plans: PartialPlans,
    beam: Beam,
    scratch: Scratch,
    branch: Branch,
    node: Node,
) -> int:
    """Offer the beam each selection that could enter it. Returns the nodes spent."""
    worst, nodes, most_nodes = worst_score(beam, branch.heap), 0, step.most_nodes_without_successor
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
                    offer(tasks, step, plans, beam, scratch, branch, node, shared)
            worst = worst_score(beam, branch.heap)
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
    tasks: TaskTable, step: Step, scratch: Scratch, branch: Branch, node: Node, worst: float
) -> tuple[Node, bool, int]:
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
        node = Node(position, depth, room, most_idle, cost, score, excused, lost, lost_time)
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
            cost += leaving_cost(tasks, step, task)
            excused -= is_due(tasks, step, task)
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
def _remember(scratch: Scratch, node: Node) -> None:
    trail, depth = scratch.trail, node.depth
    scratch.selection[depth] = node.position
    trail[depth, ROOM_THEN], trail[depth, MOST_IDLE_THEN] = node.room, node.most_idle
    trail[depth, COST_THEN], trail[depth, SCORE_THEN] = node.cost, node.score
    trail[depth, EXCUSED_THEN], trail[depth, LOST_TIME_THEN] = node.excused, node.lost_time
    scratch.lost_then[depth] = node.lost


@inlined
def _backtrack(tasks: TaskTable, step: Step, scratch: Scratch, branch: Branch, depth: int) -> Node:
    """The node that skips the task that was taken at `depth`."""
    trail, position = scratch.trail, scratch.selection[depth]
    task = scratch.candidates[position]
    _mark(tasks, scratch.waiting_for, task, 1)
    most_idle = trail[depth, MOST_IDLE_THEN]
    if step.only_maximal and not branch.with_share:
        # The idle time must end strictly below the skipped task's time, even where that is 0.
        most_idle = min(most_idle, tasks.time[task] * (1 - 1e-15) - 1e-300)
    cost = trail[depth, COST_THEN] + leaving_cost(tasks, step, task)
    excused = trail[depth, EXCUSED_THEN] - is_due(tasks, step, task)
    lost, lost_time = _lose_followers(
        tasks, scratch, position, scratch.lost_then[depth], trail[depth, LOST_TIME_THEN]
    )
    room, score = trail[depth, ROOM_THEN], trail[depth, SCORE_THEN]
    return Node(position + 1, depth, room, most_idle, cost, score, excused, lost, lost_time)


@inlined
def _mark(tasks: TaskTable, waiting_for: Integers, task: int, change: int) -> None:
    """Take a task, with a `change` of -1, or put it back, with 1."""
    waiting_for[task] += change
    for arc in range(tasks.successors_from[task], tasks.successors_from[task + 1]):
        waiting_for[tasks.successors[arc]] += change


@inlined
def _can_end(tasks: TaskTable, step: Step, scratch: Scratch, node: Node, shared: int) -> bool:
    """Whether the station can end with this selection and this shared task, or with `NO_TASK`."""
    if shared == NO_TASK:
        return not (step.uses_dominance and _is_dominated(tasks, step, scratch, node))
    return bool(
        scratch.waiting_for[shared] == 0
        and tasks.shareable[shared]
        and 0 < node.room < tasks.time[shared] <= node.room + step.next_capacity
        and step.station < tasks.last_station[shared]
        and (node.excused > 0 or is_due(tasks, step, shared))
    )


@inlined
def _is_dominated(tasks: TaskTable, step: Step, scratch: Scratch, node: Node) -> bool:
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
