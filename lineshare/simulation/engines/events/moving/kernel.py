"""The event loop, which asks the rule where each free worker goes."""

from collections.abc import Callable
from functools import cache
from math import inf

from lineshare.simulation.compiling import Floats, Ints, inlined, specialised
from lineshare.simulation.engines.events.calendar import earliest, next_place, schedule
from lineshare.simulation.engines.events.ledger import NONE
from lineshare.simulation.engines.events.moving.state import State
from lineshare.simulation.engines.events.moving.units import leave, serve, start
from lineshare.simulation.engines.events.moving.workers import join, let_go, switch, take
from lineshare.simulation.engines.events.moving.working import interrupt, work
from lineshare.simulation.floor import HELD_UP, NOBODY, NOWHERE, Joins, Movement, TakesOver
from lineshare.simulation.measures import BLOCKED, BUSY, STARVED


@cache
def kernel_for(movement: Movement, rule_name: str) -> Callable[[State, Floats, Ints, Ints], bool]:
    """The loop with the movement's decisions in it. It is compiled when it is first called."""
    joins, takes_over = movement.joins, movement.takes_over

    def run(state: State, times: Floats, models: Ints, exits: Ints) -> bool:
        """Until the replication is complete or needs more units than these; false if it is stuck instead."""
        line, column = state.ledger.line[0], 0
        may_move = True
        while line.unfinished:
            if state.zones[0].first_worker != NONE and line.has_room:
                if column == times.shape[1]:
                    break
                start(state, times, models, exits, column)
                column, changed = column + 1, 0
            elif may_move:
                may_move, changed = _move_a_worker(state, joins, takes_over)
            elif earliest(state.calendar) < inf:
                if earliest(state.calendar) > line.pause_at:
                    break
                changed = _handle_event(state)
                may_move = changed != NOWHERE
            else:
                return False
            # A place that is freed in one zone may let a unit move up from the zone before, and so on.
            while changed > NOWHERE and serve(state, changed):
                changed -= 1
        return True

    return specialised(run, rule_name, [joins, takes_over])


@inlined
def _handle_event(state: State) -> int:
    """A unit is ready to go on. If it is done in its zone, returns the zone that can now move a unit."""
    line, index = state.ledger.line[0], next_place(state.calendar)
    line.now = max(line.now, earliest(state.calendar))
    place = state.places[index]
    if state.ledger.units[place.unit].rest > 0:
        work(state, place.unit)
        return NOWHERE
    schedule(state.calendar, index, inf)
    leave(state, place.unit)
    following: int = min(place.zone + 1, state.ledger.units[place.unit].last_zone)
    return following


@inlined
def _move_a_worker(state: State, joins: Joins, takes_over: TakesOver) -> tuple[bool, int]:
    """Move the last free worker who has somewhere to go. Returns whether one did, and any zone joined."""
    workers, line = state.workers, state.ledger.line[0]
    for index in range(len(workers) - 1, -1, -1):
        if not workers[index].is_free:
            continue
        giver = takes_over(index, workers)
        if giver != NOBODY and _take_over(state, index, giver):
            return True, NOWHERE
        zone = joins(index, workers, state.zones, line)
        if zone > NOWHERE:
            join(state, index, zone)
            return True, zone
        switch(workers[index], BLOCKED if zone == HELD_UP else STARVED, line.now)
    return False, NOWHERE


@inlined
def _take_over(state: State, index: int, giver: int) -> bool:
    """Returns whether the giver had a unit that can change hands now."""
    unit, doing = state.workers[giver].unit, state.workers[giver].state
    if unit == NONE or not (doing == BLOCKED or state.takes_over_at_once):
        return False
    if doing == BUSY:
        interrupt(state, unit)
        schedule(state.calendar, state.ledger.units[unit].place, state.ledger.line[0].now)
    let_go(state, unit)
    take(state, index, unit, doing if doing != BUSY else BLOCKED)
    return True
