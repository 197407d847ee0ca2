"""The fast engine for stations in series, with one operator each.

Rules look only downstream, so a unit's times follow from earlier units'. Whatever depends on the times is
arithmetic, not a branch, since no processor could predict it. Indices are unsigned, which spares each access
a test for a negative one.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from lineshare.simulation.compiling import Floats, Ints, Records, inlined, specialised
from lineshare.simulation.engines.decisions import rule_states
from lineshare.simulation.engines.engine import SAME_INSTANT
from lineshare.simulation.engines.features import HANDLING, PLAIN_LINE, TIMES_BY_PERSON
from lineshare.simulation.engines.recurrence import Recurrence
from lineshare.simulation.engines.serial_tables import history_length, most_ahead, slot, station_table
from lineshare.simulation.measures import BLOCKED, BUSY, STARVED
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule, ThresholdRule, weighs_work
from lineshare.simulation.segments import segments_of
from lineshare.simulation.times import UnitBlock

_ONE = np.uint64(1)

_SEGMENT = np.dtype([("passed_row", np.uint64), ("mean", np.float64), ("kept", np.float64)])


class SerialEngine(Recurrence):
    """Runs any rule under which workers stay at their stations."""

    handles = PLAIN_LINE | TIMES_BY_PERSON | HANDLING | {"policy.thresholds", "policy.decide_at"}

    def __init__(self, policy: Policy, batch_ends: Sequence[int]) -> None:
        super().__init__(policy, batch_ends)
        segments, aheads = segments_of(policy.allocation), most_ahead(policy)
        self._stations = station_table(policy, aheads)
        self._segments = np.zeros(segments.count, _SEGMENT)
        self._segments["passed_row"], self._segments["mean"] = segments.passed_rows, segments.means
        self._states = rule_states(policy.rule, policy.allocation)
        # The last station looks at one more column, which stays empty.
        self._history = np.zeros((history_length(policy, aheads), len(self._stations) + 1))
        self._work_history = np.zeros(self._history.shape if weighs_work(policy.rule) else (0, 0))
        self.departures, self._spent = self._stations["free"], self._stations["spent"]
        self._kept, self._reported = self._segments["kept"], segments.shared

    @staticmethod
    def runs(rule: Rule) -> bool:
        """If its workers stay at their stations."""
        return rule.movement is None

    @staticmethod
    def stored_values(policy: Policy) -> int:
        """The size of its ring of departures."""
        return history_length(policy, most_ahead(policy)) * len(policy.allocation.stations)

    def _advance(self, block: UnitBlock) -> float:
        return _kernel(self._policy.rule)(
            self._policy.wip_limit or 0,
            self._units,
            block.segment_times(self._policy.allocation),
            block.coins,
            block.models,
            self._stations,
            self._segments,
            self._states,
            self._history,
            self._work_history,
        )


@cache
def _kernel(rule: Rule) -> Callable[..., float]:
    """The recurrence with the rule's decision in it, and without what the rule has no use for."""
    decide, tosses_coins, has_state = rule.keeps, rule.tosses_coins, rule.state_type is not None
    watches, weighs, by_model = isinstance(rule, ThresholdRule), weighs_work(rule), rule.counts_by_model

    def advance(
        wip_limit: int,
        first_unit: int,
        times: Floats,
        coins: Floats,
        models: Ints,
        stations: Records,
        segments: Records,
        states: Records,
        history: Floats,
        work_history: Floats,
    ) -> float:
        last, flow_time = len(stations) - 1, 0.0
        for column in range(times.shape[1]):
            unit, row = first_unit + column, np.uint64(0)
            started = clock = _release(stations, history, unit, wip_limit)
            passed, model = 0.0, np.uint64(models[column] if by_model else 0)
            for index in range(last + 1):
                station, here = stations[index], np.uint64(index)
                start, pace = _later(clock, station.free), station.pace
                clock = start + (times[row, column] + passed) * pace
                passed = passed_mean = 0.0
                row += _ONE
                coin = coins[column, here] if tosses_coins else 0.0
                backlog_until = _backlog_until(station, history, unit, here) if watches else np.inf
                keeps = 1.0
                while row < station.end:
                    # A decision that changes no state can be asked in vain, which saves a branch.
                    if keeps or not has_state:
                        is_reached = backlog_until > (start if station.decides_at_start else clock)
                        keeps = keeps if decide(states[model, row], coin, is_reached) else 0.0
                    segment, time = segments[row], times[row, column]
                    clock += keeps * (time * pace)
                    passed += (1.0 - keeps) * times[segment.passed_row, column]
                    passed_mean += segment.mean - keeps * segment.mean
                    segment.kept += keeps
                    row += _ONE
                if weighs and index < last:
                    work = station.next_unit_work + passed_mean * stations[here + _ONE].pace
                    _count_ahead(station, work_history, unit, here, work)
                clock = _depart(station, history, unit, here, start, clock)
            flow_time += clock - started
        return flow_time

    return specialised(advance, rule.name, [decide])


@inlined
def _later(one: float, other: float) -> float:
    """Unlike `max`, which also looks for NaN, this is one instruction."""
    return one if one > other else other


@inlined
def _release(stations: Records, history: Floats, unit: int, wip_limit: int) -> float:
    """When the first station can start the unit."""
    first = stations[0]
    released: float = first.free
    if wip_limit:
        released = _later(released, history[slot(history, unit - wip_limit), len(stations) - 1])
        first.spent[BLOCKED] += released - first.free
        first.free = released
    return released


@inlined
def _backlog_until(station: Any, history: Floats, unit: int, here: np.uint64) -> float:
    """The instant at which the backlog falls below the threshold."""
    leaves: float = history[slot(history, unit - station.ahead), here + _ONE]
    return leaves * SAME_INSTANT if station.ahead else np.inf


@inlined
def _count_ahead(station: Any, work_history: Floats, unit: int, here: np.uint64, work: float) -> None:
    """Add the unit's work, and shrink `ahead` to the fewest latest units whose work reaches the threshold."""
    work_history[slot(work_history, unit), here] = work
    station.work_ahead += work
    station.ahead += 1
    while station.ahead:
        rest = station.work_ahead - work_history[slot(work_history, unit + 1 - station.ahead), here]
        if rest < station.work_limit and station.ahead <= station.most_ahead:
            break
        station.work_ahead = rest
        station.ahead -= 1


@inlined
def _depart(station: Any, history: Floats, unit: int, here: np.uint64, start: float, done: float) -> float:
    """When the unit leaves the station, which is once there is room for it."""
    room_frees = history[slot(history, unit - station.room), here + _ONE] * station.is_limited
    leaves = _later(done, room_frees)
    station.spent[BUSY] += done - start
    station.spent[BLOCKED] += leaves - done
    station.spent[STARVED] += start - station.free
    station.free = history[slot(history, unit), here] = leaves
    return leaves
