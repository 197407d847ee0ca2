"""Floaters: extra workers who go where the most work waits."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, ClassVar

from lineshare.model.line import Line
from lineshare.model.simulate import DEFAULT_FLOATERS
from lineshare.simulation.floor import NOWHERE, Floor, Movement, with_guest_places
from lineshare.simulation.moving_rule import MovingRule, second_place_warnings
from lineshare.simulation.policy import Policy


def _where_most_work_waits(worker: int, workers: Any, zones: Any, line: Any) -> int:
    """For each operator, or a station with a large crew would always seem the busiest."""
    own: int = workers[worker].station
    if own < len(zones):
        return own
    chosen, most = 0 if line.has_room else NOWHERE, 0.0
    for index in range(1, len(zones)):
        work = zones[index].waiting * zones[index].unit_work / zones[index].operators
        # The margin keeps rounding from deciding a tie, which goes downstream.
        if zones[index].waiting and work >= most * (1 - 1e-9):
            chosen, most = index, work
    return chosen


def _with_floaters(policy: Policy) -> Floor:
    """Floaters are listed first, so that a station's own people are asked before them."""
    count = len(policy.allocation.stations)
    floor = with_guest_places(policy, [policy.floaters] * count)
    return floor._replace(worker_stations=(count,) * policy.floaters + floor.worker_stations)


class Floater(MovingRule):
    """A free floater joins the station with the most work waiting, for one unit; if none waits, the first."""

    name = "floater"
    title = "Floater"
    summary = "extra workers join the station with the most work waiting"
    position = 80
    settings: ClassVar[Mapping[str, Any]] = {"floaters": DEFAULT_FLOATERS}
    movement = Movement(joins=_where_most_work_waits, floor=_with_floaters)

    def visited(self, station: int, count: int) -> Collection[int]:
        """Only the floaters move."""
        return ()

    def instructions(self, policy: Policy) -> list[str]:
        """Each station's own, and when a floater comes."""
        waiting = ["no unit waits anywhere", *["the most work waits here"] * len(policy.buffers)]
        return [
            f"{own[:-1]}; a free floater joins you for one unit when {when}."
            for own, when in zip(super().instructions(policy), waiting, strict=True)
        ]

    def warnings(self, line: Line) -> Iterator[str]:
        """Also the equipment that a floater needs."""
        yield from super().warnings(line)
        yield from second_place_warnings(self, line)


RULE = Floater()
