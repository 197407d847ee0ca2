"""A bucket brigade. Who holds a unit depends only on earlier units, so it too needs no event list."""

import numpy as np

from lineshare.operation.arrays import Floats, Ints, compiled
from lineshare.operation.flow import BLOCKED, BUSY, SAME_INSTANT, STARVED
from lineshare.operation.policy import Policy
from lineshare.operation.times import Block


class Brigade:
    """The state of one replication, with one worker for each station of the layout."""

    def __init__(self, policy: Policy) -> None:
        layout = policy.layout
        row_of = {task.id: row for row, task in enumerate(layout.line.tasks)}
        self._rows = np.array([row_of[task.id] for task, _ in layout.sequence])
        self._homes = np.array([home for _, home in layout.sequence])
        self._paces = layout.paces
        self._task_free = np.zeros(len(self._rows))
        self._finishes = np.zeros(policy.wip_limit or len(layout.stations))
        self._units = 0
        self.departures = np.zeros(len(layout.stations))
        """When each worker let go of the latest unit."""
        self.kept = np.zeros(len(self._rows))
        """For each task in working order, the units for which the worker of its home station did it."""
        self.spent = np.zeros((len(layout.stations), 3))

    def advance(self, block: Block) -> float:
        """Run the block's units; returns the sum of their flow times."""
        flow_time = _advance(
            self._units,
            block.task_times,
            self._rows,
            self._homes,
            self._paces,
            self.departures,
            self._task_free,
            self._finishes,
            self.spent,
            self.kept,
        )
        self._units += len(block.coins)
        return flow_time


@compiled
def _advance(
    first_unit: int,
    task_times: Floats,
    rows: Ints,
    homes: Ints,
    paces: Floats,
    free: Floats,
    task_free: Floats,
    finishes: Floats,
    spent: Floats,
    kept: Floats,
) -> float:
    """`finishes` is a ring with a place for each unit that may be in the line.

    Every other worker is free by the time the last task is, so the last worker finishes each unit.
    """
    last = len(paces) - 1
    flow_time = 0.0
    for column in range(task_times.shape[1]):
        place = (first_unit + column) % len(finishes)
        started = clock = max(free[0], finishes[place])
        spent[0, BLOCKED] += clock - free[0]
        worker = 0
        for task in range(len(rows)):
            while worker < last and free[worker + 1] * SAME_INSTANT <= max(clock, task_free[task]):
                handover = max(clock, free[worker + 1])
                spent[worker, BLOCKED] += handover - clock
                spent[worker + 1, STARVED] += handover - free[worker + 1]
                free[worker] = clock = handover
                worker += 1
            start = max(clock, task_free[task])
            time = task_times[rows[task], column] * paces[worker]
            spent[worker, BLOCKED] += start - clock
            spent[worker, BUSY] += time
            kept[task] += worker == homes[task]
            task_free[task] = clock = start + time
        free[last] = finishes[place] = clock
        flow_time += clock - started
    return flow_time
