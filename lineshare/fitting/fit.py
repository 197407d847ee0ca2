"""The fit job: from a log to its line, a back-test and a verdict."""

from dataclasses import replace

import numpy as np

from lineshare.fitting import back_test, notes
from lineshare.fitting.findings import findings, remarks, trust_in
from lineshare.fitting.fitter import Fitter
from lineshare.fitting.observed import observed, outputs_of
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import dump, load
from lineshare.model import timing
from lineshare.model.checker import jobs_of, measured_plan
from lineshare.model.events import SCRAP
from lineshare.model.fit import FitRequest, FitResult
from lineshare.model.line import SECONDS_PER_UNIT, Line
from lineshare.model.monitor import Monitor
from lineshare.model.plan import StationWork
from lineshare.model.solve import SolveRequest


def fit(request: FitRequest, monitor: Monitor) -> FitResult:
    """Estimate the line that a log shows, and test how well it predicts."""
    fitter = Fitter(request, monitor)
    visits, calendar, warnings = fitter.visits, fitter.calendar, fitter.warnings
    fitted, outputs = fitter.fitted(visits, warnings, (0.35, 0.55)), outputs_of(visits)
    # As any job will read it.
    line: Line = replace(load(LineSchema, dump(LineSchema, fitted.line)), warnings=())
    test, whole = fitter.tested(outputs), back_test.cycle_time_of(outputs, SECONDS_PER_UNIT[line.time_unit])
    changes = list(notes.changes(line, fitted.fits, calendar))
    verdict = back_test.verdict_on(test, whole, len(outputs), bool(changes))
    seen = observed(line, visits, fitted.fits, _study_times(request, fitted.plan), calendar)
    trust = trust_in(verdict, test, whole, seen, fitted)
    return FitResult(
        verdict=verdict,
        explanation=" ".join([*findings(line, seen), trust]),
        warnings=(
            *changes,
            *([trust] if verdict in ("too_short", "misses") else []),
            *notes.stalls(line, fitted.fits, np.sort(visits.end[-1, visits.is_sure[-1]]), calendar),
            *warnings,
            *notes.unknowns(
                line,
                fitted.fits,
                fitter.tick,
                fitter.cycle,
                SCRAP in request.log.events["kind"],
                request.stamp,
            ),
            *remarks(request, line, fitted, seen, fitter.is_loop),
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
