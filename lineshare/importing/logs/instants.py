"""A column of times as instants: ISO, local spellings and epoch numbers, zones and changes of the clock."""

import re
from datetime import date
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from lineshare.importing.options import UNIT_SECONDS, Ambiguous, Options, quoted, refusal
from lineshare.importing.tables.dates import (
    CLOCK,
    DAY,
    HALVES,
    OFFSET,
    day_of,
    number_in,
    offset_in,
    split_clock,
)
from lineshare.importing.vocabulary import meaning
from lineshare.model.events import Floats

_YEARS = (date(1990, 1, 1) - date(1970, 1, 1)).days * DAY, (date(2100, 1, 1) - date(1970, 1, 1)).days * DAY
_SPREADSHEET_EPOCH = 25_569
_CHUNK_ROWS = 100_000
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?(?:[eE]\+?\d+)?")
_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?")


class Instants(NamedTuple):
    """NaN where a cell is blank or no time."""

    clock: Floats
    """Seconds since 1970, as the cell shows them."""
    offset: Floats
    """The seconds that this is ahead of UTC; NaN where the cell does not say."""


def looks_like_time(text: str) -> bool:
    """A date with a time of day, a time of day alone, or a number as large as an epoch's."""
    return bool(CLOCK.search(text) or (_NUMBER.fullmatch(text) and number_in(text) > _YEARS[0]))


def looks_like_date(text: str) -> bool:
    """Without a time of day, or at midnight, as a workbook has it."""
    text = re.sub("[T ]00:00:00$", "", text)
    return ":" not in text and any(day_of(text, order) is not None for order in ("day_first", "month_first"))


def is_clock_alone(text: str) -> bool:
    """A time of day without a date."""
    return bool(CLOCK.search(text)) and not re.search(r"\d", CLOCK.sub("", text))


def instants(cells: Any, header: str, options: Options) -> Instants:
    """Raises `Ambiguous` where the column can be read in more than one way."""
    sample = [trim for cell in cells.dropna()[:200] if (trim := cell.strip())]
    unknown = np.full(len(cells), np.nan)
    if 2 * sum(bool(_NUMBER.fullmatch(cell)) for cell in sample) > len(sample):
        return _from_numbers(cells, header, options)
    if not all(map(_PLAIN_ISO.fullmatch, sample)):
        return _from_spellings(cells, options)
    clock = _seconds(
        pd.to_datetime(
            cells,
            format="%Y-%m-%dT%H:%M:%S" if "T" in "".join(sample) else "%Y-%m-%d %H:%M:%S",
            errors="coerce",
        )
    )
    if (rest := np.isnan(clock) & cells.notna().to_numpy()).any():
        clock[rest], unknown[rest] = _from_spellings(cells[rest], options)
    return Instants(clock, unknown)


def lengths(cells: Any, header: str, options: Options) -> Floats:
    """Durations in seconds, from numbers or from a spelling such as 0:00:54."""
    if ":" in "".join(cells.dropna()[:20]):
        return np.array(pd.to_timedelta(cells, errors="coerce") / pd.Timedelta(seconds=1), np.float64)
    if (unit := options.get("time_unit") or meaning(header).unit) not in UNIT_SECONDS:
        raise Ambiguous(f"The durations under {quoted(header)} have no unit.", "time_unit", UNIT_SECONDS)
    return (
        np.array(pd.to_numeric(cells.str.replace(",", "."), errors="coerce"), np.float64) * UNIT_SECONDS[unit]
    )


def _seconds(moments: Any) -> Floats:
    return np.array((moments - pd.Timestamp(0)) / pd.Timedelta(seconds=1), np.float64)


def _from_numbers(cells: Any, header: str, options: Options) -> Instants:
    """A size that fits only one unit tells it."""
    numbers = np.array(pd.to_numeric(cells, errors="coerce"), np.float64)
    if (rest := np.isnan(numbers) & cells.notna().to_numpy()).any():
        numbers[rest] = pd.to_numeric(cells[rest].str.replace(",", "."), errors="coerce")
    numbers[np.isinf(numbers)] = np.nan
    usual, unknown = np.nanmedian(numbers), np.full(len(cells), np.nan)
    if 1990e10 < usual < 2100e10:
        return Instants(_seconds(pd.to_datetime(cells, format="%Y%m%d%H%M%S", errors="coerce")), unknown)
    for per_second in (1, 1e3, 1e6, 1e9):
        if _YEARS[0] < usual / per_second < _YEARS[1]:
            return Instants(numbers / per_second, np.zeros(len(cells)))
    days = numbers - _SPREADSHEET_EPOCH
    if (
        _YEARS[0] < np.nanmin(days) * DAY < _YEARS[1]
        and np.nanmedian(np.diff(np.unique(days), append=0)) < 0.01
    ):
        return Instants((days * DAY).round(2), unknown)
    if (unit := options.get("time_unit") or meaning(header).unit) in UNIT_SECONDS:
        return Instants(numbers * UNIT_SECONDS[unit], unknown)
    raise Ambiguous(
        f"The numbers under {quoted(header)} are no dates, and have no unit.", "time_unit", UNIT_SECONDS
    )


def _from_spellings(cells: Any, options: Options) -> Instants:
    """The time of day is cut out of each cell. What is left, the date and the zone, has few spellings."""
    of_day, rests, numbers = np.empty(len(cells)), np.empty(len(cells), np.int64), dict[str, int]()
    for start in range(0, len(cells), _CHUNK_ROWS):
        part = slice(start, start + _CHUNK_ROWS)
        of_day[part], own = zip(*map(split_clock, cells.iloc[part].fillna("").tolist()), strict=True)
        rests[part] = [numbers.setdefault(rest, len(numbers)) for rest in own]
    days = _days([OFFSET.sub("", rest).replace("@", " ") for rest in numbers], options)
    for half, pattern in enumerate(HALVES):
        in_half = np.array([bool(pattern.search(rest)) for rest in numbers], np.bool_)[rests]
        of_day[in_half] = of_day[in_half] % (DAY / 2) + half * DAY / 2
    return Instants(
        days[rests] * DAY + of_day, np.array([offset_in(rest.partition("@")[2]) for rest in numbers])[rests]
    )


def _days(texts: list[str], options: Options) -> Floats:
    def read(order: str) -> Floats:
        return np.array([day_of(text, order) for text in texts], np.float64)

    if "date_order" in options:
        return read(options["date_order"])
    day_first, month_first = read("day_first"), read("month_first")
    failures = np.isnan(day_first).sum() - np.isnan(month_first).sum()
    differing = (
        np.flatnonzero(day_first - month_first > 0).tolist()
        + np.flatnonzero(day_first - month_first < 0).tolist()
    )
    # No country writes the month first with dots.
    if failures or not differing or re.search(r"\d\. ?\d+\.", texts[differing[0]]):
        return month_first if failures > 0 else day_first
    cause = f"In {quoted(texts[differing[0]].strip())}, day and month cannot be told apart."
    raise Ambiguous(cause, "date_order", ("day_first", "month_first", "year_first"))


def on_one_clock(read: Instants, options: Options, warnings: list[str]) -> tuple[Floats, Floats]:
    """Each instant on a clock that is never changed, and how far the plant's is ahead of that."""
    clock, offset = read
    is_bare = np.isnan(offset) & ~np.isnan(clock)
    if name := options.get("time_zone"):
        try:
            zone = ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise refusal("/time_zone", f"{quoted(name)} is no time zone, such as Europe/Berlin.") from None
        time, is_sound = clock - offset, np.abs(clock) < _YEARS[1]
        local = pd.to_datetime(clock[is_bare & is_sound], unit="s").tz_localize(zone, "NaT", "shift_forward")
        time[is_bare & is_sound] = _seconds(local.tz_convert(None))
        _leave_out_hour(time, is_bare & is_sound & np.isnan(time), warnings)
        shown = (
            pd.to_datetime(np.where(is_sound & np.isfinite(time), time, np.nan), unit="s", utc=True)
            .tz_convert(zone)
            .tz_localize(None)
        )
        return time.round(3), (_seconds(shown) - time).round()
    if is_bare.any() and not np.isnan(offset).all():
        raise Ambiguous("Some of the times state their zone, and others do not.", "time_zone", ())
    time = clock - np.nan_to_num(offset)
    if is_bare.any():
        _leave_out_hour(time, _in_doubled_hour(clock), warnings)
    return time, np.nan_to_num(offset)


def _in_doubled_hour(clock: Floats) -> Any:
    """Clocks go back in the small hours of a Sunday, so such an hour has twice the events."""
    hours, counts = np.unique(clock[~np.isnan(clock)] // 3600, return_counts=True)
    is_sunday_night = np.isin(hours % (7 * 24), 3 * 24 + np.arange(-1, 4))
    usual = np.quantile(counts[~is_sunday_night], 0.75) if not is_sunday_night.all() else np.inf
    return np.isin(clock // 3600, hours[is_sunday_night & (counts > 1.6 * usual + 10)])


def _leave_out_hour(time: Floats, rows: Any, warnings: list[str]) -> None:
    if rows.any():
        time[rows] = np.inf
        warnings.append(
            "The clocks went back, so one hour came twice. It was left "
            "out. Times that state their offset, such as +01:00, lose nothing."
        )
