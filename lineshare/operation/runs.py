"""From a policy and its measures to the run that a result shows."""

import numpy as np

from lineshare.model.simulate import Run, StationRun
from lineshare.operation.experiment import Measures
from lineshare.operation.flow import BLOCKED, BUSY, STARVED
from lineshare.operation.policy import Policy
from lineshare.operation.statistics import around, flow_time_wanders, per_unit

_LEAST_CYCLE_TIME = 1e-12
"""Relative to the line's work. A very short run may see all its units finish at one instant."""


def summarise(policy: Policy, measures: Measures, buffer: int | None) -> Run:
    line = policy.layout.line
    cycle_times, flow_times = per_unit(measures, measures.elapsed), per_unit(measures, measures.flow_time)
    units = measures.units.sum() * len(measures.elapsed)
    cycle_time = max(float(measures.elapsed.sum() / units), _LEAST_CYCLE_TIME * line.total_time)
    flow_time = float(measures.flow_time.sum() / units)
    throughput, wip = line.units_per_hour(cycle_time), flow_time / cycle_time
    grows = None in policy.buffers and policy.wip_limit is None and flow_time_wanders(measures)
    return Run(
        rule=policy.rule,
        buffer=buffer,
        buffers=policy.buffers,
        thresholds=policy.thresholds,
        cycle_time=around(cycle_time, cycle_times),
        throughput_per_hour=around(throughput, cycle_times * (throughput / cycle_time)),
        wip=None if grows else around(wip, (flow_times - wip * cycle_times) / cycle_time),
        flow_time=None if grows else around(flow_time, flow_times),
        stations=_stations(policy, measures),
    )


def _stations(policy: Policy, measures: Measures) -> tuple[StationRun, ...]:
    spent = measures.spent.copy()
    # An empty first station before an unlimited buffer never spends any time.
    spent[spent.sum(axis=1) == 0, STARVED] = 1
    parts = spent / np.sum(spent, axis=1, keepdims=True)
    return tuple(
        StationRun(station.id, part[BUSY], part[BLOCKED], part[STARVED], share)
        for station, part, share in zip(
            policy.layout.stations, parts.tolist(), measures.shares.tolist(), strict=True
        )
    )


def run_name(run: Run) -> str:
    if run.buffer is not None:
        return f"{run.rule} with buffer {run.buffer}"
    return f"{run.rule} with unlimited buffers" if set(run.buffers) == {None} else run.rule
