"""The records of one replication. A movement's decisions read `WORKER`, `ZONE` and the ledger's `LINE`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lineshare.model import timing
from lineshare.simulation.compiling import Floats, Ints, Records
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
from lineshare.simulation.floor import Floor, Movement
from lineshare.simulation.measures import STARVED, STATES
from lineshare.simulation.policy import Policy
from lineshare.simulation.scaling import handovers, skill

UNIT = np.dtype(
    [
        *UNIT_COLUMNS,
        ("model", INDEX),
        ("worker", INDEX),  # Who holds it, or NONE.
        ("zone", INDEX),  # Where it takes up a place; NONE in a buffer.
        ("place", INDEX),
        ("rest", np.float64),  # The part of the zone's work that is neither done nor under way.
        # The stretch of work that is under way: its part of the zone's work, and its times.
        ("part", np.float64),
        ("length", np.float64),
        ("until", np.float64),
    ],
    align=True,
)
WORKER = np.dtype(
    [
        ("station", INDEX),  # The count of stations for one who has none.
        ("pace", np.float64),  # 0 for one who works at the pace of each station.
        ("unit", INDEX),  # NONE with empty hands.
        ("is_free", np.bool_),  # Has no unit, and has joined no zone.
        ("state", INDEX),
        ("since", np.float64),
        ("spent", np.float64, len(STATES)),  # Since letting go of the last unit.
        ("next", INDEX),
    ],
    align=True,
)
ZONE = np.dtype(
    [
        ("station", INDEX),
        ("first_task", INDEX),
        ("end_task", INDEX),
        ("pace", np.float64),
        ("unit_work", np.float64),
        ("handling", np.float64),
        ("transfer", np.float64),
        ("passes_at", INDEX),  # Where a unit's row counts the passes over its work; 0 without rework.
        ("operators", np.int64),  # Its station's own.
        ("places", np.int64),
        ("held", np.int64),  # The units in its places, finished or not.
        ("guests", np.int64),  # Those of them that a worker from elsewhere is working on.
        ("free_place", INDEX),
        ("buffer", np.int64),  # The one before it.
        ("in_buffer", np.int64),
        # The units that wait for it: those in the buffer, then those that block a place of the zone before.
        ("waiting", np.int64),
        ("first_unit", INDEX),
        ("first_blocking", INDEX),
        ("last_unit", INDEX),
        # The workers who have joined it and wait for a unit.
        ("first_worker", INDEX),
        ("last_worker", INDEX),
        # Of the measured units: how many others than its station's did, and the first and last who did any.
        ("done_by_others", np.float64),
        ("hands", np.int64, 2),
    ],
    align=True,
)
_PLACE = np.dtype(COLUMNS, align=True)
_TASK = np.dtype([("row", np.uint64), ("away_factor", np.float64)])


class State(NamedTuple):
    """All that the loop knows, whatever the rule.

    A unit's row of times has the tasks in working order, with their rework, and then each zone's passes.
    """

    ledger: Ledger
    zones: Records
    workers: Records
    places: Records
    calendar: Ints
    tasks: Records
    skills: Floats
    """By worker and task; empty unless the line lists workers."""
    handovers: Floats
    """By task and model."""
    carries: bool
    leaves_units: bool
    guests_are_helpers: bool
    takes_over_at_once: bool


def shape_of(policy: Policy, movement: Movement, floor: Floor) -> Shape:
    """The size of the policy's ledger."""
    workers, zones = len(floor.worker_stations), len(floor.zone_stations)
    values = len(policy.allocation.line.tasks) + zones * policy.allocation.has_rework
    if movement.carries:
        return Shape(UNIT, values, workers, (), zones)
    return Shape(UNIT, values, workers + floor.zones.heads, floor.buffers, zones)


def empty_line(policy: Policy, movement: Movement, batch_ends: Sequence[int]) -> State:
    """The state at time 0."""
    line, floor = policy.allocation.line, movement.floor(policy)
    ledger = empty_ledger(policy, shape_of(policy, movement, floor), batch_ends)
    ledger.line["constants"] = floor.constants
    places, order = (
        free_places(staff_of(floor.zones.stations), _PLACE),
        [task for task, _ in floor.zones.working_order],
    )
    row_of = {task.id: row for row, task in enumerate(line.tasks)}
    crews = [*(iter(station.crew) for station in policy.allocation.stations), iter(())]
    people = (next(crews[at], None) for at in floor.worker_stations if line.workers)
    skills = [[skill(line, task, worker) for task in order] for worker in people]
    return State(
        ledger=ledger,
        zones=_zones(policy, floor, places),
        workers=_workers(policy, floor),
        places=places,
        calendar=empty_calendar(len(places)),
        tasks=np.array([(row_of[task.id], timing.away_factor(line, task)) for task in order], _TASK),
        skills=np.array(skills, dtype=np.float64).reshape(-1, len(order)),
        handovers=np.array([handovers(line, task) for task in order], dtype=np.float64),
        carries=movement.carries,
        leaves_units=movement.leaves_units,
        guests_are_helpers=movement.guests_are_helpers,
        takes_over_at_once=policy.takeover == "instant",
    )


def _zones(policy: Policy, floor: Floor, places: Records) -> Records:
    stations = [policy.allocation.stations[index] for index in floor.zone_stations]
    zones = np.zeros(len(stations), ZONE)
    zones["station"], zones["pace"] = floor.zone_stations, [1 / station.speed for station in stations]
    zones["end_task"] = np.cumsum([len(zone.whole) for zone in floor.zones.stations])
    zones["first_task"][1:] = zones["end_task"][:-1]
    zones["unit_work"], zones["operators"] = floor.zones.unit_works, [s.operators for s in stations]
    zones["places"], zones["free_place"] = np.bincount(places["zone"]), first_places(places)
    zones["buffer"] = [UNLIMITED if buffer is None else buffer for buffer in (None, *floor.buffers)]
    for queue_end in ("first_unit", "first_blocking", "last_unit", "first_worker", "last_worker"):
        zones[queue_end] = NONE
    if policy.allocation.has_rework:
        zones["passes_at"] = len(policy.allocation.line.tasks) + np.arange(len(zones))
    every = policy.allocation.stations
    firsts = np.searchsorted(floor.zone_stations, range(len(every))).clip(max=len(zones) - 1)
    np.add.at(zones["handling"], firsts, [station.handling_time for station in every])
    np.add.at(zones["transfer"], last_zones(zones, np.arange(len(every))), [s.transfer_time for s in every])
    zones["hands"] = len(floor.worker_stations), -1
    return zones


def last_zones(zones: Records, stations: Ints) -> Ints:
    """Those after which a unit leaves these stations. One without a zone goes with the one before."""
    return (np.searchsorted(zones["station"], stations, "right") - 1).clip(0)


def _workers(policy: Policy, floor: Floor) -> Records:
    workers = np.zeros(len(floor.worker_stations), WORKER)
    workers["station"] = floor.worker_stations
    # Where a line lists no workers, a station's speed is all that it says about the people there.
    if not policy.allocation.line.workers:
        paces = np.array([*(1 / station.speed for station in policy.allocation.stations), 0.0])
        workers["pace"] = paces[workers["station"]]
    workers["unit"], workers["is_free"], workers["state"] = NONE, True, STARVED
    return workers
