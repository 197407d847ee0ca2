"""The order in which the tree search tries tasks."""

import heapq
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from lineshare.design.engines.graph import Floats, Graph, Integers


class Numbering(NamedTuple):
    """The tasks in the order in which stations try them, and the graph in those numbers."""

    order: Integers
    successors: tuple[Integers, Integers]
    dominators: tuple[Integers, Integers]


def numbering_of(graph: Graph, urgency: Floats | Integers) -> Numbering:
    """Number the tasks by their urgency, but each after its predecessors."""
    order = _in_order_of(urgency.tolist(), graph)
    number = np.argsort(order)
    return Numbering(
        order, _packed(graph.successors, order, number), _packed(graph.dominators, order, number)
    )


def _in_order_of(urgency: list[float], graph: Graph) -> Integers:
    """The most urgent task whose predecessors are listed comes next."""
    waiting_for = [0] * len(urgency)
    for successor in chain.from_iterable(graph.successors):
        waiting_for[successor] += 1
    ready = sorted((-urgency[task], task) for task, count in enumerate(waiting_for) if count == 0)
    order = []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for successor in graph.successors[order[-1]]:
            waiting_for[successor] -= 1
            if waiting_for[successor] == 0:
                heapq.heappush(ready, (-urgency[successor], successor))
    return np.array(order)


def _packed(lists: Sequence[Sequence[int]], order: Integers, number: Integers) -> tuple[Integers, Integers]:
    """Renumbered lists, end to end, and where each starts."""
    in_order = [lists[task] for task in order]
    starts = np.array([0, *accumulate(map(len, in_order))])
    return starts, number[np.fromiter(chain.from_iterable(in_order), np.int64)]
