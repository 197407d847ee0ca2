"""What happens to a worker: joining a zone, taking a unit and letting go of it, and where the time goes."""

from typing import Any

from lineshare.simulation.compiling import inlined
from lineshare.simulation.engines.events.state import NONE, State
from lineshare.simulation.measures import BLOCKED, STARVED


@inlined
def is_measured(state: State, unit: int) -> bool:
    """Whether the unit is one of those that started after the warm-up, up to the number asked for."""
    number: int = state.units[unit].number
    return bool(state.batch_ends[0] <= number < state.batch_ends[-1])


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
        switch(worker, BLOCKED, state.line[0].now)
    if zone.first_worker == NONE:
        zone.first_worker = index
    else:
        state.workers[zone.last_worker].next = index
    zone.last_worker = index


@inlined
def hand_to_first_worker(state: State, zone: Any, unit: int) -> None:
    """Give the unit to the worker who has waited longest at the zone."""
    index = zone.first_worker
    zone.first_worker = state.workers[index].next
    _take(state, index, unit)


@inlined
def take_over(state: State, index: int, unit: int) -> None:
    """Give a free worker a unit that another holds."""
    let_go(state, unit)
    _take(state, index, unit)


@inlined
def let_go(state: State, unit: int) -> None:
    """Free the unit's worker. The wait for the unit and the time with it count if the unit does."""
    worker, counts = state.workers[state.units[unit].worker], is_measured(state, unit)
    switch(worker, STARVED, state.line[0].now)
    for column in range(len(worker.spent)):
        state.spent[worker.station, column] += worker.spent[column] * counts
        worker.spent[column] = 0.0
    worker.unit, worker.is_free, state.units[unit].worker = NONE, True, NONE


@inlined
def _take(state: State, index: int, unit: int) -> None:
    worker = state.workers[index]
    worker.unit, worker.is_free, state.units[unit].worker = unit, False, index
    switch(worker, BLOCKED, state.line[0].now)
