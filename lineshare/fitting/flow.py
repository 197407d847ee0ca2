"""When each unit left each station, and the operators and buffers that this shows.

A finished unit leaves once the backlog of the next station has room. So when units left follows from the
buffers, working back from the end of the line. A buffer is at least so large that no stamp contradicts it.
If it filled, its true size also explains the waits of the station before it.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from lineshare.fitting.durations import spread_of
from lineshare.fitting.visits import Visits
from lineshare.model.events import Flags, Floats, Ints
from lineshare.model.limits import MAX_BUFFER, MAX_OPERATORS

_ODD_STAMPS = 0.002
"""The part of the stamps that may contradict a buffer, since some are always wrong."""
_ODD_OVERLAPS = 0.02
_SIZES_TRIED = 3
_SURE = 3.0
"""Standard errors."""


class Flow(NamedTuple):
    """Of one station. Times are by unit, and NaN where they are not known for sure."""

    operators: int
    free: Floats
    """When the place that took the unit had let go of the one before."""
    left: Floats
    is_blocked: Flags
    """Where the stamp is a leave: whether it came only once there was room."""
    buffer: int = 0
    is_filled: bool = False
    """If not, the buffer is only known to be at least so large."""
    seem_leaves: bool = False
    """Whether its finishes come just as there is room, as leaves do."""


class _Departures(NamedTuple):
    times: Floats
    is_sure: Flags


def flows_of(visits: Visits, stated_operators: list[int], slack: float, may_be_leaves: bool) -> list[Flow]:
    """Stamps that lie within `slack` are one instant."""
    flows: list[Flow] = []
    following = None
    for row in reversed(range(len(visits.end))):
        station = _Station(visits, row, stated_operators[row], slack)
        flow, following = (
            station.before(following, flows[-1].operators, may_be_leaves)
            if following
            else station.unblocked()
        )
        flows.append(flow)
    return flows[::-1]


class _Station:
    def __init__(self, visits: Visits, row: int, stated_operators: int, slack: float) -> None:
        self._visits, self._row, self._slack, self._seem_leaves = visits, row, slack, False
        self._start, self._end, self._is_sure = visits.start[row], visits.end[row], visits.is_sure[row]
        units = np.flatnonzero(np.isfinite(self._end))
        self._has_starts = has_most(self._start, self._end)
        self._came = (
            np.where(visits.goes_on[row - 1], visits.end[row - 1], np.nan)
            if row
            else np.full(len(self._end), np.nan)
        )
        self.operators = self._operators(units, stated_operators)
        began = self._end
        if self.operators > 1:
            known = self._start if self._has_starts else self._came
            usual = np.nanmedian(self._end - known) if np.isfinite(self._end - known).any() else 0.0
            began = np.where(np.isnan(known), self._end - usual, known)
        self._in_turn = units[np.argsort(began[units], kind="stable")]

    def _operators(self, units: Ints, stated: int) -> int:
        """As many as had units at once. With one stamp, only overtaking shows that."""
        known = self._start if self._has_starts else self._came
        is_sure = self._is_sure & (self._has_starts | self._visits.is_sure[self._row - 1])
        own = units[np.isfinite(known[units]) & is_sure[units]]
        if len(own) < 2:
            return stated
        if self._has_starts:
            ended = np.searchsorted(np.sort(self._end[own]), np.sort(known[own]) + self._slack, "right")
            return int(
                np.quantile(np.arange(1, len(own) + 1) - ended, 1 - _ODD_OVERLAPS, method="lower").clip(
                    1, MAX_OPERATORS
                )
            )
        ends = self._end[own[np.lexsort((self._end[own], known[own]))]]
        overtaken = np.argsort(ends, kind="stable") - np.arange(len(own))
        return max(
            stated, min(MAX_OPERATORS, 1 + int(np.quantile(overtaken, 1 - _ODD_OVERLAPS / 4, method="lower")))
        )

    def _free(self, left: _Departures) -> Floats:
        order, free = (
            self._in_turn[np.argsort(left.times[self._in_turn], kind="stable")],
            np.full(len(self._end), np.nan),
        )
        free[self._in_turn[self.operators :]] = np.where(left.is_sure, left.times, np.nan)[
            order[: -self.operators]
        ]
        free[self._in_turn[: self.operators]] = -np.inf
        return free

    def _flow(
        self, left: _Departures, is_blocked: Flags, buffer: int = 0, is_filled: bool = False
    ) -> tuple[Flow, _Departures]:
        sure = np.where(left.is_sure, left.times, np.nan)
        return Flow(
            self.operators, self._free(left), sure, is_blocked, buffer, is_filled, self._seem_leaves
        ), left

    def _stamped(self) -> _Departures:
        leave = self._visits.leave[self._row]
        is_sure = np.isfinite(leave) if has_most(leave, self._end) else self._is_sure
        return _Departures(
            np.where(np.isnan(self._end), np.nan, np.fmax(leave, self._end)), is_sure & np.isfinite(self._end)
        )

    def unblocked(self, buffer: int = 0) -> tuple[Flow, _Departures]:
        """If it never had to wait for room."""
        return self._flow(self._stamped(), np.zeros(len(self._end), np.bool_), buffer)

    def before(
        self, following: _Departures, next_operators: int, may_be_leaves: bool
    ) -> tuple[Flow, _Departures]:
        """Given when the units left the next station."""
        stamped, slack, onward = self._stamped(), self._slack, np.flatnonzero(self._visits.goes_on[self._row])
        gone = onward[np.argsort(following.times[onward], kind="stable")]
        onward = onward[np.argsort(stamped.times[onward], kind="stable")]
        has_leaves = has_most(self._visits.leave[self._row], self._end)
        witness = self._start if self._has_starts else np.where(self._is_sure, self._end, np.nan)

        def room_at(buffer: int) -> _Departures:
            """When the backlog had room for each unit."""
            times, is_sure, places = (
                np.full(len(self._end), -np.inf),
                np.ones(len(self._end), np.bool_),
                buffer + next_operators,
            )
            times[onward[places:]], is_sure[onward[places:]] = (
                following.times[gone[:-places]],
                following.is_sure[gone[:-places]],
            )
            return _Departures(times, is_sure)

        def left_with(buffer: int) -> _Departures:
            room = room_at(buffer)
            return _Departures(np.maximum(stamped.times, room.times), stamped.is_sure & room.is_sure)

        def after_room(buffer: int) -> Floats:
            room = room_at(buffer)
            return np.where(stamped.is_sure & room.is_sure, stamped.times - room.times, np.nan)

        def contradictions(buffer: int) -> int:
            spare = after_room(buffer) if has_leaves else witness - self._free(left_with(buffer))
            return int((spare < -slack).sum())

        def by_ties(buffer: int) -> float:
            """A blocked unit leaves just as there is room, and no unit leaves before."""
            after = after_room(buffer)
            ties, others = (np.abs(after) <= slack).sum(), ((after > slack) & (after <= 3 * slack)).sum()
            return float((ties - others - (after < -slack).sum()) / (ties + others + 1) ** 0.5)

        def lags(left: _Departures) -> Floats:
            return np.asarray(
                witness - np.fmax(free := self._free(left), np.where(np.isnan(free), free, self._came))
            )

        odd = contradictions(largest := min(MAX_BUFFER, len(onward))) + _ODD_STAMPS * len(onward)
        least = bisect_left(range(largest), True, key=lambda size: contradictions(size) <= odd)
        # A lost row makes the buffer look larger than it is.
        sizes, unblocked = range(least, max(0, least - _SIZES_TRIED) - 1, -1), lags(stamped)
        # Leaves that are taken for finishes make it look smaller.
        scores = {size: by_ties(size) for size in (*sizes, least + 1, least + 2)}
        self._seem_leaves = not has_leaves and max(scores.values()) > 2 * _SURE
        has_leaves |= self._seem_leaves and may_be_leaves
        if not has_leaves:
            scores = {
                size: _steadier(lags(left_with(size))[self._in_turn], unblocked[self._in_turn], slack)
                for size in sizes
            }
        buffer = max(scores, key=scores.__getitem__)
        if scores[buffer] < _SURE:
            return self.unblocked(least)
        if not has_leaves:
            return self._flow(left_with(buffer), np.zeros(len(self._end), np.bool_), buffer, True)
        is_blocked = (stamped.times <= room_at(buffer).times + slack) & (stamped.times == self._end)
        return self._flow(stamped, is_blocked, buffer, True)


def _steadier(lags: Floats, without: Floats, slack: float) -> float:
    """In standard errors: how much less the stamps scatter once these waits for room are taken out."""
    both = np.isfinite(lags) & np.isfinite(without)
    if not both.any():
        return 0.0
    # Each stretch has its own centre, in case the station's pace changed.
    stretches = np.array_split(np.flatnonzero(both), min(20, 1 + both.sum() // 200))
    lags, without = (
        np.concatenate([own[each] - np.median(own[each]) for each in stretches]) for own in (lags, without)
    )
    gains = np.abs(without) - np.abs(lags)
    # A few long stops must not decide.
    gains = gains.clip(-(most := 3 * spread_of(without) + 5 * slack), most)
    return float(gains.sum() / ((gains**2).sum() + slack**2) ** 0.5)


def has_most(times: Floats, ends: Floats) -> bool:
    """Whether the station stamps these times, beside its ends."""
    return bool(2 * np.isfinite(times).sum() > np.isfinite(ends).sum())
