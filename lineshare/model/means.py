"""What a plan takes beside its tasks: the machines that move or are bought, and what people learn."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

from lineshare.model.line import Line, Worker
from lineshare.model.plan import AddedEquipment, Lesson, LoadedStation, MovedEquipment, Person, TaskShare


def needed_equipment(line: Line, tasks: Sequence[TaskShare], operators: int) -> dict[str, int]:
    """How many of each kind a station needs for these tasks."""
    kinds = (kind for task in tasks for kind in line.task_by_id[task.id].needs)
    return {kind: operators if line.kind_named(kind).per_operator else 1 for kind in kinds}


def equipment_changes(
    line: Line, stations: Sequence[LoadedStation], empty: Collection[str]
) -> Iterator[AddedEquipment | MovedEquipment]:
    """A station that lacks a machine takes one that is free to move, if there is one."""
    needed = {station.id: station.equipment for station in stations}
    movable = _movable(line, needed, empty) if any(needed.values()) else {}
    for station, kinds in needed.items():
        for kind, count in kinds.items():
            lack = count - line.equipment_at.get(station, {}).get(kind, 0)
            sources = movable.get(kind, Counter())
            for source in _nearest_first(line, +sources, station) if lack > 0 else ():
                if moved := min(lack, sources[source]):
                    sources[source], lack = sources[source] - moved, lack - moved
                    yield MovedEquipment(station, kind, source, moved)
            if lack > 0:
                price = line.kind_named(kind).cost
                yield AddedEquipment(station, kind, price and price * lack, lack)


def _movable(
    line: Line, needed: Mapping[str, Mapping[str, int]], empty: Collection[str]
) -> dict[str, Counter[str | None]]:
    """By kind, and then by the station that can do without them. The spare ones are under None."""
    movable = {kind.id: Counter[str | None]({None: kind.owned}) for kind in line.equipment if kind.owned}
    for station, kinds in line.equipment_at.items():
        for kind, count in kinds.items():
            if line.kind_named(kind).owned:
                movable[kind].subtract({None: count, station: needed.get(station, {}).get(kind, 0) - count})
            elif station in empty:
                movable.setdefault(kind, Counter())[station] = count
    return movable


def _nearest_first(line: Line, sources: Collection[str | None], station: str) -> list[str | None]:
    here = line.station_index.get(station, len(line.stations))
    return sorted(
        sources, key=lambda source: -1 if source is None else abs(line.station_index[source] - here)
    )


def people_of(line: Line, stations: Sequence[LoadedStation], absent: Collection[str]) -> Iterator[Person]:
    """Station by station, and then those whom the plan does not need."""
    placed = {name: station for station in stations for name in station.crew}
    for name, station in placed.items():
        worker = line.worker_by_id[name]
        yield Person(name, station.id, worker.station, station.idle, tuple(_lessons(line, worker, station)))
    for worker in line.workers:
        if worker.id not in placed and worker.id not in absent:
            yield Person(worker.id, None, worker.station, 1.0, ())


def _lessons(line: Line, worker: Worker, station: LoadedStation) -> Iterator[Lesson]:
    """Where the line says nothing of a worker's skills, they know the tasks of their own station."""
    knows_own_only = worker.station is not None and not (worker.times or worker.training)
    for task in station.tasks:
        if task.id in worker.training:
            yield Lesson(task.id, worker.training[task.id])
        elif knows_own_only and line.task_by_id[task.id].station != worker.station:
            yield Lesson(task.id, None)
