"""Replications of several policies on common random numbers."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from lineshare.model.errors import Cancelled
from lineshare.model.monitor import Monitor
from lineshare.model.simulate import VariableRequest
from lineshare.operation.arrays import Floats
from lineshare.operation.brigade import Brigade
from lineshare.operation.flow import Flow, history_length
from lineshare.operation.policy import Policy
from lineshare.operation.times import Draws, Purpose, TaskTimes

BATCHES = 20
_BLOCK_VALUES = 100_000
"""Task times drawn at once: few enough to stay in the processor's cache."""
_LEAST_BLOCK = 32
_GROUP_HISTORY_VALUES = 4_000_000


@dataclass(frozen=True)
class Measures:
    """What the replications of one policy measured. Each is cut into batches of consecutive units."""

    units: Floats
    """By batch."""
    elapsed: Floats
    """By replication and batch: the time that the batch took to come off the line."""
    flow_time: Floats
    """By replication and batch: the sum over its units."""
    spent: Floats
    """By station: the time busy, blocked and starved."""
    kept: Floats
    """As the policy's `Flow` or `Brigade` counts it."""

    @property
    def measured_units(self) -> float:
        return float(self.units.sum() * len(self.elapsed))

    @property
    def cycle_time(self) -> float:
        return float(self.elapsed.sum() / self.measured_units)

    def joined(self, other: "Measures") -> "Measures":
        return Measures(
            self.units,
            np.concatenate([self.elapsed, other.elapsed]),
            np.concatenate([self.flow_time, other.flow_time]),
            self.spent + other.spent,
            self.kept + other.kept,
        )


def empty_line(policy: Policy) -> Flow | Brigade:
    return Brigade(policy) if policy.rule == "bucket_brigade" else Flow(policy)


class Experiment:
    def __init__(
        self,
        request: VariableRequest,
        times: TaskTimes,
        policies: Sequence[Policy],
        monitor: Monitor,
        purpose: Purpose = Purpose.MEASURE,
    ) -> None:
        self._request, self._times, self._policies = request, times, policies
        self._monitor, self._purpose = monitor, purpose
        batches = min(BATCHES, request.units)
        self._batches = [b - a for a, b in pairwise(request.units * n // batches for n in range(batches + 1))]
        stations = max(len(policy.layout.stations) for policy in policies)
        self._block = max(_LEAST_BLOCK, _BLOCK_VALUES // (len(request.line.tasks) + stations))
        self._units_run = 0
        self._units_in_all = (request.warmup_units + request.units) * request.replications * len(policies)

    def measure(self) -> list[Measures]:
        """One for each policy. If stopped, they hold the finished replications, or `Cancelled` is raised."""
        count, threads = self._request.replications, self._monitor.threads
        measures: list[Measures] = []
        with ThreadPoolExecutor(threads) as pool:
            replications = (pool.map if threads > 1 else map)(self._replicate, range(count))
            try:
                for new in replications:
                    measures = list(map(Measures.joined, measures, new)) if measures else new
            except Cancelled:
                if not measures:
                    raise
            finally:
                pool.shutdown(cancel_futures=True)
        return measures

    def _replicate(self, replication: int) -> list[Measures]:
        return [measures for group in self._groups() for measures in self._run_group(group, replication)]

    def _groups(self) -> Iterator[list[Policy]]:
        """Policies run side by side, on times drawn once, as far as their histories fit in memory."""
        group: list[Policy] = []
        size = 0
        for policy in self._policies:
            own_size = history_length(policy) * len(policy.layout.stations)
            if group and size + own_size > _GROUP_HISTORY_VALUES:
                yield group
                group, size = [], 0
            group.append(policy)
            size += own_size
        yield group

    def _run_group(self, policies: list[Policy], replication: int) -> list[Measures]:
        draws = Draws(self._times, self._purpose, replication)
        flows = list(map(empty_line, policies))
        self._advance(policies, flows, draws, self._request.warmup_units)
        for flow in flows:
            flow.spent[:] = flow.kept[:] = 0
        clocks, flow_times = [[flow.departures[-1] for flow in flows]], []
        for units in self._batches:
            flow_times.append(self._advance(policies, flows, draws, units))
            clocks.append([flow.departures[-1] for flow in flows])
        batches = np.array(self._batches, dtype=np.float64)
        return [
            Measures(batches, elapsed[None], flow_time[None], flow.spent, flow.kept)
            for flow, elapsed, flow_time in zip(
                flows, np.diff(clocks, axis=0).T, np.transpose(flow_times), strict=True
            )
        ]

    def _advance(
        self, policies: list[Policy], flows: list[Flow | Brigade], draws: Draws, units: int
    ) -> list[float]:
        flow_times = [0.0] * len(flows)
        coin_count = max(len(p.layout.stations) if p.rule == "random" else 0 for p in policies)
        for first in range(0, units, self._block):
            if self._monitor.should_stop():
                raise Cancelled
            count = min(self._block, units - first)
            block = draws.block(count, coin_count)
            for index, flow in enumerate(flows):
                flow_times[index] += flow.advance(block)
            self._units_run += count * len(flows)
            self._monitor.report(self._units_run / self._units_in_all)
        return flow_times
