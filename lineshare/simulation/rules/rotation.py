"""Job rotation: at intervals, everyone moves on by one station."""

from collections.abc import Collection, Mapping
from typing import Any, ClassVar

from lineshare.model.simulate import DEFAULT_ROTATION_UNITS
from lineshare.simulation.floor import HELD_UP, NOWHERE, Floor, Movement, stations_as_zones
from lineshare.simulation.moving_rule import MovingRule
from lineshare.simulation.policy import Policy


def _station_of_this_turn(worker: int, workers: Any, zones: Any, line: Any) -> int:
    turn, stride = line.finished // line.constants[0], line.constants[1]
    post: int = workers[(worker + turn * stride) % len(workers)].station
    zone = zones[post]
    if zone.held == zone.places or not (post or line.has_room):
        return HELD_UP
    return post if zone.waiting or not post else NOWHERE


def _smallest_crew(policy: Policy) -> int:
    return min(station.operators for station in policy.allocation.stations)


def _with_turns(policy: Policy) -> Floor:
    """As many move on as the smallest crew has, so every station keeps its count of people."""
    return stations_as_zones(policy)._replace(constants=(policy.rotation_units, _smallest_crew(policy)))


class Rotation(MovingRule):
    """Each time so many units have come off the line, everyone finishes the unit in hand and moves on."""

    name = "rotation"
    title = "Rotation"
    summary = "at intervals, every worker moves on by one station"
    position = 100
    settings: ClassVar[Mapping[str, Any]] = {"rotation_units": DEFAULT_ROTATION_UNITS}
    movement = Movement(
        joins=_station_of_this_turn, leaves_units=True, guests_are_helpers=False, floor=_with_turns
    )

    def visited(self, station: int, count: int) -> Collection[int]:
        """All."""
        return range(count)

    def period(self, policy: Policy) -> int:
        """Until everyone is back."""
        return policy.rotation_units * -(-policy.heads // _smallest_crew(policy))

    def instructions(self, policy: Policy) -> list[str]:
        """Each station's own, and who moves on to where."""
        stations, movers = policy.allocation.stations, _smallest_crew(policy)
        sentences = []
        for index, own in enumerate(super().instructions(policy)):
            who = "" if stations[index].operators == movers else f" (only the {movers} here longest)"
            sentences.append(
                f"{own[:-1]}; each time {policy.rotation_units:,} more are off the line, finish the unit in "
                f"hand and move on to {stations[(index + 1) % len(stations)].id}{who}."
            )
        return sentences


RULE = Rotation()
