"""The compiled steps of `overtaking`."""

from collections.abc import Callable
from functools import cache
from math import inf
from typing import Any

import numpy as np

from lineshare.simulation.compiling import Floats, Ints, Records, inlined, specialised
from lineshare.simulation.engines.engine import SAME_INSTANT
from lineshare.simulation.engines.events.places import stop
from lineshare.simulation.engines.lockstep import (
    AFTER_WHOLE_TASKS,
    BEFORE_SHARING,
    Vector,
    add_to,
    later,
    release,
    ring_slot,
)
from lineshare.simulation.measures import BLOCKED, BUSY, DOWN, STARVED, STATES
from lineshare.simulation.rule import Rule, ThresholdRule, weighs_work
from lineshare.simulation.vectors import (
    WIDTH,
    any_of,
    every,
    flag_in,
    gather,
    load,
    number_in,
    rarely,
    store,
    where,
    with_flag,
)

TIME, ROW, UNIT, _SHARED, UPTIME, PLACE, SHIFT, _WHOLE, _SEEN, _WEIGHT = range(FIELDS := 10)
"""A place's record: the time of its next event; its next segment, or once it is done, minus the first that it
passes on; its first shared task's time; and from `SHIFT` on, what only crews, deciding at the start and
weighing need."""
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
                station, ring = stations[np.uint64(here)], here * length
                front, first, pace = (
                    station.first_place * FIELDS,
                    every(float(station.first)),
                    every(station.pace),
                )
                free = load(history, ring_slot(history, ring, step - 1)) if here else clock
                start, shift = later(clock, free), load(records, front + SHIFT)
                add_to(spent, here * _STATES + STARVED, start - free)
                whole = gather(times, (first + shift) * columns + unit)
                sent_from = stations[np.uint64(here - 1)].first + 1 if here else station.first
                for segment in range(sent_from, station.first):
                    own_row = every(float(station.end + segment - sent_from)) + shift
                    row = where(shift > zero, own_row, every(float(passed_rows[np.uint64(segment)])))
                    whole += where(
                        every(float(segment)) >= first_passed, gather(times, row * columns + unit), zero
                    )
                whole, sharing, at_start = (
                    whole * pace,
                    zero,
                    watches and rarely(station.decides_at_start > 0),
                )
                clock, row, shared = start, first, zero
                if station.end > station.first + 1:
                    shared = gather(times, (first + every(1.0) + shift) * columns + unit)
                if weighs:
                    store(records, front + _WEIGHT, weight)
                if at_start:
                    store(records, front + _WHOLE, whole)
                else:
                    clock, row = _work(
                        records, places, spent, here, station, clock, whole, first + every(1.0)
                    )
                while True:
                    clock, row, unit, shared = _earliest_to_front(records, station, clock, row, unit, shared)
                    if not any_of(row >= zero):
                        break
                    asks, looks, answers = row > first, (row >= zero) & (first >= row), every(True)
                    if watches and station.ahead:
                        answers = _is_reached(stations, here, records, history, weights, step, clock, weighs)
                    if at_start:
                        seen = where(looks, where(answers, every(1.0), zero), load(records, front + _SEEN))
                        store(records, front + _SEEN, seen)
                        answers = seen > zero
                    for element in range(WIDTH):
                        if not has_state or flag_in(asks, element):
                            used, own = min(element, len(models) - 1), np.uint64(number_in(unit, element))
                            model = np.uint64(models[used, own] if by_model else 0)
                            state = states[model, np.uint64(abs(number_in(row, element))), element]
                            is_kept = decide(
                                state,
                                coins[used, own, here] if tosses_coins else 0.0,
                                flag_in(answers, element),
                            )
                            answers = with_flag(answers, is_kept, element)
                    if station.end > station.first + 2:
                        shared = gather(
                            times, (later(row, first) + load(records, front + SHIFT)) * columns + unit
                        )
                    keeps = asks & answers
                    time = where(keeps, shared * pace, zero)
                    following = where(keeps | looks, row + every(1.0), where(asks, zero - row, row))
                    sharing += time
                    if at_start:
                        time = where(looks, load(records, front + _WHOLE), time)
                    clock, row = _work(records, places, spent, here, station, clock, time, following)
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
                if rarely(len(trace) > 0):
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
    records: Floats,
    places: Records,
    spent: Floats,
    here: int,
    station: Any,
    clock: Vector,
    time: Vector,
    row: Vector,
) -> tuple[Vector, Vector]:
    """The front place works for so long, with its stops, and comes to this segment: its new time and row."""
    front, end = station.first_place * FIELDS, every(float(station.end))
    add_to(spent, here * _STATES + BUSY, time)
    clock, uptime = clock + time, load(records, front + UPTIME) - time
    store(records, front + UPTIME, uptime)
    if rarely(any_of(every(0.0) > uptime)):
        store(records, front + TIME, clock)
        for element in range(WIDTH):
            while records[front + UPTIME, element] < 0:
                place = places[element, station.first_place + int(records[front + PLACE, element])]
                down = stop(place)
                records[front + UPTIME, element] += place.uptime
                records[front + TIME, element] += down
                spent[here, DOWN, element] += down
        clock = load(records, front + TIME)
    return clock, where(row >= end, every(0.0) - end, row)


@inlined
def _earliest_to_front(
    records: Floats, station: Any, clock: Vector, row: Vector, unit: Vector, shared: Vector
) -> tuple[Vector, Vector, Vector, Vector]:
    """The front place's first four fields stay in registers, since each step waits for them."""
    front = station.first_place * FIELDS
    for other in range(front + FIELDS, front + station.places * FIELDS, FIELDS):
        is_earlier = clock * _tie_break(records, front) > load(records, other + TIME) * _tie_break(
            records, other
        )
        clock, row = (
            _swapped(records, other + TIME, clock, is_earlier),
            _swapped(records, other + ROW, row, is_earlier),
        )
        unit = _swapped(records, other + UNIT, unit, is_earlier)
        shared = _swapped(records, other + _SHARED, shared, is_earlier)
        for field in range(UPTIME, SHIFT):
            _swap(records, front + field, other + field, is_earlier)
        for field in range(SHIFT, FIELDS if rarely(station.fields > SHIFT) else 0):
            _swap(records, front + field, other + field, is_earlier)
    return clock, row, unit, shared


@inlined
def _swap(records: Floats, one: int, other: int, flags: Vector) -> None:
    store(records, one, _swapped(records, other, load(records, one), flags))


@inlined
def _swapped(records: Floats, index: int, own: Vector, flags: Vector) -> Vector:
    stored = load(records, index)
    store(records, index, where(flags, own, stored))
    return where(flags, stored, own)


@inlined
def _tie_break(records: Floats, record: int) -> Vector:
    """At a tie the later place comes first, as in the general engine."""
    return every(1.0) - load(records, record + PLACE) * every(1 - SAME_INSTANT)


@inlined
def _is_reached(
    stations: Records,
    here: int,
    records: Floats,
    history: Floats,
    weights: Floats,
    step: int,
    now: Vector,
    weighs: bool,
) -> Vector:
    """Whether the backlog is at its threshold. By station, `weights` has what left it and what it sent."""
    station, following = stations[np.uint64(here)], stations[np.uint64(here + 1)]
    length, zero = history.shape[1], every(0.0)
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
def _leaves_after(history: Floats, ring: int, step: int, now: Vector) -> Vector:
    return load(history, ring_slot(history, ring, step)) * every(SAME_INSTANT) > now
