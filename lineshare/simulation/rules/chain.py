"""A skill chain: each worker can also help at the next station, and the last at the first."""

from collections.abc import Collection, Iterator
from typing import Any

from lineshare.model.line import Line
from lineshare.simulation.floor import HELD_UP, NOWHERE, Floor, Movement, with_guest_places
from lineshare.simulation.moving_rule import MovingRule, second_place_warnings
from lineshare.simulation.policy import Policy


def _own_station_or_the_next(worker: int, workers: Any, zones: Any, line: Any) -> int:
    home: int = workers[worker].station
    own = zones[home]
    is_blocked = own.held - own.guests >= own.operators or own.held == own.places
    if not is_blocked and (own.waiting > 0 if home else line.has_room):
        return home
    following = (home + 1) % len(zones)
    other = zones[following]
    has_unit = other.waiting > 0 if following else line.has_room
    # The first station's own people are asked last, and must not lose a unit to the last station's.
    for index in range(0 if following else other.operators):
        has_unit &= not (workers[index].is_free and other.held - other.guests < other.operators)
    if has_unit and other.held < other.places:
        return following
    return HELD_UP if is_blocked or not home else NOWHERE


def _with_places_for_helpers(policy: Policy) -> Floor:
    stations = policy.allocation.stations
    return with_guest_places(policy, [stations[index - 1].operators for index in range(len(stations))])


class Chain(MovingRule):
    """One who is starved or blocked joins the next station for one unit. A finished unit waits by itself."""

    name = "chain"
    title = "Chain"
    summary = "a starved or blocked worker helps at the next station"
    position = 90
    movement = Movement(joins=_own_station_or_the_next, leaves_units=True, floor=_with_places_for_helpers)

    def visited(self, station: int, count: int) -> Collection[int]:
        """The next."""
        return ((station + 1) % count,)

    def instructions(self, policy: Policy) -> list[str]:
        """Each station's own, and where to help."""
        stations, own = policy.allocation.stations, super().instructions(policy)
        if len(stations) == 1:
            return own
        return [
            f"{text[:-1]}; when you have no unit, or no room for a finished one, do one unit at {other.id}."
            for text, other in zip(own, (*stations[1:], stations[0]), strict=True)
        ]

    def warnings(self, line: Line) -> Iterator[str]:
        """Also the equipment that a helper needs."""
        yield from super().warnings(line)
        yield from second_place_warnings(self, line)


RULE = Chain()
