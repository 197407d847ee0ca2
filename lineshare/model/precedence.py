"""Ordering tasks by their predecessors."""

import heapq
from collections.abc import Collection, Mapping, Sequence

Predecessors = Mapping[str, Sequence[str]]


def working_order(predecessors: Predecessors) -> list[str]:
    """The ids in their given order, except that each waits for its predecessors.

    Predecessors that are not keys are ignored. Ids in or behind a loop are left out.
    """
    ids = list(predecessors)
    if not any(predecessors.values()):
        return ids
    number = {task_id: at for at, task_id in enumerate(ids)}
    earlier = [[number[other] for other in own if other in number] for own in predecessors.values()]
    return [ids[at] for at in in_order(earlier, range(len(ids)))]


def in_order(predecessors: Sequence[Collection[int]], wishes: Sequence[float]) -> list[int]:
    """The nodes of a graph by rising wish, as far as their predecessors allow."""
    successors, waiting = turned_round(predecessors), list(map(len, predecessors))
    ready, order = sorted((wishes[node], node) for node, count in enumerate(waiting) if not count), []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for successor in successors[order[-1]]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, (wishes[successor], successor))
    return order


def turned_round(predecessors: Sequence[Collection[int]]) -> list[list[int]]:
    """Each node's successors; or from those, its predecessors."""
    successors: list[list[int]] = [[] for _ in predecessors]
    for node, others in enumerate(predecessors):
        for other in others:
            successors[other].append(node)
    return successors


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
