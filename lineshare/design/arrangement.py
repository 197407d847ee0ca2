"""A plan in the engines' terms."""

from dataclasses import dataclass

from lineshare.design.problem import Problem
from lineshare.design.runs import Run
from lineshare.design.slots import Slot
from lineshare.model.line import Station
from lineshare.model.plan import StationWork, TaskShare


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
        StationWork(
            site.id, tuple(tasks), operators=site.operators, worker=site.worker.id if site.worker else None
        )
        for site, tasks in zip(arrangement.staff or problem.stations, listed, strict=True)
    ]
