"""Where a plan is right in the model, but would mislead on the floor."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from lineshare.design.stops import pace_with_stops, paces_with_travel
from lineshare.model.checker import as_it_stands, measured_plan
from lineshare.model.errors import name_some
from lineshare.model.features import SIMPLE_LINE
from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import SolveRequest
from lineshare.model.wording import amount, counted, duration
from lineshare.restrictions import restriction_warnings, violations

# Below this an operator meets the task too seldom to stay in practice.
_SLIVER = 0.05
# A level sequence and a small buffer even out a model that is less than this much over the cycle time.
_HEAVY_MODEL = 1.25
_SLOWED = 1.015


def risks_of(request: SolveRequest, plan: Plan) -> Iterator[str]:
    """The warnings that the plan may not work on the floor as its figures say, the gravest first."""
    yield from filter(
        None, (check(request, plan) for check in (_stops, _travel, _missing_buffers, _heavy_models))
    )
    yield from restriction_warnings(request, plan)
    yield from filter(None, (check(request, plan) for check in (_upheaval, _vacancies, _slivers)))


def remarks_on(request: SolveRequest, plan: Plan | None) -> Iterator[str]:
    """The other warnings: on the request, on the line as it stands, and on the plan if there is one."""
    if plan and (idle := [station.id for station in plan.stations if not station.tasks]):
        yield f"The plan leaves these stations without a task: {name_some(idle)}."
    yield from _on_request(request)
    yield from _on_line_as_it_stands(request)
    yield from filter(None, [mixed_costs(request, plan)] if plan else [])


def _on_request(request: SolveRequest) -> Iterator[str]:
    if request.chosen_layout != "keep" and not any(task.predecessors for task in request.line.tasks):
        yield "The line lists no predecessors, so the tasks are taken to be possible in any order."
    if request.direction == "downstream" and request.chosen_layout == "rebalance":
        yield "With layout rebalance a task may go to any station, whatever the direction."


def _on_line_as_it_stands(request: SolveRequest) -> Iterator[str]:
    line = request.line
    if request.features <= SIMPLE_LINE or not line.stands:
        return
    # The goal's limits, and the count of stations and operators, are what the plan is asked to change.
    limits = replace(request, goal="given_plan", layout="rebalance", cycle_time=None, budget=None)
    limits = replace(limits, operator_count=None, closed_stations=(), edits=(), absent=())
    if broken := violations(limits, measured_plan(limits, as_it_stands(line))):
        more = f" There are {len(broken) - 3:,} more." if len(broken) > 3 else ""
        yield (
            f"The line as it stands breaks a restriction, so a plan may be slower or cost more. "
            f"{' '.join(fault.detail for fault in broken[:3])}{more}"
        )


def _upheaval(request: SolveRequest, plan: Plan) -> str:
    buys = request.budget is None and any(kind.cost for kind in plan.equipment_added)
    if (
        not request.absent
        or request.goal != "min_cycle_time"
        or not (buys or plan.people_moved > len(request.absent))
    ):
        return ""
    return (
        "This is the fastest plan for the day, whatever it takes. For one that changes less, set cycle_time "
        f"to a pace that will do{', or budget to 0' if buys else ''}."
    )


def _vacancies(request: SolveRequest, _: Plan) -> str:
    line = request.line
    if not request.staffing.is_short_handed or request.chooses_operators:
        return ""
    posts, listed = sum(map(line.people_at, line.stations)), counted(len(line.workers), "worker")
    is_short = line.has_stations and posts > len(line.workers)
    return f"The line has {posts:,} posts but lists only {listed}, so some stay empty." if is_short else ""


def _slivers(request: SolveRequest, plan: Plan) -> str:
    slivers = [
        (task.share, station.id, task.id)
        for station in plan.stations
        for task in station.tasks
        if task.share < _SLIVER
    ]
    if not slivers or request.min_share:
        return ""
    share, station, task = min(slivers)
    how_often = f"only 1 unit in {1 / share:,.0f}" if share > 1e-9 else "no unit"
    others = (
        f", and {len(slivers) - 1:,} more of the shares are under {_SLIVER:.0%}" if len(slivers) > 1 else ""
    )
    return (
        f"{station} does task {task} for {how_often}{others}. Sharing that task costs "
        f"{amount(request.line.task_by_id[task].cost_if_shared)}. Set min_share, such as 0.1, to "
        f"rule out such slivers."
    )


def _missing_buffers(request: SolveRequest, plan: Plan) -> str:
    bare = [
        upstream.id
        for upstream, downstream in pairwise(plan.stations)
        if request.line.station_named(upstream.id).buffer == 0
        and upstream.tasks
        and downstream.tasks
        and upstream.tasks[-1].id in {task.id for task in downstream.tasks}
    ]
    return (
        f"The plan shares work where the line has no buffer: after {name_some(bare)}. Its cycle "
        f"time needs room for "
        "units to wait, and without that the line can be slower than with no sharing. Use simulate "
        "to see what it "
        "gives, or recommend to choose the buffers too."
        if bare
        else ""
    )


def mixed_costs(request: SolveRequest, plan: Plan) -> str:
    """A warning if some costs are money and others are times; else empty."""
    line = request.line
    only_downstream = (
        request.chosen_layout != "rebalance" and request.direction != "both" and not request.edits
    )
    stuck = line.stations[-1].id if only_downstream and line.stations else ""
    movable = (task for task in line.tasks if task.shareable and not task.pinned and task.station != stuck)
    unpriced = [task.id for task in movable if task.share_cost is None]
    has_money = any(kind.cost for kind in line.equipment) or any(
        task.share_cost or task.move_cost for task in line.tasks
    )
    if not (unpriced and has_money) or (
        request.max_shared_tasks == 0 and len(line.homeless_tasks) == len(line.tasks)
    ):
        return ""
    return (
        f"Costs mix money with time: these tasks have no share_cost, so their time in "
        f"{line.time_unit} counts as "
        f"their cost, which may make them look cheap: {name_some(unpriced)}. Give each a share_cost."
    )


def _heavy_models(request: SolveRequest, plan: Plan) -> str:
    loads = [
        (load, s.id, model)
        for s in plan.stations
        for model, load in s.model_loads.items()
        if request.line.mix[model]
    ]
    load, station, model = max(loads, default=(0.0, "", ""))
    if request.max_model_load or load < _HEAVY_MODEL * plan.cycle_time:
        return ""
    return (
        f"The cycle time holds for an even mix. On model {model}, {station} takes "
        f"{duration(request.line, load)}, so "
        "a batch of it runs at that pace. Set max_model_load to limit this."
    )


def _stops(request: SolveRequest, plan: Plan) -> str:
    line = request.line
    stopping = [station.id for station in plan.stations if line.station_named(station.id).availability < 1]
    if not stopping or (pace := pace_with_stops(line, plan)) < _SLOWED * plan.cycle_time:
        return ""
    rough = float(f"{pace:.{3 if pace < 1.1 * plan.cycle_time else 2}g}")
    return (
        f"Stops at {name_some(stopping, 6)} last longer than the buffers cover, so they halt the "
        f"neighbours too. The line will run at roughly {duration(line, rough)}, not "
        f"{duration(line, plan.cycle_time)}. Use simulate to see what it gives, or recommend to choose the "
        "buffers too."
    )


def _travel(request: SolveRequest, plan: Plan) -> str:
    line, paces = request.line, paces_with_travel(request.line, plan)
    if not (
        slow := [name for name, pace in paces.items() if pace > plan.cycle_time * (1 + RELATIVE_TOLERANCE)]
    ):
        return ""
    return (
        f"The buffers after {name_some(slow, 6)} are too small to hide the transfer_time, so the next "
        f"station waits for each unit to arrive. The line will run at {duration(line, max(paces.values()))} "
        f"at best, not {duration(line, plan.cycle_time)}. Add buffer places, or let recommend choose them."
    )
