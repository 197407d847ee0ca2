"""Where units are worked on and who works on them, for rules under which workers leave their stations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from lineshare.simulation.allocation import Allocation
from lineshare.simulation.policy import Buffers, Policy

NOBODY = -1
NOWHERE = -1
HELD_UP = -2
"""Like `NOWHERE`, but the wait is for room and not for a unit, so it counts as blocked time."""

Joins = Callable[[int, Any, Any, Any], int]
TakesOver = Callable[[int, Any], int]


class Floor(NamedTuple):
    """A series of zones, in each of which a few units can be worked on at once, and the workers."""

    zones: Allocation
    """Each of its stations is a zone, with a place for each of its operators. It shares no task."""
    buffers: Buffers
    """The waiting places between each zone and the next."""
    zone_stations: tuple[int, ...]
    """The station that each zone belongs to."""
    worker_stations: tuple[int, ...]
    """The station that each worker belongs to; the count of stations for one who has none."""
    constants: tuple[int, int] = (0, 0)
    """For the movement's decisions, which find them in `line.constants`."""


def stations_as_zones(policy: Policy) -> Floor:
    """The usual floor: each station is one zone, with its own operators."""
    stations = policy.allocation.stations
    workers = tuple(index for index, station in enumerate(stations) for _ in range(station.operators))
    return Floor(policy.allocation, policy.buffers, tuple(range(len(stations))), workers)


def with_guest_places(policy: Policy, counts: Sequence[int]) -> Floor:
    """The usual floor, with so many more places at each station."""
    pairs = zip(policy.allocation.stations, counts, strict=True)
    zones = tuple(replace(station, operators=station.operators + count) for station, count in pairs)
    return stations_as_zones(policy)._replace(zones=Allocation(policy.allocation.line, zones))


def takes_over_from_nobody(worker: int, workers: Any) -> int:
    """The `takes_over` of a rule without takeovers."""
    return NOBODY


@dataclass(frozen=True, eq=False, kw_only=True)
class Movement:
    """How a rule moves its workers.

    The two decisions are asked of every free worker whenever a unit is done in a zone, the last worker first.
    They are compiled, and read the records that `engines.events.moving.state` describes.
    """

    joins: Joins
    """From the worker's index, the workers, the zones and the line: the zone to take a unit at.

    To join the first zone is to start a new unit. `NOWHERE` or `HELD_UP` leaves the worker free for now.
    """
    takes_over: TakesOver = takes_over_from_nobody
    """From the worker's index and the workers: whose unit to take over, or `NOBODY`."""
    carries: bool = False
    """Whether a worker goes with the unit from zone to zone."""
    leaves_units: bool = False
    """Whether a worker is free as soon as a unit is done, though it must stay in its place."""
    guests_are_helpers: bool = True
    """Whether a task takes a helper's time when a worker of another station does it."""
    floor: Callable[[Policy], Floor] = stations_as_zones
