"""A plan in the engines' terms."""

from dataclasses import dataclass

from lineshare.design.problem import Problem
from lineshare.design.runs import Run
from lineshare.design.slots import Slot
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
    """The stations with their chosen people; empty if there was no choice.

    It leaves out those that stand empty, and the slots count without them.
    """

    def slots_in(self, problem: Problem) -> list[Slot]:
        """The slots as the problem counts them. A boundary is then with the next station that is staffed."""
        if not self.staff:
            return list(self.slots)
        starts = [Slot.at(problem.position[site.id]) for site in self.staff]
        return [Slot(starts[slot.station] + slot.is_shared) for slot in self.slots]


def station_work(problem: Problem, arrangement: Arrangement) -> list[StationWork]:
    """Each station's tasks and shares in working order, as the checker takes them."""
    listed: list[list[TaskShare]] = [[] for _ in arrangement.staff or problem.stations]
    slots, kept = arrangement.slots, arrangement.kept
    for task in sorted(range(len(slots)), key=slots.__getitem__):
        task_id, slot = problem.tasks[task].id, slots[task]
        listed[slot.station].append(TaskShare(task_id, kept.get(task, 1.0)))
        if task in kept:
            listed[slot.last_station].append(TaskShare(task_id, 1 - kept[task]))
    return list(map(StationWork.at, arrangement.staff or problem.stations, listed))
