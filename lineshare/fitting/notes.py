"""What a reader must know about a fit: what changed, and what this log cannot show."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from lineshare.fitting.lines import LEAST_STOPS
from lineshare.fitting.observed import Calendar
from lineshare.fitting.stations import StationFit
from lineshare.model.errors import name_some
from lineshare.model.events import Floats
from lineshare.model.line import SECONDS_PER_UNIT, Line
from lineshare.model.wording import counted, duration, station_label

_FEW_STOPS = 10
_MOSTLY_BLOCKED = 0.9
_MOST_NAMED = 6
_ROUGH_TRAVEL = 0.025
"""Of a cycle."""


def in_words(line: Line, seconds: float) -> str:
    """In the line's unit, to three digits."""
    time = seconds / SECONDS_PER_UNIT[line.time_unit]
    return duration(line, round(time) if time >= 100 else float(f"{time:.3g}"))


def changes(line: Line, fits: dict[str, StationFit], calendar: Calendar) -> Iterator[str]:
    """The largest first."""
    changed = [(name, fit.change) for name, fit in fits.items() if fit.change]
    changed.sort(key=lambda each: -abs(each[1].after - each[1].before))
    for name, (at, before, after, lasts) in changed[:_MOST_NAMED]:
        has = (
            "The fitted line has the later one."
            if lasts
            else "It goes back and forth, as with batches or shifts, so the fitted line has its mean."
        )
        yield (
            f"The time of {station_label(name)} changed around {calendar.words(at)}, from "
            f"{in_words(line, before)} to {in_words(line, after)}. {has}"
        )
    if more := [name for name, _ in changed[_MOST_NAMED:]]:
        yield f"These changed too: {name_some(more)}."


def stalls(line: Line, fits: dict[str, StationFit], outputs: Floats, calendar: Calendar) -> Iterator[str]:
    """Those that are in the log, but not or hardly in the fitted line."""

    def without_output(at: float) -> float:
        after = int(np.searchsorted(outputs, at).clip(1, len(outputs) - 1))
        return calendar.clock.instant(outputs[after]) - calendar.clock.instant(outputs[after - 1])

    moments = [
        float(calendar.clock.of((start + end) / 2)) for start, end, kind in calendar.pauses if kind == "stall"
    ]
    if listed := [
        f"{calendar.words(at)} ({in_words(line, without_output(at))} without output)" for at in moments
    ]:
        yield (
            "All stations stalled at once, and not at a time at which they do each day: "
            f"{name_some(listed, _MOST_NAMED)}. That was cut out, as a break is. If such stalls are usual, "
            "the line gives less than the fitted one."
        )
    single = [
        f"{station_label(name)} for {in_words(line, length)} at {calendar.words(end - length)}"
        for name, fit in fits.items()
        for end, length in fit.stops
        if len(fit.stops) < LEAST_STOPS
    ]
    if single:
        yield (
            "One stall does not show how often they come, so the fitted line leaves out these: "
            f"{name_some(single, _MOST_NAMED)}."
        )
    if few := [
        f"{name} ({counted(len(fit.stops), 'stop')}, the longest "
        f"{in_words(line, max(own for _, own in fit.stops))})"
        for name, fit in fits.items()
        if LEAST_STOPS <= len(fit.stops) < _FEW_STOPS
    ]:
        yield f"The log has few stops of {name_some(few)}, so their mtbf and mttr are rough."


def unknowns(
    line: Line,
    fits: dict[str, StationFit],
    tick: float,
    cycle: float,
    has_scrap_events: bool,
    stamp: str | None,
) -> Iterator[str]:
    """Each figure that this log cannot show, and what stands in its place."""
    ids = list(fits)

    def at(test: Callable[[StationFit], object], among: list[str] = ids) -> str:
        found = [name for name in among if test(fits[name])]
        return "each station" if len(found) == len(among) > 2 else name_some(found, _MOST_NAMED)

    if names := at(lambda fit: not fit.is_filled, ids[:-1]):
        yield (
            f"The buffer after {names} never filled, so the log shows only the most that it held. The "
            "fitted line has that size, or the line's own if that is larger, which is 2 by default. Enter "
            "the true size."
        )
    if names := name_some(
        [before for before, name in pairwise(ids) if fits[name].transfer is None], _MOST_NAMED
    ):
        yield (
            f"The log cannot tell the travel after {names}, since the next station always or never waited "
            "for its units. The fitted line has the study's transfer_time, or 0. Where the station always "
            "waited, the rest counts in its time."
        )
    if names := at(lambda fit: fit.transfer is not None and fit.transfer_error > _ROUGH_TRAVEL * cycle):
        yield (
            f"Few units show the travel to {names}, so it is rough, and leans on the travel elsewhere on the "
            "line."
        )
    if names := at(lambda fit: fit.handling is None):
        yield (
            f"With one stamp for each visit, handling cannot be told from the tasks at {names}, so they "
            "include it, beyond any handling_time of the line's own. A second operator shows there only if "
            "units overtake."
        )
    if not has_scrap_events and at(lambda fit: fit.scrap_rate):
        yield f"Without scrap events, the log cannot show scrap at the last station, {ids[-1]}."
    if names := at(lambda fit: fit.seem_leaves):
        reading = (
            "They were taken as finishes, as asked, so those times are likely wrong. Try stamp leave."
            if stamp
            else "They were taken as leaves."
        )
        yield f"The finishes at {names} come just as there is room for the unit, as leaves do. {reading}"
    if names := at(lambda fit: fit.bounded_part > _MOSTLY_BLOCKED):
        yield (
            f"Nearly every unit was blocked at {names}, and its leave hides how long the work took. That "
            "time is rough."
        )
    if names := at(lambda fit: fit.waits):
        yield (
            f"The first station, {names}, often waits before it starts a unit, as for a pallet or an order. "
            "A fitted line never lacks work, so those waits count as its handling or its stops, and a "
            "faster line will gain less or more than it predicts."
        )
    if names := name_some(
        [s.id for s in line.stations if s.id in fits and s.operators != fits[s.id].operators]
    ):
        yield (
            f"The log shows another count of operators at {names} than the line has workers there. Their "
            "times were scaled to its pace."
        )
    if tick > cycle / 10:
        yield (
            f"The log's clock goes in steps of {in_words(line, tick)}, too coarse to show spread, travel and "
            "buffers well."
        )
