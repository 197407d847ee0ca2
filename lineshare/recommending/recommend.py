"""The recommend job: search for a design, then confirm it on random numbers that the search never used."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from lineshare.design.tolerance import with_slack
from lineshare.model.checker import checked_plan
from lineshare.model.errors import Cancelled
from lineshare.model.line import Line, Station
from lineshare.model.monitor import Monitor, Unmonitored
from lineshare.model.phase import Phase, Quiet
from lineshare.model.recommend import (
    CONFIRMED_RUNS,
    Design,
    RecommendRequest,
    RecommendResult,
)
from lineshare.model.simulate import SimulatedRun
from lineshare.recommending import advice
from lineshare.recommending.choice import chosen
from lineshare.recommending.parameters import RecommendParameters
from lineshare.recommending.rule_choice import AS_IT_STANDS, RECOMMENDED
from lineshare.recommending.search import DesignSearch, Shortlist
from lineshare.restrictions import violations
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.comparison import on_the_cards
from lineshare.simulation.experiment import Experiment
from lineshare.simulation.follow_ups import FollowUps
from lineshare.simulation.measures import Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rules import cyclic
from lineshare.simulation.runs import common_size, run_warnings, summarise
from lineshare.simulation.simulate import compile_rules
from lineshare.simulation.times import TaskTimes
from lineshare.simulation.vectors import WIDTH
from lineshare.simulation.verdict import verdict_on

_PARAMETERS = RecommendParameters()
_SEARCHED = 0.9
"""The progress that is reported once the search is over."""


def recommend(request: RecommendRequest, monitor: Monitor) -> RecommendResult:
    """The best design that the search finds in time, with its figures on fresh random numbers."""
    # On a first use the kernels compile, which must not eat the search's time.
    _compile(general=request.needs_general_engine)
    deadline, line, times = time.monotonic() + request.time_limit, request.line, TaskTimes(request)
    searching = Phase(monitor, 0, _SEARCHED, deadline=deadline - _seconds_to_confirm(request))
    shortlist = DesignSearch(request, times, searching, _PARAMETERS).run()

    candidates = [shortlist.best, *shortlist.alternatives]
    policies = [candidate.policy(request.wip_limit) for candidate in candidates]
    has_baseline = not line.unplaced(request.absent)
    if has_baseline:
        standing = Allocation.standing(line, request.absent)
        policies.append(Policy(standing, AS_IT_STANDS, standing.own_buffers, None, request.wip_limit))
    confirming = Phase(monitor, _SEARCHED, 1, deadline=deadline)
    confirmed, measures = _confirm(request, times, policies, confirming)
    finished = (
        shortlist.is_finished and confirmed is request and len(measures[0].elapsed) == request.replications
    )
    design, designs, roomy = _choose(request, shortlist, policies, measures)
    if (
        finished
        and request.may_lengthen
        and request.cycle_time
        and not verdict_on(design.simulated.cycle_time, request.cycle_time).is_confirmed
    ):
        longer = replace(
            request, units=_PARAMETERS.confirmation.growth * request.units, warmup=request.warmup_units
        )
        if finished := bool(again := _measured(longer, times, policies, Quiet(confirming, 0, 0))):
            confirmed, measures = longer, again
            design, designs, roomy = _choose(request, shortlist, policies, measures)

    others = sorted(
        (each for each in designs if each is not design and each not in roomy), key=lambda each: each.cost
    )
    baseline = None
    if has_baseline:
        baseline = summarise(
            policies[-1], measures[-1], buffer=common_size(policies[-1].buffers), plan_cost=0.0, baseline=None
        )
    follow_ups, policy = FollowUps(confirmed, times, monitor), policies[designs.index(design)]
    for_cards, limit = policy.rule.for_people(policy), follow_ups.binding_limit(policy, design.simulated)
    card_run = None if for_cards == policy else follow_ups.run(for_cards, design.plan.cost)
    pattern_run = _under_a_pattern(follow_ups, policy, design)
    verdict = verdict_on(design.simulated.cycle_time, request.cycle_time) if request.cycle_time else None
    cheaper = advice.with_tasks_reordered(request, design, Quiet(monitor, 0, 0))
    monitor.report(1.0)
    return RecommendResult(
        **vars(design),
        line=_with_buffers(line, design),
        target_met=verdict.is_met if verdict else None,
        target_confirmed=verdict.is_confirmed if verdict else None,
        card_run=card_run,
        pattern_run=pattern_run,
        shift=follow_ups.shift(policy if request.decided_by == "system" else for_cards),
        risk=next(advice.risks(request, design), None),
        search_finished=finished,
        baseline=baseline,
        alternatives=tuple(others),
        cheaper=cheaper or None,
        seed=request.seed,
        distribution=request.distribution,
        cv=request.common_cv,
        units=confirmed.units,
        warmup=confirmed.warmup_units,
        replications=len(measures[0].elapsed),
        explanation=" ".join(
            filter(
                None,
                [
                    *advice.sentences(request, design, baseline, others, cheaper),
                    limit,
                    advice.against_a_pattern(request, design, pattern_run),
                    on_the_cards(line, design.simulated, card_run),
                ],
            )
        ),
        warnings=(
            *run_warnings(confirmed, [design.simulated], [measures[designs.index(design)]]),
            *advice.warnings(request, design, finished, limit, monitor),
            *advice.with_more_places(roomy, design),
        ),
    )


def _under_a_pattern(follow_ups: FollowUps, policy: Policy, design: Design) -> SimulatedRun | None:
    if policy.thresholds is None:
        return None
    pattern = Policy(policy.allocation.countable, cyclic.RULE, policy.buffers, None, policy.wip_limit)
    return follow_ups.run(pattern, design.plan.cost)


def _choose(
    request: RecommendRequest, shortlist: Shortlist, policies: Sequence[Policy], measures: Sequence[Measures]
) -> tuple[Design, list[Design], list[Design]]:
    """The winner, all designs, and those that lost for their places alone and would read as better advice."""
    candidates, target = [shortlist.best, *shortlist.alternatives], request.cycle_time
    before = measures[-1] if len(measures) > len(candidates) else None
    designs = [_design(request, policies[index], measures[index], before) for index in range(len(candidates))]
    references = [each for each, own in zip(designs, candidates, strict=True) if own in shortlist.references]
    good = [each for each in designs if target and verdict_on(each.simulated.cycle_time, target).is_met]
    design = chosen(designs, good, [] if shortlist.is_finished else references)
    return design, designs, [each for each in good if with_slack(each.cost) < design.cost]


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
    per_step = parameters.seconds_per_step[request.needs_general_engine + request.line.has_fates]
    needed = parameters.least_seconds + per_step * steps
    return min(needed, parameters.most_time * request.time_limit)


def _measured(
    request: RecommendRequest, times: TaskTimes, policies: Sequence[Policy], monitor: Monitor
) -> list[Measures]:
    """Empty unless every replication has finished."""
    with suppress(Cancelled):
        measures = Experiment(request, times, policies, monitor).measure()
        return measures if len(measures[0].elapsed) == request.replications else []
    return []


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
    # On the fast engines, several replications side by side take little longer than one.
    brief = replace(
        brief, replications=1 if request.needs_general_engine else min(request.replications, WIDTH)
    )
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
