"""What the log shows by itself: its output, and how each station spent its time."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from lineshare.fitting.pauses import RunningClock, Silence
from lineshare.fitting.stations import StationFit
from lineshare.fitting.visits import Visits
from lineshare.model.events import EventLog, Floats, Ints
from lineshare.model.fit import Observed, ObservedStation, Pause, Period
from lineshare.model.line import SECONDS_PER_UNIT, Line

_MOST_LISTED = 500


class Calendar(NamedTuple):
    """Tells the plant's clock from the running time."""

    log: EventLog
    clock: RunningClock
    pauses: list[Silence]

    def stamp(self, instant: float) -> str:
        """In ISO's spelling."""
        return self.log.on_the_clock(instant).isoformat()

    def words(self, running: float) -> str:
        """For a sentence."""
        return f"{self.log.on_the_clock(self.clock.instant(running)):%Y-%m-%d %H:%M}"


def outputs_of(visits: Visits) -> Floats:
    """When the good units came off the line, in order."""
    return np.sort(visits.end[-1][np.isfinite(visits.end[-1]) & ~visits.is_scrapped[-1]])


def observed(
    line: Line, visits: Visits, fits: dict[str, StationFit], study_times: dict[str, float], calendar: Calendar
) -> Observed:
    """In the line's unit."""
    unit, outputs = SECONDS_PER_UNIT[line.time_unit], outputs_of(visits)
    cycle = max(float(outputs[-1] - outputs[0]), 1e-3) / (len(outputs) - 1)
    entered, gone = np.fmin(visits.start[0], visits.end[0]), np.fmax.reduce(visits.end)
    if not np.isfinite(visits.start[0]).any():
        entered = entered - next(iter(fits.values())).time
    flow_times = (visits.end[-1] - entered)[~visits.is_scrapped[-1]]
    in_line = np.clip(gone, *outputs[[0, -1]]) - np.clip(
        np.fmin(entered, np.fmin.reduce(visits.end)), *outputs[[0, -1]]
    )
    stations = [
        _station(name, fit, visits.end[row], study_times.get(name), unit, row == len(fits) - 1)
        for row, (name, fit) in enumerate(fits.items())
    ]
    hours, days = _periods(outputs, calendar, unit)
    return Observed(
        start=calendar.stamp(calendar.clock.real[0]),
        end=calendar.stamp(calendar.clock.real[-1]),
        events=len(calendar.log.events),
        units=len(outputs),
        scrapped=int(visits.is_scrapped.sum()),
        running_time=float(calendar.clock.running[-1]) / unit,
        cycle_time=cycle / unit,
        throughput_per_hour=3600 / cycle,
        flow_time=float(np.nanmean(flow_times)) / unit if np.isfinite(flow_times).any() else 0.0,
        wip=float(np.nansum(in_line)) / cycle / (len(outputs) - 1),
        bottleneck=max(stations, key=lambda station: station.busy + station.down).id,
        stations=tuple(stations),
        pauses=tuple(
            Pause(calendar.stamp(start), calendar.stamp(end), float(end - start) / unit, kind)
            for start, end, kind in calendar.pauses[-_MOST_LISTED:]
        ),
        hours=hours,
        days=days,
    )


def _station(
    name: str, fit: StationFit, ends: Floats, study_time: float | None, unit: float, is_last: bool
) -> ObservedStation:
    each = fit.operators * float(np.nanmax(ends) - np.nanmin(ends)) / (fit.units - 1)
    own_down = max(0.0, fit.down - fit.waits)
    busy, down = (
        time / (1 - fit.rework_rate)
        for time in (max(0.0, fit.busy + fit.down - fit.waits - own_down), own_down)
    )
    held = busy + down if is_last else max(busy + down, fit.held - fit.waits)
    whole = max(each, held, 1e-9)
    return ObservedStation(
        id=name,
        units=fit.units,
        operators=fit.operators,
        time=fit.time / unit,
        study_time=study_time,
        busy=busy / whole,
        down=down / whole,
        blocked=max(0.0, held - busy - down) / whole,
        starved=1 - held / whole,
        stops=len(fit.stops),
        buffer_filled=None if is_last else fit.is_filled,
    )


def _periods(
    outputs: Floats, calendar: Calendar, unit: float
) -> tuple[tuple[Period, ...], tuple[Period, ...]]:
    """The hours of the day, and the days, in which the line ran."""
    events, clock = calendar.log.events, calendar.clock
    # Zones differ by quarters of an hour.
    quarters, firsts = np.unique(events["time"] // 900, return_index=True)
    starts, ends = clock.of(900 * quarters), clock.of(900 * np.append(quarters[1:], quarters[-1] + 1))
    units = np.diff(np.searchsorted(outputs, np.append(starts, np.inf)))
    hours = ((900 * quarters + 60 * events["offset"][firsts].astype(np.int64)) // 3600).astype(np.int64)

    def summed(keys: Ints) -> list[tuple[int, int, float]]:
        found, index = np.unique(keys, return_inverse=True)
        rows = zip(
            found.tolist(),
            np.bincount(index, units).tolist(),
            np.bincount(index, ends - starts).tolist(),
            strict=True,
        )
        return [(key, round(count), time / unit) for key, count, time in rows if count]

    return (
        tuple(Period(f"{hour:02}:00", count, time) for hour, count, time in summed(hours % 24)),
        tuple(
            Period(str(date(1970, 1, 1) + timedelta(day)), count, time)
            for day, count, time in summed(hours // 24)[-_MOST_LISTED:]
        ),
    )
