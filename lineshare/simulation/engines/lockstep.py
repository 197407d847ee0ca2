"""The recurrence of `serial` for up to eight replications at once, each in one element of a vector.

It does the same arithmetic in the same order, so each replication comes out as it would there.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from lineshare.simulation.allocation import Allocation
from lineshare.simulation.compiling import Floats, Ints, Records, inlined, specialised
from lineshare.simulation.engines.decisions import rule_states
from lineshare.simulation.engines.engine import SAME_INSTANT
from lineshare.simulation.engines.features import Features, policy_features
from lineshare.simulation.engines.serial import SerialEngine
from lineshare.simulation.engines.serial_tables import history_length, most_ahead, station_table
from lineshare.simulation.measures import BLOCKED, BUSY, STARVED, STATES, Measures
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule, ThresholdRule, weighs_work
from lineshare.simulation.segments import segments_of
from lineshare.simulation.times import UnitBlock
from lineshare.simulation.vectors import (
    WIDTH,
    every,
    flag_in,
    load,
    store,
    transpose,
    where,
    with_flag,
    zeros,
)

Vector = Any
"""A vector of `vectors`."""

BEFORE_SHARING, AFTER_WHOLE_TASKS = SPELLS = range(2)
"""What a trace notes at each station: the wait for a unit and its whole tasks; its kept ones and blocking."""

_STATES = len(STATES)
_ONE = np.uint64(1)
MOST_WEIGHED = 24
"""A backlog's work is added up anew for each unit. Beyond this many units `serial` is the faster."""
MOST_REMEMBERED = 4_000_000
"""Departures in all rings."""
_NO_TRACE = zeros(0, 0, 0)


class VectorBlock:
    """The same stretch of units in several replications, with the element as the last index.

    Spare elements repeat the last replication, and nobody reads what comes of them.
    """

    def __init__(self, block: UnitBlock, replications: int) -> None:
        self.block, self.replications, self.units = block, replications, block.units // replications
        self.coins = block.coins.reshape(replications, self.units, block.coins.shape[1])
        models = block.models.reshape(replications, self.units)
        self.models = models[:1] if block.has_one_sequence else models
        """By replication and unit; one row if all replications always have the same."""
        self._allocation: Allocation | None = None
        self._segment_times = self.coins

    def segment_times(self, allocation: Allocation, spare: int = 0) -> Floats:
        """By segment, unit and element, with room for `spare` more units; kept for the last allocation."""
        if allocation is not self._allocation:
            rows, self._allocation = self.block.segment_times(allocation), allocation
            self._segment_times = self.block.new_array("vectors", (len(rows), self.units + spare, WIDTH))
            _interleaver()(rows, self.replications, self._segment_times)
        return self._segment_times


class LockstepEngine:
    """Runs a vector of replications from an empty line. No block may reach across the end of a batch."""

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        self._policy, self._batch_ends = policy, batch_ends
        self._segments, (self._stations, length) = segments_of(policy.allocation), self._table(policy)
        count = len(self._stations)
        self._states = np.repeat(rule_states(policy.rule, policy.allocation)[..., None], WIDTH, axis=2)
        # The last station looks at one more ring, which stays empty.
        self._history = zeros(count + 1, length)
        self._work_history = zeros(count * weighs_work(policy.rule), length)
        self._spent = zeros(count, len(STATES))
        self._kept = zeros(self._segments.count)
        self._clocks, self._flow_times = zeros(2, len(batch_ends))
        self._units, self._batch = 0, 0 if batch_ends[0] else 1
        self._spare = 0
        """The units that stay in the line from one block to the next."""

    @staticmethod
    def _table(policy: Policy) -> tuple[Records, int]:
        """The stations, and the length of their rings."""
        ahead = most_ahead(policy)
        return station_table(policy, ahead), history_length(policy, ahead)

    @classmethod
    def stored_values(cls, policy: Policy) -> int:
        """The size of its rings."""
        return WIDTH * cls._table(policy)[1] * len(policy.allocation.stations)

    @classmethod
    def takes(cls, policy: Policy, of_line: Features) -> bool:
        """What `serial` takes, unless the backlogs are very long."""
        return (
            SerialEngine.runs(policy.rule)
            and of_line | policy_features(policy) <= SerialEngine.handles
            and cls.stored_values(policy) <= MOST_REMEMBERED
            and not (weighs_work(policy.rule) and max(most_ahead(policy), default=0) > MOST_WEIGHED)
        )

    def feed(self, block: VectorBlock, trace: Floats = _NO_TRACE) -> None:
        """Run the block's units to the end of the line."""
        self.run(block.segment_times(self._policy.allocation, self._spare), block, trace)

    def run(self, times: Floats, block: VectorBlock, trace: Floats = _NO_TRACE) -> None:
        """Run a block with these segment times. A `trace` is filled by station, spell, unit and element."""
        self._advance(times, block, trace)
        self._units += block.units
        if self._units == self._batch_ends[self._batch]:
            self._clocks[self._batch] = self._history[-2, (self._units - 1) % self._history.shape[1]]
            if not self._batch:
                self._spent[:] = self._kept[:] = 0
            self._batch += 1

    def _advance(self, times: Floats, block: VectorBlock, trace: Floats) -> None:
        segments = self._segments
        _kernel(self._policy.rule)(
            *(self._policy.wip_limit or 0, self._units, times, block.coins, block.models),
            *(self._stations, segments.passed_rows, segments.means, self._states),
            *(self._history, self._work_history, self._spent, self._kept),
            *(self._flow_times[self._batch], trace),
        )

    @property
    def cycle_time(self) -> float:
        """The mean of all elements, once they are complete."""
        units = self._batch_ends[-1] - self._batch_ends[0]
        return float((self._clocks[-1] - self._clocks[0]).sum()) / (units * WIDTH)

    def measures(self, element: int) -> Measures:
        """What a element's complete replication measured."""
        return Measures.of_batches(
            self._batch_ends,
            self._clocks[:, element],
            self._flow_times[:, element],
            self._spent[..., element],
            self._kept[self._segments.shared, element],
        )


def _interleave(rows: Floats, replications: int, vectors: Floats) -> None:
    units = rows.shape[1] // replications
    whole = units - units % WIDTH
    for row in range(len(rows)):
        source, target = rows[row], vectors[row]
        for unit in range(0, whole, WIDTH):
            transpose(source, unit, units, replications, target, unit)
        for unit in range(whole, units):
            for element in range(WIDTH):
                target[unit, element] = source[min(element, replications - 1) * units + unit]


@cache
def _interleaver() -> Callable[..., None]:
    return specialised(_interleave, "vectors", [])


@cache
def _kernel(rule: Rule) -> Callable[..., None]:
    """The recurrence with the rule's decision in it, and without what the rule has no use for."""
    decide, tosses_coins, has_state = rule.keeps, rule.tosses_coins, rule.state_type is not None
    watches, weighs = isinstance(rule, ThresholdRule), weighs_work(rule)
    is_blind, by_model = not (watches or tosses_coins), rule.counts_by_model

    def advance_all(
        wip_limit: int,
        first_unit: int,
        times: Floats,
        coins: Floats,
        models: Ints,
        stations: Records,
        passed_rows: Records,
        passed_means: Floats,
        states: Records,
        history: Floats,
        work_history: Floats,
        spent: Floats,
        kept: Floats,
        flow_time: Floats,
        trace: Floats,
    ) -> None:
        last, units, length = len(stations) - 1, times.shape[1], history.shape[1]
        all_agree = is_blind and not (by_model and len(models) > 1)
        for column in range(units):
            unit, row, passed = first_unit + column, np.uint64(0), every(0.0)
            started = clock = release(history, spent, unit, wip_limit)
            for here in range(last + 1):
                station, ring = stations[np.uint64(here)], here * length
                free = load(history, ring_slot(history, ring, unit - 1)) if here else started
                start, pace = later(clock, free), every(station.pace)
                clock = whole_tasks_done = start + (load(times, row * units + column) + passed) * pace
                passed = passed_mean = every(0.0)
                row += _ONE
                keeps, backlog_until = every(True), every(np.inf)
                if watches and station.most_ahead:
                    backlog_until = _backlog_until(station, history, work_history, ring, unit, weighs)
                while row < station.end:
                    answers = backlog_until > (start if watches and station.decides_at_start else clock)
                    # The compiler unrolls this, and a decision that only returns its flag costs nothing.
                    for element in range(1 if all_agree else WIDTH):
                        if flag_in(keeps, element) or not has_state:
                            coin = coins[min(element, len(coins) - 1), column, here] if tosses_coins else 0.0
                            model = np.uint64(
                                models[min(element, len(models) - 1), column] if by_model else 0
                            )
                            is_kept = decide(states[model, row, element], coin, flag_in(answers, element))
                            answers = every(is_kept) if all_agree else with_flag(answers, is_kept, element)
                    keeps = keeps & answers
                    clock = where(keeps, clock + load(times, row * units + column) * pace, clock)
                    passed = where(keeps, passed, passed + load(times, passed_rows[row] * units + column))
                    passed_mean = where(keeps, passed_mean, passed_mean + every(passed_means[row]))
                    add_to(kept, row, where(keeps, every(1.0), every(0.0)))
                    row += _ONE
                if weighs and here < last:
                    work = every(station.next_unit_work) + passed_mean * every(stations[here + 1].pace)
                    store(work_history, ring_slot(history, ring, unit), work)
                room_frees = load(history, ring_slot(history, ring + length, unit - station.room))
                done, clock = clock, later(clock, room_frees * every(station.is_limited))
                store(history, ring_slot(history, ring, unit), clock)
                add_to(spent, here * _STATES + BUSY, done - start)
                add_to(spent, here * _STATES + BLOCKED, clock - done)
                add_to(spent, here * _STATES + STARVED, start - free)
                if len(trace):
                    store(trace[here, BEFORE_SHARING], column, whole_tasks_done - free)
                    store(trace[here, AFTER_WHOLE_TASKS], column, clock - whole_tasks_done)
            add_to(flow_time, 0, clock - started)

    return specialised(advance_all, rule.name, [decide])


@inlined
def ring_slot(history: Floats, ring: int, unit: int) -> int:
    """A unit's place in the ring that starts at `ring`. Units before the first find zeros there."""
    length: int = history.shape[1]
    return ring + (unit & (length - 1))


@inlined
def later(one: Vector, other: Vector) -> Vector:
    """In each element."""
    return where(one > other, one, other)


@inlined
def add_to(totals: Floats, index: int | np.uint64, more: Vector) -> None:
    """In place."""
    store(totals, index, load(totals, index) + more)


@inlined
def release(history: Floats, spent: Floats, unit: int, wip_limit: int) -> Vector:
    """When the first station can start the unit."""
    released = free = load(history, ring_slot(history, 0, unit - 1))
    if wip_limit:
        last_ring = (len(history) - 2) * history.shape[1]
        released = later(free, load(history, ring_slot(history, last_ring, unit - wip_limit)))
        add_to(spent, BLOCKED, released - free)
    return released


@inlined
def _backlog_until(
    station: Any, history: Floats, work_history: Floats, ring: int, unit: int, weighs: bool
) -> Vector:
    """The instant at which the backlog falls below the threshold."""
    next_ring, work = ring + history.shape[1], every(0.0)
    leaves = load(history, ring_slot(history, next_ring, unit - station.most_ahead))
    for ahead in range(1, station.most_ahead if weighs else 0):
        work = work + load(work_history, ring_slot(history, ring, unit - ahead))
        # Of the units that make the work reach the limit, the nearest is the last to leave.
        its_departure = load(history, ring_slot(history, next_ring, unit - ahead))
        leaves = where(work >= every(station.work_limit), later(its_departure, leaves), leaves)
    return leaves * every(SAME_INSTANT)
