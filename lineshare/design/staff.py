"""Who can work where: the choice of operators and of workers."""

from collections.abc import Sequence
from dataclasses import replace

from lineshare.model import timing
from lineshare.model.limits import MAX_OPERATORS
from lineshare.model.line import Line, Station

Staff = Sequence[Sequence[Station]]
"""For each station, that station with each count of operators, or each worker, that it could have."""


def most_operators(station: Station) -> int:
    """The most that a plan may put at the station."""
    return station.max_operators or MAX_OPERATORS


def staff_options(line: Line, stations: Sequence[Station], operator_count: int | None) -> Staff:
    """Operators come in rising order, from 1."""
    if operator_count is not None:
        most = operator_count - len(stations) + 1
        return [
            [replace(station, operators=count) for count in range(1, min(most, most_operators(station)) + 1)]
            for station in stations
        ]
    free = line.free_workers
    return [
        [replace(station, worker=worker) for worker in free] if free and not station.worker else [station]
        for station in stations
    ]


def best_speeds(line: Line, staff: Staff, operator_count: int | None) -> list[float]:
    """The stations' speeds, with the spare operators where they add most."""
    chosen = [options[0] for options in staff]
    spare = 0 if operator_count is None else operator_count - sum(station.operators for station in chosen)
    for index in sorted(range(len(chosen)), key=lambda index: -timing.speed_of(line, chosen[index])):
        added = min(spare, len(staff[index]) - 1)
        chosen[index], spare = staff[index][added], spare - added
    return [timing.speed_of(line, station) for station in chosen]


def even_staff(staff: Staff, operator_count: int | None) -> list[Station]:
    """One way to staff the line: the workers in their order, or the operators dealt out in turn."""
    chosen: list[Station] = []
    taken = set()
    for options in staff:
        chosen.append(next(site for site in options if not site.worker or site.worker.id not in taken))
        taken.add(chosen[-1].worker_id)
    spare = (operator_count or 0) - sum(site.operators for site in chosen)
    turns = sorted(
        (turn, at) for at, options in enumerate(staff if spare > 0 else ()) for turn in range(1, len(options))
    )
    for turn, at in turns[:spare]:
        chosen[at] = staff[at][turn]
    return chosen
