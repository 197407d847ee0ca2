"""A log, made ready once, that is fitted as a whole and in part."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lineshare.fitting import back_test
from lineshare.fitting.flow import flows_of
from lineshare.fitting.lines import fitted_line, matched, with_models
from lineshare.fitting.observed import Calendar, outputs_of
from lineshare.fitting.pauses import pauses_in, usual_cycle
from lineshare.fitting.route import route_of
from lineshare.fitting.sharing import sharing_in
from lineshare.fitting.stations import StationFit, TooShort, station_fit, with_travel_pooled
from lineshare.fitting.visits import Visits, on_route, visits_of
from lineshare.model.checker import as_it_stands
from lineshare.model.errors import Cancelled, Fault, InvalidInput, name_some
from lineshare.model.events import Floats
from lineshare.model.fit import BackTest, FitRequest
from lineshare.model.line import SECONDS_PER_UNIT, Line
from lineshare.model.monitor import Monitor
from lineshare.model.phase import Phase
from lineshare.model.plan import StationWork
from lineshare.model.simulate import Estimate

_TICKS = (60, 1, 0.1, 0.01)
_MOST_REPEATS = 0.4
_MOST_OUT_OF_ORDER = 0.02
_LEAST_TICKS_PER_CYCLE = 3


class Fitted(NamedTuple):
    """A line, the plan that ran on it, and the figures behind its stations."""

    line: Line
    plan: tuple[StationWork, ...]
    fits: dict[str, StationFit]

    @property
    def shares(self) -> bool:
        return any(task.share < 1 for station in self.plan for task in station.tasks)


class Fitter:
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
        self.cycle, self.is_loop = usual_cycle(in_time), route.is_loop
        if not self.cycle:
            raise TooShort("The log is too short for a fit: it has hardly any units.")
        if self.cycle < _LEAST_TICKS_PER_CYCLE * self.tick:
            raise InvalidInput(
                f"The log's times go in steps of {self.tick:g} s, which is too coarse for a line that makes "
                f"a unit about every {self.cycle:.0f} s. Export finer times. A spreadsheet drops the seconds "
                "when it saves a CSV."
            )
        pauses, clock = pauses_in(in_time, len(self._ids), self.cycle)
        events["time"], self.calendar = clock.of(events["time"]), Calendar(log, clock, pauses)
        self._reached(0.25)
        nights = clock.of([(start + end) / 2 for start, end, kind in pauses if kind == "closed"])
        self.visits = visits_of(events, self._ids, self.cycle, nights, self.warnings)
        self._refuse_misreadings()

    def _refuse_misreadings(self) -> None:
        visits = self.visits
        if (visits.passes[np.isfinite(visits.end)] > 1).mean() > _MOST_REPEATS and np.isnan(
            visits.start
        ).all():
            detail = (
                "Most visits have several stamps. Name the column that tells starts from finishes, with the "
                "option event_column."
            )
            raise InvalidInput([Fault("/event_column", detail, "ambiguous")])
        ends = np.where(visits.is_sure, visits.end, np.nan)
        for row, early in enumerate(ends[:-1] - np.fmin(visits.start, ends)[1:]):
            if (early > 2 * self.tick + 0.05 * self.cycle).sum() > 2 + _MOST_OUT_OF_ORDER * np.isfinite(
                early
            ).sum():
                before, after = self._ids[row : row + 2]
                found = (
                    f"Units are at {after} up to {np.nanquantile(early, 0.99):,.0f} s before they are done "
                    f"at {before}"
                )
                if "clock_offsets" not in self._request.log.mapping["options"]:
                    detail = (
                        f"{found}, so the two clocks differ. Set the option clock_offsets to the seconds by "
                        f"which a station's is ahead, such as {before}={np.nanquantile(early, 0.99):.0f}."
                    )
                    raise InvalidInput([Fault("/clock_offsets", detail, "ambiguous")])
                self.warnings.append(f"{found}, so the time of {after} is not to be trusted.")

    def _reached(self, part: float) -> None:
        if self._monitor.should_stop():
            raise Cancelled
        self._monitor.report(part)

    def fitted(self, visits: Visits, warnings: list[str], progress: tuple[float, float]) -> Fitted:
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
        return Fitted(fitted_line(frame, fits, sharing, log.models), sharing.plan, fits)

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
