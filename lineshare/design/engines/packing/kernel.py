"""The heaviest sets of tasks that one station can hold: a knapsack with conflicts, in whole numbers."""

from typing import NamedTuple

from lineshare.design.engines.arrays import Flags, Integers
from lineshare.design.engines.compiling import compiled, entry_point

NO_TASK = -1


class Knapsack(NamedTuple):
    """Tasks, the longest first, and working space."""

    size: Integers
    capacity: int
    compatible: Flags
    """For each pair of tasks, whether they may be at one station."""
    shift: int
    """Sizes lose this many bits in `most_weight`."""
    most_weight: Integers
    """For each task and room, a bound on the weight that the tasks from there on can put into the room."""
    candidates: Integers
    taken: Integers
    """Positions in `candidates`."""


@entry_point
def heaviest_sets(knapsack: Knapsack, weight: Integers, enough: int, nodes: int, sets: Integers) -> int:
    """A bound on any station's weight, and at least `enough`. It is exact if no task runs out of `nodes`.

    Each task's row of `sets` gets the heaviest set that it leads, if that weighs more than `enough`.
    """
    most_weight = knapsack.most_weight
    for task in range(len(weight) - 1, -1, -1):
        size = knapsack.size[task] >> knapsack.shift
        for room in range(size):
            most_weight[task, room] = most_weight[task + 1, room]
        for room in range(size, most_weight.shape[1]):
            with_task = most_weight[task + 1, room - size] + weight[task]
            most_weight[task, room] = max(most_weight[task + 1, room], with_task)
    heaviest = enough
    for leader in range(len(weight)):
        for column in range(sets.shape[1]):
            sets[leader, column] = NO_TASK
        if weight[leader] > 0:
            heaviest = max(heaviest, _heaviest_led_by(knapsack, weight, leader, enough, nodes, sets[leader]))
    return heaviest


@compiled
def _heaviest_led_by(
    knapsack: Knapsack, weight: Integers, leader: int, best: int, nodes: int, members: Integers
) -> int:
    """Take or skip each later task, depth first."""
    size, candidates, taken = knapsack.size, knapsack.candidates, knapsack.taken
    room, held, count = knapsack.capacity - size[leader], weight[leader], 0
    bound = held + knapsack.most_weight[leader + 1, room >> knapsack.shift]
    for task in range(leader + 1, len(weight)):
        if weight[task] > 0 and size[task] <= room and knapsack.compatible[leader, task]:
            candidates[count] = task
            count += 1
    depth, position = 0, 0
    for _ in range(nodes):
        if held > best:
            best, members[0] = held, leader
            for column in range(len(members) - 1):
                members[column + 1] = candidates[taken[column]] if column < depth else NO_TASK
        if (
            position < count
            and held + knapsack.most_weight[candidates[position], room >> knapsack.shift] > best
        ):
            task = candidates[position]
            fits = size[task] <= room
            for earlier in range(depth):
                fits = fits and knapsack.compatible[candidates[taken[earlier]], task]
            if fits:
                taken[depth] = position
                depth, room, held = depth + 1, room - size[task], held + weight[task]
        elif depth == 0:
            return best
        else:
            depth -= 1
            position = taken[depth]
            room, held = room + size[candidates[position]], held - weight[candidates[position]]
        position += 1
    return int(bound)
