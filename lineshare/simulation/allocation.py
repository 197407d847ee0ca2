"""A plan as the simulator sees it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import fsum

from lineshare.model.checker import as_it_stands
from lineshare.model.line import Line, Task
from lineshare.model.plan import StationWork, TaskShare


@dataclass(frozen=True, slots=True)
class SharedTask:
    """A task that a station keeps for some units, and passes to the next station for the rest."""

    task: Task
    share: float
    """The share of the upstream station."""


@dataclass(frozen=True, slots=True)
class StationTasks:
    """A station and its tasks. A field with a default is a feature, which an engine must declare."""

    id: str
    speed: float
    whole: tuple[Task, ...]
    """The tasks that it does for every unit."""
    shared: tuple[SharedTask, ...]
    """The tasks that it shares with the next station, in working order."""
    operators: int = 1
    """People side by side, each of whom does all of the station's work on a unit of their own."""

    @property
    def unit_work(self) -> float:
        """Its mean time for a unit to which nothing was passed, if it keeps the plan's shares."""
        kept = [shared.task.time * shared.share for shared in self.shared]
        return fsum([*(task.time for task in self.whole), *kept]) / self.speed

    @property
    def passed_work(self) -> float:
        """The mean time, at speed 1, that it passes on with a unit at the plan's shares."""
        return sum(shared.task.time * (1 - shared.share) for shared in self.shared)


@dataclass(frozen=True, eq=False)
class Allocation:
    """Which station does each task, and which tasks it shares with the next."""

    line: Line
    stations: tuple[StationTasks, ...]

    @classmethod
    def of(cls, line: Line, plan: Sequence[StationWork]) -> "Allocation":
        """That of a checked plan."""
        listed = [{task.id for task in station.tasks} for station in plan] + [set()]
        stations = []
        for index, station in enumerate(plan):
            own = [(line.task_by_id[t.id], t.share) for t in station.tasks if t.id not in listed[index - 1]]
            whole = tuple(task for task, _ in own if task.id not in listed[index + 1])
            rest = own[len(whole) :]
            # The checker lets a share exceed the one before it by a rounding error.
            shares = accumulate((share for _, share in rest), min)
            shared = tuple(SharedTask(task, share) for (task, _), share in zip(rest, shares, strict=True))
            stations.append(StationTasks(station.id, line.station_named(station.id).speed, whole, shared))
        return cls(line, tuple(stations))

    @classmethod
    def standing(cls, line: Line) -> "Allocation":
        """That of the line as it stands. Every task must have a station."""
        return cls.of(line, as_it_stands(line))

    def station_work(self) -> tuple[StationWork, ...]:
        """The stations of the plan that this is the allocation of."""
        received = [(), *(station.shared for station in self.stations[:-1])]
        return tuple(
            StationWork(
                station.id,
                (
                    *(TaskShare(shared.task.id, 1 - shared.share) for shared in passed),
                    *(TaskShare(task.id, 1.0) for task in station.whole),
                    *(TaskShare(shared.task.id, shared.share) for shared in station.shared),
                ),
            )
            for station, passed in zip(self.stations, received, strict=True)
        )

    @cached_property
    def own_buffers(self) -> tuple[int | None, ...]:
        """The line's buffer at each boundary."""
        return tuple(self.line.station_named(station.id).buffer for station in self.stations[:-1])

    @cached_property
    def unit_works(self) -> tuple[float, ...]:
        """Each station's `unit_work`."""
        return tuple(station.unit_work for station in self.stations)

    @cached_property
    def _loads(self) -> tuple[float, ...]:
        passed = [0.0, *(station.passed_work for station in self.stations)]
        return tuple(
            own + received / station.speed
            for station, own, received in zip(self.stations, self.unit_works, passed, strict=False)
        )

    @cached_property
    def largest_load(self) -> float:
        """The cycle time at the plan's shares, with unlimited buffers."""
        return max(load / station.operators for station, load in zip(self.stations, self._loads, strict=True))

    def work_after(self, boundary: int) -> float:
        """A unit's mean time at the next station; if the plan gives that none, all that could be passed."""
        shared, following = self.stations[boundary].shared, self.stations[boundary + 1]
        return self._loads[boundary + 1] or sum(s.task.time for s in shared) / following.speed

    @cached_property
    def working_order(self) -> tuple[tuple[Task, int], ...]:
        """Every task in working order, with the index of the first station that does it."""
        return tuple(
            (task, index)
            for index, station in enumerate(self.stations)
            for task in (*station.whole, *(shared.task for shared in station.shared))
        )
