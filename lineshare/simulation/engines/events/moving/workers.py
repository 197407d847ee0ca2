"""What happens to a worker: joining a zone, taking a unit and letting go of it, and where the time goes."""

from typing import Any

import numpy as np

from lineshare.simulation.compiling import inlined
from lineshare.simulation.engines.events.ledger import NONE
from lineshare.simulation.engines.events.moving.state import State
from lineshare.simulation.measures import BLOCKED, STARVED


@inlined
def switch(worker: Any, new_state: int, now: float) -> None:
    """Book the time since the worker's last change, and go on in the new state."""
    worker.spent[worker.state] += now - worker.since
    worker.state, worker.since = new_state, now


@inlined
def join(state: State, index: int, zone_index: int) -> None:
    """Queue a free worker for a zone's next unit. Only a limit on WIP makes one wait at the first zone."""
    worker, zone = state.workers[index], state.zones[zone_index]
    worker.is_free, worker.next = False, NONE
    if not zone_index:
        switch(worker, BLOCKED, state.ledger.line[0].now)
    if zone.first_worker == NONE:
        zone.first_worker = index
    else:
        state.workers[zone.last_worker].next = index
    zone.last_worker = index


@inlined
def hand_to_first_worker(state: State, zone: Any, unit: np.uint32) -> None:
    """Give the unit to the worker who has waited longest at the zone."""
    index = zone.first_worker
    zone.first_worker = state.workers[index].next
    take(state, index, unit, BLOCKED)


@inlined
def take(state: State, index: int, unit: np.uint32, new_state: int) -> None:
    """Give the worker a unit that nobody holds."""
    worker = state.workers[index]
    worker.unit, worker.is_free, state.ledger.units[unit].worker = unit, False, index
    switch(worker, new_state, state.ledger.line[0].now)


@inlined
def let_go(state: State, unit: np.uint32) -> None:
    """Free the unit's worker. The wait for the unit and the time with it count if the unit does."""
    record = state.ledger.units[unit]
    worker = state.workers[record.worker]
    switch(worker, STARVED, state.ledger.line[0].now)
    for column in range(len(worker.spent)):
        state.ledger.spent[worker.station, column] += worker.spent[column] * record.counts
        worker.spent[column] = 0.0
    worker.unit, worker.is_free, record.worker = NONE, True, NONE
