"""From a policy and its measures to the run that a result shows."""

from collections.abc import Iterator, Sequence
from math import fsum

import numpy as np

from lineshare.model.errors import name_some
from lineshare.model.simulate import CV_OF_DISTRIBUTION, Run, StationRun, VariableRequest
from lineshare.operation.arrays import Floats
from lineshare.operation.experiment import BATCHES, Measures
from lineshare.operation.flow import BLOCKED, BUSY, STARVED
from lineshare.operation.policy import Policy
from lineshare.operation.rule_export import instructions, rule_data
from lineshare.operation.statistics import around, cycle_time_change, flow_time_wanders, per_unit

_LEAST_CYCLE_TIME = 1e-12
"""Relative to the line's work. A very short run may see all its units finish at one instant."""
_LEAST_BATCH = 10


def summarise(
    policy: Policy, measures: Measures, *, buffer: int | None, plan_cost: float, baseline: Measures | None
) -> Run:
    line = policy.layout.line
    cycle_times, flow_times = per_unit(measures, measures.elapsed), per_unit(measures, measures.flow_time)
    cycle_time = max(measures.cycle_time, _LEAST_CYCLE_TIME * line.total_time)
    flow_time = float(measures.flow_time.sum() / measures.measured_units)
    throughput, wip = line.units_per_hour(cycle_time), flow_time / cycle_time
    grows = None in policy.buffers and policy.wip_limit is None and flow_time_wanders(measures)
    return Run(
        rule=policy.rule,
        buffer=buffer,
        buffers=policy.buffers,
        thresholds=policy.thresholds,
        sharing_cost=_sharing_cost(policy, measures, plan_cost),
        cycle_time=around(cycle_time, cycle_times),
        cycle_time_change=None if baseline is None else cycle_time_change(measures, baseline),
        throughput_per_hour=around(throughput, cycle_times * (throughput / cycle_time)),
        wip=None if grows else around(wip, (flow_times - wip * cycle_times) / cycle_time),
        flow_time=None if grows else around(flow_time, flow_times),
        stations=_stations(policy, measures),
        rule_data=rule_data(policy),
    )


def common_size(buffers: Sequence[int | None]) -> int | None:
    return buffers[0] if len(set(buffers)) == 1 else None


def _sharing_cost(policy: Policy, measures: Measures, plan_cost: float) -> float:
    if policy.rule != "bucket_brigade":
        return 0.0 if policy.rule == "none" else plan_cost
    counted = zip(policy.layout.sequence, measures.kept.tolist(), strict=True)
    return fsum(task.cost_if_shared for (task, _), at_home in counted if at_home < measures.measured_units)


def _stations(policy: Policy, measures: Measures) -> tuple[StationRun, ...]:
    spent = measures.spent.copy()
    # An empty first station before an unlimited buffer never spends any time.
    spent[spent.sum(axis=1) == 0, STARVED] = 1
    parts = (spent / spent.sum(axis=1, keepdims=True)).tolist()
    shares = _shares(policy, measures).tolist()
    return tuple(
        StationRun(station.id, part[BUSY], part[BLOCKED], part[STARVED], share, instruction)
        for station, part, share, instruction in zip(
            policy.layout.stations, parts, shares, instructions(policy), strict=True
        )
    )


def _shares(policy: Policy, measures: Measures) -> Floats:
    layout, count = policy.layout, len(policy.layout.stations)
    if policy.rule == "bucket_brigade":
        means = np.array([task.time for task, _ in layout.sequence])
        owners = np.array([home for _, home in layout.sequence])
    else:
        means, owners = layout.piece_means, np.repeat(np.arange(count), np.diff(layout.first_piece))
    kept = np.bincount(owners, means * (measures.kept / measures.measured_units), count)
    offered = np.bincount(owners, means, count)
    return np.asarray(np.divide(kept, offered, out=np.ones(count), where=offered > 0))


def run_name(run: Run) -> str:
    if run.rule == "bucket_brigade":
        return run.rule
    if run.buffer is not None:
        return f"{run.rule} with buffers of {run.buffer}"
    return f"{run.rule} with unlimited buffers" if set(run.buffers) == {None} else run.rule


def run_warnings(
    request: VariableRequest, runs: Sequence[Run], measures: Sequence[Measures]
) -> Iterator[str]:
    """The line's own warnings, and what a reader of these runs must know."""
    yield from request.line.warnings
    if (replications := len(measures[0].elapsed)) < request.replications:
        yield f"Stopped after {replications} of {request.replications} replications."
    overruled = [task.id for task in request.line.tasks if task.cv not in (None, request.common_cv)]
    if overruled and request.distribution in CV_OF_DISTRIBUTION:
        yield (
            f"With {request.distribution} times every task has cv {request.common_cv:g}, "
            f"so these tasks' own were not used: {name_some(overruled)}."
        )
    if growing := _names([run for run in runs if run.wip is None]):
        yield (
            f"WIP grows without end, as far as this run can tell, under {growing}: it has no mean, nor has "
            "the flow time. Limit the buffers or set wip_limit."
        )
    if short := _names([r for r, m in zip(runs, measures, strict=True) if _is_too_short(request, r, m)]):
        yield f"The run is too short for its intervals to be trusted under {short}. Raise units and warmup."


def _names(runs: Sequence[Run]) -> str:
    return name_some(list(dict.fromkeys(map(run_name, runs))), 6)


def _is_too_short(request: VariableRequest, run: Run, measures: Measures) -> bool:
    """The line must fill during the warm-up, turn over within each batch, and settle."""
    in_line = len(run.stations) if run.wip is None else run.wip.mean
    return (
        request.warmup_units < in_line - 1
        or request.units < BATCHES * max(_LEAST_BATCH, in_line)
        or (run.wip is not None and flow_time_wanders(measures))
    )
