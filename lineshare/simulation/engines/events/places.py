"""The places at which units are worked on, and their stops.

Each place has a random stream of its own, so it stops after the same working times under every rule.
"""

from collections.abc import Sequence
from math import inf, log
from typing import Any

import numpy as np

from lineshare.simulation.allocation import StationTasks
from lineshare.simulation.compiling import Records, inlined
from lineshare.simulation.engines.events.ledger import INDEX, NONE
from lineshare.simulation.splitmix import INCREMENT, word_of

COLUMNS = [
    ("zone", INDEX),
    ("unit", INDEX),
    ("next", INDEX),
    ("uptime", np.float64),  # The working time that is left before it stops.
    ("mtbf", np.float64),
    ("mttr", np.float64),
    ("stream", np.uint64),
]


Staff = tuple[tuple[int, float | None, float | None], ...]
"""By zone: its operators, mtbf and mttr."""


def staff_of(zones: Sequence[StationTasks]) -> Staff:
    """All that the places depend on."""
    return tuple((zone.operators, zone.mtbf, zone.mttr) for zone in zones)


def free_places(staff: Staff, columns: np.dtype[np.void]) -> Records:
    """One for each operator, zone by zone. Each zone's are a linked list."""
    counts = [operators for operators, _, _ in staff]
    places = np.zeros(sum(counts), columns)
    places["zone"] = np.repeat(np.arange(len(staff)), counts)
    places["mtbf"] = np.repeat([mtbf or inf for _, mtbf, _ in staff], counts)
    places["mttr"] = np.repeat([mttr or 0.0 for _, _, mttr in staff], counts)
    places["uptime"], places["next"] = inf, np.arange(len(places)) + 1
    places["next"][np.cumsum(counts) - 1] = NONE
    return places


def first_places(places: Records) -> Any:
    """The index of each zone's first place."""
    return np.searchsorted(places["zone"], np.arange(places["zone"][-1] + 1))


def seed_stops(places: Records, key: int) -> None:
    """Give each place its stream and its first working time. More places leave the others' as they are."""
    if np.isinf(places["mtbf"]).all():
        return
    zones = places["zone"]
    ordinals = np.arange(len(places)) - first_places(places)[zones]
    words = np.random.PCG64(key).random_raw((ordinals.max() + 1, zones[-1] + 1, 2))[ordinals, zones]
    places["stream"] = words[:, 0]
    places["uptime"] = -places["mtbf"] * np.log(((words[:, 1] >> np.uint64(12)) + 0.5) * 0.5**52)


@inlined
def stop(place: Any) -> float:
    """The place stops: returns for how long, and draws the working time after that."""
    length: float = place.mttr * _exponential(place)
    place.uptime = place.mtbf * _exponential(place)
    return length


@inlined
def _exponential(place: Any) -> float:
    place.stream += INCREMENT
    return -log((np.int64(word_of(place.stream) >> np.uint64(12)) + 0.5) * 0.5**52)
