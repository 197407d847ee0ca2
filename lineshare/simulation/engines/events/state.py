"""The records of one replication.

Queues are lists linked through the `next` column of their members, and end in `NONE`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineshare.model.simulate import MAX_BACKLOG
from lineshare.simulation.compiling import Floats, Ints, Records
from lineshare.simulation.engines.decisions import backlog_limits
from lineshare.simulation.engines.events.calendar import empty_calendar
from lineshare.simulation.floor import Floor
from lineshare.simulation.measures import STARVED, STATES
from lineshare.simulation.policy import Policy, coins_per_unit
from lineshare.simulation.rule import weighs_work
from lineshare.simulation.segments import segments_of

_INDEX = np.uint32
"""Unsigned, which spares each access a test for a negative index."""
NONE = int(np.iinfo(_INDEX).max)
_UNLIMITED = np.iinfo(np.int64).max
MOST_STORED_VALUES = 8_000_000
"""For the units in the line. Before an unlimited buffer they may pile up for as long as a run lasts."""

UNIT = np.dtype(
    [
        ("number", np.int64),  # In the order of starting.
        ("started", np.float64),
        ("worker", _INDEX),  # Who holds it; NONE in a buffer.
        ("zone", _INDEX),  # Where it takes up a place; NONE in a buffer.
        ("place", _INDEX),
        ("segment", _INDEX),  # The first that is neither done nor under way.
        ("backlog_work", np.float64),  # What it adds to the backlog that it is in.
        ("next", _INDEX),
    ],
    align=True,
)
WORKER = np.dtype(
    [
        ("station", _INDEX),
        ("pace", np.float64),
        ("unit", _INDEX),  # NONE with empty hands.
        ("is_free", np.bool_),  # Has no unit, and has joined no zone.
        ("state", _INDEX),
        ("since", np.float64),
        ("spent", np.float64, len(STATES)),  # Since letting go of the last unit.
        ("next", _INDEX),
    ],
    align=True,
)
ZONE = np.dtype(
    [
        ("station", _INDEX),
        ("first_segment", _INDEX),
        ("end_segment", _INDEX),
        ("pace", np.float64),  # That of its station, by which the backlog's work is reckoned.
        ("unit_work", np.float64),
        ("free_place", _INDEX),  # The first of a list.
        ("buffer", np.int64),  # The one before it.
        ("in_buffer", np.int64),
        # The units that wait for it: those in the buffer, then those that block a place of the zone before.
        ("first_unit", _INDEX),
        ("first_blocking", _INDEX),
        ("last_unit", _INDEX),
        # The workers who have joined it and wait for a unit.
        ("first_worker", _INDEX),
        ("last_worker", _INDEX),
        # The units in its buffer and in its places, and how many or how much reach the threshold.
        ("backlog_units", np.int64),
        ("backlog_work", np.float64),
        ("unit_limit", np.float64),
        ("work_limit", np.float64),
    ],
    align=True,
)
PLACE = np.dtype([("unit", _INDEX), ("next", _INDEX)])
LINE = np.dtype(
    [
        ("now", np.float64),
        ("started", np.int64),
        ("finished", np.int64),
        ("unfinished", np.int64),  # Of the units that started in the warm-up or are measured.
        ("batch", _INDEX),
        ("wip_limit", np.int64),
        ("first_spare", _INDEX),  # Records of finished units, which are used again before any new one.
        ("records_used", np.int64),
        ("carries", np.bool_),
        ("overflowed", np.bool_),
    ],
    align=True,
)


class State(NamedTuple):
    """All that the kernel knows, whatever the rule."""

    line: Records
    """A single record."""
    zones: Records
    workers: Records
    units: Records
    places: Records
    """Zone by zone."""
    calendar: Floats
    times: Floats
    """By unit record and segment, at speed 1."""
    coins: Floats
    """By unit record and station."""
    segment_means: Floats
    batch_ends: Ints
    clocks: Floats
    flow_times: Floats
    spent: Floats
    kept: Floats
    """By segment."""


def unit_capacity(policy: Policy, floor: Floor) -> int:
    """The most units that can be in the line, or else that fit in `MOST_STORED_VALUES`."""
    places = sum(zone.operators for zone in floor.zones.stations)
    most = len(floor.worker_stations)
    if not _carries(policy):
        most += places + sum(_UNLIMITED if buffer is None else buffer for buffer in floor.buffers)
    fitting = max(len(floor.worker_stations) + places, MOST_STORED_VALUES // values_per_unit(policy, floor))
    return min(most, policy.wip_limit or most, fitting)


def values_per_unit(policy: Policy, floor: Floor) -> int:
    """The numbers that are stored for a unit in the line."""
    return UNIT.itemsize // 8 + segments_of(floor.zones).count + coins_per_unit([policy])


def empty_line(policy: Policy, floor: Floor, batch_ends: Sequence[int]) -> State:
    """The state at time 0. The system gives memory to the units' rows only once they are used."""
    segments, capacity = segments_of(floor.zones), unit_capacity(policy, floor)
    line = np.zeros(1, LINE)
    line["wip_limit"], line["carries"] = policy.wip_limit or _UNLIMITED, _carries(policy)
    line["unfinished"], line["batch"], line["first_spare"] = batch_ends[-1], 0 if batch_ends[0] else 1, NONE
    place_ends = np.cumsum([zone.operators for zone in floor.zones.stations])
    places = np.zeros(place_ends[-1], PLACE)
    places["next"] = np.arange(len(places)) + 1
    places["next"][place_ends - 1] = NONE
    return State(
        line=line,
        zones=_zones(policy, floor, place_ends),
        workers=_workers(policy, floor),
        units=np.zeros(capacity, UNIT),
        places=places,
        calendar=empty_calendar(len(places)),
        times=np.zeros((capacity, segments.count)),
        coins=np.zeros((capacity, coins_per_unit([policy]))),
        segment_means=segments.means,
        batch_ends=np.array(batch_ends, dtype=np.int64),
        clocks=np.zeros(len(batch_ends)),
        flow_times=np.zeros(len(batch_ends)),
        spent=np.zeros((len(policy.allocation.stations), len(STATES))),
        kept=np.zeros(segments.count),
    )


def _carries(policy: Policy) -> bool:
    return policy.rule.movement is not None and policy.rule.movement.carries


def _zones(policy: Policy, floor: Floor, place_ends: Ints) -> Records:
    segments = segments_of(floor.zones)
    zones = np.zeros(len(floor.zone_stations), ZONE)
    zones["station"], zones["pace"] = floor.zone_stations, segments.paces
    zones["first_segment"], zones["end_segment"] = segments.firsts[:-1], segments.firsts[1:]
    zones["unit_work"] = floor.zones.unit_works
    zones["free_place"][1:] = place_ends[:-1]
    zones["buffer"] = [_UNLIMITED if buffer is None else buffer for buffer in (None, *floor.buffers)]
    for queue_end in ("first_unit", "first_blocking", "last_unit", "first_worker", "last_worker"):
        zones[queue_end] = NONE
    if weighs_work(policy.rule):
        zones["unit_limit"], zones["work_limit"][1:] = MAX_BACKLOG, backlog_limits(policy)
    elif policy.thresholds:
        zones["unit_limit"][1:], zones["work_limit"] = backlog_limits(policy), np.inf
    return zones


def _workers(policy: Policy, floor: Floor) -> Records:
    workers = np.zeros(len(floor.worker_stations), WORKER)
    workers["station"] = floor.worker_stations
    workers["pace"] = segments_of(policy.allocation).paces[workers["station"]]
    workers["unit"], workers["is_free"], workers["state"] = NONE, True, STARVED
    return workers
