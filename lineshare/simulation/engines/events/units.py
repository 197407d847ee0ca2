"""What happens to a unit: it starts, queues for each zone, is worked on there, and finishes."""

from lineshare.simulation.compiling import Floats, inlined
from lineshare.simulation.engines.events.calendar import schedule
from lineshare.simulation.engines.events.state import NONE, State
from lineshare.simulation.engines.events.workers import (
    hand_to_first_worker,
    is_measured,
    join,
    let_go,
    switch,
)
from lineshare.simulation.measures import BLOCKED, BUSY


@inlined
def can_start(state: State) -> bool:
    """Whether a worker waits for a new unit, and the line may hold one more."""
    line = state.line[0]
    wip = line.started - line.finished
    if state.zones[0].first_worker == NONE or wip >= line.wip_limit:
        return False
    has_record: bool = wip < len(state.units)
    line.overflowed |= not has_record
    return has_record


@inlined
def start(state: State, times: Floats, coins: Floats, column: int) -> None:
    """Give a new unit, with the draws of this column, to the first zone's first worker."""
    line = state.line[0]
    unit = line.first_spare
    if unit == NONE:
        unit = line.records_used
        line.records_used += 1
    else:
        line.first_spare = state.units[unit].next
    for segment in range(len(times)):
        state.times[unit, segment] = times[segment, column]
    for station in range(state.coins.shape[1]):
        state.coins[unit, station] = coins[column, station]
    record = state.units[unit]
    record.number, record.started, record.zone, record.segment = line.started, line.now, NONE, 0
    line.started += 1
    hand_to_first_worker(state, state.zones[0], unit)
    _queue(state, unit, 0)


@inlined
def work(state: State, unit: int, end: int) -> None:
    """The unit's worker does its segments up to `end`. Only this says how long work takes."""
    record, now = state.units[unit], state.line[0].now
    worker, time = state.workers[record.worker], 0.0
    for segment in range(record.segment, end):
        time += state.times[unit, segment]
    record.segment = end
    switch(worker, BUSY, now)
    schedule(state.calendar, record.place, now + time * worker.pace)


@inlined
def count_kept(state: State, unit: int, segment: int) -> None:
    """Count a segment of the unit as done by the station that it belongs to."""
    state.kept[segment] += is_measured(state, unit)


@inlined
def leave(state: State, unit: int, rejoins: bool) -> None:
    """The unit's work in its zone is over: it finishes, or keeps its place until there is room downstream."""
    record = state.units[unit]
    if record.zone == len(state.zones) - 1:
        _vacate(state, unit, False, rejoins)
        _finish(state, unit)
    else:
        switch(state.workers[record.worker], BLOCKED, state.line[0].now)
        _queue(state, unit, record.zone + 1)


@inlined
def serve(state: State, index: int, rejoins: bool) -> bool:
    """Move the units that wait for a zone into its places and its buffer, as far as those are free.

    Returns whether that freed a place in the zone before. With `rejoins`, a worker who lets go of a unit
    waits for the next one at the same zone.
    """
    zone, carries, has_freed = state.zones[index], state.line[0].carries, False
    needs_worker = index > 0 and not carries
    while zone.first_unit != NONE:
        can_begin = zone.free_place != NONE and not (needs_worker and zone.first_worker == NONE)
        # A unit goes through the buffer even if that has no places, provided that it can go straight on.
        if zone.first_blocking != NONE and zone.in_buffer < max(zone.buffer, can_begin):
            unit = zone.first_blocking
            zone.first_blocking = state.units[unit].next
            has_freed |= _vacate(state, unit, carries, rejoins)
            _add_to_buffer(state, unit, index)
        elif can_begin:
            _take_place(state, index, needs_worker)
        else:
            break
    return has_freed


@inlined
def _queue(state: State, unit: int, index: int) -> None:
    zone = state.zones[index]
    state.units[unit].next = NONE
    if zone.first_unit == NONE:
        zone.first_unit = unit
    else:
        state.units[zone.last_unit].next = unit
    zone.last_unit = unit
    if zone.first_blocking == NONE:
        zone.first_blocking = unit


@inlined
def _vacate(state: State, unit: int, keeps_worker: bool, rejoins: bool) -> bool:
    """Free the unit's place. Returns whether it had one: a new unit has none."""
    record = state.units[unit]
    index, worker = record.zone, record.worker
    if index == NONE:
        return False
    zone = state.zones[index]
    state.places[record.place].next, zone.free_place = zone.free_place, record.place
    zone.backlog_units -= 1
    # From nothing again whenever it empties, so that rounding errors do not add up.
    zone.backlog_work = zone.backlog_work - record.backlog_work if zone.backlog_units else 0.0
    record.zone = NONE
    if not keeps_worker:
        let_go(state, unit)
        if rejoins:
            join(state, worker, index)
    return True


@inlined
def _add_to_buffer(state: State, unit: int, index: int) -> None:
    zone, record, passed = state.zones[index], state.units[unit], 0.0
    for segment in range(record.segment, zone.first_segment):
        passed += state.segment_means[segment]
    record.backlog_work = zone.unit_work + passed * zone.pace
    zone.backlog_work += record.backlog_work
    zone.backlog_units += 1
    zone.in_buffer += 1


@inlined
def _take_place(state: State, index: int, needs_worker: bool) -> None:
    """The first unit in the buffer gets a place, and the work on it begins."""
    line, zone = state.line[0], state.zones[index]
    unit = zone.first_unit
    record = state.units[unit]
    zone.first_unit, record.zone = record.next, index
    zone.in_buffer -= 1
    record.place = zone.free_place
    place = state.places[record.place]
    place.unit, zone.free_place = unit, place.next
    if needs_worker:
        hand_to_first_worker(state, zone, unit)
    if line.carries:
        # An event of its own, since what happens downstream at this instant may yet free a taker.
        schedule(state.calendar, record.place, line.now)
    else:
        work(state, unit, zone.first_segment + 1)


@inlined
def _finish(state: State, unit: int) -> None:
    line, record = state.line[0], state.units[unit]
    line.finished += 1
    line.unfinished -= record.number < state.batch_ends[-1]
    if line.batch < len(state.batch_ends):
        state.flow_times[line.batch] += line.now - record.started
        if line.finished == state.batch_ends[line.batch]:
            state.clocks[line.batch] = line.now
            line.batch += 1
    record.next, line.first_spare = line.first_spare, unit
