"""Quick lower bounds on the cycle time and on the cost."""

from collections.abc import Iterator
from itertools import pairwise
from math import fsum, inf
from typing import NamedTuple

from lineshare.design.context import Context
from lineshare.design.problem import Problem
from lineshare.design.scope import Scope
from lineshare.model.errors import name_some
from lineshare.model.line import Task
from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.wording import counted, duration

SCOPE = Scope("bound")
# The knapsack may have 2 to this power of sums.
_MOST_TASKS_SHED_WHOLE = 12


class CycleTimeBound(NamedTuple):
    """No plan is faster than `cycle_time`, for this reason."""

    cycle_time: float
    reason: str


def cycle_time_bound(context: Context) -> CycleTimeBound:
    """The highest of the bounds from the total work, long or held tasks, machines and skills."""
    problem = context.problem
    if not problem.is_simple and context.blocks.obstacle:
        return CycleTimeBound(inf, context.blocks.obstacle)
    ideal = CycleTimeBound(problem.ideal_cycle_time * problem.least_away_factor, "")
    others = (*_long_tasks(context), *_held_tasks(context), *_scarce_tags(problem), *_skills(context))
    return max(ideal, *others, key=lambda bound: bound.cycle_time)


def least_total_work(problem: Problem) -> float:
    """The work of the quickest workers, less as much as a helper can be quicker than a task's own station."""
    return fsum(problem.least_work) * problem.least_away_factor


def _long_tasks(context: Context) -> Iterator[CycleTimeBound]:
    problem = context.problem
    line, fastest = problem.line, max(problem.top_speeds)
    by_work = sorted(zip(problem.tasks, problem.least_work, strict=True), key=lambda pair: -pair[1])

    def may_share(task: Task) -> bool:
        is_open = (
            task.shareable if problem.is_simple else context.blocks.may_share(problem.number_of[task.id])
        )
        return is_open and problem.max_shared > 0

    task, work = by_work[0]
    if may_share(task):
        least = work * problem.least_away_factor / max(map(sum, pairwise(problem.top_speeds)))
        reason = f"even when shared it needs a cycle time of {duration(line, least)}"
        yield CycleTimeBound(least, f"Task {task.id} takes {duration(line, work)}; {reason}.")
    for task, work in by_work:
        if not may_share(task):
            reason = f"Task {task.id} takes {duration(line, work)}, and may not be shared."
            yield CycleTimeBound(work / fastest, reason)
            break
    if 0 < problem.max_shared < len(by_work):
        names = name_some([task.id for task, _ in by_work[: problem.max_shared + 1]])
        _, work = by_work[problem.max_shared]
        reason = (
            f"Tasks {names} each take {duration(line, work)} "
            f"or more, and only {counted(problem.max_shared, 'task')} may be shared."
        )
        yield CycleTimeBound(work / fastest, reason)


def _held_tasks(context: Context) -> Iterator[CycleTimeBound]:
    problem, windows = context.problem, context.windows
    held: dict[int, list[int]] = {}
    for task, (first, last) in enumerate(zip(windows.first, windows.last, strict=True)):
        if first == last and not first.is_shared:
            held.setdefault(first.station, []).append(task)
    for station, tasks in held.items() if len(problem.stations) > 1 else ():
        names = name_some([problem.tasks[task].id for task in tasks])
        work = fsum(problem.least_work[task] for task in tasks) + problem.stations[station].handling_time
        reason = (
            f"{duration(problem.line, work)} of work cannot leave {problem.stations[station].id}. "
            f"These tasks must stay, or are held by ones that must: {names}."
        )
        yield CycleTimeBound(work / problem.top_speeds[station], reason)


def _scarce_tags(problem: Problem) -> Iterator[CycleTimeBound]:
    """If each operator needs one, and no more can be bought, only so many people can do those tasks."""
    for form in problem.pricing.tag_forms:
        for tag in (tag for tag in form.per_operator if form.prices.get(tag) == inf):
            count = form.stock.get(tag, 0) + sum(own.get(tag, 0) for own in form.free_at.values())
            work = fsum(
                problem.least_work[problem.number_of[t]] for t, own in form.of_task.items() if tag in own
            )
            speed = count * max(problem.staff.speeds_of_one) / problem.least_away_factor
            reason = f"{duration(problem.line, work)} of work needs {tag}, of which there are {count:,}."
            yield CycleTimeBound(work / speed if speed else inf if work else 0.0, reason)


def _skills(context: Context) -> Iterator[CycleTimeBound]:
    problem = context.problem
    if problem.request.staffing.has_crews and problem.staff.has_choice:
        # Imported late: most requests never need the solver, which loads slowly.
        from lineshare.design.search.skills import least_cycle_time

        least, tasks = least_cycle_time(problem, context.parameters.search.most_skills)
        who = f"{counted(problem.staff.most_people, 'worker')} with these skills"
        names = (
            name_some([problem.tasks[task].id for task in tasks]) if len(tasks) < len(problem.tasks) else ""
        )
        what = f"{'task' if len(tasks) == 1 else 'tasks'} {names}" if names else "the work"
        reason = (
            f"However they divide it, {who} need a cycle time of {duration(problem.line, least)} for {what}."
        )
        yield CycleTimeBound(least, reason if least < inf else f"Nobody who is present can do {what}.")


def cost_bound(problem: Problem, cycle_time: float) -> float:
    """Tasks that cannot stay home must be paid for, and then each station must shed its excess."""
    posts, cost = zip(problem.staff.posts, problem.top_speeds, strict=True), 0.0
    excess = [post.station.handling_time * bool(post.least) - cycle_time * speed for post, speed in posts]
    movable: list[list[tuple[float, float]]] = [[] for _ in excess]
    for task, work, home, (first, last) in zip(
        problem.tasks, problem.least_work, problem.homes, problem.allowed, strict=True
    ):
        if home is None or not first <= home <= min(last, problem.last_slot):
            cost += task.cost_if_moved
        elif work > 0:
            excess[home.station] += work
            movable[home.station] += [(task.cost_if_moved, work)] * (first < last)
    # The goals that trade cost off ask about too many cycle times for the knapsack.
    is_brief = problem.is_simple and problem.request.goal in ("frontier", "max_profit")
    most_whole = 0 if is_brief else _MOST_TASKS_SHED_WHOLE
    return cost + sum(
        (_shed_whole if len(tasks) <= most_whole else _shed_in_part)(tasks, work)
        for tasks, work in zip(movable, excess, strict=True)
        if work > 0
    )


def _shed_in_part(tasks: list[tuple[float, float]], excess: float) -> float:
    """As if a part of a task cost that part of its price."""
    cost = 0.0
    for price, work in sorted(tasks, key=lambda task: task[0] / task[1]):
        cost, excess = cost + price * min(1.0, max(0.0, excess) / work), excess - work
    return cost


def _shed_whole(tasks: list[tuple[float, float]], excess: float) -> float:
    """A knapsack: a task that leaves, even in part, costs a whole move."""
    least_left = {0.0: excess}
    for price, work in tasks:
        for cost, left in list(least_left.items()):
            if left > 0:
                least_left[cost + price] = min(left - work, least_left.get(cost + price, inf))
    rounding = RELATIVE_TOLERANCE * sum(work for _, work in tasks)
    return min((cost for cost, left in least_left.items() if left <= rounding), default=0.0)
