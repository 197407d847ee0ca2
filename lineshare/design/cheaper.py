"""Far cheaper plans that a goal, or the order of the tasks, has passed over."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from math import inf

from lineshare.design.solution import Solution
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.line import Line, Task
from lineshare.model.plan import Plan
from lineshare.model.solve import ABOUT_AS_FAST, FAR_CHEAPER, CheaperPlan, SolveRequest
from lineshare.model.wording import amount, duration

_MOST_TRIES = 20_000
"""Sets of tasks, over all stations. A station of ten tasks has a thousand."""


def about_as_fast(request: SolveRequest, cycle_time: float) -> float:
    """The cycle time up to which a cheaper plan is worth naming."""
    return with_slack(ABOUT_AS_FAST * max(cycle_time, request.cycle_time or 0.0))


def cheaper_plans(
    request: SolveRequest, solution: Solution, plan: Plan, solve: Callable[[SolveRequest], Plan | None]
) -> Iterator[CheaperPlan]:
    """In the request's own layout, and with the tasks reordered within their stations."""
    most_cost, most_time = with_slack(FAR_CHEAPER * plan.cost), about_as_fast(request, plan.cycle_time)
    if not plan.cost or request.goal in ("frontier", "given_sharing"):
        return
    near = next((point for point in solution.frontier if point.cycle_time <= most_time), None)
    if near and near.cost <= most_cost:
        yield CheaperPlan(near.cost, near.cycle_time, request.chosen_layout)
    yield from reordered(request, plan, solve)


def reordered(
    request: SolveRequest, plan: Plan, solve: Callable[[SolveRequest], Plan | None]
) -> Iterator[CheaperPlan]:
    """A far cheaper plan that is as fast, with the tasks in another order within their stations."""
    if not plan.cost or request.chosen_layout != "keep" or request.edits or request.chooses_operators:
        return
    most_cost = with_slack(FAR_CHEAPER * plan.cost)
    if _least_cost_of_the_work_given(request.line, plan) > most_cost:
        return
    line, saving = _with_cheap_tasks_at_the_edges(request.line, plan)
    if plan.cost - saving <= most_cost:
        target = max(plan.cycle_time, request.cycle_time or 0.0)
        plain = replace(request, budget=None, unit_margin=None, horizon=None, demand=None)
        other = solve(replace(plain, line=line, goal="min_cost", cycle_time=target))
        if other and other.cost <= most_cost:
            yield CheaperPlan(other.cost, other.cycle_time, "resequence")


def in_words(request: SolveRequest, cheaper: CheaperPlan) -> str:
    """One sentence."""
    figures = f"a cost of {amount(cheaper.cost)} gives {duration(request.line, cheaper.cycle_time)}"
    if cheaper.layout == request.chosen_layout:
        return f"A far cheaper plan is almost as fast: {figures}."
    return f"With layout resequence, which reorders the tasks within their stations, {figures}."


def _least_cost_of_the_work_given(line: Line, plan: Plan) -> float:
    """If all of it cost as little for its time as the cheapest task does. This spares most searches."""
    parts = ((line.task_by_id[part.id], part.share, at.id) for at in plan.stations for part in at.tasks)
    work = sum(task.time * share for task, share, station in parts if station != task.station)
    return work * min(task.cost_if_moved / task.time for task in line.tasks if task.time)


def _with_cheap_tasks_at_the_edges(line: Line, plan: Plan) -> tuple[Line, float]:
    """Each station then starts and ends with the cheapest tasks that make up the work it gives away.

    Also gives about what that saves.
    """
    kept = {(station.id, task.id): task.share for station in plan.stations for task in station.tasks}
    goes_to = {
        task.id: at
        for at, s in enumerate(plan.stations)
        for task in s.tasks
        if line.task_by_id[task.id].station != s.id
    }
    position = {station.id: at for at, station in enumerate(plan.stations)}
    tasks, saving, tries = [], 0.0, _MOST_TRIES // len(plan.stations)
    for station, own in zip(line.stations, line.station_tasks, strict=True):
        rank = dict.fromkeys((task.id for task in own), 0)
        for side in (1, -1):
            given = [
                t
                for t in own
                if side * (goes_to.get(t.id, -1) - position.get(station.id, 0)) > 0 and t.id in goes_to
            ]
            work = sum(task.time * (1 - kept.get((station.id, task.id), 0.0)) for task in given)
            paid = sum(t.cost_if_shared if (station.id, t.id) in kept else t.cost_if_moved for t in given)
            cost, chosen = _cheapest_edge([t for t in own[::-side] if not rank[t.id]], work, side, tries)
            if given and cost < paid:
                saving += paid - cost
            rank |= dict.fromkeys((task.id for task in (chosen if cost < paid else given)), side)
        tasks += sorted(own, key=lambda task: rank[task.id])
    return replace(line, tasks=(*tasks, *line.homeless_tasks)), saving


def _cheapest_edge(
    tasks: Sequence[Task], work: float, side: int, tries: int
) -> tuple[float, tuple[Task, ...]]:
    """The cheapest tasks that can go to that side's edge and hold this work, with their cost.

    `tasks` run from the edge inward. One can go only with all that precedence puts between it and the edge.
    """
    best: tuple[float, tuple[Task, ...]] = (inf, ())
    open_sets: list[tuple[float, float, int, tuple[Task, ...]]] = [(0.0, 0.0, 0, ())] if work else []
    while open_sets and tries > 0:
        cost, time, start, chosen = open_sets.pop()
        left_behind = [task for task in tasks[:start] if task not in chosen]
        for at, task in enumerate(tasks[start:], start):
            tries -= 1 + len(left_behind) // 8
            is_held = any(
                task.id in t.predecessors if side > 0 else t.id in task.predecessors for t in left_behind
            )
            left_behind.append(task)
            if is_held or task.pinned or not task.shareable or cost + task.cost_if_moved >= best[0]:
                continue
            total = time + task.time
            if with_slack(total) < work:
                open_sets.append((cost + task.cost_if_moved, total, at + 1, (*chosen, task)))
            elif (
                price := cost + (task.cost_if_moved if just_below(total) <= work else task.cost_if_shared)
            ) < best[0]:
                best = price, (*chosen, task)
    return best
