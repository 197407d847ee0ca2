"""The fit job: from a log to its line, a back-test and a verdict."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineshare.fitting import back_test, notes
from lineshare.fitting.flow import flows_of
from lineshare.fitting.lines import fitted_line, matched, with_models
from lineshare.fitting.observed import Calendar, observed, outputs_of
from lineshare.fitting.pauses import pauses_in, usual_cycle
from lineshare.fitting.route import route_of
from lineshare.fitting.sharing import sharing_in
from lineshare.fitting.stations import StationFit, TooShort, station_fit, with_travel_pooled
from lineshare.fitting.visits import Visits, on_route, visits_of
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import dump, load
from lineshare.model import timing
from lineshare.model.checker import as_it_stands, jobs_of, measured_plan
from lineshare.model.errors import Cancelled, Fault, InvalidInput, name_some
from lineshare.model.events import SCRAP, Floats
from lineshare.model.fit import BackTest, FitRequest, FitResult, Observed
from lineshare.model.line import SECONDS_PER_UNIT, Line
from lineshare.model.monitor import Monitor
from lineshare.model.phase import Phase
from lineshare.model.plan import StationWork
from lineshare.model.simulate import Estimate
from lineshare.model.solve import SolveRequest
from lineshare.model.wording import counted, station_label

_TICKS = (60, 1, 0.1, 0.01)
_FAR_FROM_STUDY = 0.05
_MOST_REPEATS = 0.4


class _Fitted(NamedTuple):
    line: Line
    plan: tuple[StationWork, ...]
    fits: dict[str, StationFit]

    @property
    def shares(self) -> bool:
        return any(task.share < 1 for station in self.plan for task in station.tasks)


class _Fitter:
    """A log with its route, its pauses and its visits."""

    def __init__(self, request: FitRequest, monitor: Monitor) -> None:
        self._request, self._monitor, log = request, monitor, request.log
        self.warnings = [*log.warnings, *(request.line.warnings if request.line else ())]
        route = route_of(log, request.line, request.stations, self.warnings)
        self._frame, self._ids = matched(request.line, route, log.stations, self.warnings)
        self._reached(0.1)
        times = log.events["time"][:: len(log.events) // 2_000 + 1]
        self.tick = next((t for t in _TICKS if np.abs(times / t - (times / t).round()).max() < 1e-3), 0.001)
        events = on_route(log.events, route, len(log.stations))
        in_time = events[np.argsort(events["time"], kind="stable")]
        self.cycle = max(usual_cycle(in_time), self.tick)
        pauses, clock = pauses_in(in_time, len(self._ids), self.cycle)
        events["time"], self.calendar = clock.of(events["time"]), Calendar(log, clock, pauses)
        self._reached(0.25)
        self.visits = visits_of(events, self._ids, self.cycle, self.warnings)
        if (self.visits.passes[np.isfinite(self.visits.end)] > 1).mean() > _MOST_REPEATS and not np.isfinite(
            self.visits.start
        ).any():
            detail = (
                "Most visits have several stamps. Name the column that tells starts from finishes, with the "
                "option event_column."
            )
            raise InvalidInput([Fault("/event_column", detail, "ambiguous")])

    def _reached(self, part: float) -> None:
        if self._monitor.should_stop():
            raise Cancelled
        self._monitor.report(part)

    def fitted(self, visits: Visits, warnings: list[str], progress: tuple[float, float]) -> _Fitted:
        request, frame, log, unit = (
            self._request,
            self._frame,
            self._request.log,
            SECONDS_PER_UNIT[self._frame.time_unit],
        )
        if len(outputs_of(visits)) < 3:
            raise TooShort("The log is too short for a fit: hardly any unit goes through the whole line.")
        sites = [frame.station_named(name) for name in self._ids]
        slack = max(1.01 * self.tick, 0.005 * self.cycle)
        flows, fits = flows_of(visits, list(map(frame.people_at, sites)), slack, request.stamp is None), {}
        for row, name in enumerate(self._ids):
            self._reached(progress[0] + (progress[1] - progress[0]) * row / len(sites))
            fits[name] = station_fit(
                name, visits, flows, row, self.tick, sites[row - 1].transfer_time * unit * bool(row)
            )
        fits = with_travel_pooled(fits)
        counts = np.bincount(visits.models[visits.models >= 0], minlength=len(log.models)).tolist()
        frame = with_models(
            frame, {name: n for name, n in zip(log.models, counts, strict=True) if n}, warnings
        )
        if len(visits.done) and not request.line:
            warnings.append("The events done were left out, since only a line can say what their tasks are.")
            visits = replace(visits, done=visits.done[:0])
        sharing = sharing_in(
            frame, request.plan and self._within(request.plan), visits, fits, log.tasks, warnings
        )
        return _Fitted(fitted_line(frame, fits, sharing, log.models), sharing.plan, fits)

    def _within(self, plan: tuple[StationWork, ...]) -> tuple[StationWork, ...]:
        """With the stations and tasks that the log has added."""
        planned, known = {each.id: each for each in plan}, {task.id for each in plan for task in each.tasks}
        if unknown := [name for name in planned if name not in self._frame.station_index]:
            raise InvalidInput(
                [Fault("/plan", f"The line lacks these stations of the plan: {name_some(unknown)}.")]
            )
        return tuple(
            replace(
                own := planned.get(each.id, replace(each, tasks=())),
                tasks=(*own.tasks, *(t for t in each.tasks if t.id not in known)),
            )
            for each in as_it_stands(self._frame)
        )

    def tested(self, outputs: Floats) -> BackTest | None:
        """None if the earlier part is too short to fit."""
        request, first = self._request, int(back_test.EARLIER_PART * (len(outputs) - 1))
        try:
            early = self.fitted(self.visits.before(outputs[first]), [], (0.55, 0.7))
        except TooShort:
            return None
        actual = back_test.cycle_time_of(outputs[first:], SECONDS_PER_UNIT[early.line.time_unit])
        later = np.flatnonzero(self.visits.end[-1] > outputs[first])
        models = self.visits.models[later[np.argsort(self.visits.end[-1][later])]]
        names = [request.log.models[model] for model in models[models >= 0].tolist()]

        def predicted(line: Line, plan: tuple[StationWork, ...], begin: float, end: float) -> Estimate:
            sequence = back_test.sequence_of(names if line.mix.keys() >= {*names} else [])
            return back_test.predicted(
                line, plan, request.rule or "cyclic", sequence, request.seed, Phase(self._monitor, begin, end)
            )

        prediction = predicted(early.line, early.plan, 0.7, 0.9)
        study = predicted(own, request.plan or as_it_stands(own), 0.9, 1) if (own := request.line) else None
        return BackTest(
            split_at=self.calendar.stamp(self.calendar.clock.instant(outputs[first])),
            observed=actual,
            predicted=prediction,
            error=prediction.mean / (actual.mean or self.tick) - 1,
            study=study,
            study_error=study.mean / (actual.mean or self.tick) - 1 if study else None,
        )


def fit(request: FitRequest, monitor: Monitor) -> FitResult:
    """Estimate the line that a log shows, and test how well it predicts."""
    fitter = _Fitter(request, monitor)
    visits, calendar, warnings = fitter.visits, fitter.calendar, fitter.warnings
    fitted, outputs = fitter.fitted(visits, warnings, (0.35, 0.55)), outputs_of(visits)
    # As any job will read it.
    line: Line = replace(load(LineSchema, dump(LineSchema, fitted.line)), warnings=())
    test, whole = fitter.tested(outputs), back_test.cycle_time_of(outputs, SECONDS_PER_UNIT[line.time_unit])
    changes = list(notes.changes(line, fitted.fits, calendar))
    verdict = back_test.verdict_on(test, whole, len(outputs), bool(changes))
    seen = observed(line, visits, fitted.fits, _study_times(request, fitted.plan), calendar)
    trust = _trust(verdict, test, whole, seen, fitted)
    return FitResult(
        verdict=verdict,
        explanation=" ".join([*_findings(line, seen), trust]),
        warnings=(
            *changes,
            *([trust] if verdict in ("too_short", "misses") else []),
            *notes.stalls(line, fitted.fits, np.sort(visits.end[-1, visits.is_sure[-1]]), calendar),
            *warnings,
            *notes.unknowns(
                line, fitted.fits, fitter.tick, fitter.cycle, SCRAP in request.log.events["kind"]
            ),
            *_on_request(request, line, fitted),
        ),
        line=line,
        plan=measured_plan(SolveRequest(line=line, goal="given_plan"), fitted.plan)
        if fitted.shares or request.plan
        else None,
        observed=seen,
        back_test=test,
        mapping=request.log.mapping,
    )


def warm_up(*, quick_only: bool) -> None:
    """Importing this module is all."""


def _study_times(request: FitRequest, plan: tuple[StationWork, ...]) -> dict[str, float]:
    if not (study := request.line):
        return {}
    own = [
        replace(s, tasks=tuple(t for t in s.tasks if t.id in study.task_by_id))
        for s in plan
        if s.id in study.station_index
    ]
    return {
        site.id: timing.combined(timing.works_of(study, site, jobs)) / timing.pace_of(study, site)
        for site, jobs in jobs_of(study, own)
    }


def _findings(line: Line, seen: Observed) -> Iterator[str]:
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
        yield f"These stations take another time than the study says: {name_some(far, 6)}."
    elif off:
        yield f"Every station is within {_FAR_FROM_STUDY:.0%} of the study."


def _trust(verdict: str, test: BackTest | None, whole: Estimate, seen: Observed, fitted: _Fitted) -> str:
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
            f"The log is too short to tell {back_test.TOLERANCE:.0%} apart: it has "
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


def _on_request(request: FitRequest, line: Line, fitted: _Fitted) -> Iterator[str]:
    if request.line and request.line.planned_efficiency != 1:
        yield "The log's times are the real ones, so the fitted line has no planned_efficiency."
    if fitted.shares and not request.rule:
        yield "The back-test shares by the rule cyclic. If the floor has another, set rule."
    if len(line.mix) > 1 and request.log.models:
        yield (
            "The back-test runs the models in the log's own order. To simulate the fitted line so, set "
            "sequence."
        )
