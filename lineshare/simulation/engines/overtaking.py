"""The recurrence of `lockstep` for stations with several places, which stop, and to which units travel.

Units overtake, but a station's departures still follow from the earlier ones of its neighbours. In each step
a station takes in one unit, and lets go of the one that is done first. It holds one unit for each of its
other places, so its count of departures lags that of the station before by so many. A unit is known by its
column of times. Rings count steps, and the line's batches end as many units early as the last station lags.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from math import ceil, inf

import numpy as np

from lineshare.simulation.compiling import Floats, Ints, Records
from lineshare.simulation.engines.decisions import backlog_limits
from lineshare.simulation.engines.events.places import COLUMNS, Staff, free_places, seed_stops, staff_of
from lineshare.simulation.engines.features import PLACES, Features, policy_features
from lineshare.simulation.engines.lockstep import (
    MOST_REMEMBERED,
    MOST_WEIGHED,
    LockstepEngine,
    VectorBlock,
)
from lineshare.simulation.engines.overtaking_kernel import (
    FIELDS,
    PLACE,
    ROW,
    SHIFT,
    TIME,
    UNIT,
    UPTIME,
    kernel_for,
)
from lineshare.simulation.engines.serial import SerialEngine
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import weighs_work
from lineshare.simulation.segments import segments_of
from lineshare.simulation.vectors import (
    WIDTH,
    zeros,
)

_MOST_PLACES = 12
"""A step's work grows with their square. Beyond this the general engine is the faster."""
_STATION = np.dtype(
    [
        *(
            (name, np.int64)
            for name in ("first", "end", "first_place", "places", "lag", "fields", "room", "ahead")
        ),
        *((name, np.float64) for name in ("pace", "travel", "is_limited", "limit", "next_unit_work")),
        ("decides_at_start", np.int64),
    ]
)


def lag_of(policy: Policy) -> int:
    """The units that the line's places hold between two steps."""
    return sum(station.operators - 1 for station in policy.allocation.stations)


class OvertakingEngine(LockstepEngine):
    """It runs any policy whose workers stay. Only for those that it `takes` is that exact."""

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        super().__init__(policy, batch_ends)
        stations, segments = self._stations, self._segments
        self._weights = zeros(2 * len(self._work_history), self._history.shape[1])
        self._records = records = zeros(int(stations["places"].sum()), FIELDS)
        records[:, PLACE] = (np.arange(len(records)) - stations["first_place"].repeat(stations["places"]))[
            :, None
        ]
        # Places that have had no unit yet come to the front in their order.
        records[:, TIME], records[:, ROW] = records[:, PLACE] - len(records), -1
        for place, segment, rows in zip(
            stations["first_place"], segments.firsts, segments.member_rows, strict=False
        ):
            if rows:
                records[place + 1 : place + 1 + len(rows), SHIFT] = (np.array(rows) - segment)[:, None]
        self._holders = np.flatnonzero(records[:, PLACE, 0])
        self._spare = len(self._holders)
        self._held: tuple[Floats, Floats, Ints] | None = None
        self._places: Records = None

    @classmethod
    def takes(cls, policy: Policy, of_line: Features) -> bool:
        """Unless a rule or the limit on WIP must know of a departure that a later step brings."""
        stations, weighs = policy.allocation.stations, weighs_work(policy.rule)
        heaviest = (
            following.unit_work + sum(task.passed_work for task in station.shared) / following.speed
            for station, following in pairwise(stations)
        )
        held = (
            (each.operators - 1) * (most if weighs else 1)
            for each, most in zip(stations[1:], heaviest, strict=True)
        )
        return (
            SerialEngine.runs(policy.rule)
            and of_line | policy_features(policy) <= SerialEngine.handles | PLACES | {"station.transfer_time"}
            and all(not limit or limit > own for limit, own in zip(backlog_limits(policy), held, strict=True))
            and (policy.wip_limit or inf) > lag_of(policy)
            and max(station.operators for station in stations) <= _MOST_PLACES
            and cls.stored_values(policy) <= MOST_REMEMBERED
            and not (weighs and cls._table(policy)[0]["ahead"].max() > MOST_WEIGHED)
        )

    @staticmethod
    def _table(policy: Policy) -> tuple[Records, int]:
        allocation, segments, weighs = (
            policy.allocation,
            segments_of(policy.allocation),
            weighs_work(policy.rule),
        )
        own, firsts, rows, first_place = allocation.stations, segments.firsts.tolist(), [], 0
        for index, (station, buffer, limit) in enumerate(
            zip(own, (*policy.buffers, None), (*backlog_limits(policy), 0), strict=True)
        ):
            following, places = own[min(index + 1, len(own) - 1)], station.operators
            unit_work, most = following.unit_work if weighs else 1, inf if buffer is None else buffer + 1
            if weighs:
                ahead = places - 1 + min(most, limit / (unit_work or 1e-9), MOST_REMEMBERED / len(own))
            else:
                ahead = max(1, limit - following.operators + 1)
                ahead, limit = (ahead, limit) if ahead <= most else (1, inf)
            at_start = policy.decide_at == "start" and bool(station.shared)
            fields = FIELDS if weighs or at_start or len(station.crew) > 1 else SHIFT
            lag, room = first_place + places - 1 - index, 0 if buffer is None else most
            counts = (
                *firsts[index : index + 2],
                first_place,
                places,
                lag,
                fields,
                room,
                ceil(ahead) * bool(limit),
            )
            rows.append(
                (*counts, 1 / station.speed, station.transfer_time, bool(room), limit, unit_work, at_start)
            )
            first_place += places
        table = np.array(rows, _STATION)
        longest = max(policy.wip_limit or 1, lag_of(policy), table["room"].max(), table["ahead"].max())
        return table, 1 << int(longest).bit_length()

    def _advance(self, times: Floats, block: VectorBlock, trace: Floats) -> None:
        policy, records, steps, coins = self._policy, self._records, block.units, block.coins
        models = np.repeat(block.models, block.replications // len(block.models), axis=0)
        if self._places is None:
            self._places = _seeded_places(staff_of(policy.allocation.stations), block.block.stop_keys).copy()
            records[:, UPTIME] = self._places["uptime"].T
        if self._held:
            times[:, steps:] = self._held[0]
            coins, models = np.hstack((coins, self._held[1])), np.hstack((models, self._held[2]))
            records[self._holders, UNIT] = steps + np.arange(len(self._holders))[:, None]
        wip_ahead = max(1, policy.wip_limit - lag_of(policy)) if policy.wip_limit else 0
        kernel_for(policy.rule)(
            *(
                wip_ahead,
                self._units,
                steps,
                times,
                coins,
                models,
                self._stations,
                self._segments.passed_rows,
            ),
            *(self._segments.means, self._states, records.reshape(-1, WIDTH), self._places, self._history),
            *(self._weights, self._spent, self._kept, self._flow_times[self._batch], trace),
        )
        if len(self._holders) and self._units + steps < self._batch_ends[-1]:
            units, used = (
                records[self._holders, UNIT].astype(np.int64),
                np.arange(block.replications)[:, None],
            )
            by_replication = used, units.T[: block.replications]
            self._held = times[:, units, np.arange(WIDTH)], coins[by_replication], models[by_replication]


@lru_cache(maxsize=16)
def _seeded_places(staff: Staff, keys: tuple[int, ...]) -> Records:
    """By element and place."""
    places = np.tile(free_places(staff, np.dtype(COLUMNS, align=True)), (WIDTH, 1))
    for element, own in enumerate(places):
        seed_stops(own, keys[min(element, len(keys) - 1)])
    return places
