"""The work on a unit in its zone. It goes in stretches, each of which a stop or a takeover may end."""

import numpy as np

from lineshare.simulation.compiling import inlined
from lineshare.simulation.engines.events.calendar import schedule
from lineshare.simulation.engines.events.moving.state import State
from lineshare.simulation.engines.events.moving.workers import switch
from lineshare.simulation.engines.events.places import stop
from lineshare.simulation.measures import BUSY, DOWN


@inlined
def work(state: State, unit: np.uint32) -> None:
    """Go on with the rest of the unit's work, or sit out a stop that is due."""
    record, now = state.ledger.units[unit], state.ledger.line[0].now
    worker, place = state.workers[record.worker], state.places[record.place]
    if place.uptime <= 0:
        switch(worker, DOWN, now)
        schedule(state.calendar, record.place, now + stop(place))
        return
    needed = record.rest * _duration(state, unit)
    record.length = min(needed, place.uptime)
    record.part = record.rest * (record.length / needed) if record.length < needed else record.rest
    record.until = now + record.length
    _count(state, unit, 1.0)
    if record.counts:
        hands = state.zones[record.zone].hands
        hands[0], hands[1] = min(hands[0], record.worker), max(hands[1], record.worker)
    switch(worker, BUSY, now)
    schedule(state.calendar, record.place, record.until)


@inlined
def interrupt(state: State, unit: np.uint32) -> None:
    """Give back what is left of the stretch that is under way."""
    record = state.ledger.units[unit]
    left = max(0.0, record.until - state.ledger.line[0].now)
    _count(state, unit, -min(1.0, left / record.length) if record.length else 0.0)


@inlined
def _count(state: State, unit: np.uint32, of_stretch: float) -> None:
    record = state.ledger.units[unit]
    zone = state.zones[record.zone]
    record.rest -= of_stretch * record.part
    state.places[record.place].uptime -= of_stretch * record.length
    if state.workers[record.worker].station != zone.station:
        zone.done_by_others += of_stretch * record.part * record.counts


@inlined
def _duration(state: State, unit: np.uint32) -> float:
    """How long all of the zone's work on the unit takes its worker."""
    record = state.ledger.units[unit]
    worker, zone = state.workers[record.worker], state.zones[record.zone]
    passes = state.ledger.times[unit, zone.passes_at] if zone.passes_at else 1.0
    total: float = passes * zone.handling
    is_helper = state.guests_are_helpers and worker.station != zone.station
    for task in range(zone.first_task, zone.end_task):
        time = state.ledger.times[unit, task]
        if len(state.skills):
            time *= state.skills[record.worker, task]
        if is_helper:
            time = time * state.tasks[task].away_factor + passes * state.handovers[task, record.model]
        total += time
    pace: float = worker.pace if worker.pace else zone.pace
    return total * pace
