"""The event loop, which is where a rule's decisions are asked."""

from collections.abc import Callable
from functools import cache
from math import inf

from lineshare.simulation.compiling import Floats, Records, inlined, specialised
from lineshare.simulation.engines.events.calendar import earliest, take_next
from lineshare.simulation.engines.events.state import NONE, State
from lineshare.simulation.engines.events.units import can_start, count_kept, leave, serve, start, work
from lineshare.simulation.engines.events.workers import join, take_over
from lineshare.simulation.floor import NOBODY, NOWHERE, Movement
from lineshare.simulation.measures import BUSY
from lineshare.simulation.rule import Rule

Kernel = Callable[[State, Records, Floats, Floats], bool]


def _own_station(worker: int, workers: Records, zones: Records) -> int:
    station: int = workers[worker].station
    return station


_STAYING = Movement(joins=_own_station)


@cache
def kernel_for(rule: Rule) -> Kernel:
    """The loop with the rule's decisions in it. It is compiled when it is first called."""
    movement, stays = rule.movement or _STAYING, rule.movement is None
    keeps, joins, takes_over = rule.keeps, movement.joins, movement.takes_over

    def run(state: State, rule_states: Records, times: Floats, coins: Floats) -> bool:
        """Until the replication is complete or needs more units than these; false if it is stuck instead."""
        line, column = state.line[0], 0
        may_move = True
        while line.unfinished:
            if can_start(state):
                if column == times.shape[1]:
                    break
                start(state, times, coins, column)
                column, changed = column + 1, 0
            elif may_move:
                may_move, changed = _move_a_worker(state, joins, takes_over)
            elif earliest(state.calendar) < inf:
                changed = _handle_event(state, rule_states, keeps, stays)
                # Workers who stay rejoin their zone without being asked.
                may_move = not stays
            else:
                return False
            # A place that is freed in one zone may let a unit move up from the zone before, and so on.
            while changed > NOWHERE and serve(state, changed, stays):
                changed -= 1
        return True

    return specialised(run, rule.name, [keeps, joins, takes_over])


@inlined
def _handle_event(
    state: State, rule_states: Records, keeps: Callable[[Records, float, bool], bool], stays: bool
) -> int:
    """A unit is ready for its next segment. Returns the zone that can now take or move a unit, if any."""
    line = state.line[0]
    line.now = max(line.now, earliest(state.calendar))
    unit = state.places[take_next(state.calendar)].unit
    record = state.units[unit]
    index: int = record.zone
    zone, segment = state.zones[index], record.segment
    if segment <= zone.first_segment:
        # A carried unit, whose work here is yet to begin.
        if state.workers[record.worker].station == zone.station:
            count_kept(state, unit, zone.first_segment)
        work(state, unit, zone.first_segment + 1)
        return NOWHERE
    if segment < zone.end_segment:
        coin = state.coins[unit, zone.station] if state.coins.shape[1] else 0.0
        if keeps(rule_states[segment], coin, _is_backlog_reached(state, index + 1)):
            count_kept(state, unit, segment)
            work(state, unit, segment + 1)
            return NOWHERE
    leave(state, unit, stays)
    return min(index + 1, len(state.zones) - 1)


@inlined
def _is_backlog_reached(state: State, index: int) -> bool:
    zone = state.zones[index]
    return bool((zone.backlog_units >= zone.unit_limit) | (zone.backlog_work >= zone.work_limit))


@inlined
def _move_a_worker(
    state: State, joins: Callable[[int, Records, Records], int], takes_over: Callable[[int, Records], int]
) -> tuple[bool, int]:
    """Move the last free worker who has somewhere to go. Returns whether one did, and any zone joined."""
    workers = state.workers
    for index in range(len(workers) - 1, -1, -1):
        if not workers[index].is_free:
            continue
        giver = takes_over(index, workers)
        if giver != NOBODY and workers[giver].unit != NONE and workers[giver].state != BUSY:
            take_over(state, index, workers[giver].unit)
            return True, NOWHERE
        zone = joins(index, workers, state.zones)
        if zone != NOWHERE:
            join(state, index, zone)
            return True, zone
    return False, NOWHERE
