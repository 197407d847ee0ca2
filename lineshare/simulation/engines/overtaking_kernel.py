"""The compiled steps of `overtaking`."""

from collections.abc import Callable
from functools import cache
from math import inf
from typing import Any

import numpy as np

from lineshare.simulation.compiling import Floats, Ints, Records, inlined, specialised
from lineshare.simulation.engines.engine import SAME_INSTANT
from lineshare.simulation.engines.events.places import stop
from lineshare.simulation.engines.lanes import (
    AFTER_WHOLE_TASKS,
    BEFORE_SHARING,
    Lanes,
    add_to,
    later,
    release,
    ring_slot,
)
from lineshare.simulation.measures import BLOCKED, BUSY, DOWN, STARVED, STATES
from lineshare.simulation.rule import Rule, ThresholdRule, weighs_work
from lineshare.simulation.vectors import (
    LANES,
    any_of,
    every,
    flag_in,
    gather,
    load,
    store,
    where,
    with_flag,
)

TIME, ROW, UNIT, UPTIME, PLACE, SHIFT, _WHOLE, _SEEN, _WEIGHT = range(FIELDS := 9)
"""A place's record: the time of its next event; its next segment, or once it is done, minus the first that it
passes on; and from `SHIFT` on, what only crews, deciding at the start and weighing need."""
_STATES = len(STATES)


@cache
def kernel_for(rule: Rule) -> Callable[..., None]:
    """A station's first record is that of its place with the earliest event."""
    decide, tosses_coins, has_state = rule.keeps, rule.tosses_coins, rule.state_type is not None
    watches, weighs, by_model = isinstance(rule, ThresholdRule), weighs_work(rule), rule.counts_by_model

    def advance_places(
        wip_ahead: int,
        first_step: int,
        steps: int,
        times: Floats,
        coins: Floats,
        models: Ints,
        stations: Records,
        passed_rows: Ints,
        passed_means: Floats,
        states: Records,
        records: Floats,
        places: Records,
        history: Floats,
        weights: Floats,
        spent: Floats,
        kept: Floats,
        flow_time: Floats,
        trace: Floats,
    ) -> None:
        last, length, zero, columns = (
            len(stations) - 1,
            history.shape[1],
            every(0.0),
            every(float(times.shape[1])),
        )
        for column in range(steps):
            step, unit, first_passed, weight = first_step + column, every(float(column)), zero, zero
            clock = release(history, spent, step, wip_ahead)
            store(history, ring_slot(history, (last + 1) * length, step), clock)
            for here in range(last + 1):
                station, ring = stations[here], here * length
                front, first, pace = (
                    station.first_place * FIELDS,
                    every(float(station.first)),
                    every(station.pace),
                )
                free = load(history, ring_slot(history, ring, step - 1)) if here else clock
                start, shift = later(clock, free), load(records, front + SHIFT)
                add_to(spent, here * _STATES + STARVED, start - free)
                whole = gather(times, (first + shift) * columns + unit)
                sent_from = stations[here - 1].first + 1 if here else station.first
                for segment in range(sent_from, station.first):
                    own_row = every(float(station.end + segment - sent_from)) + shift
                    row = where(shift > zero, own_row, every(float(passed_rows[segment])))
                    whole += where(
                        every(float(segment)) >= first_passed, gather(times, row * columns + unit), zero
                    )
                whole, sharing, at_start = whole * pace, zero, watches and station.decides_at_start
                store(records, front + TIME, start)
                store(records, front + UNIT, unit)
                store(records, front + _WHOLE, whole)
                store(records, front + _WEIGHT, weight)
                store(records, front + ROW, first)
                if not at_start:
                    _work(records, places, spent, here, station, whole, first + every(1.0))
                while True:
                    _earliest_to_front(records, station)
                    row, clock, unit = (
                        load(records, front + ROW),
                        load(records, front + TIME),
                        load(records, front + UNIT),
                    )
                    if not any_of(row >= zero):
                        break
                    asks, looks, answers = row > first, (row >= zero) & (first >= row), every(True)
                    if watches and station.ahead:
                        answers = _is_reached(stations, here, records, history, weights, step, clock, weighs)
                    if at_start:
                        seen = where(looks, where(answers, every(1.0), zero), load(records, front + _SEEN))
                        store(records, front + _SEEN, seen)
                        answers = seen > zero
                    for lane in range(LANES):
                        if not has_state or flag_in(asks, lane):
                            used, own = min(lane, len(models) - 1), np.uint64(records[front + UNIT, lane])
                            model = np.uint64(models[used, own] if by_model else 0)
                            state = states[model, np.uint64(abs(records[front + ROW, lane])), lane]
                            is_kept = decide(
                                state, coins[used, own, here] if tosses_coins else 0.0, flag_in(answers, lane)
                            )
                            answers = with_flag(answers, is_kept, lane)
                    keeps, shift = asks & answers, load(records, front + SHIFT)
                    time = where(
                        keeps, gather(times, (later(row, first) + shift) * columns + unit) * pace, zero
                    )
                    following = where(keeps | looks, row + every(1.0), where(asks, zero - row, row))
                    sharing += time
                    time = where(looks, load(records, front + _WHOLE), time)
                    _work(records, places, spent, here, station, time, following)
                if step < station.lag:
                    break
                done, first_passed, passed_mean = clock, zero - row, zero
                room_frees = load(history, ring_slot(history, ring + length, step - station.room))
                clock = later(done, room_frees * every(station.is_limited))
                store(history, ring_slot(history, ring, step), clock)
                add_to(spent, here * _STATES + BLOCKED, clock - done)
                for segment in range(station.first + 1, station.end):
                    is_passed = every(float(segment)) >= first_passed
                    add_to(kept, segment, where(is_passed, zero, every(1.0)))
                    passed_mean += where(is_passed, every(passed_means[segment]), zero)
                if weighs:
                    weight = every(station.next_unit_work) + passed_mean * every(
                        stations[min(here + 1, last)].pace
                    )
                    store(weights, ring_slot(history, 2 * ring, step), load(records, front + _WEIGHT))
                    store(weights, ring_slot(history, 2 * ring + length, step), weight)
                if len(trace):
                    store(trace[here, BEFORE_SHARING], column, start - free + whole)
                    store(trace[here, AFTER_WHOLE_TASKS], column, sharing + clock - done)
                if here == last:
                    add_to(
                        flow_time,
                        0,
                        clock - load(history, ring_slot(history, ring + length, step - station.lag)),
                    )
                clock += every(station.travel)

    return specialised(advance_places, rule.name, [decide])


@inlined
def _work(
    records: Floats, places: Records, spent: Floats, here: int, station: Any, time: Lanes, row: Lanes
) -> None:
    """The first record's place works for so long, with its stops, and comes to this segment."""
    front, end = station.first_place * FIELDS, every(float(station.end))
    store(records, front + ROW, where(row >= end, every(0.0) - end, row))
    add_to(records, front + TIME, time)
    add_to(spent, here * _STATES + BUSY, time)
    uptime = load(records, front + UPTIME) - time
    store(records, front + UPTIME, uptime)
    for lane in range(LANES if any_of(every(0.0) > uptime) else 0):
        while records[front + UPTIME, lane] < 0:
            place = places[lane, station.first_place + int(records[front + PLACE, lane])]
            down = stop(place)
            records[front + UPTIME, lane] += place.uptime
            records[front + TIME, lane] += down
            spent[here, DOWN, lane] += down


@inlined
def _earliest_to_front(records: Floats, station: Any) -> None:
    front = station.first_place * FIELDS
    for other in range(front + FIELDS, front + station.places * FIELDS, FIELDS):
        is_earlier = _rank(records, front) > _rank(records, other)
        for field in range(station.fields):
            one, another = load(records, front + field), load(records, other + field)
            store(records, front + field, where(is_earlier, another, one))
            store(records, other + field, where(is_earlier, one, another))


@inlined
def _rank(records: Floats, record: int) -> Lanes:
    """At a tie the later place comes first, as in the general engine."""
    return load(records, record + TIME) * (
        every(1.0) - load(records, record + PLACE) * every(1 - SAME_INSTANT)
    )


@inlined
def _is_reached(
    stations: Records,
    here: int,
    records: Floats,
    history: Floats,
    weights: Floats,
    step: int,
    now: Lanes,
    weighs: bool,
) -> Lanes:
    """Whether the backlog is at its threshold. By station, `weights` has what left it and what it sent."""
    station, following, length, zero = stations[here], stations[here + 1], history.shape[1], every(0.0)
    ring = here * length
    if not weighs:
        return _leaves_after(history, ring + length, step - station.ahead, now) & every(station.limit < inf)
    work = zero
    for place in range(following.first_place + 1, following.first_place + following.places):
        work += load(records, place * FIELDS + _WEIGHT)
    for earlier in range(step - station.ahead, step):
        weight = load(weights, ring_slot(history, 2 * (ring + length), earlier))
        work += where(_leaves_after(history, ring + length, earlier, now), weight, zero)
    # A colleague's unit that is still blocked is in no backlog yet.
    for earlier in range(step - station.places + 1, step):
        weight = load(weights, ring_slot(history, 2 * ring + length, earlier))
        work -= where(_leaves_after(history, ring, earlier, now), weight, zero)
    return work >= every(station.limit)


@inlined
def _leaves_after(history: Floats, ring: int, step: int, now: Lanes) -> Lanes:
    return load(history, ring_slot(history, ring, step)) * every(SAME_INSTANT) > now
