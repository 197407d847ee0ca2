"""A plan: who does which task, for what share of the units."""

from dataclasses import dataclass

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


@dataclass(frozen=True, slots=True)
class LoadedStation(StationWork):
    """A station's tasks, and its mean time per unit."""

    load: float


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
