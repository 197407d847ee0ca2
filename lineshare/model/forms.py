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
    """At each station, the fixed use and the sum of share times use are within the capacity.

    Each member of a crew has a sum of their own, and `timing.combined` makes one of them.
    """

    use: Callable[[Task, Worker | None, bool], float]
    """Of a task that this worker does for every unit. The flag says whether they do it as its helper."""
    capacity: Callable[[Station], float]
    """Of a station with its count of operators; above 0, and no less with more of them."""
    fixed: Callable[[Station], float] = lambda station: 0.0
    """What each of a station's people uses, whatever its tasks."""

    def room(self, station: Station) -> float:
        """What is left for tasks, which may be less than nothing. A station that stands empty has none."""
        return self.capacity(station) - self.fixed(station) if station.operators else 0.0


class Tags(NamedTuple):
    """A station needs the tags of all the tasks that it works on, and `most` different ones at most.

    Those that it lacks come from the stock, and the rest are paid for. An empty station's join the stock.
    """

    of_task: Mapping[str, Collection[str]]
    most: float = inf
    prices: Mapping[str, float] = {}
    """Infinite for a tag that cannot be bought."""
    free_at: Mapping[str, Mapping[str, int]] = {}
    """By station and tag: how many it has."""
    per_operator: Collection[str] = ()
    """Of these it needs one for each operator."""
    stock: Mapping[str, int] = {}

    def lack(self, station: Station, tag: str) -> int:
        """How many the station must get, if it needs the tag."""
        needed = station.operators if tag in self.per_operator else 1
        return max(0, needed - self.free_at.get(station.id, {}).get(tag, 0))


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


class Lessons(NamedTuple):
    """What it costs that the worker's station works on each of these tasks; infinite if it may not."""

    worker: str
    prices: Mapping[str, float]


Form = Zone | Block | Resource | Tags | ShareRange | ShareOrder | ShareCount | Lessons
