"""A recommendation in words: what to do, what it gives, and what to beware of."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from math import copysign

from lineshare.design.cheaper import reordered
from lineshare.design.explanation import means
from lineshare.design.solve import solve
from lineshare.design.warnings import mixed_costs
from lineshare.model.checker import measured_plan
from lineshare.model.errors import Cancelled, name_some
from lineshare.model.monitor import Monitor
from lineshare.model.plan import Plan, TaskShare
from lineshare.model.recommend import Design, RecommendRequest
from lineshare.model.simulate import SimulatedRun
from lineshare.model.solve import ABOUT_AS_FAST, FAR_CHEAPER, CheaperPlan, SolveRequest
from lineshare.model.wording import amount, counted, duration
from lineshare.recommending.choice import places
from lineshare.recommending.rule_choice import AS_IT_STANDS
from lineshare.restrictions import restriction_warnings, violations
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.comparison import cycle_time_in_words, simulated_time
from lineshare.simulation.verdict import verdict_in_words, verdict_on

_SHARE_NOISE = 0.005
_TIME_FOR_REORDERING = 0.03
_WORTH_WIRING = 0.005


def sentences(
    request: RecommendRequest,
    design: Design,
    baseline: SimulatedRun | None,
    others: Sequence[Design],
    cheaper: Sequence[CheaperPlan],
) -> Iterator[str]:
    """The explanation."""
    line = request.line
    shared = sum(len(boundary.tasks) for boundary in design.simulated.rule_data)
    room = counted(places(design), "buffer place")
    stands = design.rule == AS_IT_STANDS.name and baseline and design.buffers == baseline.buffers
    if stands:
        yield "Change nothing."
    elif shared:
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
    if stands:
        pace = simulated_time(line, design.simulated.cycle_time.mean)
        yield f"As it stands, the line has a cycle time of {pace}."
    else:
        yield f"That costs {amount(design.cost)} and gives {cycle_time_in_words(line, design.simulated)}."
    if wip := design.simulated.wip:
        before = (
            f", against {amount(float(f'{baseline.wip.mean:.3g}'))} as it stands"
            if baseline and baseline.wip and baseline.wip != wip
            else ""
        )
        yield f"On average {amount(float(f'{wip.mean:.3g}'))} units are in the line (WIP){before}."
    if request.cycle_time is not None:
        yield verdict_in_words(line, design.simulated.cycle_time, request.cycle_time, "target")
    near = ABOUT_AS_FAST * max(design.simulated.cycle_time.mean, request.cycle_time or 0)
    for other in others:
        if other.cost <= FAR_CHEAPER * design.cost > 0 and other.simulated.cycle_time.mean <= near:
            time = simulated_time(line, other.simulated.cycle_time.mean)
            yield f"A far cheaper design is almost as fast: a cost of {amount(other.cost)} gives {time}."
            break
    for plan in cheaper:
        yield (
            f"With the tasks reordered within their stations, the same loads cost only {amount(plan.cost)}: "
            "solve with layout resequence, and simulate that plan."
        )


def against_a_pattern(request: RecommendRequest, design: Design, pattern: SimulatedRun | None) -> str:
    """What it gains to look at the backlog; empty if the rule does not."""
    if pattern is None:
        return ""
    own, fixed = design.simulated.cycle_time, pattern.cycle_time
    gain, time = fixed.mean / own.mean - 1, simulated_time(request.line, fixed.mean)
    if gain < _WORTH_WIRING or fixed.low <= own.high:
        return f"A fixed pattern does about as well, at {time}, so live decisions are not worth their wiring."
    return f"A fixed pattern would give {time}, so the rule adds {gain:.1%} of output."


def with_tasks_reordered(
    request: RecommendRequest, design: Design, monitor: Monitor
) -> tuple[CheaperPlan, ...]:
    """The search keeps the order of the tasks, which may be what makes its design dear."""

    def aside(other: SolveRequest) -> Plan | None:
        with suppress(Cancelled):
            return solve(replace(other, time_limit=_TIME_FOR_REORDERING * request.time_limit), monitor).plan
        return None

    return () if monitor.should_stop() else tuple(reordered(request.steady, design.plan, aside))


def warnings(
    request: RecommendRequest, design: Design, finished: bool, limit: str, monitor: Monitor
) -> Iterator[str]:
    """`limit` says that the limit on WIP holds the line back, if it does."""
    line, target = request.line, request.cycle_time
    if not finished and monitor.should_stop():
        yield "The job was stopped; this is the best design found by then."
    elif not finished:
        yield "The time limit cut the work short; a longer time_limit may find a better design."
    if target is not None and (verdict := verdict_on(design.simulated.cycle_time, target)) != (True, True):
        said = verdict_in_words(line, design.simulated.cycle_time, target, "target")
        yield said if verdict.is_met else f"{said} {limit or _why_missed(request, design, target)}"
    yield from risks(request, design)
    yield from filter(None, [mixed_costs(request.steady, design.plan)])
    pairs = zip(
        design.buffers,
        (line.station_named(station.id).buffer for station in design.plan.stations),
        strict=False,
    )
    if not request.buffer_cost and any(old is not None and (new or 0) > old for new, old in pairs):
        yield (
            "Some buffers are larger than the line's own, and hold more work in process. "
            "Places count as free unless you set buffer_cost."
        )


def risks(request: RecommendRequest, design: Design) -> Iterator[str]:
    """Those of the warnings that the design may not work on the floor as its figures say."""
    if drifted := violations(request.steady, _as_run(request, design), but={"one_per_boundary", "edits"}):
        yield f"The plan keeps the restrictions, but the shares in the run did not: {drifted[0].detail}"
    yield from restriction_warnings(request.steady, design.plan)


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


def with_more_places(roomy: Sequence[Design], design: Design) -> Iterator[str]:
    """A warning of a cheaper design that lost for its places alone."""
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
