"""A line with buffers. Its rules look only downstream, so a unit's times follow from earlier units'."""

import numpy as np

from lineshare.operation.arrays import Floats, Ints, compiled
from lineshare.operation.policy import Policy, cyclic_ratios

BUSY, BLOCKED, STARVED = range(3)
SAME_INSTANT = 1 - 1e-13
"""Instants in this ratio are equal, so that rounding never decides a tie."""

_RANDOM, _CYCLIC, _THRESHOLD = range(3)
_CODES = {"none": _CYCLIC, "random": _RANDOM, "cyclic": _CYCLIC, "threshold": _THRESHOLD}


def history_length(policy: Policy) -> int:
    """How many units' departures must be remembered: a power of two."""
    rooms = [buffer + 1 for buffer in policy.buffers if buffer is not None]
    thresholds = [int(threshold or 0) for threshold in policy.thresholds or ()]
    return 1 << max([policy.wip_limit or 1, *rooms, *thresholds]).bit_length()


class Flow:
    """The state of one replication, which starts with an empty line."""

    def __init__(self, policy: Policy) -> None:
        layout, stations = policy.layout, policy.layout.stations
        self._policy = policy
        self._paces = np.array([1 / station.speed for station in stations])
        self._rooms = np.array([0 if b is None else b + 1 for b in (*policy.buffers, None)])
        self._thresholds = np.array([int(t or 0) for t in policy.thresholds or ()], dtype=np.int64)
        self._shares = np.array([x for s in stations for x in (1.0, *(shared.share for shared in s.shared))])
        self._means = np.array([x for s in stations for x in (0.0, *(t.task.time for t in s.shared))])
        self._patterns = np.zeros((len(self._shares), 3), dtype=np.int64)
        if policy.rule == "cyclic":
            for station, first in zip(stations, layout.first_piece, strict=False):
                for piece, ratio in enumerate(cyclic_ratios(station), first + 1):
                    self._patterns[piece] = ratio.numerator, ratio.denominator, ratio.denominator - 1
        self._history = np.zeros((history_length(policy), len(stations)))
        self._kept = np.zeros(len(self._shares), dtype=np.int64)
        self._units = self._first_measured = 0
        self.spent = np.zeros((len(stations), 3))
        """Each station's time busy, blocked and starved."""

    @property
    def departures(self) -> Floats:
        """When the latest unit left each station."""
        return np.asarray(self._history[(self._units - 1) % len(self._history)])

    def start_measuring(self) -> None:
        self.spent[:] = self._kept[:] = 0
        self._first_measured = self._units

    def shares(self) -> Floats:
        """For each station, the part of its shared work that it kept."""
        firsts = self._policy.layout.first_piece[:-1]
        kept = np.add.reduceat(self._kept * self._means, firsts)
        offered = np.add.reduceat((self._units - self._first_measured) * self._means, firsts)
        return np.asarray(np.divide(kept, offered, out=np.ones(len(kept)), where=offered > 0))

    def advance(self, pieces: Floats, coins: Floats) -> float:
        """Run one more unit for each column of `pieces`; returns the sum of their flow times."""
        policy = self._policy
        flow_time = _advance(
            _CODES[policy.rule],
            self._units,
            pieces,
            coins,
            policy.layout.first_piece,
            self._paces,
            self._rooms,
            policy.wip_limit or 0,
            self._thresholds,
            self._shares,
            self._patterns,
            self._history,
            self.spent,
            self._kept,
        )
        self._units += pieces.shape[1]
        return flow_time


@compiled
def _advance(
    rule: int,
    first_unit: int,
    pieces: Floats,
    coins: Floats,
    first_piece: Ints,
    paces: Floats,
    rooms: Ints,
    wip_limit: int,
    thresholds: Ints,
    shares: Floats,
    patterns: Ints,
    history: Floats,
    spent: Floats,
    kept: Ints,
) -> float:
    """`history` is a ring of departures by unit and station; units before the first left at time 0.

    A station's room is its buffer plus the next station, or 0 if that is unlimited.
    """
    last, ring = len(paces) - 1, len(history) - 1
    flow_time = 0.0
    for column in range(pieces.shape[1]):
        unit = first_unit + column
        now, before = unit & ring, (unit - 1) & ring
        clock = history[before, 0]
        if wip_limit:
            clock = max(clock, history[(unit - wip_limit) & ring, last])
        spent[0, BLOCKED] += clock - history[before, 0]
        started, passed = clock, 0.0
        for station in range(last + 1):
            free = history[before, station] if station else started
            start = max(clock, free)
            pace, whole = paces[station], first_piece[station]
            clock = start + (pieces[whole, column] + passed) * pace
            passed, keeps = 0.0, True
            for piece in range(whole + 1, first_piece[station + 1]):
                if rule == _THRESHOLD:
                    # The backlog is at least n exactly if the unit n ahead has yet to leave the next station.
                    ahead = thresholds[station]
                    leaves = history[(unit - ahead) & ring, station + 1] if ahead else np.inf
                    keeps = leaves * SAME_INSTANT > clock
                elif rule == _RANDOM:
                    keeps = coins[column, station] < shares[piece]
                elif keeps:
                    credit = patterns[piece, 2] + patterns[piece, 0]
                    keeps = credit >= patterns[piece, 1]
                    patterns[piece, 2] = credit - keeps * patterns[piece, 1]
                time = pieces[piece, column]
                clock += keeps * (time * pace)
                passed += (not keeps) * time
                kept[piece] += keeps
            done = clock
            if rooms[station]:
                clock = max(clock, history[(unit - rooms[station]) & ring, station + 1])
            history[now, station] = clock
            spent[station, BUSY] += done - start
            spent[station, BLOCKED] += clock - done
            spent[station, STARVED] += start - free
        flow_time += clock - started
    return flow_time
