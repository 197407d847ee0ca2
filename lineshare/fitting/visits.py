"""From events to each unit's visit to each station, with doubled rows dropped and lost ones filled in."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from lineshare.fitting.route import Route
from lineshare.model.errors import InvalidInput, name_some
from lineshare.model.events import DONE, FINISH, LEAVE, REMOVE, SCRAP, START, Flags, Floats, Ints
from lineshare.model.wording import counted

_MOST_CELLS = 8_000_000
_DOUBLE_SCAN = 0.25
"""Of a cycle. A second finish that comes sooner is no rework."""
_OFTEN_UNSEEN = 0.1


@dataclass(frozen=True)
class Visits:
    """A row for each station and a column for each unit. A time is NaN where there is none."""

    start: Floats
    end: Floats
    """The finish, or else the leave. Where its row was lost, a time that keeps the units' order."""
    leave: Floats
    is_sure: Flags
    """Whether `end` is from the log."""
    passes: Ints
    goes_on: Flags
    """Through the buffer to the next station."""
    is_scrapped: Flags
    models: Ints
    """A single row."""
    done: Any
    """The events `done`."""
    nights: Floats
    """When the line was closed. The first station may have stopped early, to empty it."""

    def before(self, time: float) -> "Visits":
        """As a log that ended at this time would show them."""
        own = ~(np.fmax.reduce(self.end) > time)
        columns = {
            f.name: getattr(self, f.name)[..., own] for f in fields(self) if f.name not in ("done", "nights")
        }
        done = self.done[own[self.done["unit"]]]
        done["unit"] = (np.cumsum(own) - 1)[done["unit"]]
        return replace(self, **columns, done=done)


def on_route(events: Any, route: Route, station_count: int) -> Any:
    """The events unit by unit, with the route's stations, and a number of its own for each round of an id."""
    position = np.full(station_count, -1, np.int16)
    for index, own in enumerate(route.places):
        position[own] = index
    stations = position[events["station"]]
    order = np.lexsort((stations, events["kind"] == START, events["time"], events["unit"]))
    events = events[order]
    events["station"], is_aside = stations[order], stations[order] < 0
    # A unit that is seen beside the line was taken off where it was last seen on it.
    last_on_line = np.maximum.accumulate(np.where(is_aside, 0, np.arange(len(events))))
    events["kind"][is_aside & (events["kind"] != SCRAP)] = REMOVE
    events["station"] = events["station"][last_on_line]
    events = events[(events["unit"] == events["unit"][last_on_line]) & (events["station"] >= 0)]

    step, is_same_id = np.diff(events["station"], prepend=0), np.append(False, np.diff(events["unit"]) == 0)
    is_stamp = events["kind"] <= LEAVE
    if route.is_loop:
        goes_back = is_stamp & (
            (step < 0) | (np.roll(events["kind"] == SCRAP, 1) & (np.diff(events["time"], prepend=0) > 0))
        )
    else:
        # Two clocks that differ can put a start before the finish at the station before.
        keys = (events["unit"].astype(np.int64) * len(route.ids) + events["station"]) * (DONE + 1) + events[
            "kind"
        ]
        is_repeat = np.ones(len(events), np.bool_)
        is_repeat[np.unique(keys, return_index=True)[1]] = False
        goes_back = is_stamp & ((step < -1) | ((step < 0) & is_repeat))
    events["unit"] = np.cumsum(~is_same_id | goes_back) - 1
    if not route.is_loop:
        # A unit that is sent back has left the flow, and joins it again.
        taken_off = events[np.roll(goes_back & is_same_id, -1)]
        taken_off["kind"] = REMOVE
        events = np.concatenate([events, taken_off])
    return events


def visits_of(events: Any, ids: list[str], cycle: float, nights: Floats, warnings: list[str]) -> Visits:
    """`events` are from `on_route`."""
    shape = len(ids), int(events["unit"].max()) + 1
    if shape[0] * shape[1] > _MOST_CELLS:
        raise InvalidInput(
            "Most units are seen at only a few of the stations, so the log is not that of one line."
        )

    def times_of(kind: int, *, first: bool = False) -> Floats:
        own, times = events[events["kind"] == kind], np.full(shape[0] * shape[1], np.nan)
        (np.fmin if first else np.fmax).at(
            times, np.ravel_multi_index((own["station"], own["unit"]), shape), own["time"]
        )
        return times.reshape(shape)

    start, end, leave = times_of(START, first=True), times_of(FINISH), times_of(LEAVE)
    for row, own in enumerate(end):
        end[row] = leave[row] if 2 * np.isfinite(own).sum() < np.isfinite(leave[row]).sum() else own
    is_seen = np.isfinite(start) | np.isfinite(end) | np.isfinite(leave)
    scrapped_at, removed_at = np.fmax.reduce(times_of(SCRAP)), times_of(REMOVE)
    first, last = is_seen.argmax(axis=0), shape[0] - 1 - is_seen[::-1].argmax(axis=0)
    rows = np.arange(shape[0])[:, None]
    is_last = is_seen & (rows == last)
    is_scrapped = is_last & np.isfinite(scrapped_at) & ~(end > scrapped_at + _DOUBLE_SCAN * cycle)
    end = np.where(is_scrapped & np.isnan(end), scrapped_at, end)
    comes_back = end > removed_at
    is_sure = np.isfinite(end) & ~(start > end) & ~comes_back

    between = ((rows > first) | (first <= 1)) & (rows < last) & is_seen.any(axis=0)
    lost_part = (between & ~is_seen).sum() / max(1, between.sum())
    is_expected = between | is_seen
    vanishes = is_last & ~is_scrapped & np.isnan(removed_at)
    has_scrap_events, unreported = bool(is_scrapped.any()), []
    for row in range(shape[0]):
        _fill(start[row], end, row, row - 1 if row else min(1, shape[0] - 1), is_expected[row])
        if row + 1 < shape[0]:
            overtaken = vanishes[row] & (end[row] < np.fmax.reduce(end[row, last > row], initial=-np.inf))
            by_chance = np.isfinite(end[row]).sum() * lost_part ** (shape[0] - 1 - row)
            # Units that vanish together were cleared off the line.
            apart = (np.diff(np.sort(end[row, overtaken]), prepend=-np.inf) > 3 * cycle).sum()
            if apart > by_chance + 3 * by_chance**0.5 + 2 + 0.001 * shape[1] and not has_scrap_events:
                is_scrapped[row] |= overtaken
                unreported.append(ids[row])
            elif row + 2 == shape[0]:
                is_expected[-1] |= overtaken
    goes_on = (
        np.isfinite(end)
        & np.isfinite(np.roll(end, -1, 0))
        & np.isnan(removed_at)
        & ~np.roll(comes_back, -1, 0)
    )

    models, named = np.full(shape[1], -1), events[events["model"] >= 0]
    models[named["unit"]] = named["model"]
    warnings += _notes(
        ids, np.isfinite(end), is_seen, is_sure | comes_back, unreported, int(np.isfinite(removed_at).sum())
    )
    passes = _passes(events, shape, cycle)
    return Visits(
        start,
        end,
        leave,
        is_sure,
        passes,
        goes_on,
        is_scrapped,
        models,
        events[events["kind"] == DONE],
        nights,
    )


def _fill(start: Floats, end: Floats, row: int, beside: int, is_expected: Flags) -> None:
    own, other = end[row], end[beside]
    if (both := np.isfinite(own - start)).any():
        guesses = start + np.median((own - start)[both])
        own[np.isnan(own)] = np.where(guesses <= own[both].max(), guesses, np.nan)[np.isnan(own)]
    if (both := np.isfinite(own - other)).any() and (lacking := is_expected & np.isnan(own)).any():
        own[lacking] = np.interp(other[lacking], np.sort(other[both]), np.sort(own[both]), np.nan, np.nan)


def _passes(events: Any, shape: tuple[int, int], cycle: float) -> Ints:
    own = events[np.isin(events["kind"], (FINISH if FINISH in events["kind"] else LEAVE, SCRAP))]
    again = own[1:][
        ((own["kind"][1:] != SCRAP) | (own["kind"][:-1] == SCRAP))
        & (np.diff(own["unit"]) == 0)
        & (np.diff(own["station"]) == 0)
        & (np.diff(own["time"]) > _DOUBLE_SCAN * cycle)
    ]
    passes = np.ones(shape, np.int16)
    np.add.at(passes, (again["station"], again["unit"]), 1)
    return passes.astype(np.int64)


def _notes(
    ids: list[str], was_there: Flags, is_seen: Flags, is_sure: Flags, unreported: list[str], removed: int
) -> list[str]:
    notes, unseen = [], (was_there & ~is_seen).sum(axis=1) / np.maximum(1, was_there.sum(axis=1))
    if lost := int((was_there & ~is_sure).sum()):
        notes.append(
            f"The end of {counted(lost, 'visit')} is missing or unusable. They count for order, and not for "
            "times."
        )
    if skipped := [
        f"{name} ({part:.0%})" for name, part in zip(ids, unseen, strict=True) if part > _OFTEN_UNSEEN
    ]:
        notes.append(
            f"Many units are not seen at {name_some(skipped)}. They are taken to have been there unscanned. "
            "If they bypass the station, its load is overstated."
        )
    if unreported:
        notes.append(
            f"The log has no scrap events. Units that are not seen after {name_some(unreported)} count as "
            "scrap."
        )
    if removed:
        notes.append(
            f"Units were taken off the line or sent back {counted(removed, 'time')}. The fitted line has "
            "none of the time away."
        )
    return notes
