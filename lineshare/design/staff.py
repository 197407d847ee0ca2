"""Who can work where: the choice of operators and of workers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from lineshare.model import timing
from lineshare.model.limits import MAX_OPERATORS
from lineshare.model.line import Line, Station, Worker


@dataclass(frozen=True)
class Options(Sequence[Station]):
    """A station with each of these workers, or with 1 to so many operators, or else as it is.

    A long line has millions of options, so each is made only when it is read.
    """

    station: Station
    workers: Sequence[Worker] = ()
    most_operators: int = 0

    def __len__(self) -> int:
        return len(self.workers) or self.most_operators or 1

    def __getitem__(self, index: Any) -> Any:
        number = range(len(self))[index]
        if self.workers:
            return replace(self.station, worker=self.workers[number])
        return replace(self.station, operators=number + 1) if self.most_operators else self.station


Staff = Sequence[Options]


def most_operators(station: Station) -> int:
    """The most that a plan may put at the station."""
    return station.max_operators or MAX_OPERATORS


def staff_options(line: Line, stations: Sequence[Station], operator_count: int | None) -> Staff:
    """The stations that have no worker all choose among the same ones."""
    most = 0 if operator_count is None else operator_count - len(stations) + 1
    return [
        Options(site, () if site.worker else line.free_workers, min(most, most_operators(site)))
        for site in stations
    ]


def best_speeds(line: Line, staff: Staff, operator_count: int | None) -> list[float]:
    """The stations' speeds, with the spare operators where they add most."""
    chosen = [options[0] for options in staff]
    spare = 0 if operator_count is None else operator_count - sum(station.operators for station in chosen)
    for index in sorted(range(len(chosen)), key=lambda index: -timing.speed_of(line, chosen[index])):
        added = min(spare, len(staff[index]) - 1)
        chosen[index], spare = staff[index][added], spare - added
    return [timing.speed_of(line, station) for station in chosen]


def even_staff(staff: Staff, operator_count: int | None) -> list[int]:
    """An option for each station: the workers in their order, or the operators dealt out in turn."""
    numbers = count()
    chosen = [next(numbers) if options.workers else 0 for options in staff]
    spare = (operator_count or 0) - sum(options[0].operators for options in staff)
    for turn in range(1, MAX_OPERATORS if spare > 0 else 0):
        for station in [station for station, options in enumerate(staff) if turn < len(options)][:spare]:
            chosen[station], spare = turn, spare - 1
    return chosen
