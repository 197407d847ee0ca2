"""The checker's second half: does a plan that fits its line also respect the solve request?

It reads only the request and the plan, and shares no code with the engines whose plans it checks.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise

from lineshare.model.errors import name_some
from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import SolveRequest

Spans = dict[str, tuple[int, int]]
"""By task id: the positions in the line of the first and the last station that does the task."""

Check = Callable[[SolveRequest, Plan, Spans], Iterator[str]]
"""Gives a sentence for each way in which the plan breaks one restriction."""


def violations(request: SolveRequest, plan: Plan, *, several_per_boundary: bool = False) -> list[str]:
    """Every restriction of the request that a checked plan breaks, in words."""
    spans: Spans = {}
    for index, station in enumerate(plan.stations):
        whole = index, index
        for task in station.tasks:
            spans[task.id] = (index - 1, index) if task.id in spans else whole
    checks = [check for check in CHECKS if not (several_per_boundary and check is _one_per_boundary)]
    return [violation for check in checks for violation in check(request, plan, spans)]


def _within_reach_of_home(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    if request.chosen_layout == "rebalance":
        return
    offered = set(request.shared_tasks) if request.goal == "given_sharing" else request.line.task_by_id
    upstream = 1 if request.direction == "both" else 0
    for home, tasks in enumerate(request.line.station_tasks):
        for task in tasks:
            first, last = spans[task.id]
            if first == last == home:
                continue
            if not (task.shareable and task.id in offered):
                yield f"Task {task.id} may not leave {task.station}."
            elif first < home - upstream or last > home + 1:
                yield f"Task {task.id} is farther from {task.station} than the layout and direction allow."


def _order_kept(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    if request.chosen_layout == "keep":
        for earlier, later in pairwise(task.id for tasks in request.line.station_tasks for task in tasks):
            if spans[earlier] > spans[later]:
                yield f"Task {later} comes before task {earlier}, but the layout keeps their order."


def _one_per_boundary(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    shared_after = Counter(first for first, last in spans.values() if first != last)
    for index, count in shared_after.items():
        if count > 1:
            yield f"{plan.stations[index].id} shares {count} tasks with the next station; one is the most."


def _sharing_limited(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    shared = sum(first != last for first, last in spans.values())
    if request.max_shared_tasks is not None and shared > request.max_shared_tasks:
        yield f"The plan shares more tasks than max_shared_tasks, {request.max_shared_tasks}."


def _station_count_met(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    wanted, closed = request.station_count or len(request.open_stations), set(request.closed_stations)
    is_free = request.goal in ("min_stations", "given_plan") and request.chosen_layout == "rebalance"
    if not is_free and len(plan.stations) != wanted:
        yield f"The plan has {len(plan.stations)} stations, not {wanted}."
    for station in plan.stations:
        if station.id in closed:
            yield f"The plan uses {station.id}, which is closed."


def _budget_and_target_met(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    slack = 1 + RELATIVE_TOLERANCE
    if request.budget is not None and plan.cost > request.budget * slack:
        yield f"The cost of {plan.cost:g} is over the budget of {request.budget:g}."
    if request.cycle_time is not None and plan.cycle_time > request.cycle_time * slack:
        yield f"The cycle time of {plan.cycle_time:g} misses the target of {request.cycle_time:g}."


def _shares_large_enough(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    for station in plan.stations if request.min_share else ():
        for task in station.tasks:
            if task.share < request.min_share - RELATIVE_TOLERANCE:
                yield (
                    f"{station.id} does task {task.id} for {100 * task.share:.3g}% of the units, "
                    f"less than min_share, {request.min_share:g}."
                )


def _model_loads_limited(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    if (limit := request.max_model_load) is not None:
        for station in plan.stations:
            for model, load in station.model_loads.items():
                if load > limit * (1 + RELATIVE_TOLERANCE):
                    yield f"{station.id} has a load of {load:g} for {model}, over max_model_load, {limit:g}."


def _equipment_at_hand(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    for kind in plan.equipment_added:
        if kind.cost is None:
            yield f"{kind.station} would need equipment {kind.id}, which cannot be added."
    if (limit := request.max_equipment) is not None:
        for station in plan.stations:
            kinds = {kind for task in station.tasks for kind in request.line.task_by_id[task.id].needs}
            if len(kinds) > limit:
                yield (
                    f"{station.id} needs {name_some(sorted(kinds))}: more kinds than max_equipment, {limit}."
                )


def _within_zones(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    for task in request.line.tasks:
        for index in dict.fromkeys(spans[task.id]) if task.allowed_stations else ():
            if (station := plan.stations[index].id) not in (task.allowed_stations or ()):
                yield f"Task {task.id} is at {station}, which is not among its allowed_stations."


def _groups_respected(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    for group in request.line.together:
        if len({index for task in group for index in spans[task]}) > 1:
            yield f"Tasks {name_some(group)} must be together at one station, and not shared."
    for group in request.line.apart:
        tasks_at = Counter(index for task in group for index in set(spans[task]))
        for index in sorted(index for index, count in tasks_at.items() if count > 1):
            names = name_some([task for task in group if index in spans[task]])
            yield f"{plan.stations[index].id} does tasks {names}, which must be apart."


def _workers_suited(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    line = request.line
    for station in plan.stations:
        if worker := line.worker_by_id.get(station.worker or ""):
            if worker.station not in (None, station.id):
                yield f"Worker {worker.id} is at {station.id}, but the line has them at {worker.station}."
            for task in station.tasks:
                if not worker.can_do(line.task_by_id[task.id]):
                    yield f"Worker {worker.id} at {station.id} cannot do task {task.id}."


def _operators_limited(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    total = sum(station.operators or 1 for station in plan.stations)
    if request.operator_count is not None and total > request.operator_count:
        yield f"The plan has {total} operators, more than operator_count, {request.operator_count}."
    for station in plan.stations:
        own, count = request.line.station_named(station.id), station.operators or 1
        if count == own.operators and not request.chooses_operators:
            continue
        if count > (own.max_operators or count):
            yield f"{station.id} has {count} operators, more than its max_operators, {own.max_operators}."
        if not request.chooses_operators and request.goal != "given_plan":
            yield f"{station.id} has {count} operators, but the line gives it {own.operators}."


CHECKS: tuple[Check, ...] = (
    _within_reach_of_home,
    _order_kept,
    _one_per_boundary,
    _sharing_limited,
    _station_count_met,
    _budget_and_target_met,
    _shares_large_enough,
    _model_loads_limited,
    _equipment_at_hand,
    _within_zones,
    _groups_respected,
    _workers_suited,
    _operators_limited,
)
