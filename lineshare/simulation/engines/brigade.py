"""The fast engine for a bucket brigade. Who holds a unit depends only on earlier units."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lineshare.simulation.compiling import Floats, Records, compiled
from lineshare.simulation.engines.engine import SAME_INSTANT
from lineshare.simulation.engines.features import PLAIN_LINE
from lineshare.simulation.engines.recurrence import Recurrence
from lineshare.simulation.measures import BLOCKED, BUSY, STARVED, STATES, Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule
from lineshare.simulation.rules.bucket_brigade import BucketBrigade
from lineshare.simulation.segments import segments_of
from lineshare.simulation.times import UnitBlock

_WORKER = np.dtype(
    [
        ("pace", np.float64),
        ("free", np.float64),  # When they let go of the latest unit.
        ("spent", np.float64, len(STATES)),
    ]
)
_TASK = np.dtype(
    [
        ("row", np.uint64),  # Among the drawn times.
        ("home", np.int64),
        ("free", np.float64),  # When the latest unit finished it.
        ("at_home", np.float64),  # The units for which its home station's worker did it.
        ("hands", np.int64, 2),  # The first and the last worker who did it for a measured unit.
    ]
)


class BrigadeEngine(Recurrence):
    """Runs a brigade of one worker for each station."""

    handles = PLAIN_LINE

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        super().__init__(policy, batch_ends)
        allocation = policy.allocation
        row_of = {task.id: row for row, task in enumerate(allocation.line.tasks)}
        nobody = len(allocation.stations), -1
        self._tasks = np.array(
            [(row_of[t.id], home, 0, 0, nobody) for t, home in allocation.working_order], _TASK
        )
        self._workers = np.zeros(len(allocation.stations), _WORKER)
        self._workers["pace"] = segments_of(allocation).paces
        self._finishes = np.zeros(policy.wip_limit or len(allocation.stations))
        self.departures, self._spent = self._workers["free"], self._workers["spent"]
        self._kept = self._tasks["at_home"]

    @staticmethod
    def runs(rule: Rule) -> bool:
        """Only the one movement that its recurrence was derived from."""
        return rule.movement is BucketBrigade.movement

    @staticmethod
    def stored_values(policy: Policy) -> int:
        """The size of its records of tasks."""
        return len(policy.allocation.line.tasks) * _TASK.itemsize // 8

    def _advance(self, block: UnitBlock) -> float:
        counts = self._units >= self._batch_ends[0]
        return _advance(self._units, counts, block.task_times, self._tasks, self._workers, self._finishes)

    def measures(self) -> Measures:
        """With the workers who did each task."""
        return replace(super().measures(), hands=self._tasks["hands"])


@compiled
def _advance(
    first_unit: int, counts: bool, times: Floats, tasks: Records, workers: Records, finishes: Floats
) -> float:
    """`finishes` is a ring with a place for each unit that may be in the line.

    Every other worker is free by the time the last task is, so the last worker finishes each unit.
    """
    last = len(workers) - 1
    flow_time = 0.0
    for column in range(times.shape[1]):
        place = (first_unit + column) % len(finishes)
        index, worker = 0, workers[0]
        started = clock = max(worker.free, finishes[place])
        worker.spent[BLOCKED] += clock - worker.free
        for task in tasks:
            while index < last and workers[index + 1].free * SAME_INSTANT <= max(clock, task.free):
                successor = workers[index + 1]
                takeover = max(clock, successor.free)
                worker.spent[BLOCKED] += takeover - clock
                successor.spent[STARVED] += takeover - successor.free
                worker.free = clock = takeover
                index, worker = index + 1, successor
            start = max(clock, task.free)
            time = times[task.row, column] * worker.pace
            worker.spent[BLOCKED] += start - clock
            worker.spent[BUSY] += time
            task.at_home += index == task.home
            if counts:
                task.hands[0], task.hands[1] = min(task.hands[0], index), max(task.hands[1], index)
            task.free = clock = start + time
        workers[last].free = finishes[place] = clock
        flow_time += clock - started
    return flow_time
