"""A line: its tasks, its stations, and what restricts them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate, count
from math import fsum
from operator import mul

from lineshare.model.errors import name_some
from lineshare.model.features import PASSIVE

SECONDS_PER_UNIT = {"s": 1.0, "min": 60.0, "h": 3600.0}
DEFAULT_BUFFER = 2
CATEGORIES = {"value_added": "Value added", "necessary": "Necessary", "waste": "Waste"}


@dataclass(frozen=True, slots=True)
class Task:
    """A piece of work that one station does from start to end on any one unit."""

    id: str
    time: float
    """The mean time, weighted by the mix of models."""
    name: str | None = None
    station: str | None = None
    predecessors: tuple[str, ...] = ()
    shareable: bool = True
    pinned: bool = False
    share_cost: float | None = None
    move_cost: float | None = None
    cv: float | None = None
    model_times: Mapping[str, float] | None = field(default=None, hash=False)
    """The time of every model; None if all take `time`."""
    away_factor: float | None = None
    handover_time: float | None = None
    needs: tuple[str, ...] = field(default=(), metadata=PASSIVE)
    allowed_stations: tuple[str, ...] | None = None
    strain: float = field(default=0.0, metadata=PASSIVE)
    category: str | None = field(default=None, metadata=PASSIVE)
    metadata: Mapping[str, str] | None = field(default=None, hash=False, metadata=PASSIVE)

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
class Model:
    """A product that the line makes. Demands are relative."""

    id: str
    demand: float


@dataclass(frozen=True, slots=True)
class Equipment:
    """A kind of machine or tool, and the price of one more; None if none can be added."""

    id: str
    cost: float | None
    per_operator: bool = False
    """Whether each operator at a station needs one of their own."""
    owned: int | None = None
    """How many the plant has, which go wherever they are needed. None leaves each where it stands."""


@dataclass(frozen=True, slots=True)
class Worker:
    """A person with times of their own. A time of None means that they cannot do the task."""

    id: str
    station: str | None = None
    speed: float = 1.0
    times: Mapping[str, float | None] = field(default_factory=dict, hash=False)
    training: Mapping[str, float] = field(default_factory=dict, hash=False)
    """The price of each task that they cannot do yet, but can learn."""

    def can_do(self, task: Task) -> bool:
        """Whether the task is open to this worker, if need be after training."""
        return self.times.get(task.id, 0) is not None or task.id in self.training


@dataclass(frozen=True, slots=True)
class Station:
    """A place on the line, and the buffer after it."""

    id: str
    speed: float = 1.0
    buffer: int | None = DEFAULT_BUFFER
    operators: int = 1
    max_operators: int | None = field(default=None, metadata=PASSIVE)
    mtbf: float | None = None
    mttr: float | None = None
    equipment: tuple[str, ...] = field(default=(), metadata=PASSIVE)
    max_buffer: int | None = field(default=None, metadata=PASSIVE)
    handling_time: float = 0.0
    transfer_time: float = 0.0
    rework_rate: float = 0.0
    scrap_rate: float = 0.0
    crew: tuple[Worker, ...] = ()
    """Its operators, where they have names. Set only on a station as some plan staffs it."""
    parts: tuple[float, ...] = field(default=(), compare=False)
    """The part of its units that each of a crew of several does in that plan: see `timing.with_parts`."""
    metadata: Mapping[str, str] | None = field(default=None, hash=False, metadata=PASSIVE)

    @property
    def worker(self) -> Worker | None:
        """The one who works here alone."""
        return self.crew[0] if len(self.crew) == 1 else None

    @property
    def members(self) -> tuple[Worker | None, ...]:
        """All whose times count here. Operators without names are alike, and count as one."""
        return self.crew or (None,)

    def with_crew(self, crew: Sequence[Worker]) -> "Station":
        """With these workers as its operators."""
        return replace(self, operators=len(crew), crew=tuple(crew))

    @property
    def availability(self) -> float:
        """The part of its working time in which it is not stopped."""
        return 1.0 if self.mtbf is None else self.mtbf / (self.mtbf + (self.mttr or 0.0))


@dataclass(frozen=True)
class Line:
    """A checked line. The tasks of any one station stand in `tasks` in working order."""

    tasks: tuple[Task, ...]
    stations: tuple[Station, ...] = ()
    name: str | None = None
    time_unit: str = "s"
    warnings: tuple[str, ...] = ()
    models: tuple[Model, ...] = ()
    away_factor: float = 1.0
    handover_time: float = 0.0
    equipment: tuple[Equipment, ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    apart: tuple[tuple[str, ...], ...] = ()
    workers: tuple[Worker, ...] = ()
    planned_efficiency: float = 1.0
    metadata: Mapping[str, str] | None = field(default=None, hash=False, metadata=PASSIVE)

    def __repr__(self) -> str:
        name = f"{self.name!r:.60}, " if self.name else ""
        warnings = f", warnings={len(self.warnings)}" if self.warnings else ""
        return f"<Line {name}tasks={len(self.tasks)}, stations={len(self.stations)}{warnings}>"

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

    @cached_property
    def yields(self) -> dict[str, float]:
        """By station id: the part of its units that come off the line good, where that is not all."""
        backwards = self.stations[::-1]
        parts = accumulate((1 - station.scrap_rate for station in backwards), mul)
        return {station.id: part for station, part in zip(backwards, parts, strict=True) if part < 1}

    @property
    def overall_yield(self) -> float:
        """That of the first station."""
        return min(self.yields.values(), default=1.0)

    @property
    def most_passes(self) -> float:
        """How often, on average, the station with the most rework does a unit."""
        return 1 / (1 - max((station.rework_rate for station in self.stations), default=0.0))

    @property
    def has_fates(self) -> bool:
        """Whether some station reworks or scraps units."""
        return any(station.rework_rate or station.scrap_rate for station in self.stations)

    @cached_property
    def mix(self) -> dict[str, float]:
        """Each model's part of the units; empty if the line lists no models."""
        return mix_of(self.models)

    @cached_property
    def worker_by_id(self) -> dict[str, Worker]:
        """Each worker under their id."""
        return {worker.id: worker for worker in self.workers}

    @cached_property
    def crew_at(self) -> dict[str, tuple[Worker, ...]]:
        """The workers who have a station, by its id."""
        crews: dict[str, tuple[Worker, ...]] = {}
        for worker in self.workers:
            if worker.station is not None:
                crews[worker.station] = (*crews.get(worker.station, ()), worker)
        return crews

    @cached_property
    def free_workers(self) -> tuple[Worker, ...]:
        """The workers who have none."""
        return tuple(worker for worker in self.workers if worker.station is None)

    def people_at(self, station: Station) -> int:
        """How many the line has at one of its stations, when every post is filled."""
        return max(station.operators, len(self.crew_at.get(station.id, ())))

    def unplaced(self, absent: Collection[str] = ()) -> str:
        """What keeps the line from running without a plan, in words; empty if nothing does."""
        if self.homeless_tasks:
            return f"these tasks have no station: {name_some([task.id for task in self.homeless_tasks])}"
        lacking = [
            station.id
            for station in (self.stations if self.workers else ())
            if len(crew := self.crew_at.get(station.id, ())) < station.operators
            or all(worker.id in absent for worker in crew)
        ]
        return f"these stations lack a worker: {name_some(lacking)}" if lacking else ""

    @cached_property
    def stands(self) -> bool:
        """Whether every task has a station, and every station its people."""
        return not self.unplaced()

    @cached_property
    def has_stations(self) -> bool:
        """False too if they are just the numbered ones that stand in for a line's workers."""
        is_named = self.crew_at or any(task.station or task.allowed_stations for task in self.tasks)
        numbered = tuple(Station(f"S{number + 1}") for number in range(len(self.workers)))
        return bool(is_named) or self.stations not in ((), numbered)

    @cached_property
    def workers_by_speed(self) -> list[Worker]:
        """The quickest first."""
        return sorted(self.workers, key=lambda worker: -worker.speed)

    @cached_property
    def timed_workers(self) -> dict[str, list[Worker]]:
        """By task id: the workers who have a time of their own for it."""
        timed: dict[str, list[Worker]] = {}
        for worker in self.workers:
            for task in (task for task, time in worker.times.items() if time is not None):
                timed.setdefault(task, []).append(worker)
        return timed

    @cached_property
    def equipment_at(self) -> dict[str, dict[str, int]]:
        """By station id: how many it has of the kinds that it lists, or that its home tasks need."""
        return {
            station.id: {
                kind: self.people_at(station) if self.kind_named(kind).per_operator else 1
                for kind in (*station.equipment, *(kind for task in tasks for kind in task.needs))
            }
            for station, tasks in zip(self.stations, self.station_tasks, strict=True)
        }

    @cached_property
    def listed_kinds(self) -> dict[str, Equipment]:
        """Each kind in `equipment` under its id."""
        return {kind.id: kind for kind in self.equipment}

    def kind_named(self, kind: str) -> Equipment:
        """A kind that is not listed is free."""
        return self.listed_kinds.get(kind) or Equipment(kind, 0.0)

    def staffed(self, station_id: str, operators: int | None = None, crew: Sequence[str] = ()) -> Station:
        """The station with its people: those named, or else the ones that the line gives it."""
        station = self.station_named(station_id)
        if people := [self.worker_by_id[name] for name in crew] or self.crew_at.get(station_id):
            return station.with_crew(people)
        return station if operators in (None, station.operators) else replace(station, operators=operators)

    def station_named(self, station_id: str) -> Station:
        """The line's station, or a default one where a plan adds a station."""
        index = self.station_index.get(station_id)
        return Station(station_id) if index is None else self.stations[index]

    def new_station_ids(self) -> Iterator[str]:
        """The ids that stations get when a plan adds them."""
        ids = (f"S{number}" for number in count(len(self.stations) + 1))
        return (each for each in ids if each not in self.station_index)

    @property
    def usual_shift(self) -> float:
        """Eight hours, for where nobody has said how long a shift is."""
        return 8 * SECONDS_PER_UNIT["h"] / SECONDS_PER_UNIT[self.time_unit]

    def units_per_hour(self, cycle_time: float) -> float:
        """The throughput at this cycle time."""
        return 3600.0 / (cycle_time * SECONDS_PER_UNIT[self.time_unit])


def mix_of(models: tuple[Model, ...]) -> dict[str, float]:
    """Each model's part of the whole demand."""
    total = fsum(model.demand for model in models)
    return {model.id: model.demand / total for model in models}
