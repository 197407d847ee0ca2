"""The recommend job: search for a design, then confirm it on random numbers that the search never used."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from math import copysign

from lineshare.design.explanation import means
from lineshare.design.tolerance import with_slack
from lineshare.design.warnings import mixed_costs
from lineshare.model.checker import checked_plan, measured_plan
from lineshare.model.errors import Cancelled, name_some
from lineshare.model.line import Line, Station
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.plan import Plan, TaskShare
from lineshare.model.recommend import (
    CONFIRMED_RUNS,
    Design,
    RecommendRequest,
    RecommendResult,
)
from lineshare.model.wording import amount, counted, duration
from lineshare.recommending.choice import chosen, meets, places
from lineshare.recommending.parameters import RecommendParameters
from lineshare.recommending.rule_choice import AS_IT_STANDS, RECOMMENDED
from lineshare.recommending.search import DesignSearch
from lineshare.restrictions import restriction_warnings, violations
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
_SHARE_NOISE = 0.005
_SEARCHED = 0.9
"""The progress that is reported once the search is over."""


def recommend(request: RecommendRequest, monitor: Monitor) -> RecommendResult:
    """The best design that the search finds in time, with its figures on fresh random numbers."""
    # On a first use the kernels compile, which must not eat the search's time.
    _compile(general=request.has_places)
    deadline, line, times = time.monotonic() + request.time_limit, request.line, TaskTimes(request)
    searching = Phase(monitor, 0, _SEARCHED, deadline=deadline - _seconds_to_confirm(request))
    shortlist = DesignSearch(request, times, searching, _PARAMETERS).run()

    candidates = [shortlist.best, *shortlist.alternatives]
    policies = [candidate.policy(request.wip_limit) for candidate in candidates]
    has_baseline = not line.unplaced(request.absent)
    if has_baseline:
        standing = Allocation.standing(line, request.absent)
        policies.append(Policy(standing, AS_IT_STANDS, standing.own_buffers, None, request.wip_limit))
    confirmed, measures = _confirm(request, times, policies, Phase(monitor, _SEARCHED, 1, deadline=deadline))

    before = measures[-1] if has_baseline else None
    designs = [_design(request, policies[index], measures[index], before) for index in range(len(candidates))]
    references = [
        each for each, candidate in zip(designs, candidates, strict=True) if candidate in shortlist.references
    ]
    good = [
        each
        for each in designs
        if meets(each.simulated.cycle_time, request.cycle_time, _FIXED_TIME_TOLERANCE)
    ]
    design = chosen(designs, good, [] if shortlist.is_finished else references)
    # These lost for their places alone. Among the alternatives they would read as better advice.
    roomy = [each for each in good if with_slack(each.cost) < design.cost]
    others = sorted(
        (each for each in designs if each is not design and each not in roomy), key=lambda each: each.cost
    )
    finished = (
        shortlist.is_finished and confirmed is request and len(measures[0].elapsed) == request.replications
    )
    met = None if request.cycle_time is None else bool(good)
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
            *run_warnings(confirmed, [design.simulated], [measures[designs.index(design)]]),
            *_warnings(request, design, met, finished, monitor),
            *_with_more_places(roomy, design),
        ),
    )


def warm_up(*, quick_only: bool) -> None:
    """Compile the kernels of the rules that it chooses among. No request to recommend is quick."""
    if not quick_only:
        _compile(general=False)


@cache
def _compile(*, general: bool) -> None:
    """A sample is one replication, and a long run has several."""
    for replications in (1, _PARAMETERS.selection.replications):
        compile_rules([AS_IT_STANDS, *RECOMMENDED], general=general, replications=replications)


def _seconds_to_confirm(request: RecommendRequest) -> float:
    parameters, steps = _PARAMETERS.confirmation, request.steps(CONFIRMED_RUNS, request.stations_used)
    per_step = parameters.seconds_per_step_with_events if request.has_places else parameters.seconds_per_step
    needed = parameters.least_seconds + per_step * steps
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
    plan = checked_plan(request.steady, policy.allocation.station_work())
    if broken := violations(request.steady, plan, but={"one_per_boundary"}):
        raise RuntimeError(f"The design that was found does not respect the request. {broken[0].detail}")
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


def _with_buffers(line: Line, design: Design) -> Line:
    """Stations that the plan leaves out stay in it, since tasks and workers may name them."""
    sizes = dict(zip((station.id for station in design.plan.stations), design.buffers, strict=False))
    added = [Station(station.id) for station in design.plan.stations if station.id not in line.station_index]
    stations = (*line.stations, *added)
    return replace(line, stations=tuple(replace(s, buffer=sizes.get(s.id, s.buffer)) for s in stations))


def _sentences(request: RecommendRequest, design: Design, met: bool | None) -> Iterator[str]:
    line = request.line
    shared = sum(len(boundary.tasks) for boundary in design.simulated.rule_data)
    room = counted(places(design), "buffer place")
    if shared:
        yield f"Share {counted(shared, 'task')} under the rule {design.rule}, with {room} in all."
    else:
        yield f"Share no task, and have {room} in all."
    moved = sum(
        line.task_by_id[task.id].station not in (None, station.id)
        for station in Allocation.of(line, design.plan.stations).stations
        for task in station.whole
    )
    if moved:
        yield f"Move {counted(moved, 'task')} for good."
    yield from means(request.steady, design.plan)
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
        yield f"The target of {duration(line, target)} is not met. {_why_missed(request, design, target)}"
    elif target is not None and design.simulated.cycle_time.high > target * (1 + _FIXED_TIME_TOLERANCE):
        yield "The target is met on average, but lies within the confidence interval."
    if drifted := violations(request.steady, _as_run(request, design), but={"one_per_boundary", "edits"}):
        yield f"The plan keeps the restrictions, but the shares in the run did not: {drifted[0].detail}"
    yield from restriction_warnings(request.steady, design.plan)
    yield from filter(None, [mixed_costs(request.steady, design.plan)])
    pairs = zip(
        design.buffers,
        (line.station_named(station.id).buffer for station in design.plan.stations),
        strict=False,
    )
    if not request.buffer_cost and any(old is not None and (new or 0) > old for new, old in pairs):
        yield "Some buffers are larger than the line's own. Places count as free unless you set buffer_cost."


def _as_run(request: RecommendRequest, design: Design) -> Plan:
    """The plan with the shares that the run gave, as far as their noise lets them be told from its own."""
    in_run = {task.id: task.share for station in design.simulated.stations for task in station.kept}
    stations, kept = [], dict[str, float]()
    for station in design.plan.stations:
        tasks = []
        for task in station.tasks:
            drift = in_run.get(task.id, task.share) - task.share
            own = task.share + copysign(max(0.0, abs(drift) - _SHARE_NOISE), drift)
            tasks.append(
                TaskShare(task.id, 1 - kept[task.id] if task.id in kept else kept.setdefault(task.id, own))
            )
        stations.append(replace(station, tasks=tuple(tasks)))
    return measured_plan(request.steady, stations)


def _with_more_places(roomy: Sequence[Design], design: Design) -> Iterator[str]:
    if cheapest := min(roomy, key=lambda each: each.cost, default=None):
        yield (
            f"A design that costs {amount(cheapest.cost)} also meets the target, but with "
            f"{places(cheapest):,} buffer places in place of {places(design):,}. If the line has "
            f"that room, give its stations those buffers, or allow a longer time_limit."
        )


def _why_missed(request: RecommendRequest, design: Design, target: float) -> str:
    line, plan, pace = request.line, design.plan, design.simulated.cycle_time.mean
    if target < (ideal := plan.cycle_time * plan.efficiency):
        return f"No design can beat the ideal cycle time of {duration(line, ideal)}."
    if target < plan.cycle_time:
        return (
            f"Even with fixed times and unlimited buffers this design's plan takes "
            f"{duration(line, plan.cycle_time)}. More shareable tasks or fewer restrictions may "
            f"close the gap."
        )
    sites = [line.station_named(station.id) for station in plan.stations]
    longest = max(sites, key=lambda site: site.mttr or 0)
    if (
        uncovered := [site.id for site in sites if (site.mttr or 0) > request.most_places(site) * pace]
    ) and longest.mttr:
        return (
            f"Stops at {name_some(uncovered)} outlast the largest buffer allowed, and so halt their "
            f"neighbours. One "
            f"at {longest.id} takes about {counted(round(longest.mttr / pace), 'place')} to cover: "
            f"raise max_buffer."
        )
    return "More buffer places or more shareable tasks may close the gap."
