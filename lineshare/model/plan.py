"""A plan: who does which task, for what share of the units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import isnan, nan

RELATIVE_TOLERANCE = 1e-9
"""Cycle times and costs this close count as equal, so that rounding never buys a task."""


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
    """None leaves it as the line has it, and so does a `worker` of None."""
    worker: str | None = field(default=None, kw_only=True)


@dataclass(frozen=True, slots=True)
class LoadedStation(StationWork):
    """A station's tasks, and its mean time per unit."""

    load: float
    model_loads: Mapping[str, float] = field(default_factory=dict, kw_only=True, hash=False)


@dataclass(frozen=True, slots=True)
class AddedEquipment:
    """A kind that a station lacks for its tasks in a plan. The cost is None if it cannot be added."""

    station: str
    id: str
    cost: float | None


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
