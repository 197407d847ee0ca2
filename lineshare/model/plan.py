"""A plan: who does which task, for what share of the units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isnan, nan

from lineshare.model.line import Station

RELATIVE_TOLERANCE = 1e-9
"""Cycle times and costs this close count as equal, so that rounding never buys a task."""
SHARE_TOLERANCE = 2e-6
"""Room for shares that a caller stored with six decimals."""


@dataclass(frozen=True, slots=True)
class TaskShare:
    """A task, and the part of the units for which a station does it."""

    id: str
    share: float


@dataclass(frozen=True, slots=True)
class StationWork:
    """A station's tasks in working order. A task that two stations list is shared."""

    id: str
    tasks: tuple[TaskShare, ...]
    operators: int | None = field(default=None, kw_only=True)
    """None leaves it as the line has it, and so does naming no worker."""
    worker: str | None = field(default=None, kw_only=True)
    workers: tuple[str, ...] = field(default=(), kw_only=True)
    """In place of `worker`, where there are several."""

    @property
    def crew(self) -> tuple[str, ...]:
        """The workers that it names, in either way."""
        return (self.worker,) if self.worker else self.workers

    @staticmethod
    def at(site: Station, tasks: Sequence[TaskShare]) -> "StationWork":
        """The work of a station that has its people."""
        names = tuple(worker.id for worker in site.crew)
        worker, workers = (names[0], ()) if len(names) == 1 else (None, names)
        return StationWork(site.id, tuple(tasks), operators=site.operators, worker=worker, workers=workers)


@dataclass(frozen=True, slots=True)
class LoadedStation(StationWork):
    """A station's tasks, and its mean time per unit."""

    load: float
    model_loads: Mapping[str, float] = field(default_factory=dict, kw_only=True, hash=False)
    idle: float = field(default=0.0, kw_only=True)
    """The part of the cycle time for which each of its people waits."""
    equipment: Mapping[str, int] = field(default_factory=dict, kw_only=True, hash=False)
    """How many its tasks need of each kind."""


@dataclass(frozen=True, slots=True)
class AddedEquipment:
    """Machines that must be bought for a station. The cost is that of all; None if none can be added."""

    station: str
    id: str
    cost: float | None
    count: int = 1


@dataclass(frozen=True, slots=True)
class MovedEquipment:
    """Machines that go to a station from another, or from the spare ones if `source` is None."""

    station: str
    id: str
    source: str | None
    count: int


@dataclass(frozen=True, slots=True)
class Lesson:
    """A task that a worker must learn. The cost is None unless their `training` gives one."""

    task: str
    cost: float | None


@dataclass(frozen=True, slots=True)
class Person:
    """Where a worker stands in a plan; nowhere if it does not need them."""

    id: str
    station: str | None
    home: str | None
    idle: float
    learns: tuple[Lesson, ...]


@dataclass(frozen=True, slots=True)
class Boundary:
    """The time of the tasks shared or moved across a boundary, and the part of it done upstream."""

    upstream: str
    downstream: str
    shared_time: float
    proportion: float


@dataclass(frozen=True, slots=True)
class Plan:
    """The work of each station, and the figures that the checker derives from it."""

    cycle_time: float
    throughput_per_hour: float
    efficiency: float
    cost: float
    shared_time: float
    stations: tuple[LoadedStation, ...]
    boundaries: tuple[Boundary, ...]
    bottlenecks: tuple[tuple[str, ...], ...]
    profit: float | None = None
    equipment_added: tuple[AddedEquipment, ...] = ()
    equipment_moved: tuple[MovedEquipment, ...] = ()
    people: tuple[Person, ...] = ()
    """The line's workers, but for those who are absent."""
    empty_stations: tuple[str, ...] = ()
    """Those that are left out for want of people."""

    @property
    def people_moved(self) -> int:
        """Those who work at another station than their own."""
        return sum(each.home is not None and each.station not in (None, each.home) for each in self.people)

    def __repr__(self) -> str:
        return f"<Plan cycle_time={self.cycle_time:g}, cost={self.cost:g}, stations={len(self.stations)}>"


def with_implied_shares(stations: Sequence[StationWork]) -> tuple[StationWork, ...]:
    """Fill in each share that is NaN and follows from the others. Both stay NaN if a shared task has none."""
    listed: dict[str, list[float]] = {}
    for station in stations:
        for task in station.tasks:
            listed.setdefault(task.id, []).append(task.share)
    implied = {}
    for task_id, shares in listed.items():
        if any(map(isnan, shares)):
            given = [share for share in shares if not isnan(share)]
            implied[task_id] = 1.0 - sum(given) if len(given) == len(shares) - 1 else nan
    return with_shares(stations, implied, implied)


def with_shares(
    stations: Sequence[StationWork], first: Mapping[str, float], second: Mapping[str, float]
) -> tuple[StationWork, ...]:
    """Replace each NaN by the task's share in `first`, or at its second station in `second`."""
    filled, seen = [], set[str]()
    for station in stations:
        tasks = tuple(
            TaskShare(task.id, (second if task.id in seen else first)[task.id]) if isnan(task.share) else task
            for task in station.tasks
        )
        seen.update(task.id for task in tasks)
        filled.append(replace(station, tasks=tasks))
    return tuple(filled)
