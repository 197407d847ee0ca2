"""Where units are worked on and who works on them, for rules under which workers leave their stations."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from lineshare.simulation.allocation import Allocation
from lineshare.simulation.policy import Buffers, Policy

NOBODY = -1
NOWHERE = -1


class Floor(NamedTuple):
    """A series of zones, in each of which a few units can be worked on at once, and the workers."""

    zones: Allocation
    """Each of its stations is a zone, with a place for each of its operators."""
    buffers: Buffers
    """The waiting places between each zone and the next."""
    zone_stations: tuple[int, ...]
    """The station that each zone belongs to."""
    worker_stations: tuple[int, ...]
    """For each worker, the station whose speed they have and whose time theirs counts as."""


def stations_as_zones(policy: Policy) -> Floor:
    """The usual floor: each station is one zone, with its own operators."""
    stations = policy.allocation.stations
    workers = tuple(index for index, station in enumerate(stations) for _ in range(station.operators))
    return Floor(policy.allocation, policy.buffers, tuple(range(len(stations))), workers)


def takes_over_from_nobody(worker: int, workers: Any) -> int:
    """The `takes_over` of a rule without takeovers."""
    return NOBODY


@dataclass(frozen=True, eq=False, kw_only=True)
class Movement:
    """How a rule moves its workers.

    The two decisions are asked of every free worker after every event, the last worker first. They are
    compiled, and read the records that `engines.events.state` describes.
    """

    joins: Callable[[int, Any, Any], int]
    """From the worker's index, the workers and the zones: the zone to take a unit at, or `NOWHERE` for now.

    To join the first zone is to start a new unit.
    """
    takes_over: Callable[[int, Any], int] = takes_over_from_nobody
    """From the worker's index and the workers: whose unit to take once it is between tasks, or `NOBODY`."""
    carries: bool = False
    """Whether a worker goes with the unit from zone to zone."""
    floor: Callable[[Policy], Floor] = stations_as_zones
