"""About how fast a plan runs once stops and travel hold up the neighbours too, without a simulation."""

from itertools import pairwise
from math import exp, inf

from lineshare.model.line import Line
from lineshare.model.plan import Plan

_REACH = 100
"""Stations. A stop that is further away is hardly felt, even without buffers."""


def pace_with_stops(line: Line, plan: Plan) -> float:
    """The cycle time of the station that loses most, with mean task times.

    A stop halts another station once the buffers between them have run empty or full. Its length is
    exponential, so the part of it that gets through falls exponentially with the time that they cover. A
    buffer covers half of its places between equal stations, and all of them beside one with time to spare.
    """
    sites, cycle = [line.station_named(station.id) for station in plan.stations], plan.cycle_time
    lost = [
        station.load * (1 - site.availability) for station, site in zip(plan.stations, sites, strict=True)
    ]
    lengths = [
        (site.mttr or 0) / (station.operators or 1)
        for station, site in zip(plan.stations, sites, strict=True)
    ]

    def passed_to(here: int, step: int) -> float:
        total = covered = 0.0
        for other in range(
            here + step, min(len(sites), here + _REACH) if step > 0 else max(-1, here - _REACH), step
        ):
            places = sites[min(other, other - step)].buffer
            spare = max(0.0, plan.stations[here].load - plan.stations[other].load)
            filled = 1 - 0.5 * exp(-spare / (lost[other] + lost[here] or cycle))
            covered += inf if places is None else places * filled * cycle + spare + lost[other]
            total += lost[other] * exp(-covered / lengths[other]) if lost[other] else 0.0
        return total

    return max(each.load + passed_to(at, -1) + passed_to(at, 1) for at, each in enumerate(plan.stations))


def paces_with_travel(line: Line, plan: Plan) -> dict[str, float]:
    """By station: the least cycle time that the travel from it allows.

    A unit holds one of the places in the buffer or at the next station from when it leaves until it is done.
    """
    paces = {}
    for before, after in pairwise(plan.stations):
        site, people = line.station_named(before.id), after.operators or 1
        if site.transfer_time and site.buffer is not None:
            travel = site.transfer_time / line.yields.get(after.id, 1.0)
            paces[site.id] = (travel + after.load * people) / (site.buffer + people)
    return paces
