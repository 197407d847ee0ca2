"""Simulating a stretch of a long line by itself, so that a trial costs the same however long the line is.

The whole line is run once, and traced. The stretch's first station then takes as long over each unit as it
did there, its waits for a unit included; and its last station likewise, with its waits for room. So the
stretch meets the rest of the line as that ran, and unchanged it gives the whole line's pace.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.recommending.candidate import Candidate
from lineshare.recommending.task_order import Cuts
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.arrays import reusing
from lineshare.simulation.compiling import Floats
from lineshare.simulation.engines.lanes import LEFT, MOMENTS, WHOLE_TASKS_DONE, LaneBlock, LaneEngine
from lineshare.simulation.sample import Sample
from lineshare.simulation.times import Draws, Purpose, TaskTimes
from lineshare.simulation.vectors import LANES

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
        """`lengths` are the units of the warm-up and of the trace, in each lane."""
        warmup, units = lengths
        self.design, self.times, self.units = design, times, units
        self.replications = range(number * LANES, (number + 1) * LANES)
        self._row_of = {station: row for row, station in enumerate(at)}
        policy = design.policy(None)
        coins = len(policy.allocation.stations) * design.rule.tosses_coins
        engine, new_array, stations = LaneEngine(policy, (warmup, warmup + units)), reusing(), list(at)
        # The last unit of the warm-up comes first.
        self._moments = np.zeros((len(stations), len(MOMENTS), units + 1, LANES))
        for purpose, length in ((Purpose.FILL, warmup), (Purpose.SEARCH, units)):
            draws = Draws(times, purpose, *self.replications, new_array=new_array)
            for first in range(0, length, _BLOCK):
                if monitor.should_stop():
                    raise Cancelled
                block = LaneBlock(draws.block(min(_BLOCK, length - first), coins), LANES)
                moments = new_array("trace", (len(policy.buffers) + 1, len(MOMENTS), block.units, LANES))
                engine.run(block.segment_times(policy.allocation), block, moments)
                if purpose is Purpose.FILL:
                    self._moments[:, :, 0] = moments[stations, :, -1]
                else:
                    self._moments[:, :, 1 + first : 1 + first + block.units] = moments[stations]

    def before_sharing(self, station: int) -> Floats:
        """By unit and lane: from when the unit before left, until this one's whole tasks were done."""
        moments = self._moments[self._row_of[station]]
        return np.asarray(moments[WHOLE_TASKS_DONE, 1:] - moments[LEFT, :-1])

    def after_whole_tasks(self, station: int) -> Floats:
        """By unit and lane: from then until the unit left."""
        moments = self._moments[self._row_of[station]]
        return np.asarray(moments[LEFT, 1:] - moments[WHOLE_TASKS_DONE, 1:])


class Stretch:
    """Some neighbouring stations. The first and the last must have been traced, unless they end the line."""

    def __init__(self, trace: Trace, stations: range) -> None:
        design, line = trace.design, trace.times.line
        self.stations, self._units, self._design = stations, trace.units, design
        self._boundaries = slice(stations.start, stations.stop - 1)
        is_first, is_last = stations.start == 0, stations.stop > len(design.buffers)
        self._lead = None if is_first else trace.before_sharing(stations[0])
        self._tail = None if is_last else trace.after_whole_tasks(stations[-1])
        self.open = range(stations.start + (not is_first), stations.stop - 1 - (not is_last))
        """The boundaries at which a design may differ from the traced one."""

        inside = {task.id for task in design.order.tasks_of(design.cuts, stations)}
        self._line = replace(line, tasks=tuple(task for task in line.tasks if task.id in inside))
        draws = Draws(trace.times.of_part(self._line), Purpose.SEARCH, *trace.replications)
        drawn = draws.block(trace.units, len(stations) * design.rule.tosses_coins)
        drawn.new_array = reusing()
        self._block = LaneBlock(drawn, LANES)
        self._latest: tuple[Cuts, Allocation, Floats] | None = None

    def cycle_time(self, design: Candidate) -> float:
        """Quickest if designs with the same cuts come in a row."""
        if self._latest is None or self._latest[0] != design.cuts:
            allocation = design.order.part(self._line, design.cuts, self.stations, self._design.cuts)
            self._latest = design.cuts, allocation, self._segment_times(allocation)
        _, allocation, times = self._latest
        allocation = allocation.countable if design.counts else allocation
        engine = LaneEngine(design.policy_of_part(allocation, self._boundaries), (0, self._units))
        engine.run(times, self._block)
        return engine.cycle_time

    def _segment_times(self, allocation: Allocation) -> Floats:
        times, stations = self._block.segment_times(allocation), allocation.stations
        if self._lead is not None:
            np.multiply(self._lead, stations[0].speed, out=times[0])
        if self._tail is not None:
            last_row = sum(1 + len(station.shared) for station in stations[:-1])
            times[last_row] += self._tail * stations[-1].speed
        return times


class WholeLine:
    """Stands in where no stretch can: if units overtake, stations stop, or the WIP is limited as a whole."""

    def __init__(
        self, design: Candidate, times: TaskTimes, number: int, units: int, wip_limit: int | None
    ) -> None:
        self.stations, self.open = range(len(design.buffers) + 1), range(len(design.buffers))
        coins = len(self.stations) * design.rule.tosses_coins
        self._sample, self._wip_limit = Sample(times.line, times, number + 1, units, coins), wip_limit

    def cycle_time(self, design: Candidate) -> float:
        """On the same units each time."""
        return self._sample.cycle_time(design.policy(self._wip_limit))
