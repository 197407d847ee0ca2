"""The recommend job: search for a design, then confirm it on random numbers that the search never used."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from lineshare.design.wording import amount, counted, duration
from lineshare.model.checker import checked_plan
from lineshare.model.errors import Cancelled
from lineshare.model.line import Line
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.recommend import (
    CONFIRMED_RUNS,
    Design,
    RecommendRequest,
    RecommendResult,
)
from lineshare.model.simulate import Estimate
from lineshare.recommending.parameters import RecommendParameters
from lineshare.recommending.ranking import NO_NOISE
from lineshare.recommending.rule_choice import AS_IT_STANDS, RECOMMENDED
from lineshare.recommending.search import DesignSearch
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.comparison import cycle_time_in_words
from lineshare.simulation.experiment import Experiment
from lineshare.simulation.measures import Measures
from lineshare.simulation.phase import Phase
from lineshare.simulation.policy import Policy
from lineshare.simulation.runs import common_size, run_warnings, summarise
from lineshare.simulation.simulate import compile_rules
from lineshare.simulation.times import TaskTimes

_PARAMETERS = RecommendParameters()
_FIXED_TIME_TOLERANCE = _PARAMETERS.selection.fixed_time_tolerance
_SEARCHED = 0.9
"""The progress that is reported once the search is over."""


def recommend(request: RecommendRequest, monitor: Monitor) -> RecommendResult:
    """The best design that the search finds in time, with its figures on fresh random numbers."""
    # On a first use the kernels compile, which must not eat the search's time.
    warm_up(quick_only=False)
    deadline, line, times = time.monotonic() + request.time_limit, request.line, TaskTimes(request)
    searching = Phase(monitor, 0, _SEARCHED, deadline=deadline - _seconds_to_confirm(request))
    shortlist = DesignSearch(request, times, searching, _PARAMETERS).run()

    candidates = [shortlist.best, *shortlist.alternatives]
    policies = [candidate.policy(request.wip_limit) for candidate in candidates]
    if not line.homeless_tasks:
        standing = Allocation.standing(line)
        policies.append(Policy(standing, AS_IT_STANDS, standing.own_buffers, None, request.wip_limit))
    confirmed, measures = _confirm(request, times, policies, Phase(monitor, _SEARCHED, 1, deadline=deadline))

    before = None if line.homeless_tasks else measures[-1]
    design, *others = (
        _design(request, policies[index], measures[index], before) for index in range(len(candidates))
    )
    finished = (
        shortlist.is_finished and confirmed is request and len(measures[0].elapsed) == request.replications
    )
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
    """Compile the kernels of the rules that it chooses among. No request to recommend is quick."""
    if not quick_only:
        compile_rules([AS_IT_STANDS, *RECOMMENDED])


def _seconds_to_confirm(request: RecommendRequest) -> float:
    parameters, steps = _PARAMETERS.confirmation, request.steps(CONFIRMED_RUNS, request.stations_used)
    needed = parameters.least_seconds + parameters.seconds_per_step * steps
    return min(needed, parameters.most_time * request.time_limit)


def _confirm(
    request: RecommendRequest, times: TaskTimes, policies: Sequence[Policy], monitor: Monitor
) -> tuple[RecommendRequest, list[Measures]]:
    """As the request asks; or, if there is no time even for one replication, in a run that takes a moment."""
    with suppress(Cancelled):
        return request, Experiment(request, times, policies, monitor).measure()
    steps = len(policies) * (len(request.line.tasks) + request.stations_used)
    parameters = _PARAMETERS.confirmation
    units = parameters.brief_steps // (steps + parameters.steps_per_untabled_draw * len(times.untabled))
    brief = replace(
        request, units=min(request.units, units // 2), warmup=min(request.warmup_units, units // 2)
    )
    brief = replace(brief, replications=1)
    return brief, Experiment(brief, times, policies, Unmonitored()).measure()


def _design(request: RecommendRequest, policy: Policy, measures: Measures, before: Measures | None) -> Design:
    plan = checked_plan(request.line, policy.allocation.station_work())
    return Design(
        plan=plan,
        rule=policy.rule.name,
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
    is_fixed = cycle_time.high - cycle_time.low < NO_NOISE * cycle_time.mean
    return cycle_time.mean <= target * (1 + _FIXED_TIME_TOLERANCE * is_fixed)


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
        for station in Allocation.of(line, design.plan.stations).stations
        for task in station.whole
    )
    if moved:
        yield f"Move {counted(moved, 'task')} for good."
    yield f"That costs {amount(design.cost)} and gives {cycle_time_in_words(line, design.simulated)}."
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
    elif target is not None and design.simulated.cycle_time.high > target * (1 + _FIXED_TIME_TOLERANCE):
        yield "The target is met on average, but lies within the confidence interval."
    pairs = zip(design.buffers, (station.buffer for station in line.stations), strict=False)
    if not request.buffer_cost and any(old is not None and (new or 0) > old for new, old in pairs):
        yield "Some buffers are larger than the line's own. Places count as free unless you set buffer_cost."
