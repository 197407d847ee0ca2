"""The records of one replication."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineshare.model.simulate import MAX_BACKLOG
from lineshare.simulation.compiling import Ints, Records
from lineshare.simulation.engines.decisions import backlog_limits
from lineshare.simulation.engines.events.calendar import empty_calendar
from lineshare.simulation.engines.events.ledger import (
    INDEX,
    NONE,
    UNIT_COLUMNS,
    UNLIMITED,
    Ledger,
    Shape,
    empty_ledger,
)
from lineshare.simulation.engines.events.places import COLUMNS, first_places, free_places, staff_of
from lineshare.simulation.measures import BLOCKED, STARVED
from lineshare.simulation.policy import Policy, coins_per_unit
from lineshare.simulation.rule import weighs_work
from lineshare.simulation.segments import segments_of

UNIT = np.dtype(
    [
        *UNIT_COLUMNS,
        ("model", INDEX),
        ("passed", np.float64),  # The time of the tasks that the station before left undone.
        ("first_passed", INDEX),  # The first of their segments.
        ("backlog_work", np.float64),  # What it adds to the backlog that it is in.
    ],
    align=True,
)
PLACE = np.dtype(
    [
        *COLUMNS,
        ("segment", INDEX),  # Its unit's first that is neither done nor under way.
        ("shift", INDEX),  # From a segment to its row of times for this place's worker.
        ("freed", np.float64),  # When it let go of the unit before.
        ("began", np.float64),
        ("done", np.float64),
        ("down", np.float64),  # With this unit.
        ("has_repeated", np.bool_),
        # Where the rule decides at the start: whether it has yet to look at the backlog, and what it saw.
        ("must_look", np.bool_),
        ("was_reached", np.bool_),
    ],
    align=True,
)
STATION = np.dtype(
    [
        ("first_segment", INDEX),
        ("end_segment", INDEX),
        ("pace", np.float64),
        ("unit_work", np.float64),
        ("transfer", np.float64),
        ("repeat_shift", INDEX),  # From a row of times to that of its rework; 0 if the station has none.
        ("waits_as", INDEX),  # The state of a place without a unit.
        ("free_place", INDEX),
        ("last_free_place", INDEX),
        # The units in the buffer before it, and the places of the station before that wait for room.
        ("first_unit", INDEX),
        ("last_unit", INDEX),
        ("first_blocked", INDEX),
        ("last_blocked", INDEX),
        # The units in that buffer and in its places; the most; and how many or how much reach the threshold.
        ("backlog_units", np.int64),
        ("backlog_work", np.float64),
        ("room", np.int64),
        ("unit_limit", np.int64),
        ("work_limit", np.float64),
        ("decides_at_start", np.bool_),
    ],
    align=True,
)
SEGMENT = np.dtype([("passed_row", np.uint64), ("mean", np.float64), ("kept", np.float64)])


class State(NamedTuple):
    """All that the loop knows. A unit's row has its times, those of rework, and its coins."""

    ledger: Ledger
    stations: Records
    places: Records
    segments: Records
    calendar: Ints


def shape_of(policy: Policy) -> Shape:
    """The size of the policy's ledger."""
    allocation = policy.allocation
    values = segments_of(allocation).rows * (1 + allocation.has_rework) + coins_per_unit([policy])
    return Shape(UNIT, values, allocation.heads, policy.buffers, len(allocation.stations))


def empty_line(policy: Policy, batch_ends: Sequence[int]) -> State:
    """The state at time 0."""
    layout, places = segments_of(policy.allocation), free_places(staff_of(policy.allocation.stations), PLACE)
    for place, segment, rows in zip(first_places(places), layout.firsts, layout.member_rows, strict=False):
        places["shift"][place + 1 : place + 1 + len(rows)] = np.array(rows) - segment
    segments = np.zeros(layout.count, SEGMENT)
    segments["passed_row"], segments["mean"] = layout.passed_rows, layout.means
    ledger = empty_ledger(policy, shape_of(policy), batch_ends)
    return State(ledger, _stations(policy, places), places, segments, empty_calendar(len(places)))


def _stations(policy: Policy, places: Records) -> Records:
    allocation, segments = policy.allocation, segments_of(policy.allocation)
    stations = np.zeros(len(allocation.stations), STATION)
    stations["first_segment"], stations["end_segment"] = segments.firsts[:-1], segments.firsts[1:]
    stations["pace"], stations["free_place"] = segments.paces, first_places(places)
    stations["transfer"] = [station.transfer_time for station in allocation.stations]
    stations["repeat_shift"] = [
        segments.rows if station.rework_rate else 0 for station in allocation.stations
    ]
    stations["last_free_place"] = stations["free_place"] + [
        each.operators - 1 for each in allocation.stations
    ]
    stations["decides_at_start"] = [
        policy.decide_at == "start" and bool(s.shared) for s in allocation.stations
    ]
    # Only a limit on WIP makes the first station wait.
    stations["waits_as"][0], stations["waits_as"][1:] = BLOCKED, STARVED
    stations["first_unit"] = stations["first_blocked"] = NONE
    stations["room"] = [
        UNLIMITED if buffer is None else buffer + station.operators
        for buffer, station in zip((None, *policy.buffers), allocation.stations, strict=True)
    ]
    if weighs_work(policy.rule):
        stations["unit_limit"] = np.where(stations["room"] == UNLIMITED, MAX_BACKLOG, UNLIMITED)
        stations["unit_work"], stations["work_limit"][1:] = allocation.unit_works, backlog_limits(policy)
    else:
        stations["unit_limit"][1:] = np.ceil(backlog_limits(policy))
    return stations
