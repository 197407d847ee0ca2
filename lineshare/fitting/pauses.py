"""Breaks and nights, and a clock that stands still in them.

In a break every station falls silent at once, at the same time each day. A long stop spreads from
one station.
"""

from typing import Any, NamedTuple

import numpy as np

from lineshare.model.events import FINISH, LEAVE, START, Floats

DAY = 86_400
_SILENT_CYCLES = 3
_LONGEST_STOP = 3_600
_SAME_TIME = 180
_AT_ONCE_CYCLES = 2


class Silence(NamedTuple):
    """A time in which no station has an event."""

    start: float
    end: float
    kind: str
    """A `break` comes each day, `closed` is a night or longer, and a `stall` is neither."""


class RunningClock(NamedTuple):
    """Counts the time outside the pauses."""

    real: Floats
    running: Floats

    def of(self, times: Any) -> Any:
        """The running time at these instants."""
        return np.interp(times, self.real, self.running)

    def instant(self, running: float) -> float:
        """The reverse."""
        return float(np.interp(running, self.running, self.real))


def usual_cycle(events: Any) -> float:
    """Roughly: the usual time for a few units at the station that has most events, over their count."""
    own = events[events["kind"] == (FINISH if (events["kind"] == FINISH).any() else LEAVE)]
    times = np.unique(own["time"][own["station"] == np.bincount(own["station"]).argmax()])
    few = min(8, len(times) // 2)
    return float(np.median(times[few:] - times[:-few]) / few) if few else 0.0


def pauses_in(events: Any, station_count: int, cycle: float) -> tuple[list[Silence], RunningClock]:
    """`events` are in the order of time."""
    times = events["time"].copy()
    gaps = np.diff(times)
    before = np.flatnonzero(gaps > _SILENT_CYCLES * cycle)
    local, pauses = times + 60.0 * events["offset"], []
    for at, recurs in zip(before.tolist(), _recur(local[before], gaps[before], local, cycle), strict=True):
        is_long = gaps[at] > max(_LONGEST_STOP, 10 * cycle)
        if is_long or recurs or _fell_silent_at_once(events, times, at, station_count, cycle):
            pauses.append(
                Silence(times[at], times[at + 1], "closed" if is_long else "break" if recurs else "stall")
            )
    real = np.array([times[0], *(time for pause in pauses for time in pause[:2]), times[-1]])
    steps, short = np.diff(real), gaps[gaps <= _SILENT_CYCLES * cycle]
    # A pause falls into a gap between events that would have been there anyway.
    steps[1::2] = (short**2).sum() / max(short.sum(), 1e-9) + 1e-9
    return pauses, RunningClock(real, np.append(0, np.cumsum(steps)))


def _recur(starts: Floats, lengths: Floats, local_times: Floats, cycle: float) -> Any:
    """Whether the line is silent at that time on at least half of the days on which it runs around it."""
    slack = max(_SAME_TIME, _AT_ONCE_CYCLES * cycle)
    hours_of_day = np.bincount((np.unique(local_times // 3600) % 24).astype(np.int64), minlength=24)
    begin, end = starts % DAY, (starts + lengths) % DAY

    def near(times: Floats) -> Any:
        around = np.sort(np.concatenate([times - DAY, times, times + DAY]))
        return np.searchsorted(around, times + slack) - np.searchsorted(around, times - slack)

    return np.maximum(near(begin), near(end)) >= np.maximum(
        2, hours_of_day[(begin // 3600).astype(np.int64)] / 2 + 0.5
    )


def _fell_silent_at_once(events: Any, times: Floats, at: int, station_count: int, cycle: float) -> bool:
    reach = _AT_ONCE_CYCLES * cycle
    before = events[times.searchsorted(times[at] - reach) : at + 1]
    after = events[at + 1 : times.searchsorted(times[at + 1] + reach, "right")]
    last_kinds = dict(before[before["kind"] <= LEAVE][["station", "kind"]].tolist())
    # In a stop, the one station that has a unit in hand holds up the others.
    if (at_work := sum(kind == START for kind in last_kinds.values())) == 1 or 2 * at_work > station_count:
        return bool(at_work > 1)
    is_everywhere = min(len(np.unique(each["station"])) for each in (before, after)) == station_count
    # With small buffers a stop can look the same. A log of several days shows its breaks by their time.
    shortest = 10 * cycle if times[-1] - times[0] < DAY else max(10 * cycle, _LONGEST_STOP / 3)
    return bool(is_everywhere and station_count > 2 and times[at + 1] - times[at] > shortest)
