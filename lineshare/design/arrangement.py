"""A plan in the engines' terms."""

from dataclasses import dataclass, replace

from lineshare.design.problem import Problem
from lineshare.design.runs import Run
from lineshare.design.slots import Slot
from lineshare.design.tolerance import with_little_slack
from lineshare.model.line import Station
from lineshare.model.plan import StationWork, TaskShare


class Imprecise(ArithmeticError):
    """The figures are too unevenly scaled for the shares to be found to within the tolerance."""


@dataclass(frozen=True)
class Arrangement:
    """A slot for each task, with the shares that make those slots fastest."""

    slots: tuple[Slot, ...]
    kept: dict[int, float]
    """For each shared task, the share of the upstream station."""
    cycle_time: float
    cost: float
    bottleneck: Run
    staff: tuple[Station, ...] = ()
    """The stations with their chosen operators or workers; empty if there was no choice."""


def without_spare_operators(problem: Problem, plan: Arrangement) -> Arrangement:
    """Each station has no more operators than the plan's cycle time and the other limits need."""
    limits = problem.limits_at(with_little_slack(plan.cycle_time))
    used = [[0.0] * len(limits) for _ in problem.stations]
    for task, slot in enumerate(plan.slots):
        kept = plan.kept.get(task, 1.0)
        for station, share in zip(slot.stations, (kept, 1 - kept), strict=False):
            for number, limit in enumerate(limits):
                used[station][number] += share * problem.use(limit, task, slot, station, None)

    def suffices(site: Station, uses: list[float]) -> bool:
        return all(use <= limit.capacity(site) for use, limit in zip(uses, limits, strict=True))

    staff = (
        next(site for site in options if site == chosen or suffices(site, uses))
        for options, chosen, uses in zip(problem.staff, plan.staff, used, strict=True)
    )
    return replace(plan, staff=tuple(staff))


def station_work(problem: Problem, arrangement: Arrangement) -> list[StationWork]:
    """Each station's tasks and shares in working order, as the checker takes them."""
    listed: list[list[TaskShare]] = [[] for _ in problem.stations]
    slots, kept = arrangement.slots, arrangement.kept
    for task in sorted(range(len(slots)), key=slots.__getitem__):
        task_id, slot = problem.tasks[task].id, slots[task]
        listed[slot.station].append(TaskShare(task_id, kept.get(task, 1.0)))
        if task in kept:
            listed[slot.last_station].append(TaskShare(task_id, 1 - kept[task]))
    return [
        StationWork(site.id, tuple(tasks), operators=site.operators, worker=site.worker_id)
        for site, tasks in zip(arrangement.staff or problem.stations, listed, strict=True)
    ]
