"""How long a run must be. The schemas use this, so it loads without numba."""

from collections.abc import Container
from dataclasses import replace
from math import ceil, floor, log10
from typing import TypeVar

from lineshare.model.line import Line
from lineshare.model.simulate import DEFAULT_UNITS, SimulateRequest, VariableRequest

_Request = TypeVar("_Request", bound=VariableRequest)

_MOST_FITTED_STEPS = 4_000_000_000
"""Several seconds' work. A line that needs more gets a warning instead."""
_MOST_QUICK_STEPS = 400_000_000
_EVENT_STEP = 5
"""About what a step costs on the general engine, in steps of a fast one."""
_STOPS_PER_RUN = 20
_GROWTH = 3
_SETTLING = 2.8


def fitted(request: _Request, given: Container[str], runs: int, places: int) -> _Request:
    """With `units` and `warmup` to fit the line, unless they are among the `given` fields.

    `places` is the most units that the line holds. Its contents drift like a random walk, so they take a
    time that goes with the square of that to settle.
    """
    places = min(places, request.wip_limit or places)
    steps_per_unit = request.steps(runs, len(request.line.stations)) / (request.units + request.warmup_units)
    affordable = (
        _MOST_FITTED_STEPS / _GROWTH / steps_per_unit / (_EVENT_STEP if request.needs_general_engine else 1)
    )
    if "units" not in given:
        needed = max(2 * places**2, _STOPS_PER_RUN * units_between_stops(request.line))
        units = max(DEFAULT_UNITS, _round_figure(min(needed, affordable)))
        if (whole := ceil(units / request.batch_cycle) * request.batch_cycle) <= max(affordable, 2 * units):
            units = whole
        request = replace(request, units=units)
    filling = max(2 * places, units_to_settle(len(request.line.stations)))
    if "warmup" not in given and (filling := min(filling, int(affordable))) > request.warmup_units:
        request = replace(request, warmup=filling)
    return request


def units_to_settle(stations: int) -> int:
    """Waves of blocking must cross a long line before it runs at its pace. Until then it seems slower."""
    return _round_figure(_SETTLING * stations**1.5)


def lengthened(request: SimulateRequest, *, is_quick: bool) -> SimulateRequest | None:
    """The next try for a run that proved too short; `None` if its length was given, or it costs too much."""
    if not request.may_lengthen:
        return None
    longer = replace(request, units=_GROWTH * request.units)
    steps = longer.steps(longer.run_count + longer.equal_wip_runs, longer.most_stations)
    most = _MOST_QUICK_STEPS if is_quick else _MOST_FITTED_STEPS
    return longer if steps * (_EVENT_STEP if request.needs_events else 1) <= most else None


def units_between_stops(line: Line) -> float:
    """About how many units pass between two stops of a station, at the most, where stops matter."""
    cycle_time = (
        line.total_time
        / line.planned_efficiency
        / max(1, sum(s.speed * line.people_at(s) for s in line.stations))
    )
    stopping = [s for s in line.stations if s.mtbf and s.availability < 0.999]
    return max(((s.mtbf or 0) / line.people_at(s) / cycle_time for s in stopping), default=0.0)


def _round_figure(value: float) -> int:
    """Up to two significant digits."""
    step: int = 10 ** max(0, floor(log10(max(1.0, value))) - 1)
    return ceil(value / step) * step
