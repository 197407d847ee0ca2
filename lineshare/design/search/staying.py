"""For an absence: of the plans that are as good, one that moves few people.

It is the search for the cheapest plan once more, on a line where each task that is new to a worker has a
small price.
"""

from collections.abc import Sequence
from dataclasses import replace

from lineshare.design.arrangement import Arrangement
from lineshare.design.context import Context
from lineshare.design.posing import problem_of
from lineshare.design.problem import Problem
from lineshare.design.search.oracle import Oracle
from lineshare.design.tolerance import with_slack
from lineshare.model.line import Line, Station, Worker
from lineshare.model.solve import SolveRequest
from lineshare.model.staffing import people_moved


def may_move_people(request: SolveRequest) -> bool:
    """Whether the goal leaves room for that choice."""
    return bool(request.absent) and request.goal in ("min_cost", "min_cycle_time", "given_sharing")


def with_fewer_moves(context: Context, plan: Arrangement) -> Arrangement:
    """No dearer, and as fast as the target, or else as the plan."""
    problem, parameters = context.problem, context.parameters.search
    request = problem.request
    if (
        not people_moved(plan.staff)
        or len(problem.tasks) * len(problem.line.workers) > parameters.most_new_tasks
    ):
        return plan
    priced = problem_of(replace(request, line=_with_small_prices(problem, plan)))
    oracle, target = (
        Oracle(replace(context, problem=priced)),
        with_slack(request.cycle_time or plan.cycle_time),
    )
    oracle.start()
    oracle.start_from(plan.slots, "bound", _staff_in(priced.line, plan.staff))
    for effort, _ in zip(context.clock.efforts(), range(parameters.rounds_for_staying), strict=False):
        best = oracle.cheapest(target, effort)
        found = best.plan and best.plan.arrange()
        found = found and context.arrange(found.slots, _staff_in(problem.line, found.staff))
        if (
            found
            and found.cost <= with_slack(plan.cost)
            and people_moved(found.staff) < people_moved(plan.staff)
        ):
            plan = found
        if best.gap.is_closed or not people_moved(plan.staff):
            break
    return plan


def _staff_in(line: Line, staff: Sequence[Station]) -> list[Station]:
    return [site.with_crew([line.worker_by_id[worker.id] for worker in site.crew]) for site in staff]


def _with_small_prices(problem: Problem, plan: Arrangement) -> Line:
    """So small that all of those in the plan do not add up to one real price."""
    line = problem.line
    prices = [
        *(price for task in line.tasks for price in (task.cost_if_shared, task.cost_if_moved)),
        *(price for worker in line.workers for price in worker.training.values()),
        *(kind.cost for kind in line.equipment),
    ]
    tasks_at = problem.staffed(plan.staff).tasks_at(plan.slots)
    lessons = sum(len(site.crew) * len(tasks) for site, tasks in zip(plan.staff, tasks_at, strict=True))
    small = min(filter(None, prices), default=1.0) / (lessons + 1)

    def priced(worker: Worker) -> Worker:
        new = (t.id for t in line.tasks if worker.station not in (None, t.station) and worker.can_do(t))
        return replace(
            worker, training={**worker.training, **{t: worker.training.get(t, 0) + small for t in new}}
        )

    return replace(line, workers=tuple(map(priced, line.workers)))
