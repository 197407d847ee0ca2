"""One step of the tree search: from the partial plans that end at a station to the best ones at the next."""

import numpy as np

from lineshare.design.engines.compiling import compiled, entry_point, inlined
from lineshare.design.engines.tree.offers import most_work_left
from lineshare.design.engines.tree.selections import is_due, leaving_cost, try_selections
from lineshare.design.engines.tree.tables import (
    COST,
    DUE_AHEAD,
    LEAST_TIME_AHEAD,
    LEAVING_COST_AHEAD,
    MERIT_RATE_AHEAD,
    PASSED_WORK,
    PLACED,
    SCORE,
    SHARES_LEFT,
    TIME_AHEAD,
    TRACKED,
    WORK_LEFT,
    Beam,
    Branch,
    Node,
    PartialPlans,
    Scratch,
    Step,
    TaskTable,
)

# The part of a station by which sums of times may be off; pruning must not rest on it.
_TIME_ROUNDING = 1e-11
_DEAD_END = -1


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
            scratch.nodes[0] += try_selections(tasks, step, plans, beam, scratch, branch, root)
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
        elif is_due(tasks, step, task):
            return _DEAD_END, 0.0
        else:
            cost += leaving_cost(tasks, step, task)
        for arc in range(tasks.successors_from[task], tasks.successors_from[task + 1]):
            successor = tasks.successors[arc]
            waiting_for[successor] += 1
            chain[successor] = max(chain[successor], end)
            blocked[successor] |= not fits
    return count, cost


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
        ahead[at, LEAVING_COST_AHEAD] = ahead[at + 1, LEAVING_COST_AHEAD] + leaving_cost(tasks, step, task)
        ahead[at, DUE_AHEAD] = ahead[at + 1, DUE_AHEAD] + is_due(tasks, step, task)
        rate = tasks.merit[task] / tasks.time[task] if tasks.time[task] > 0 else -1.0
        ahead[at, MERIT_RATE_AHEAD] = max(ahead[at + 1, MERIT_RATE_AHEAD], rate)
        followers = 0
        for arc in range(tasks.successors_from[task], tasks.successors_from[task + 1]):
            position = scratch.position[tasks.successors[arc]]
            if position < TRACKED:
                followers |= 1 << position | scratch.followers[position]
        scratch.followers[at] = followers


@inlined
def _branch(tasks: TaskTable, scratch: Scratch, row: int, count: int, with_share: bool, heap: int) -> Branch:
    share_merit = 0.0
    for position in range(count if with_share else 0):
        share_merit = max(share_merit, tasks.merit[scratch.candidates[position]])
    return Branch(row, count, with_share, heap, share_merit)


@inlined
def _root(
    tasks: TaskTable, step: Step, plans: PartialPlans, scratch: Scratch, branch: Branch, cost: float
) -> Node:
    """The empty selection. `cost` is that of the station's own tasks that are no candidates."""
    figures, row = plans.figures, branch.row
    room, cost = step.capacity - figures[row, PASSED_WORK], cost + figures[row, COST]
    score = figures[row, SCORE] - step.cost_rate * figures[row, COST]
    if not branch.with_share:
        least_work = figures[row, WORK_LEFT] - most_work_left(step, 0.0, plans.links[row, SHARES_LEFT])
        return Node(0, 0, room, room - least_work + _TIME_ROUNDING * step.capacity, cost, score, 0.0, 0, 0.0)
    longest = 0.0
    for position in range(branch.candidate_count):
        longest = max(longest, tasks.time[scratch.candidates[position]])
    return Node(0, 0, room, longest, cost, score + step.share_penalty, 1.0, 0, 0.0)
