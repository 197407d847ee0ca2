"""From a policy and its measures to the run that a result shows."""

from collections import Counter
from collections.abc import Iterator, Sequence

from lineshare.model.errors import name_some
from lineshare.model.plan import TaskShare
from lineshare.model.simulate import CV_OF_DISTRIBUTION, SimulatedRun, StationRun, VariableRequest
from lineshare.simulation.experiment import BATCHES
from lineshare.simulation.length import units_between_stops
from lineshare.simulation.measures import BLOCKED, BUSY, DOWN, STARVED, Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Hands
from lineshare.simulation.rules import rule_named
from lineshare.simulation.statistics import around, cycle_time_change, flow_time_wanders, per_unit

_LEAST_CYCLE_TIME = 1e-12
"""Relative to the line's work. A very short run may see all its units finish at one instant."""
_LEAST_BATCH = 10
_LEAST_STOPS = 20
"""Of a station, over all replications."""
_MIX_TOLERANCE = 0.01


def summarise(
    policy: Policy, measures: Measures, *, buffer: int | None, plan_cost: float, baseline: Measures | None
) -> SimulatedRun:
    """The estimates, instructions and rule data of one policy. Its change is from `baseline`."""
    line, rule = policy.allocation.line, policy.rule
    kept = (measures.kept / measures.measured_units).clip(0, 1).tolist()
    cycle_times, flow_times = per_unit(measures, measures.elapsed), per_unit(measures, measures.flow_time)
    cycle_time = max(measures.cycle_time, _LEAST_CYCLE_TIME * line.total_time)
    flow_time = float(measures.flow_time.sum() / measures.measured_units)
    throughput, wip = line.units_per_hour(cycle_time), flow_time / cycle_time
    doomed_wip = measures.scrap_flow_time / measures.measured_units / cycle_time
    can_grow = None in policy.buffers and policy.wip_limit is None
    grows = measures.overflowed or (can_grow and flow_time_wanders(measures))
    hands = [] if measures.hands is None else measures.hands.tolist()
    hourly = cycle_times * (throughput / cycle_time)
    return SimulatedRun(
        rule=rule.name,
        buffer=buffer,
        buffers=policy.buffers,
        thresholds=policy.thresholds,
        sharing_cost=rule.sharing_cost(policy, plan_cost, hands),
        training=rule.training(policy, hands),
        heads=policy.heads,
        wip_limit=policy.wip_limit,
        cycle_time=around(cycle_time, cycle_times),
        cycle_time_change=None if baseline is None else cycle_time_change(measures, baseline),
        throughput_per_hour=around(throughput, hourly),
        output_per_head=around(throughput / policy.heads, hourly / policy.heads),
        wip=None if grows else around(wip + doomed_wip, (flow_times - wip * cycle_times) / cycle_time),
        flow_time=None if grows else around(flow_time, flow_times),
        stations=_stations(policy, measures, kept, hands),
        rule_data=rule.export(policy),
    )


def common_size(buffers: Sequence[int | None]) -> int | None:
    """The size of every buffer; `None` if they differ or are unlimited."""
    return buffers[0] if len(set(buffers)) == 1 else None


def _stations(policy: Policy, measures: Measures, kept: list[float], hands: Hands) -> tuple[StationRun, ...]:
    # Rounding may leave a sum of differences just under 0.
    spent = measures.spent.clip(0)
    # An empty first station before an unlimited buffer never spends any time.
    spent[spent.sum(axis=1) == 0, STARVED] = 1
    parts = (spent / spent.sum(axis=1, keepdims=True)).tolist()
    shares = policy.rule.shares(policy, kept)
    stations, instructions = policy.allocation.stations, policy.rule.instructions(policy)
    of_shared = iter(() if policy.rule.movement else kept)
    return tuple(
        StationRun(
            station.id,
            *(part[state] for state in (BUSY, BLOCKED, STARVED, DOWN)),
            load=float(spent_here[BUSY] + spent_here[DOWN]) / measures.measured_units / station.operators,
            share=share,
            kept=tuple(TaskShare(s.task.id, at) for s, at in zip(station.shared, of_shared, strict=False)),
            instruction=instruction,
            reach=reach or None,
        )
        for station, spent_here, part, share, instruction, reach in zip(
            stations, spent, parts, shares, instructions, policy.rule.reaches(policy, hands), strict=True
        )
    )


def run_name(run: SimulatedRun) -> str:
    """A run's rule and buffers, as a sentence names them."""
    if not rule_named(run.rule).has_buffers:
        return run.rule
    if run.buffer is not None:
        return f"{run.rule} with buffers of {run.buffer}"
    return f"{run.rule} with unlimited buffers" if set(run.buffers) == {None} else run.rule


def run_warnings(
    request: VariableRequest, runs: Sequence[SimulatedRun], measures: Sequence[Measures]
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
    yield from _batch_warnings(request)
    if growing := _names([run for run in runs if run.wip is None]):
        yield (
            f"WIP grows without end, as far as this run can tell, under {growing}: it has no mean, nor has "
            "the flow time. Limit the buffers or set wip_limit."
        )
    if short := _names([r for r, m in zip(runs, measures, strict=True) if is_too_short(request, r, m)]):
        yield f"The run is too short for its intervals to be trusted under {short}. Raise units and warmup."


def _batch_warnings(request: VariableRequest) -> Iterator[str]:
    if isinstance(request.sequence, str):
        return
    cycle, made = request.batch_cycle, Counter[str]()
    for batch in request.sequence:
        made[batch.model] += batch.units
    off = [
        f"{model} {made[model] / cycle:.0%} for {part:.0%}"
        for model, part in request.line.mix.items()
        if abs(made[model] / cycle - part) > _MIX_TOLERANCE
    ]
    if off:
        yield f"The batches give another mix than the demands, which a plan is made for: {name_some(off)}."
    if request.units % cycle and cycle > _MIX_TOLERANCE * request.units:
        yield (
            f"The batches repeat every {cycle:,} units, so the {request.units:,} that are measured hold "
            "another mix. Make units a multiple of that."
        )


def _names(runs: Sequence[SimulatedRun]) -> str:
    return name_some(list(dict.fromkeys(map(run_name, runs))), 6)


def is_too_short(request: VariableRequest, run: SimulatedRun, measures: Measures) -> bool:
    """The line must fill during the warm-up, turn over within each batch, settle, and see its stops."""
    in_line = len(run.stations) if run.wip is None else run.wip.mean
    return (
        request.warmup_units < in_line - 1
        or request.units < BATCHES * max(_LEAST_BATCH, in_line)
        or measures.measured_units < _LEAST_STOPS * units_between_stops(request.line)
        or (run.wip is not None and flow_time_wanders(measures))
    )
