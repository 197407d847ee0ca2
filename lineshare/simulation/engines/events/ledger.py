"""What both loops keep about the units in the line, and what they measure.

Queues are lists linked through the `next` column of their members, and end in `NONE`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineshare.simulation.compiling import Floats, Ints, Records, inlined
from lineshare.simulation.fates import GOOD
from lineshare.simulation.measures import STATES
from lineshare.simulation.policy import Policy

INDEX = np.uint32
"""Unsigned, which spares each access a test for a negative index."""
NONE = int(np.iinfo(INDEX).max)
UNLIMITED = 2**62
MOST_STORED_VALUES = 8_000_000
"""For the units in the line. Before an unlimited buffer they may pile up for as long as a run lasts."""
_PATIENCE = 10_000
"""A run does not wait for a unit that this many overtake, on top of its own length. Units that take no time
could do so for ever."""

UNIT_COLUMNS = [
    ("number", np.int64),  # In the order of starting.
    ("last_zone", INDEX),  # Where it leaves the line.
    ("is_good", np.bool_),
    ("is_awaited", np.bool_),  # If it started in the warm-up, or counts.
    ("arrives", np.float64),  # At the zone that it travels to.
    ("started", np.float64),
    ("counts", np.float64),  # 1 if it started after the warm-up, among the number asked for; else 0.
    ("next", INDEX),
]
LINE = np.dtype(
    [
        ("now", np.float64),
        ("pause_at", np.float64),  # A loop returns before any later event.
        ("is_guided", np.bool_),  # Whether it also returns before each toss of a coin, until that is given.
        ("given_coin", np.float64),  # Negative while it is not.
        ("started", np.int64),
        ("good_started", np.int64),  # Batches count good units only, here and in `finished`.
        ("finished", np.int64),
        ("in_line", np.int64),
        ("unfinished", np.int64),  # Of the units that are awaited.
        ("scrap_flow_time", np.float64),  # Of the units that count.
        ("batch", INDEX),
        ("most_units", np.int64),  # The limit on WIP, or else what fits in memory.
        ("has_room", np.bool_),  # For one more unit.
        ("is_cramped", np.bool_),  # Whether `most_units` is what fits in memory.
        ("overflowed", np.bool_),
        ("first_spare", INDEX),  # Records of finished units, which are used again before any new one.
        ("records_used", np.int64),
        ("constants", np.int64, 2),  # Those of the floor.
    ],
    align=True,
)


class Ledger(NamedTuple):
    """The units of one replication, and its measures."""

    line: Records
    """A single record."""
    units: Records
    times: Floats
    """A row for each unit record."""
    batch_ends: Ints
    clocks: Floats
    flow_times: Floats
    spent: Floats
    """By station and state. One more row takes the time of workers who belong to no station."""
    scrapped: Floats
    """By zone: the units that count."""


class Shape(NamedTuple):
    """The size of a ledger."""

    unit_columns: np.dtype[np.void]
    times_per_unit: int
    in_hand: int
    """The most units that can be in places or in workers' hands."""
    buffers: Sequence[int | None]
    zones: int

    @property
    def values_per_unit(self) -> int:
        """The numbers that are stored for a unit in the line."""
        return self.unit_columns.itemsize // 8 + self.times_per_unit

    def most_units(self, policy: Policy) -> int:
        """The most that the line can hold."""
        waiting = sum(UNLIMITED if buffer is None else buffer for buffer in self.buffers)
        return min(self.in_hand + waiting, policy.wip_limit or UNLIMITED)

    def capacity(self, policy: Policy) -> int:
        """As many, or else those that fit in `MOST_STORED_VALUES`."""
        return min(self.most_units(policy), max(self.in_hand, MOST_STORED_VALUES // self.values_per_unit))


def empty_ledger(policy: Policy, shape: Shape, batch_ends: Sequence[int]) -> Ledger:
    """At time 0. The system gives memory to the units' rows only once they are used."""
    line, capacity = np.zeros(1, LINE), shape.capacity(policy)
    line["pause_at"] = np.inf
    line["is_cramped"] = is_cramped = capacity < shape.most_units(policy)
    line["most_units"], line["has_room"] = capacity if is_cramped else policy.wip_limit or UNLIMITED, True
    line["unfinished"], line["batch"], line["first_spare"] = batch_ends[-1], 0 if batch_ends[0] else 1, NONE
    return Ledger(
        line=line,
        units=np.zeros(capacity, shape.unit_columns),
        times=np.zeros((capacity, shape.times_per_unit)),
        batch_ends=np.array(batch_ends, dtype=np.int64),
        clocks=np.zeros(len(batch_ends)),
        flow_times=np.zeros(len(batch_ends)),
        spent=np.zeros((len(policy.allocation.stations) + 1, len(STATES))),
        scrapped=np.zeros(shape.zones),
    )


@inlined
def new_unit(ledger: Ledger, exit_zone: int) -> np.uint32:
    """The record of a unit that starts now: `GOOD`, or scrapped at this zone. The line must have room."""
    line = ledger.line[0]
    unit = INDEX(line.first_spare)
    if unit == NONE:
        unit = INDEX(line.records_used)
        line.records_used += 1
    else:
        line.first_spare = ledger.units[unit].next
    record = ledger.units[unit]
    record.number, record.started = line.started, line.now
    record.is_good, record.arrives = exit_zone == GOOD, line.now
    record.last_zone = len(ledger.scrapped) - 1 if record.is_good else exit_zone
    record.counts = ledger.batch_ends[0] <= line.good_started < ledger.batch_ends[-1]
    record.is_awaited = line.good_started < ledger.batch_ends[-1]
    line.started += 1
    line.good_started += record.is_good
    line.in_line += 1
    line.has_room = line.in_line < line.most_units
    line.overflowed |= line.is_cramped and not line.has_room
    return unit


@inlined
def finish(ledger: Ledger, unit: np.uint32) -> None:
    """The unit comes off the line, good or as scrap."""
    line, record = ledger.line[0], ledger.units[unit]
    record.next, line.first_spare = line.first_spare, unit
    line.in_line -= 1
    line.has_room = True
    if not record.is_good:
        ledger.scrapped[record.last_zone] += record.counts
        line.scrap_flow_time += record.counts * (line.now - record.started)
        return
    line.finished += 1
    line.unfinished -= record.is_awaited
    if line.finished >= 2 * ledger.batch_ends[-1] + _PATIENCE:
        line.unfinished = 0
    if line.batch < len(ledger.batch_ends):
        ledger.flow_times[line.batch] += line.now - record.started
        if line.finished == ledger.batch_ends[line.batch]:
            ledger.clocks[line.batch] = line.now
            line.batch += 1
