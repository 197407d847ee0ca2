"""A fit's explanation."""

from collections.abc import Iterator

import numpy as np

from lineshare.fitting import back_test, notes
from lineshare.fitting.fitter import Fitted
from lineshare.model.errors import name_some
from lineshare.model.fit import BackTest, FitRequest, Observed
from lineshare.model.line import SECONDS_PER_UNIT, Line
from lineshare.model.simulate import Estimate
from lineshare.model.wording import counted, station_label

_FAR_FROM_STUDY = 0.05
_ANOTHER_UNIT = 5


def findings(line: Line, seen: Observed) -> Iterator[str]:
    """The output, the bottleneck, and how far the study is off."""
    unit, neck = (
        SECONDS_PER_UNIT[line.time_unit],
        next(each for each in seen.stations if each.id == seen.bottleneck),
    )
    yield (
        f"The line made {counted(seen.units, 'good unit')}, one every "
        f"{notes.in_words(line, seen.cycle_time * unit)} of running time. The bottleneck is "
        f"{station_label(neck.id)}, which was at work{' or stopped' * bool(neck.stops)} for "
        f"{neck.busy + neck.down:.0%} of that time."
    )
    off = sorted(
        ((s.time / s.study_time - 1, s.id) for s in seen.stations if s.study_time),
        key=lambda each: -abs(each[0]),
    )
    if far := [f"{name} ({part:+.0%})" for part, name in off if abs(part) > _FAR_FROM_STUDY]:
        yield f"These stations differ most from the study: {name_some(far, 6)}."
    elif off:
        yield f"Every station is within {_FAR_FROM_STUDY:.0%} of the study."


def trust_in(verdict: str, test: BackTest | None, whole: Estimate, seen: Observed, fitted: Fitted) -> str:
    """The verdict in words."""
    if verdict == "changed":
        names = name_some([station_label(name) for name, each in fitted.fits.items() if each.change], 6)
        return (
            f"The line changed within the log, at {names}, so its earlier part cannot predict the later. Fit "
            "a log from after the change."
        )
    if verdict == "too_short" or test is None:
        margin = back_test.margin_of(whole)
        needed = max(2 * back_test.LEAST_UNITS, min(1e9, seen.units * (margin / back_test.TOLERANCE) ** 2))
        rough = max(
            fitted.fits,
            key=lambda name: (
                (each := fitted.fits[name]).variance + 2 * each.stop_chance * each.stop_length**2
            ),
        )
        return (
            f"The log is too short to measure the cycle time to within {back_test.TOLERANCE:.0%}: it has "
            f"{counted(seen.units, 'unit')}, and {station_label(rough)} varies most. About "
            f"{float(f'{needed:.2g}'):,.0f} units would do."
        )
    study = "" if test.study_error is None else f", and the study alone by {abs(test.study_error):.1%}"
    off = f"A fit to the earlier part of the log is off by {abs(test.error):.1%} on the later part{study}."
    if verdict == "misses":
        return (
            f"{off} Something that the fitted line lacks sets the pace, such as material, staffing or stops "
            "that come in spells."
        )
    return off + " That is within what chance does to a log of this length." * (
        abs(test.error) > back_test.TOLERANCE
    )


def remarks(request: FitRequest, line: Line, fitted: Fitted, seen: Observed, is_loop: bool) -> Iterator[str]:
    """The warnings that depend on the request, or on the line as a whole."""
    ratios = [each.time / each.study_time for each in seen.stations if each.study_time]
    if ratios and not 1 / _ANOTHER_UNIT < (usual := float(np.median(ratios))) < _ANOTHER_UNIT:
        yield (
            f"The log's times are about {usual:.2g} times the study's. Are those really in {line.time_unit}? "
            "Its costs and limits were not scaled."
        )
    if is_loop and seen.bottleneck == seen.stations[0].id:
        yield (
            f"{seen.bottleneck} looks like the bottleneck, but it may only be waiting for pallets. A fitted "
            "line never lacks those, so it then predicts too little of any gain."
        )
    if request.line and request.line.planned_efficiency != 1:
        yield "The log's times are the real ones, so the fitted line has no planned_efficiency."
    if fitted.shares and not request.rule:
        yield "The back-test shares by the rule cyclic. If the floor has another, set rule."
    if len(line.mix) > 1 and request.log.models:
        yield (
            "The back-test runs the models in the log's own order. To simulate the fitted line so, set "
            "sequence."
        )
