"""A line: its tasks and its stations."""

from dataclasses import dataclass
from functools import cached_property
from math import fsum

SECONDS_PER_UNIT = {"s": 1.0, "min": 60.0, "h": 3600.0}
DEFAULT_BUFFER = 2


@dataclass(frozen=True, slots=True)
class Task:
    """A piece of work that one station does from start to end on any one unit."""

    id: str
    time: float
    name: str | None = None
    station: str | None = None
    predecessors: tuple[str, ...] = ()
    shareable: bool = True
    pinned: bool = False
    share_cost: float | None = None
    move_cost: float | None = None
    cv: float | None = None

    @property
    def cost_if_shared(self) -> float:
        """The `share_cost`, or by default the task's time."""
        return self.time if self.share_cost is None else self.share_cost

    @property
    def cost_if_moved(self) -> float:
        """Never more than sharing: a move is a share that always goes one way."""
        if self.station is None:
            return 0.0
        return self.cost_if_shared if self.move_cost is None else min(self.move_cost, self.cost_if_shared)


@dataclass(frozen=True, slots=True)
class Station:
    """A place on the line, and the buffer after it."""

    id: str
    speed: float = 1.0
    buffer: int | None = DEFAULT_BUFFER


@dataclass(frozen=True)
class Line:
    """A checked line. The tasks of any one station stand in `tasks` in working order."""

    tasks: tuple[Task, ...]
    stations: tuple[Station, ...] = ()
    name: str | None = None
    time_unit: str = "s"
    warnings: tuple[str, ...] = ()

    @cached_property
    def task_by_id(self) -> dict[str, Task]:
        """Each task under its id."""
        return {task.id: task for task in self.tasks}

    @cached_property
    def station_index(self) -> dict[str, int]:
        """Each station's position in the line, by its id."""
        return {station.id: index for index, station in enumerate(self.stations)}

    @cached_property
    def station_tasks(self) -> tuple[tuple[Task, ...], ...]:
        """Each station's own tasks, in working order."""
        groups: list[list[Task]] = [[] for _ in self.stations]
        for task in self.tasks:
            if task.station is not None:
                groups[self.station_index[task.station]].append(task)
        return tuple(map(tuple, groups))

    @cached_property
    def homeless_tasks(self) -> tuple[Task, ...]:
        """The tasks that have no station yet."""
        return tuple(task for task in self.tasks if task.station is None)

    @cached_property
    def total_time(self) -> float:
        """The work content of one unit, at speed 1."""
        return fsum(task.time for task in self.tasks)

    def station_named(self, station_id: str) -> Station:
        """The line's station, or a default one where a plan adds a station."""
        index = self.station_index.get(station_id)
        return Station(station_id) if index is None else self.stations[index]

    def units_per_hour(self, cycle_time: float) -> float:
        """The throughput at this cycle time."""
        return 3600.0 / (cycle_time * SECONDS_PER_UNIT[self.time_unit])
