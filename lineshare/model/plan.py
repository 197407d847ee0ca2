"""A plan: who does which task, for what share of the units."""

from collections.abc import Mapping
from dataclasses import dataclass, field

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
