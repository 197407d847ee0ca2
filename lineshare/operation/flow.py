"""A line with buffers. Its rules look only downstream, so a unit's times follow from earlier units'."""

from math import ceil

import numpy as np

from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.simulate import MAX_BACKLOG
from lineshare.operation.arrays import Floats, Ints, compiled
from lineshare.operation.policy import Policy, cyclic_ratios
from lineshare.operation.times import Block

BUSY, BLOCKED, STARVED = range(3)
SAME_INSTANT = 1 - 1e-13
"""Instants in this ratio are equal, so that rounding never decides a tie."""

_RANDOM, _CYCLIC, _THRESHOLD, _WORKLOAD = range(4)
_CODES = {
    "none": _CYCLIC,
    "random": _RANDOM,
    "cyclic": _CYCLIC,
    "threshold": _THRESHOLD,
    "workload": _WORKLOAD,
}
_KEEP, _EVERY, _CREDIT = range(3)
_LIMIT, _UNIT_WORK, _MOST_UNITS, _WINDOW = range(4)
_ONE = np.uint64(1)


def history_length(policy: Policy) -> int:
    """How many units' departures must be remembered: a power of two."""
    rooms = [buffer + 1 for buffer in policy.buffers if buffer is not None]
    return 1 << max([policy.wip_limit or 1, *rooms, *_most_units_counted(policy)]).bit_length()


def _most_units_counted(policy: Policy) -> list[int]:
    """At each boundary, the backlog from which the rule is sure to keep, or one that cannot occur."""
    if policy.rule != "workload":
        return [int(threshold or 0) for threshold in policy.thresholds or ()]
    counts = []
    works = policy.layout.unit_works[1:].tolist()
    for threshold, buffer, work in zip(policy.thresholds or (), policy.buffers, works, strict=True):
        most = MAX_BACKLOG if buffer is None else buffer + 2
        counts.append(0 if not threshold else most if threshold >= most * work else ceil(threshold / work))
    return counts


class Flow:
    """The state of one replication, which starts with an empty line."""

    def __init__(self, policy: Policy) -> None:
        layout, stations = policy.layout, policy.layout.stations
        self._policy = policy
        self._rooms = np.array([0 if b is None else b + 1 for b in (*policy.buffers, None)])
        self._decisive = np.array(_most_units_counted(policy), dtype=np.int64)
        self._patterns = np.zeros((layout.first_piece[-1], 3), dtype=np.int64)
        if policy.rule == "cyclic":
            for station, first in zip(stations, layout.first_piece.tolist(), strict=False):
                for piece, ratio in enumerate(cyclic_ratios(station), first + 1):
                    self._patterns[piece] = ratio.numerator, ratio.denominator, ratio.denominator - 1
        self._history = np.zeros((history_length(policy), len(stations)))
        self._work_history = np.zeros(self._history.shape if policy.rule == "workload" else (0, 0))
        self._workloads = np.zeros((len(policy.buffers), 4))
        if policy.rule == "workload":
            self._workloads[:, _LIMIT] = [
                (t or 0) * (1 - RELATIVE_TOLERANCE) for t in policy.thresholds or ()
            ]
            self._workloads[:, _UNIT_WORK] = layout.unit_works[1:]
            self._workloads[:, _MOST_UNITS] = self._decisive
        self._units = 0
        self.kept = np.zeros(len(self._patterns), dtype=np.int64)
        """For each piece that is a shared task, the units for which it was kept."""
        self.spent = np.zeros((len(stations), 3))
        """Each station's time busy, blocked and starved."""

    @property
    def departures(self) -> Floats:
        """When the latest unit left each station."""
        return np.asarray(self._history[(self._units - 1) % len(self._history)])

    def advance(self, block: Block) -> float:
        """Run the block's units; returns the sum of their flow times."""
        policy, layout = self._policy, self._policy.layout
        flow_time = _advance(
            _CODES[policy.rule],
            self._units,
            block.pieces(layout),
            block.coins,
            layout.first_piece,
            layout.piece_means,
            layout.piece_shares,
            layout.paces,
            self._rooms,
            policy.wip_limit or 0,
            self._decisive,
            self._patterns,
            self._workloads,
            self._history,
            self._work_history,
            self.spent,
            self.kept,
        )
        self._units += len(block.coins)
        return flow_time


@compiled
def _advance(
    rule: int,
    first_unit: int,
    pieces: Floats,
    coins: Floats,
    first_piece: Ints,
    means: Floats,
    shares: Floats,
    paces: Floats,
    rooms: Ints,
    wip_limit: int,
    decisive: Ints,
    patterns: Ints,
    workloads: Floats,
    history: Floats,
    work_history: Floats,
    spent: Floats,
    kept: Ints,
) -> float:
    """`history` is a ring of departures by unit and station; units before the first left at time 0.

    A station's room is its buffer plus the next station, or 0 if that is unlimited. Both rules with a
    threshold keep a task exactly if the unit `decisive` places ahead has yet to leave the next station.
    Indices are unsigned, which spares each access a test for a negative one.
    """
    last, ring = len(paces) - 1, len(history) - 1
    flow_time = 0.0
    for column in range(pieces.shape[1]):
        unit = first_unit + column
        now, before = np.uint64(unit & ring), np.uint64((unit - 1) & ring)
        clock = history[before, 0]
        if wip_limit:
            clock = max(clock, history[(unit - wip_limit) & ring, last])
            spent[0, BLOCKED] += clock - history[before, 0]
            history[before, 0] = clock
        started, passed = clock, 0.0
        for index in range(last + 1):
            station = np.uint64(index)
            free = history[before, station]
            start = max(clock, free)
            pace, piece, end = paces[station], np.uint64(first_piece[station]), first_piece[station + _ONE]
            clock = start + (pieces[piece, column] + passed) * pace
            passed, passed_mean, keeps = 0.0, 0.0, True
            piece += _ONE
            while piece < np.uint64(end):
                if rule >= _THRESHOLD:
                    ahead = decisive[station]
                    leaves = history[np.uint64((unit - ahead) & ring), station + _ONE] if ahead else np.inf
                    keeps = leaves * SAME_INSTANT > clock
                elif rule == _RANDOM:
                    keeps = coins[column, station] < shares[piece]
                elif keeps:
                    credit = patterns[piece, _CREDIT] + patterns[piece, _KEEP]
                    keeps = credit >= patterns[piece, _EVERY]
                    patterns[piece, _CREDIT] = credit - keeps * patterns[piece, _EVERY]
                time = pieces[piece, column]
                clock += keeps * (time * pace)
                passed += (not keeps) * time
                passed_mean += (not keeps) * means[piece]
                kept[piece] += keeps
                piece += _ONE
            if rule == _WORKLOAD and index < last:
                # The window is the shortest run of latest units whose work reaches the threshold.
                work = workloads[station, _UNIT_WORK] + passed_mean * paces[station + _ONE]
                work_history[now, station] = work
                window, ahead = workloads[station, _WINDOW] + work, decisive[station] + 1
                while ahead:
                    rest = window - work_history[np.uint64((unit + 1 - ahead) & ring), station]
                    if rest < workloads[station, _LIMIT] and ahead <= workloads[station, _MOST_UNITS]:
                        break
                    window, ahead = rest, ahead - 1
                workloads[station, _WINDOW], decisive[station] = window, ahead
            done = clock
            if rooms[station]:
                clock = max(clock, history[np.uint64((unit - rooms[station]) & ring), station + _ONE])
            history[now, station] = clock
            spent[station, BUSY] += done - start
            spent[station, BLOCKED] += clock - done
            spent[station, STARVED] += start - free
        flow_time += clock - started
    return flow_time
