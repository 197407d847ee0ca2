"""Whether a plan with one more station enters the beam, and in whose place."""

from typing import NamedTuple

import numpy as np

from lineshare.design.engines.arrays import Words
from lineshare.design.engines.compiling import compiled, inlined
from lineshare.design.engines.heap import row_for
from lineshare.design.engines.packing import WEIGHT_ROUNDING
from lineshare.design.engines.tree.tables import (
    BY_WIDTH,
    COST,
    NO_TASK,
    PARENT,
    PASSED_WORK,
    SCORE,
    SHARED_TASK,
    SHARES_LEFT,
    WORK_LEFT,
    Beam,
    Branch,
    Node,
    PartialPlans,
    Scratch,
    Step,
    TaskTable,
)

_NO_ROW = -1


class _Successor(NamedTuple):
    """The figures of an extended plan."""

    key: np.uint64
    work_left: float
    passed_work: float
    cost: float
    score: float
    shares_left: int


@inlined
def most_work_left(step: Step, passed_work: float, shares_left: int) -> float:
    """Stations that share nothing lose their fractions of a unit; each shared task wins one unit back."""
    in_whole_units = float(np.floor(step.next_capacity - passed_work)) + step.whole_capacity_after_next
    return min(step.capacity_after - passed_work, in_whole_units + shares_left)


@inlined
def offer(
    tasks: TaskTable,
    step: Step,
    plans: PartialPlans,
    beam: Beam,
    scratch: Scratch,
    branch: Branch,
    node: Node,
    shared: int,
) -> None:
    """Put the extended plan into the beam, if it can still be finished and is good enough."""
    passed_work, cost, score = _closing_figures(tasks, step, node, shared)
    if cost > step.budget or score >= worst_score(beam, branch.heap):
        return
    shares_left = plans.links[branch.row, SHARES_LEFT] - branch.with_share
    shares_left = max(0, min(shares_left, step.stations_after - 1))
    key, work_left = _place(tasks, plans, branch.row, scratch, node.depth, shared)
    if step.stations_after and work_left > most_work_left(step, passed_work, shares_left):
        return
    if _rest_packs(tasks, scratch, node.depth, shared, step.stations_after + shares_left):
        successor = _Successor(key, work_left, passed_work, cost, score, shares_left)
        row = _make_room(beam, branch.heap, scratch.placed, successor)
        if row != _NO_ROW:
            _store(beam.plans, row, scratch.placed, successor, branch.row, shared)


@inlined
def _closing_figures(tasks: TaskTable, step: Step, node: Node, shared: int) -> tuple[float, float, float]:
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
def worst_score(beam: Beam, heap: int) -> float:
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
    beam.is_truncated[BY_WIDTH] |= size + 1 == width
    beam.sizes[heap] = min(size + 1, width)
    row = beam.row_by_key[entry] = row_for(new.score, rows, size, figures[:, SCORE], heap * width + size)
    return row
