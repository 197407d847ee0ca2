"""Simulating a stretch of a long line by itself, so that a trial costs the same however long the line is.

The whole line is run once, and traced. The stretch's first station then takes as long over each unit as it
did there, its waits for a unit included; and its last station likewise, with its waits for room. So the
stretch meets the rest of the line as that ran. Rework and scrap count by their means here, since trials only
guide the search.
"""

from collections.abc import Collection
from copy import copy
from dataclasses import replace

import numpy as np

from lineshare.model.errors import Cancelled
from lineshare.model.line import Line
from lineshare.model.monitor import Monitor
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.task_order import Cuts
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.arrays import reusing
from lineshare.simulation.compiling import Floats
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.engines.lockstep import (
    AFTER_WHOLE_TASKS,
    BEFORE_SHARING,
    SPELLS,
    LockstepEngine,
    VectorBlock,
)
from lineshare.simulation.engines.overtaking import OvertakingEngine
from lineshare.simulation.segments import segments_of
from lineshare.simulation.times import Draws, Purpose, TaskTimes
from lineshare.simulation.vectors import WIDTH

_BLOCK = 64


class Trace:
    """How the line ran under one design, at some of its stations. Different numbers give other units."""

    def __init__(
        self,
        design: Candidate,
        times: TaskTimes,
        number: int,
        lengths: tuple[int, int],
        at: Collection[int],
        monitor: Monitor,
    ) -> None:
        """`lengths` are the units of the warm-up and of the trace, in each element."""
        warmup, units = lengths
        self.design, self.times, self.units = design, copy(times), units
        self.times.has_fates, self.replications = False, range(number * WIDTH, (number + 1) * WIDTH)
        policy = design.policy(None)
        self.lockstep = (
            LockstepEngine if LockstepEngine.takes(policy, line_features(times.line)) else OvertakingEngine
        )
        policy = replace(policy, allocation=_steadied(policy.allocation, times.line))
        coins, spells = len(policy.allocation.stations) * design.rule.tosses_coins, len(SPELLS)
        self.spells = {station: np.zeros((spells, units, WIDTH)) for station in at}
        """By station, spell, unit and element."""
        engine, new_array = self.lockstep(policy, (warmup, warmup + units)), reusing()
        for purpose, length in ((Purpose.FILL, warmup), (Purpose.SEARCH, units)) if at else ():
            draws = Draws(self.times, purpose, *self.replications, new_array=new_array)
            for first in range(0, length, _BLOCK):
                if monitor.should_stop():
                    raise Cancelled
                block = VectorBlock(draws.block(min(_BLOCK, length - first), coins), WIDTH)
                trace = new_array("trace", (len(policy.buffers) + 1, spells, block.units, WIDTH))
                # A station that lags by more than the warm-up leaves its part as it is.
                trace.fill(0)
                engine.feed(block, trace)
                for station, own in self.spells.items() if purpose is Purpose.SEARCH else ():
                    own[:, first : first + block.units] = trace[station]


class Stretch:
    """Some neighbouring stations. The first and the last must have been traced, unless they end the line."""

    def __init__(self, trace: Trace, stations: range, wip_limit: int | None = None) -> None:
        design, line = trace.design, trace.times.line
        self.stations, self._trace, self._wip_limit = stations, trace, wip_limit
        self._boundaries = slice(stations.start, stations.stop - 1)
        is_first, is_last = stations.start == 0, stations.stop > len(design.buffers)
        self._lead = None if is_first else trace.spells[stations[0]][BEFORE_SHARING]
        self._tail = None if is_last else trace.spells[stations[-1]][AFTER_WHOLE_TASKS]
        self.open = range(stations.start + (not is_first), stations.stop - 1 - (not is_last))
        """The boundaries at which a design may differ from the traced one."""

        inside = {task.id for task in design.order.tasks_of(design.cuts, stations)}
        self._line = replace(line, tasks=tuple(task for task in line.tasks if task.id in inside))
        draws = Draws(trace.times.of_part(self._line), Purpose.SEARCH, *trace.replications)
        drawn = draws.block(trace.units, len(stations) * design.rule.tosses_coins)
        drawn.new_array = reusing()
        self._block = VectorBlock(drawn, WIDTH)
        self._latest: tuple[Cuts, Allocation, Floats] | None = None

    def cycle_time(self, design: Candidate) -> float:
        """Quickest if designs with the same cuts come in a row."""
        trace = self._trace
        if self._latest is None or self._latest[0] != design.cuts:
            allocation = design.order.part(self._line, design.cuts, self.stations, trace.design.cuts)
            allocation = _steadied(allocation, trace.times.line)
            self._latest = design.cuts, allocation, self._segment_times(allocation)
        _, allocation, times = self._latest
        allocation = allocation.countable if design.counts else allocation
        policy = design.policy_of_part(allocation, self._boundaries, self._wip_limit)
        engine = trace.lockstep(policy, (0, trace.units))
        engine.run(times, self._block)
        return engine.cycle_time

    def _segment_times(self, allocation: Allocation) -> Floats:
        times, stations = self._block.segment_times(allocation), allocation.stations
        segments = segments_of(allocation)
        if self._lead is not None:
            for row in (0, *segments.member_rows[0]):
                np.multiply(self._lead, stations[0].speed, out=times[row])
        if self._tail is not None:
            for row in (segments.firsts[-2], *segments.member_rows[-1]):
                times[row] += self._tail * stations[-1].speed
        return times


def _steadied(allocation: Allocation, line: Line) -> Allocation:
    """Each station is slower by its rework, and by the units that it handles for each good one."""
    if not line.has_fates:
        return allocation
    stations = (
        replace(
            each, speed=each.speed * (1 - each.rework_rate) * line.yields.get(each.id, 1.0), rework_rate=0.0
        )
        for each in allocation.stations
    )
    return Allocation(allocation.line, tuple(stations))
