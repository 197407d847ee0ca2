"""Ordering tasks by their predecessors."""

import heapq
from collections.abc import Mapping, Sequence

Predecessors = Mapping[str, Sequence[str]]


def working_order(predecessors: Predecessors) -> list[str]:
    """The ids in their given order, except that each waits for its predecessors.

    Predecessors that are not keys are ignored. Ids in or behind a loop are left out.
    """
    ids = list(predecessors)
    if not any(predecessors.values()):
        return ids
    successors: dict[str, list[int]] = {task_id: [] for task_id in ids}
    waiting_for = [0] * len(ids)
    for position, task_id in enumerate(ids):
        for predecessor in predecessors[task_id]:
            if predecessor in successors:
                successors[predecessor].append(position)
                waiting_for[position] += 1
    ready = [position for position, count in enumerate(waiting_for) if count == 0]
    order = []
    while ready:
        order.append(ids[heapq.heappop(ready)])
        for position in successors[order[-1]]:
            waiting_for[position] -= 1
            if waiting_for[position] == 0:
                heapq.heappush(ready, position)
    return order


def find_loops(predecessors: Predecessors) -> list[list[str]]:
    """Loops that have no task in common; in each, a task is followed by one of its predecessors."""
    # A task without predecessors is in no loop.
    predecessors = {task_id: earlier for task_id, earlier in predecessors.items() if earlier}
    settled = set(working_order(predecessors))
    loops = []
    for start in predecessors:
        if start in settled:
            continue
        path = {start: iter(predecessors[start])}
        while path:
            current = next(reversed(path))
            step = next((p for p in path[current] if p in predecessors and p not in settled), None)
            if step is None:
                settled.add(path.popitem()[0])
            elif step not in path:
                path[step] = iter(predecessors[step])
            else:
                loop = []
                while step in path:
                    loop.append(path.popitem()[0])
                settled.update(loop)
                loops.append(loop[::-1])
    return loops
