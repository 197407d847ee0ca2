"""What happens to a unit: it starts, queues for each zone, takes a place there, and finishes."""

import numpy as np

from lineshare.simulation.compiling import Floats, Ints, inlined
from lineshare.simulation.engines.events.calendar import schedule
from lineshare.simulation.engines.events.ledger import NONE, finish, new_unit
from lineshare.simulation.engines.events.moving.state import State
from lineshare.simulation.engines.events.moving.workers import hand_to_first_worker, let_go, switch
from lineshare.simulation.measures import BLOCKED, STARVED


@inlined
def start(state: State, times: Floats, models: Ints, exits: Ints, column: int) -> None:
    """Give a new unit, with the draws of this column, to the first zone's first worker."""
    unit = new_unit(state.ledger, exits[column])
    for task in range(len(state.tasks)):
        state.ledger.times[unit, task] = times[state.tasks[task].row, column]
    for row in range(len(state.tasks), len(times)):
        state.ledger.times[unit, row] = times[row, column]
    record = state.ledger.units[unit]
    record.zone, record.model = NONE, models[column]
    hand_to_first_worker(state, state.zones[0], unit)
    _queue(state, unit, 0)


@inlined
def leave(state: State, unit: np.uint32) -> None:
    """The unit's work in its zone is over: it finishes, or keeps its place until there is room downstream."""
    record = state.ledger.units[unit]
    zone, worker = state.zones[record.zone], state.workers[record.worker]
    zone.guests -= worker.station != zone.station
    switch(worker, BLOCKED, state.ledger.line[0].now)
    if state.leaves_units:
        let_go(state, unit)
    if record.zone == record.last_zone:
        _vacate(state, unit, False)
        finish(state.ledger, unit)
    else:
        _queue(state, unit, record.zone + 1)


@inlined
def serve(state: State, index: int) -> bool:
    """Move the units that wait for a zone into its places and its buffer, as far as those are free.

    Returns whether that freed a place in the zone before.
    """
    zone, has_freed = state.zones[index], False
    needs_worker = index > 0 and not state.carries
    while zone.first_unit != NONE:
        can_begin = zone.free_place != NONE and not (needs_worker and zone.first_worker == NONE)
        # A unit goes through the buffer even if that has no places, provided that it can go straight on.
        if zone.first_blocking != NONE and zone.in_buffer < max(zone.buffer, can_begin):
            unit = zone.first_blocking
            zone.first_blocking = state.ledger.units[unit].next
            has_freed |= _vacate(state, unit, state.carries)
            zone.in_buffer += 1
        elif can_begin:
            _take_place(state, index, needs_worker)
        else:
            break
    return has_freed


@inlined
def _queue(state: State, unit: np.uint32, index: int) -> None:
    zone, units = state.zones[index], state.ledger.units
    units[unit].next = NONE
    if zone.first_unit == NONE:
        zone.first_unit = unit
    else:
        units[zone.last_unit].next = unit
    zone.last_unit = unit
    zone.waiting += 1
    if zone.first_blocking == NONE:
        zone.first_blocking = unit


@inlined
def _vacate(state: State, unit: np.uint32, keeps_worker: bool) -> bool:
    """Free the unit's place. Returns whether it had one: a new unit has none."""
    record = state.ledger.units[unit]
    if record.zone == NONE:
        return False
    zone = state.zones[record.zone]
    state.places[record.place].next, zone.free_place = zone.free_place, record.place
    zone.held -= 1
    record.zone, record.arrives = NONE, state.ledger.line[0].now + zone.transfer
    if record.worker != NONE and not keeps_worker:
        let_go(state, unit)
    return True


@inlined
def _take_place(state: State, index: int, needs_worker: bool) -> None:
    """The first unit in the buffer gets a place."""
    zone = state.zones[index]
    unit = zone.first_unit
    record = state.ledger.units[unit]
    zone.first_unit, record.zone, record.place, record.rest = record.next, index, zone.free_place, 1.0
    zone.in_buffer -= 1
    zone.waiting -= 1
    zone.held += 1
    place = state.places[record.place]
    place.unit, zone.free_place = unit, place.next
    if needs_worker:
        hand_to_first_worker(state, zone, unit)
    zone.guests += state.workers[record.worker].station != zone.station
    # The work begins at an event of its own, since what happens downstream at this instant may free a taker.
    now = state.ledger.line[0].now
    schedule(state.calendar, record.place, max(now, record.arrives))
    if record.arrives > now:
        switch(state.workers[record.worker], STARVED, now)
