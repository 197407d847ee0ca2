"""The slots that are worth a variable."""

import numpy as np

from lineshare.design.context import Context
from lineshare.design.engines.engine import Query
from lineshare.design.engines.graph import graph_of, latest_starts
from lineshare.design.shares import run_formula
from lineshare.design.slots import Slot

# An arc of the precedence graph is about this many times cheaper to model than a choice.
_ARCS_PER_CHOICE = 4


class Candidates:
    """Each task's window, less the slots that a query rules out at a glance."""

    def __init__(self, context: Context) -> None:
        self._problem, self._windows = problem, windows = context.problem, context.windows
        self._blocks = context.blocks
        work = np.array(problem.work, dtype=np.float64)
        ends = (False, True) if context.admits(run_formula.SCOPE) else ()
        self._graphs = [graph_of(problem, windows, work, backwards=end) for end in ends]

    def for_query(self, query: Query, most: int) -> list[list[Slot]] | None:
        """The slots of each task, or None if there are more than `most` in all."""
        problem, candidates = self._problem, []
        may_share = problem.most_shared_within(query.budget) > 0
        for number, (first, last) in enumerate(self._windows_within(query.cycle_time)):
            slots = (slot for slot in first.through(last) if self._blocks.is_open(number, slot))
            candidates.append(
                [
                    s
                    for s in slots
                    if (may_share or not s.is_shared) and problem.cost_at(number, s) <= query.budget
                ]
            )
            most -= len(candidates[-1]) + len(problem.predecessors[number]) // _ARCS_PER_CHOICE
            if most < 0:
                return None
        return candidates

    def _windows_within(self, cycle_time: float) -> list[tuple[Slot, Slot]]:
        """Where work is the same everywhere, a task must leave room for all that precedes and follows it."""
        windows = list(zip(self._windows.first, self._windows.last, strict=True))
        if not self._graphs:
            return windows
        capacity = cycle_time * np.array(self._problem.speeds)
        forwards, backwards = self._graphs
        latest = latest_starts(forwards, capacity).tolist()
        latest_from_the_end = latest_starts(backwards, capacity[::-1]).tolist()
        return [
            (max(first, Slot.after(from_the_end).mirrored(len(capacity))), min(last, Slot.after(start)))
            for (first, last), start, from_the_end in zip(windows, latest, latest_from_the_end, strict=True)
        ]
