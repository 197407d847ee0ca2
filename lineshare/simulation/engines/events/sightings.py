"""Where each unit is while a loop pauses."""

from collections.abc import Iterator
from dataclasses import replace

from lineshare.model.simulate import Sighting
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.compiling import Records
from lineshare.simulation.engines.events.ledger import NONE
from lineshare.simulation.engines.events.moving import state as moving
from lineshare.simulation.engines.events.staying import state as staying


def _linked(records: Records, first: int) -> Iterator[int]:
    following = records["next"]
    while first != NONE:
        yield int(first)
        first = following[first]


def where_workers_stay(state: staying.State, allocation: Allocation) -> dict[int, Sighting]:
    """By the unit's number."""
    units, places, seen = state.ledger.units, state.places, dict[int, Sighting]()
    firsts = state.stations["first_segment"].tolist()
    free = {place for first in state.stations["free_place"] for place in _linked(places, first)}
    blocked = {place for first in state.stations["first_blocked"] for place in _linked(places, first)}

    def shared_from(station: int, segment: int) -> tuple[str, ...]:
        return tuple(
            each.task.id for each in allocation.stations[station].shared[segment - firsts[station] - 1 :]
        )

    def waiting(unit: int, station: int) -> Sighting:
        owed = shared_from(station - 1, int(units["first_passed"][unit])) if station else ()
        return Sighting(station, "waiting", owed=owed)

    for station, first in enumerate(state.stations["first_unit"]):
        seen |= {int(units["number"][unit]): waiting(unit, station) for unit in _linked(units, first)}
    for place, (station, unit, segment) in enumerate(places[["zone", "unit", "segment"]].tolist()):
        if place not in free:
            kept = shared_from(station, segment - 1)[0] if segment > firsts[station] + 1 else None
            has_arrived = places["began"][place] <= state.ledger.line["pause_at"][0]
            doing = "blocked" if place in blocked else "working" if has_arrived else "waiting"
            seen[int(units["number"][unit])] = replace(waiting(unit, station), state=doing, kept=kept)
    return seen


def where_workers_move(state: moving.State) -> dict[int, Sighting]:
    """By the unit's number."""
    units, zones, places = state.ledger.units, state.zones, state.places
    free = {place for first in zones["free_place"] for place in _linked(places, first)}
    queued = {unit: zone for zone, first in enumerate(zones["first_unit"]) for unit in _linked(units, first)}
    held = {int(places["unit"][p]): int(places["zone"][p]) for p in range(len(places)) if p not in free}
    return {
        int(units["number"][unit]): Sighting(
            int(zones["station"][zone]),
            "waiting" if unit not in held else "blocked" if unit in queued else "working",
            worker=None if units["worker"][unit] == NONE else int(units["worker"][unit]) + 1,
        )
        for unit, zone in (queued | held).items()
    }
