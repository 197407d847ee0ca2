"""The recommend job: search for a design, then confirm it on random numbers that the search never used."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from lineshare.design.wording import amount, counted, duration
from lineshare.model.checker import as_it_stands, checked_plan
from lineshare.model.errors import Cancelled
from lineshare.model.line import Line
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.recommend import (
    CONFIRMED_RUNS,
    MOST_ALTERNATIVES,
    Design,
    RecommendRequest,
    RecommendResult,
)
from lineshare.model.simulate import Estimate
from lineshare.operation import simulate
from lineshare.operation.comparison import outcome
from lineshare.operation.experiment import Experiment, Measures
from lineshare.operation.layout import Layout
from lineshare.operation.policy import Policy
from lineshare.operation.runs import common_size, run_warnings, summarise
from lineshare.operation.search.candidate import Candidate
from lineshare.operation.search.chain import station_work
from lineshare.operation.search.judge import FIXED_TIME_TOLERANCE, Judge
from lineshare.operation.search.rounds import Search, spread
from lineshare.operation.stage import Stage
from lineshare.operation.times import TaskTimes

_SEARCHED = 0.9
_SECONDS_PER_STEP = 4e-9
_MOST_TIME_TO_CONFIRM = 0.4
"""Of the time limit."""
_BRIEF_STEPS = 20_000_000
_STEPS_PER_UNTABLED_DRAW = 15


def recommend(request: RecommendRequest, monitor: Monitor) -> RecommendResult:
    # On a first use the kernels compile, which must not eat the search's time.
    simulate.warm_up(quick_only=True)
    deadline, line, times = time.monotonic() + request.time_limit, request.line, TaskTimes(request)
    to_confirm = 0.1 + _SECONDS_PER_STEP * request.steps(CONFIRMED_RUNS, request.stations_used)
    search_deadline = deadline - min(to_confirm, _MOST_TIME_TO_CONFIRM * request.time_limit)
    search = Search(request, times, Stage(monitor, 0, _SEARCHED, deadline=search_deadline))
    best = search.run()

    candidates = [best, *_alternatives(search.judge, best)]
    policies = [candidate.policy(request.wip_limit) for candidate in candidates]
    if not line.homeless_tasks:
        standing = Layout.of(line, as_it_stands(line))
        policies.append(Policy(standing, "none", standing.own_buffers, None, request.wip_limit))
    confirmed, measures = _confirm(request, times, policies, Stage(monitor, _SEARCHED, 1, deadline=deadline))

    before = None if line.homeless_tasks else measures[-1]
    design, *others = (
        _design(request, policies[index], measures[index], before) for index in range(len(candidates))
    )
    finished = search.finished and confirmed is request and len(measures[0].elapsed) == request.replications
    met = _meets(design.simulated.cycle_time, request.cycle_time)
    baseline = None
    if before is not None:
        own_size = common_size(policies[-1].buffers)
        baseline = summarise(policies[-1], before, buffer=own_size, plan_cost=0.0, baseline=None)
    return RecommendResult(
        **vars(design),
        line=_with_buffers(line, design),
        target_met=met,
        search_finished=finished,
        baseline=baseline,
        alternatives=tuple(others),
        seed=request.seed,
        distribution=request.distribution,
        cv=request.common_cv,
        units=confirmed.units,
        warmup=confirmed.warmup_units,
        replications=len(measures[0].elapsed),
        explanation=" ".join(_sentences(request, design, met)),
        warnings=(
            *run_warnings(confirmed, [design.simulated], measures[:1]),
            *_warnings(request, design, met, finished, monitor),
        ),
    )


def warm_up(*, quick_only: bool) -> None:
    """It has no kernels of its own."""
    simulate.warm_up(quick_only=quick_only)


def _alternatives(judge: Judge, best: Candidate) -> list[Candidate]:
    others = [other for other in judge.frontier(judge.cycle_times) if judge.cost(other) != judge.cost(best)]
    return spread(others, MOST_ALTERNATIVES)


def _confirm(
    request: RecommendRequest, times: TaskTimes, policies: Sequence[Policy], monitor: Monitor
) -> tuple[RecommendRequest, list[Measures]]:
    """As the request asks; or, if there is no time even for one replication, in a run that takes a moment."""
    with suppress(Cancelled):
        return request, Experiment(request, times, policies, monitor).measure()
    steps = len(policies) * (len(request.line.tasks) + request.stations_used)
    units = _BRIEF_STEPS // (steps + _STEPS_PER_UNTABLED_DRAW * len(times.untabled))
    brief = replace(
        request, units=min(request.units, units // 2), warmup=min(request.warmup_units, units // 2)
    )
    brief = replace(brief, replications=1)
    return brief, Experiment(brief, times, policies, Unmonitored()).measure()


def _design(request: RecommendRequest, policy: Policy, measures: Measures, before: Measures | None) -> Design:
    plan = checked_plan(request.line, station_work(policy.layout))
    return Design(
        plan=plan,
        rule=policy.rule,
        thresholds=policy.thresholds,
        buffers=policy.buffers,
        cost=plan.cost + request.buffer_cost * sum(buffer or 0 for buffer in policy.buffers),
        simulated=summarise(
            policy, measures, buffer=common_size(policy.buffers), plan_cost=plan.cost, baseline=before
        ),
    )


def _meets(cycle_time: Estimate, target: float | None) -> bool | None:
    if target is None:
        return None
    is_fixed = cycle_time.high - cycle_time.low < 1e-9 * cycle_time.mean
    return cycle_time.mean <= target * (1 + FIXED_TIME_TOLERANCE * is_fixed)


def _with_buffers(line: Line, design: Design) -> Line:
    stations = [line.station_named(station.id) for station in design.plan.stations]
    sized = (replace(station, buffer=size) for station, size in zip(stations, design.buffers, strict=False))
    return replace(line, stations=(*sized, stations[-1]))


def _sentences(request: RecommendRequest, design: Design, met: bool | None) -> Iterator[str]:
    line = request.line
    shared = sum(len(boundary.tasks) for boundary in design.simulated.rule_data)
    places = counted(sum(buffer or 0 for buffer in design.buffers), "buffer place")
    if shared:
        yield f"Share {counted(shared, 'task')} under the rule {design.rule}, with {places} in all."
    else:
        yield f"Share no task, and have {places} in all."
    moved = sum(
        line.task_by_id[task.id].station not in (None, station.id)
        for station in Layout.of(line, design.plan.stations).stations
        for task in station.whole
    )
    if moved:
        yield f"Move {counted(moved, 'task')} for good."
    yield f"That costs {amount(design.cost)} and gives {outcome(line, design.simulated)}."
    if request.cycle_time is not None:
        yield f"The target of {duration(line, request.cycle_time)} is {'met' if met else 'not met'}."


def _warnings(
    request: RecommendRequest, design: Design, met: bool | None, finished: bool, monitor: Monitor
) -> Iterator[str]:
    line, target = request.line, request.cycle_time
    if not finished and monitor.should_stop():
        yield "The job was stopped; this is the best design found by then."
    elif not finished:
        yield "The time limit cut the work short; a longer time_limit may find a better design."
    if target is not None and not met:
        ideal = design.plan.cycle_time * design.plan.efficiency
        advice = "More buffer places or more shareable tasks may close the gap."
        if target < ideal:
            advice = f"No design can beat the ideal cycle time of {duration(line, ideal)}."
        yield f"The target of {duration(line, target)} is not met. {advice}"
    elif target is not None and design.simulated.cycle_time.high > target * (1 + FIXED_TIME_TOLERANCE):
        yield "The target is met on average, but lies within the confidence interval."
    pairs = zip(design.buffers, (station.buffer for station in line.stations), strict=False)
    if not request.buffer_cost and any(old is not None and (new or 0) > old for new, old in pairs):
        yield "Some buffers are larger than the line's own. Places count as free unless you set buffer_cost."
