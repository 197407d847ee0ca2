"""Random moves within a window of stations, at one temperature. Every move keeps the plan valid.

A station's **merit** is the fourth power of how full it is. So the moves push idle time together, until a
station is empty.
"""

from typing import NamedTuple

import numpy as np

from lineshare.design.engines.arrays import Floats, Integers, Words
from lineshare.design.engines.compiling import entry_point, inlined

_NO_TASK = -1
_UPSTREAM, _DOWNSTREAM = -1, 1


class Window(NamedTuple):
    """Some neighbouring stations and their tasks, both numbered from 0."""

    size: Integers
    capacity: int
    neighbours_from: Integers
    """Where each task's predecessors start in `neighbours`, and in the next entry its successors."""
    neighbours: Integers
    station: Integers
    """For each task. This is the plan; the three arrays below are working space."""
    load: Integers
    first_task: Integers
    next_task: Integers
    """Links the tasks of a station."""


class Moves(NamedTuple):
    """How moves are drawn."""

    random_state: Words
    allowances: Floats
    """Exponential quantiles, 4,096 of them: the merit that a move may lose, at a temperature of 1."""
    shifts_in_256: int
    """How many of the moves shift a whole station along the line."""
    longest_shift: int


@entry_point
def anneal(window: Window, moves: Moves, count: int, temperature: float) -> None:
    """Try `count` moves."""
    for station in range(len(window.load)):
        window.load[station], window.first_task[station] = 0, _NO_TASK
    for task in range(len(window.size)):
        _add(window, task, window.station[task])
    # Merits are then taken of loads, which saves a division for each.
    scale, state = temperature * float(window.capacity) ** 4, moves.random_state[0]
    for _ in range(count):
        # Marsaglia's xorshift. Its bits choose a task (22), a place (22), an allowance (12) and a move (8).
        state ^= state << np.uint64(13)
        state ^= state >> np.uint64(7)
        state ^= state << np.uint64(17)
        bits = int(np.int64(state))
        task, place = (bits & 0x3FFFFF) * len(window.size) >> 22, bits >> 22 & 0x3FFFFF
        if bits >> 56 & 0xFF < moves.shifts_in_256:
            side = _DOWNSTREAM if bits >> 44 & 1 else _UPSTREAM
            _shift(window, window.station[task], side, moves.longest_shift, place)
        else:
            _move_or_swap(window, task, place, scale * moves.allowances[bits >> 44 & 0xFFF])
    moves.random_state[0] = state


@inlined
def _move_or_swap(window: Window, task: int, place: int, allowance: float) -> None:
    """Take a task to another station, alone or else in exchange for one there."""
    first, last = _earliest(window, task), _latest(window, task)
    if first == last:
        return
    source, target = window.station[task], first + (place * (last - first) >> 22)
    target += target >= source
    least_merit = _merit(window.load[source]) + _merit(window.load[target]) - allowance
    if _is_accepted(window, source, target, window.size[task], least_merit):
        _remove(window, task)
        _add(window, task, target)
        return
    other = window.first_task[target]
    while other != _NO_TASK:
        if _is_accepted(window, source, target, window.size[task] - window.size[other], least_merit):
            # The one task may precede the other, so it must be seen at its new station.
            window.station[task] = target
            is_free = _earliest(window, other) <= source <= _latest(window, other)
            window.station[task] = source
            if is_free:
                _remove(window, task)
                _remove(window, other)
                _add(window, task, target)
                _add(window, other, source)
                return
        other = window.next_task[other]


@inlined
def _is_accepted(window: Window, source: int, target: int, work: int, least_merit: float) -> bool:
    left, reached = window.load[source] - work, window.load[target] + work
    return bool((max(left, reached) <= window.capacity) & (_merit(left) + _merit(reached) >= least_merit))


@inlined
def _merit(load: int) -> float:
    square = float(load) * float(load)
    return square * square


@inlined
def _shift(window: Window, source: int, side: int, longest: int, place: int) -> None:
    """Let a station pass some neighbours. That changes no load, but frees tasks for other moves."""
    reach = min(longest, len(window.load) - 1 - source if side == _DOWNSTREAM else source)
    task = window.first_task[source]
    while task != _NO_TASK:
        entry = 2 * task + (side == _DOWNSTREAM)
        for arc in range(window.neighbours_from[entry], window.neighbours_from[entry + 1]):
            distance = (window.station[window.neighbours[arc]] - source) * side
            reach = min(reach, distance - 1) if distance else reach
        task = window.next_task[task]
    if reach > 0:
        load, first_task = window.load[source], window.first_task[source]
        for _ in range(1 + (place * reach >> 22)):
            _put(window, source, window.load[source + side], window.first_task[source + side])
            source += side
        _put(window, source, load, first_task)


@inlined
def _put(window: Window, station: int, load: int, task: int) -> None:
    window.load[station], window.first_task[station] = load, task
    while task != _NO_TASK:
        window.station[task] = station
        task = window.next_task[task]


@inlined
def _earliest(window: Window, task: int) -> int:
    station = 0
    for arc in range(window.neighbours_from[2 * task], window.neighbours_from[2 * task + 1]):
        station = max(station, window.station[window.neighbours[arc]])
    return station


@inlined
def _latest(window: Window, task: int) -> int:
    station = len(window.load) - 1
    for arc in range(window.neighbours_from[2 * task + 1], window.neighbours_from[2 * task + 2]):
        station = min(station, window.station[window.neighbours[arc]])
    return station


@inlined
def _add(window: Window, task: int, station: int) -> None:
    window.station[task], window.next_task[task] = station, window.first_task[station]
    window.first_task[station] = task
    window.load[station] += window.size[task]


@inlined
def _remove(window: Window, task: int) -> None:
    station = window.station[task]
    window.load[station] -= window.size[task]
    before = window.first_task[station]
    if before == task:
        window.first_task[station] = window.next_task[task]
        return
    while window.next_task[before] != task:
        before = window.next_task[before]
    window.next_task[before] = window.next_task[task]
