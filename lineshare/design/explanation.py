"""A solution in plain words: what the plan gains, and what holds the line back."""

from collections import Counter
from collections.abc import Iterator, Sequence

from lineshare.design.arrangement import Arrangement
from lineshare.design.problem import Problem
from lineshare.design.runs import Run
from lineshare.design.search.counts import COUNTING_GOALS
from lineshare.design.solution import Solution, profit
from lineshare.design.tolerance import just_below, with_slack
from lineshare.model.errors import name_some
from lineshare.model.features import SIMPLE_LINE
from lineshare.model.limits import MAX_STATIONS
from lineshare.model.line import Station
from lineshare.model.plan import Plan
from lineshare.model.solve import SolveRequest
from lineshare.model.wording import amount, counted, duration, listed, machines, precise_duration

_MOST_CONFLICTS = 8
_MOST_OF_A_KIND = 3
"""Among more conflicts than that."""


def explain(request: SolveRequest, solution: Solution, plan: Plan | None, before: float | None) -> str:
    """The explanation of a result. `before` is the cycle time of the line as it stands."""
    if solution.arrangement is None or plan is None:
        return " ".join(_without_plan(request, solution))
    sentences = [
        _gain(request, solution.problem, solution.arrangement, before),
        *means(request, plan),
        *_choice(request, solution, solution.arrangement),
        *_limit(request, solution, solution.arrangement),
        *filter(None, [solution.hindrance]),
        *_doubt(request, solution),
    ]
    return " ".join(sentences)


def _without_plan(request: SolveRequest, solution: Solution) -> Iterator[str]:
    line, points = request.line, solution.frontier
    wanted = "meets the request"
    if request.cycle_time is not None:
        wanted = f"reaches a cycle time of {precise_duration(line, request.cycle_time)}"
        has_free_count = request.goal == "min_stations" or request.chooses_stations
        if has_free_count and len(solution.problem.stations) == MAX_STATIONS:
            wanted += f" within the limit of {MAX_STATIONS:,} stations"
    elif request.budget is not None and points:
        wanted = f"stays within the budget of {amount(request.budget)}"
    if solution.status == "infeasible":
        yield f"No plan {wanted}."
    else:
        yield f"The search stopped before it found a plan that {wanted}, or proved that there is none."
    yield from _conflict(request, solution)
    if request.chooses_stations and not request.max_operators:
        most = counted(request.staffing.most_for_longest_task, "operator")
        yield f"A station may have {most}, as the longest task needs; max_operators sets another limit."
    if points and request.cycle_time is not None:
        best = "best reachable" if solution.limiting_run else "best found"
        reached = points[-1].cycle_time
        worded = precise_duration if amount(reached) == amount(request.cycle_time) else duration
        yield f"The {best} is {worded(line, reached)}."
        if solution.limiting_run and request.goal != "min_stations" and not solution.conflicts:
            yield _final_limit(request, solution, solution.limiting_run)
    elif points:
        yield f"The cheapest plan found costs {amount(points[0].cost)}."


def _conflict(request: SolveRequest, solution: Solution) -> Iterator[str]:
    named = [item.words for item in solution.conflicts or ()]
    if all(item.role == "goal" for item in solution.conflicts or ()):
        yield from filter(None, [solution.cause])
        return
    freedom = f"layout {request.chosen_layout}"
    if request.chosen_layout != "rebalance":
        freedom += f" and direction {request.direction or 'downstream'}"
    if len(named) > _MOST_CONFLICTS:
        kinds = Counter(item.kind_in_words for item in solution.conflicts or ())
        named = [
            item.words for item in solution.conflicts or () if kinds[item.kind_in_words] <= _MOST_OF_A_KIND
        ]
        named += [f"{kind} ({count:,} cases)" for kind, count in kinds.items() if count > _MOST_OF_A_KIND]
    which = "this alone rules" if len(solution.conflicts or ()) == 1 else "these together rule"
    yield f"With {freedom}, {which} it out: {listed(named)}."
    if solution.fewer_may_conflict:
        yield "Fewer of them may do so too; a longer time_limit narrows the list."
    yield from [solution.cause] if solution.cause and (request.edits or request.staffing.has_crews) else []


def explain_given(request: SolveRequest, plan: Plan, violations: Sequence[str], before: float | None) -> str:
    """The explanation of a plan that was made by hand."""
    line = request.line
    standing = "" if before is None else f", against {duration(line, before)} as the line stands"
    rules = (
        f"It breaks {counted(len(violations), 'rule')}; see violations."
        if violations
        else "It breaks no rule."
    )
    sentences = [
        (
            f"The plan has a cycle time of {duration(line, plan.cycle_time)}{standing}, at a cost of "
            f"{amount(plan.cost)}."
        ),
        f"The pace is set by {name_some([station for run in plan.bottlenecks for station in run])}.",
        *_equipment(plan),
        *_training(plan),
        rules,
    ]
    return " ".join(sentences)


def means(request: SolveRequest, plan: Plan) -> Iterator[str]:
    """What the plan takes, beside its shares and moves."""
    if plan.empty_stations:
        yield f"{name_some(plan.empty_stations)} {'stand' if plan.empty_stations[1:] else 'stands'} empty."
    yield from _equipment(plan)
    if request.chooses_operators or request.start.stations != request.line.stations:
        doubled = [
            f"{station.operators} at {station.id}" for station in plan.stations if station.operators != 1
        ]
        total = counted(sum(station.operators or 1 for station in plan.stations), "operator")
        others = ", and one at each other station" if len(doubled) < len(plan.stations) else ""
        yield f"It takes {total}: {name_some(doubled) + others if doubled else 'one at each station'}."
    elsewhere = [each for each in plan.people if each.station not in (None, each.home)]
    if placed := [f"{each.id} at {each.station}" for each in elsewhere if not each.home]:
        yield f"It places {name_some(placed)}."
    if moved := [f"{each.id} from {each.home} to {each.station}" for each in elsewhere if each.home]:
        yield f"It moves {name_some(moved)}."
    if spare := [
        each.id for each in plan.people if each.station is None and each.home not in request.closed_stations
    ]:
        yield f"It does not need {name_some(spare)}."
    yield from _training(plan)


def _equipment(plan: Plan) -> Iterator[str]:
    if added := [f"{machines(kind.count, kind.id)} at {kind.station}" for kind in plan.equipment_added]:
        price = sum(kind.cost or 0.0 for kind in plan.equipment_added)
        yield (
            f"It needs more equipment: "
            f"{name_some(added)}{f', for {amount(price)} of that cost' if price else ''}."
        )
    moves = [each for each in plan.equipment_moved if each.source]
    if moved := [f"{machines(each.count, each.id)} from {each.source} to {each.station}" for each in moves]:
        yield f"It moves equipment: {name_some(moved)}."
    if spare := sum(each.count for each in plan.equipment_moved if not each.source):
        yield f"It sets up {counted(spare, 'machine')} that the plant has to spare."


def _training(plan: Plan) -> Iterator[str]:
    priced = [(each.id, task) for each in plan.people for task in each.learns if task.cost]
    if priced:
        lessons = name_some([f"{who} learns task {lesson.task}" for who, lesson in priced], 6)
        yield f"{lessons}, for {amount(sum(lesson.cost or 0 for _, lesson in priced))} of that cost."


def _gain(request: SolveRequest, problem: Problem, plan: Arrangement, before: float | None) -> str:
    after = duration(request.line, plan.cycle_time)
    shared = [problem.tasks[task].id for task in plan.kept]
    stations = plan.staff or problem.stations
    moved = [
        task.id
        for task, slot in zip(problem.tasks, plan.slots, strict=True)
        if not slot.is_shared and task.station not in (None, stations[slot.station].id)
    ]
    changes = " and ".join(
        f"{verb} {'task' if len(ids) == 1 else 'tasks'} {name_some(ids, 6)}"
        for verb, ids in (("sharing", shared), ("moving", moved))
        if ids
    )
    means = f"by {changes}" if changes else "with no task shared"
    means += f", at a cost of {amount(plan.cost)}" if changes or plan.cost else ""
    if request.absent:
        usual = "" if before is None else f" (on a usual day it is {duration(request.line, before)})"
        return f"Without {name_some(request.absent)} the cycle time is {after}{usual}, {means}."
    if before is None or len(stations) != len(request.line.stations):
        return f"With {counted(len(stations), 'station')} the cycle time is {after}, {means}."
    if not (changes or plan.cost or plan.staff or request.start.stations != request.line.stations):
        return f"The line stays as it is, with a cycle time of {after}."
    if plan.cycle_time > just_below(before):
        return f"The cycle time is {after}, {means}."
    return (
        f"The cycle time falls from {duration(request.line, before)} to {after} "
        f"({100 * (before / plan.cycle_time - 1):,.1f}% more output) {means}."
    )


def _choice(request: SolveRequest, solution: Solution, plan: Arrangement) -> Iterator[str]:
    """Why the goal picks this plan and not a faster one."""
    if request.goal == "frontier":
        yield f"The frontier has {counted(len(solution.frontier), 'point')}; this plan is the fastest."
    if request.goal == "max_profit":
        yield f"The profit is {amount(profit(request, plan))}."
        if request.demand is not None and (request.horizon or 0) / plan.cycle_time >= request.demand:
            yield "The demand is met, so a faster line would sell no more."
    if solution.status != "optimal":
        return
    if request.goal == "min_stations" and len(solution.problem.stations) > 1:
        yield f"Fewer stations cannot reach {duration(request.line, request.cycle_time or 0)}."
    if request.goal == "min_operators" and len(solution.problem.staff.head_counts) > 1:
        yield f"Fewer operators cannot reach {duration(request.line, request.cycle_time or 0)}."
    faster = next((p for p in solution.frontier if p.cycle_time <= just_below(plan.cycle_time)), None)
    if faster and not request.needs_search:
        step = f"A cycle time of {duration(request.line, faster.cycle_time)} would cost {amount(faster.cost)}"
        if request.budget is not None and faster.cost > with_slack(request.budget):
            step += f", which is over the budget of {amount(request.budget)}"
        elif request.goal == "max_profit":
            step += ", and would not earn the difference back"
        yield f"{step}."


def _limit(request: SolveRequest, solution: Solution, plan: Arrangement) -> Iterator[str]:
    limit = solution.limiting_run
    if _is_ideal(solution.problem, plan.cycle_time):
        yield "Every station has the same load, so no plan with these stations is faster."
    elif limit and just_below(plan.cycle_time) <= limit.cycle_time:
        yield _final_limit(request, solution, limit)
        if solution.cause:
            yield solution.cause
    else:
        yield f"{_pace(request, plan.staff or solution.problem.stations, plan.bottleneck)}."


def _is_ideal(problem: Problem, cycle_time: float) -> bool:
    """Where a task's work depends on its station, the ideal is no limit, and says nothing of the loads."""
    return problem.request.features <= SIMPLE_LINE and just_below(cycle_time) <= problem.ideal_cycle_time


def _final_limit(request: SolveRequest, solution: Solution, run: Run) -> str:
    problem = solution.problem
    if _is_ideal(problem, run.cycle_time):
        names = name_some([station.id for station in problem.stations])
        return f"That spreads the work evenly over {names}; only more stations or faster ones would beat it."
    stations = solution.limiting_staff or problem.stations
    return f"{_pace(request, stations, run)}: {_why_final(request, problem, run)}."


def _pace(request: SolveRequest, stations: Sequence[Station], run: Run) -> str:
    names = [station.id for station in stations[run.first : run.last + 1]]
    work = duration(request.line, run.time / request.line.planned_efficiency)
    if len(names) == 1:
        return f"The bottleneck is {names[0]}, with {work} of work"
    return f"The bottlenecks are {name_some(names)}, with {work} of work between them"


def _why_final(request: SolveRequest, problem: Problem, run: Run) -> str:
    if request.needs_search:
        terms = f"layout {request.chosen_layout}"
        if problem.max_shared < len(problem.stations) - 1:
            terms += f" and at most {counted(problem.max_shared, 'shared task')}"
        if not request.features <= SIMPLE_LINE:
            terms += " and the other restrictions"
        return f"with {terms}, no plan spreads the work better"
    last = problem.stations[run.last].id
    if run.last == len(problem.stations) - 1:
        return f"{last} is the last station and cannot pass work on (direction both lets work go upstream)"
    offered = set(request.shared_tasks)
    for task in reversed(request.line.station_tasks[run.last]):
        if task.pinned or not task.shareable:
            mark = "pinned" if task.pinned else "not shareable"
            return f"task {task.id} is {mark}, so {last} can pass on neither it nor the tasks before it"
        if request.goal == "given_sharing" and task.id not in offered:
            return f"{last} can pass on no more unless task {task.id} is shared too"
    return f"{last} has no task of its own left to pass on, and work travels one station at most"


def _doubt(request: SolveRequest, solution: Solution) -> Iterator[str]:
    if solution.status == "optimal":
        if solution.tie_is_open and request.goal == "min_cost":
            yield "A faster plan at the same cost may exist."
        elif solution.tie_is_open:
            further = (
                "a longer time_limit" if request.goal in COUNTING_GOALS else "min_cost or a longer time_limit"
            )
            yield f"A cheaper plan that is as good may exist; {further} looks further."
        return
    bound = solution.bound or 0.0
    proven = {
        "min_cost": f"no plan that meets the target costs less than {amount(bound)}",
        "max_profit": f"no plan earns more than {amount(bound)}",
        "min_operators": f"no plan has fewer than {counted(int(bound), 'operator')}",
        "min_stations": f"no plan has fewer than {counted(int(bound), 'station')}",
    }.get(request.goal, f"no plan is faster than {duration(request.line, bound)}")
    unproven = "the frontier complete" if request.goal == "frontier" else "this plan the best"
    yield f"The search stopped before it proved {unproven}{'' if solution.bound is None else f'; {proven}'}."
    if request.goal in COUNTING_GOALS and solution.tie_is_open and solution.problem.pricing.prices:
        yield "The count came first, so a cheaper plan may exist; a longer time_limit looks further."
