"""A line with buffers. Its rules look only downstream, so a unit's times follow from earlier units'."""

from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.model.simulate import MAX_BACKLOG
from lineshare.operation.arrays import Floats, compiled
from lineshare.operation.policy import Policy, cyclic_ratios
from lineshare.operation.times import Block

BUSY, BLOCKED, STARVED = range(3)
SAME_INSTANT = 1 - 1e-13
"""Instants in this ratio are equal, so that rounding never decides a tie."""

_RANDOM, _CYCLIC, _THRESHOLD, _WORKLOAD = range(4)
_CODES = {"random": _RANDOM, "cyclic": _CYCLIC, "workload": _WORKLOAD}
_ONE = np.uint64(1)

_STATION = np.dtype(
    [
        ("pace", np.float64),
        ("end", np.uint64),  # Where its pieces end.
        ("room", np.int64),  # Its buffer plus the next station; 0 if it is never blocked.
        ("is_limited", np.float64),
        ("free", np.float64),  # When it can start the next unit.
        ("spent", np.float64, 3),
        # Both rules with a threshold keep a task exactly if the unit that is this many places ahead has
        # yet to leave the next station. Under workload, the count changes from unit to unit.
        ("ahead", np.int64),
        ("most_ahead", np.int64),
        ("work_ahead", np.float64),
        ("work_limit", np.float64),
        ("next_unit_work", np.float64),
    ]
)
_PIECE = np.dtype(
    [
        ("mean", np.float64),
        ("share", np.float64),
        ("kept", np.float64),
        # A pattern gains `keep` credits for each unit, and spends `every` to keep one.
        ("keep", np.int64),
        ("every", np.int64),
        ("credit", np.int64),
    ]
)


def history_length(policy: Policy) -> int:
    """How many units' departures must be remembered: a power of two."""
    rooms = [buffer + 1 for buffer in policy.buffers if buffer is not None]
    return 1 << max([policy.wip_limit or 1, *rooms, *_most_ahead(policy)]).bit_length()


def _most_ahead(policy: Policy) -> list[int]:
    """At each boundary, the backlog from which the rule is sure to keep, or one that cannot occur."""
    if policy.rule != "workload":
        return [int(threshold or 0) for threshold in policy.thresholds or [0] * len(policy.buffers)]
    counts = []
    works = policy.layout.unit_works[1:].tolist()
    for threshold, buffer, work in zip(policy.thresholds or (), policy.buffers, works, strict=True):
        most = MAX_BACKLOG if buffer is None else buffer + 2
        counts.append(0 if not threshold else most if threshold >= most * work else ceil(threshold / work))
    return counts


def _stations(policy: Policy) -> NDArray[np.void]:
    layout = policy.layout
    stations = np.zeros(len(layout.stations), _STATION)
    stations["pace"], stations["end"] = layout.paces, layout.first_piece[1:]
    boundaries = stations[:-1]
    boundaries["room"] = [0 if buffer is None else buffer + 1 for buffer in policy.buffers]
    boundaries["is_limited"] = [buffer is not None for buffer in policy.buffers]
    boundaries["ahead"] = boundaries["most_ahead"] = _most_ahead(policy)
    if policy.rule == "workload":
        boundaries["work_limit"] = [(t or 0) * (1 - RELATIVE_TOLERANCE) for t in policy.thresholds or ()]
        boundaries["next_unit_work"] = layout.unit_works[1:]
    return stations


def _pieces(policy: Policy) -> NDArray[np.void]:
    layout = policy.layout
    pieces = np.zeros(layout.first_piece[-1], _PIECE)
    pieces["mean"], pieces["share"] = layout.piece_means, layout.piece_shares
    if policy.rule == "cyclic":
        ratios = [ratio for station in layout.stations for ratio in (Fraction(1), *cyclic_ratios(station))]
        pieces["keep"], pieces["every"] = zip(*(ratio.as_integer_ratio() for ratio in ratios), strict=True)
        pieces["credit"] = pieces["every"] - 1
    return pieces


class Flow:
    """The state of one replication, which starts with an empty line."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self._stations, self._pieces = _stations(policy), _pieces(policy)
        # The last station looks at one more column, which stays empty.
        self._history = np.zeros((history_length(policy), len(self._stations) + 1))
        self._work_history = np.zeros(self._history.shape if policy.rule == "workload" else (0, 0))
        self._units = 0
        self.departures: Floats = self._stations["free"]
        """When the latest unit left each station."""
        self.kept: Floats = self._pieces["kept"]
        """For each piece that is a shared task, the units for which it was kept."""
        self.spent: Floats = self._stations["spent"]
        """Each station's time busy, blocked and starved."""

    def advance(self, block: Block) -> float:
        """Run the block's units; returns the sum of their flow times."""
        flow_time = _advance(
            _CODES.get(self._policy.rule, _THRESHOLD),
            self._policy.wip_limit or 0,
            self._units,
            block.pieces(self._policy.layout),
            block.coins,
            self._stations,
            self._pieces,
            self._history,
            self._work_history,
        )
        self._units += len(block.coins)
        return flow_time


@compiled
def _advance(
    rule: int,
    wip_limit: int,
    first_unit: int,
    times: Floats,
    coins: Floats,
    stations: Any,
    pieces: Any,
    history: Floats,
    work_history: Floats,
) -> float:
    """`history` is a ring of departures by unit and station; units before the first left at time 0.

    What depends on the times is arithmetic, not a branch, since no processor could predict it. Indices are
    unsigned, which spares each access a test for a negative one.
    """
    last, ring = len(stations) - 1, len(history) - 1
    flow_time = 0.0
    for column in range(times.shape[1]):
        unit, first = first_unit + column, stations[0]
        now = np.uint64(unit & ring)
        if wip_limit:
            released = max(first.free, history[(unit - wip_limit) & ring, last])
            first.spent[BLOCKED] += released - first.free
            first.free = released
        started = clock = first.free
        passed, row = 0.0, np.uint64(0)
        for index in range(last + 1):
            station, here, following = stations[index], np.uint64(index), np.uint64(index + 1)
            free, pace = station.free, station.pace
            start = _later(clock, free)
            clock = start + (times[row, column] + passed) * pace
            passed = passed_mean = 0.0
            row += _ONE
            keep_until = np.inf
            if rule >= _THRESHOLD and station.ahead:
                keep_until = history[np.uint64((unit - station.ahead) & ring), following] * SAME_INSTANT
            while row < station.end:
                piece, time = pieces[row], times[row, column]
                if rule == _RANDOM:
                    keep_until = (piece.share - coins[column, here]) * 1e300
                elif rule == _CYCLIC and keep_until:
                    piece.credit += piece.keep
                    keep_until = np.inf if piece.credit >= piece.every else 0.0
                    piece.credit -= piece.every if keep_until else 0
                keeps = 1.0 if keep_until > clock else 0.0
                clock += keeps * (time * pace)
                passed += time - keeps * time
                passed_mean += piece.mean - keeps * piece.mean
                piece.kept += keeps
                row += _ONE
            if rule == _WORKLOAD and index < last:
                work_history[now, here] = station.next_unit_work + passed_mean * stations[following].pace
                station.work_ahead += work_history[now, here]
                station.ahead += 1
                # Shrink to the fewest latest units whose work reaches the threshold.
                while station.ahead:
                    rest = (
                        station.work_ahead - work_history[np.uint64((unit + 1 - station.ahead) & ring), here]
                    )
                    if rest < station.work_limit and station.ahead <= station.most_ahead:
                        break
                    station.work_ahead = rest
                    station.ahead -= 1
            done = clock
            room_frees = history[np.uint64((unit - station.room) & ring), following] * station.is_limited
            station.free = history[now, here] = clock = _later(done, room_frees)
            station.spent[BUSY] += done - start
            station.spent[BLOCKED] += clock - done
            station.spent[STARVED] += start - free
        flow_time += clock - started
    return flow_time


@compiled
def _later(one: float, other: float) -> float:
    """Unlike `max`, which also looks for NaN, this is one instruction."""
    return one if one > other else other
