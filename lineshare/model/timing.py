"""The one place that says how long a task takes at a station: its work there, over the station's speed."""

from lineshare.model.features import Features
from lineshare.model.line import Line, Station, Task

FEATURES: Features = frozenset({"line.tasks.time", "line.stations.speed"})
"""The fields that this module reads. The general engine handles them all, since it asks here for times."""


def mean_work(line: Line, task: Task) -> float:
    """The task's mean time per unit at speed 1. The fast engines take it to hold at every station."""
    return task.time


def work_at(line: Line, task: Task, station: Station, partner: Station | None = None) -> float:
    """The task's mean time at speed 1 when `station` does it; `partner` is the one that it is shared with.

    On a simple line neither station matters. The checker and the general engine do not rely on that.
    """
    return mean_work(line, task)


def speed_of(line: Line, station: Station) -> float:
    """The work that the station does in one unit of time."""
    return station.speed
