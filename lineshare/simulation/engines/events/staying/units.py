"""What happens to a unit: it starts, queues for each station, is worked on there, and is handed on."""

from math import inf
from typing import Any

import numpy as np

from lineshare.simulation.compiling import Floats, Ints, inlined
from lineshare.simulation.engines.events.calendar import schedule
from lineshare.simulation.engines.events.ledger import INDEX, NONE, finish, new_unit
from lineshare.simulation.engines.events.places import stop
from lineshare.simulation.engines.events.staying.state import State
from lineshare.simulation.measures import BLOCKED, BUSY, DOWN

_ONE = np.uint64(1)


@inlined
def start(state: State, times: Floats, coins: Floats, models: Ints, exits: Ints, column: int) -> None:
    """A new unit, with the draws of this column, takes a free place of the first station."""
    ledger = state.ledger
    unit = new_unit(ledger, exits[column])
    for row in range(len(times)):
        ledger.times[unit, row] = times[row, column]
    for row in range(len(times), ledger.times.shape[1]):
        ledger.times[unit, row] = coins[column, row - len(times)]
    ledger.units[unit].passed = ledger.units[unit].backlog_work = 0.0
    ledger.units[unit].model = models[column]
    _enter(state, state.stations[0], unit, False)


@inlined
def work(state: State, index: np.uint64, time: float) -> None:
    """The place works for so long, and stops on the way as often as it is due to."""
    place = state.places[index]
    end = max(state.ledger.line[0].now, place.began) + time
    while time > place.uptime:
        time -= place.uptime
        down = stop(place)
        place.down += down
        end += down
    place.uptime -= time
    schedule(state.calendar, index, end)


@inlined
def rework(state: State, index: np.uint64) -> bool:
    """The place does all that it did once more, as often as the unit needs. Returns whether it needs any."""
    place = state.places[index]
    station, times = state.stations[place.zone], state.ledger.times[place.unit]
    time = _passed_time(state, place, station.repeat_shift)
    for segment in range(station.first_segment, place.segment):
        time += times[segment + place.shift + station.repeat_shift]
    if time:
        place.has_repeated = True
        work(state, index, time * station.pace)
    return bool(time)


@inlined
def leave(state: State, index: np.uint64, weighs: bool) -> None:
    """The work at the place is over: its unit goes on, or blocks it until there is room downstream."""
    place = state.places[index]
    place.done = state.ledger.line[0].now
    if place.zone == state.ledger.units[place.unit].last_zone:
        finish(state.ledger, place.unit)
    else:
        following = state.stations[place.zone + _ONE]
        if following.backlog_units >= following.room:
            _block(state, following, index)
            return
    # Room that is freed at one station may let a unit move up from the station before, and so on.
    while True:
        station = state.stations[place.zone]
        _hand_on(state, station, index, weighs)
        if station.first_blocked == NONE:
            return
        index = np.uint64(station.first_blocked)
        place = state.places[index]
        station.first_blocked = place.next


@inlined
def _block(state: State, following: Any, index: np.uint64) -> None:
    state.places[index].next = NONE
    if following.first_blocked == NONE:
        following.first_blocked = index
    else:
        state.places[following.last_blocked].next = index
    following.last_blocked = index
    schedule(state.calendar, index, inf)


@inlined
def _hand_on(state: State, station: Any, index: np.uint64, weighs: bool) -> None:
    """The place lets go of its unit, and takes the first in the buffer."""
    place = state.places[index]
    record = state.ledger.units[place.unit]
    _book(state, station, place, record.counts)
    station.backlog_units -= 1
    if weighs:
        # From nothing again whenever it empties, so that rounding errors do not add up.
        station.backlog_work = (station.backlog_work - record.backlog_work) * (station.backlog_units > 0)
    if place.zone < record.last_zone:
        following = state.stations[place.zone + _ONE]
        _pass_the_rest(state, station, following, place, weighs)
        record.arrives = state.ledger.line[0].now + station.transfer
        _enter(state, following, place.unit, weighs)
    unit = station.first_unit
    if unit == NONE:
        _wait_for_a_unit(state, station, index)
        schedule(state.calendar, index, inf)
    else:
        station.first_unit = state.ledger.units[unit].next
        _begin(state, station, index, unit)


@inlined
def _wait_for_a_unit(state: State, station: Any, index: np.uint64) -> None:
    """The one who has waited longest takes the next."""
    is_first = station.free_place == NONE
    state.places[index if is_first else station.last_free_place].next = index
    station.free_place = index if is_first else station.free_place
    station.last_free_place, state.places[index].next = index, NONE


@inlined
def _book(state: State, station: Any, place: Any, counts: float) -> None:
    """The wait for a unit and the time with it count if the unit does."""
    spent, now = state.ledger.spent, state.ledger.line[0].now
    spent[place.zone, station.waits_as] += counts * (place.began - place.freed)
    spent[place.zone, BUSY] += counts * (place.done - place.began - place.down)
    spent[place.zone, DOWN] += counts * place.down
    spent[place.zone, BLOCKED] += counts * (now - place.done)
    place.freed, place.down = now, 0.0


@inlined
def _pass_the_rest(state: State, station: Any, following: Any, place: Any, weighs: bool) -> None:
    """Goes through all shared tasks, since a loop over the passed ones would be a branch on the decision."""
    record, passed, mean = state.ledger.units[place.unit], 0.0, 0.0
    index = station.first_segment + _ONE
    while index < station.end_segment:
        segment, is_passed = state.segments[index], np.float64(index >= place.segment)
        passed += is_passed * state.ledger.times[place.unit, segment.passed_row]
        mean += is_passed * segment.mean
        segment.kept += record.counts - is_passed * record.counts
        index += _ONE
    record.passed, record.first_passed = passed, place.segment
    if weighs:
        record.backlog_work = following.unit_work + mean * following.pace


@inlined
def _enter(state: State, station: Any, unit: np.uint32, weighs: bool) -> None:
    """The unit takes a free place, or else joins the buffer."""
    units = state.ledger.units
    station.backlog_units += 1
    if weighs:
        station.backlog_work += units[unit].backlog_work
    index = station.free_place
    if index != NONE:
        station.free_place = state.places[index].next
        _begin(state, station, np.uint64(index), unit)
        return
    is_first = station.first_unit == NONE
    units[unit if is_first else station.last_unit].next = unit
    station.first_unit = unit if is_first else station.first_unit
    station.last_unit, units[unit].next = unit, NONE


@inlined
def _begin(state: State, station: Any, index: np.uint64, unit: np.uint32) -> None:
    """A unit that is still travelling holds the place until it arrives."""
    place, ledger, record = state.places[index], state.ledger, state.ledger.units[unit]
    place.unit, place.segment, place.has_repeated = unit, INDEX(station.first_segment + _ONE), False
    place.began = max(ledger.line[0].now, record.arrives)
    if station.decides_at_start:
        place.must_look = True
        schedule(state.calendar, index, place.began)
    else:
        do_whole_tasks(state, station, index)


@inlined
def do_whole_tasks(state: State, station: Any, index: np.uint64) -> None:
    """With those that were passed to the place."""
    place, ledger = state.places[index], state.ledger
    passed = _passed_time(state, place, 0) if place.shift else ledger.units[place.unit].passed
    own = ledger.times[place.unit, station.first_segment + place.shift]
    work(state, index, (own + passed) * station.pace)


@inlined
def _passed_time(state: State, place: Any, shift: int) -> float:
    """What the tasks that were passed with its unit take its worker, by the rows `shift` further on."""
    if not place.zone:
        return 0.0
    station, first = state.stations[place.zone], np.int64(state.stations[place.zone - _ONE].first_segment) + 1
    total = 0.0
    for segment in range(state.ledger.units[place.unit].first_passed, station.first_segment):
        # A member's rows for what is passed follow those for the station's own segments.
        own_row = np.int64(station.end_segment + place.shift) + segment - first
        row = own_row if place.shift else np.int64(state.segments[segment].passed_row)
        total += state.ledger.times[place.unit, row + shift]
    return total
