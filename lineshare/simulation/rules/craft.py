"""Craft work: everyone builds whole units."""

from collections.abc import Collection
from typing import Any

from lineshare.simulation.floor import Floor, Movement, stations_as_zones
from lineshare.simulation.moving_rule import MovingRule
from lineshare.simulation.policy import Policy


def _starts_a_unit(worker: int, workers: Any, zones: Any, line: Any) -> int:
    return 0


def _with_room_to_queue(policy: Policy) -> Floor:
    """One who waits for a station stands aside, and blocks nobody."""
    return stations_as_zones(policy)._replace(buffers=(None,) * len(policy.buffers))


class Craft(MovingRule):
    """Each worker carries a unit through every station, and waits where its places are taken."""

    name = "craft"
    title = "Craft"
    summary = "each worker carries a unit through every station"
    position = 70
    has_buffers = False
    movement = Movement(
        joins=_starts_a_unit, carries=True, guests_are_helpers=False, floor=_with_room_to_queue
    )

    def visited(self, station: int, count: int) -> Collection[int]:
        """All."""
        return range(count)

    def instructions(self, policy: Policy) -> list[str]:
        """The same for everyone."""
        stations = policy.allocation.stations
        return [
            f"Start a unit at {stations[0].id} and do all of its tasks, station by station; "
            "wait your turn where every place is taken."
        ] * len(stations)


RULE = Craft()
