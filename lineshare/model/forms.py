"""The forms in which a restriction speaks to the engines. They read these, and know no restriction by name.

Tasks, stations and workers go by their ids.
"""

from collections.abc import Callable, Collection, Mapping
from math import inf
from typing import NamedTuple

from lineshare.model.line import Station, Task, Worker


class Zone(NamedTuple):
    """Only these stations may work on the task."""

    task: str
    stations: Collection[str]


class Block(NamedTuple):
    """These tasks are at one station, and are not shared."""

    tasks: tuple[str, ...]


class Resource(NamedTuple):
    """At each station, the sum of share times use is at most the capacity."""

    use: Callable[[Task, Worker | None, bool], float]
    """Of a task that this worker does for every unit. The flag says whether they do it as its helper."""
    capacity: Callable[[Station], float]
    """Of a station with its staff; above 0, and no less with more operators."""


class Tags(NamedTuple):
    """A station has the tags of all the tasks that it works on: `most` of them, each paid for once."""

    of_task: Mapping[str, Collection[str]]
    most: float = inf
    prices: Mapping[str, float] = {}
    """Infinite for a tag that no station can get."""
    free_at: Mapping[str, Collection[str]] = {}
    """By station."""

    def price(self, station: str, tag: str) -> float:
        """What it costs that the station has the tag."""
        return 0.0 if tag in self.free_at.get(station, ()) else self.prices.get(tag, 0.0)


class ShareRange(NamedTuple):
    """The part of the units for which the upstream station does the task, if shared. None is any task."""

    task: str | None
    least: float
    most: float


class ShareOrder(NamedTuple):
    """Of two tasks that are shared at one boundary, the later is kept for no more units."""

    earlier: str
    later: str


class ShareCount(NamedTuple):
    """The most tasks that are shared."""

    most: int


class Unable(NamedTuple):
    """The worker does none of these tasks."""

    worker: str
    tasks: Collection[str]


Form = Zone | Block | Resource | Tags | ShareRange | ShareOrder | ShareCount | Unable
