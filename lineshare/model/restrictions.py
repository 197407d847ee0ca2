"""The checker's second half: does a plan that fits its line also respect the solve request?

It reads only the request and the plan, and shares no code with the engines whose plans it checks.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise

from lineshare.model.plan import RELATIVE_TOLERANCE, Plan
from lineshare.model.solve import SolveRequest

Spans = dict[str, tuple[int, int]]
"""By task id: the positions in the line of the first and the last station that does the task."""

Check = Callable[[SolveRequest, Plan, Spans], Iterator[str]]
"""Gives a sentence for each way in which the plan breaks one restriction."""


def violations(request: SolveRequest, plan: Plan) -> list[str]:
    """Every restriction of the request that a checked plan breaks, in words."""
    spans: Spans = {}
    for index, station in enumerate(plan.stations):
        whole = index, index
        for task in station.tasks:
            spans[task.id] = (index - 1, index) if task.id in spans else whole
    return [violation for check in CHECKS for violation in check(request, plan, spans)]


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


def _sharing_limited(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    shared_after = Counter(first for first, last in spans.values() if first != last)
    for index, count in shared_after.items():
        if count > 1:
            yield f"{plan.stations[index].id} shares {count} tasks with the next station; one is the most."
    if request.max_shared_tasks is not None and shared_after.total() > request.max_shared_tasks:
        yield f"The plan shares more tasks than max_shared_tasks, {request.max_shared_tasks}."


def _station_count_met(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    wanted = request.station_count or len(request.line.stations)
    if request.goal != "min_stations" and len(plan.stations) != wanted:
        yield f"The plan has {len(plan.stations)} stations, not {wanted}."


def _budget_and_target_met(request: SolveRequest, plan: Plan, spans: Spans) -> Iterator[str]:
    slack = 1 + RELATIVE_TOLERANCE
    if request.budget is not None and plan.cost > request.budget * slack:
        yield f"The cost of {plan.cost:g} is over the budget of {request.budget:g}."
    if request.cycle_time is not None and plan.cycle_time > request.cycle_time * slack:
        yield f"The cycle time of {plan.cycle_time:g} misses the target of {request.cycle_time:g}."


CHECKS: tuple[Check, ...] = (
    _within_reach_of_home,
    _order_kept,
    _sharing_limited,
    _station_count_met,
    _budget_and_target_met,
)
