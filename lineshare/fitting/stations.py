"""One station's figures, from the time that each unit took once it could begin there."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lineshare.fitting.durations import Durations, durations_of, spread_of
from lineshare.fitting.flow import Flow, has_most
from lineshare.fitting.visits import Visits
from lineshare.model.errors import InvalidInput
from lineshare.model.events import Flags, Floats, Ints
from lineshare.model.limits import MAX_REWORK_RATE

_LEAST_TIMES = 3
_LEAST_FOR_TRAVEL = 2
"""Units that the station waited for, and units that waited for it, where there is only one stamp."""
_MOST_FOR_TRAVEL = 4_000
_LEAST_STRETCH = 15
_SURE_CHANGE = 5.0
"""Standard errors. The best of all places for a change is found, so chance alone reaches 3 or 4."""
_LEAST_CHANGE = 0.06


class TooShort(InvalidInput):
    """Some station has hardly any visit that can be timed."""


class Change(NamedTuple):
    """A station's time was one, and then another."""

    at: float
    before: float
    after: float
    lasts: bool
    """If not, it goes back and forth."""


@dataclass(frozen=True, kw_only=True)
class StationFit:
    """A figure is None if the log cannot show it."""

    operators: int
    units: int
    time: float
    """One operator's for one pass over a unit, with the handling and without stops."""
    variance: float
    """Among the units of one model."""
    by_model: dict[int, float]
    """What each model adds to `time`."""
    handling: float | None
    waits: float
    """The part of a first station's time, with its stops, that is really a wait for work."""
    transfer: float | None
    """From the station before."""
    transfer_error: float
    """Its standard error."""
    buffer: int
    is_filled: bool
    rework_rate: float
    scrap_rate: float
    stop_chance: float
    stop_length: float
    stops: list[tuple[float, float]]
    """The end and length of each that is surely one."""
    bounded_part: float
    """Of the times, those that are only upper bounds."""
    change: Change | None
    seem_leaves: bool
    busy: float
    down: float
    """These two are for one pass, over all of the log."""
    held: float
    """From when a unit could begin until it left."""
    work: Floats
    """By unit; NaN where it is not known."""


def station_fit(
    name: str, visits: Visits, flows: list[Flow], row: int, tick: float, known_transfer: float
) -> StationFit:
    """`known_transfer` stands in if the log cannot show the travel."""
    flow, start, end, is_there = flows[row], visits.start[row], visits.end[row], np.isfinite(visits.end[row])
    sent = (
        np.where(visits.goes_on[row - 1], flows[row - 1].left, np.nan) if row else np.full(len(end), -np.inf)
    )
    # The first units found the station empty.
    flow = flow._replace(free=np.where(flow.free == -np.inf, sent if row else np.nan, flow.free))
    is_timed = visits.is_sure[row] & ~np.isnan(sent) & ~np.isnan(flow.free)
    if not row:
        is_timed &= np.searchsorted(visits.nights, end) == np.searchsorted(visits.nights, flow.free)
    units = np.flatnonzero(is_timed & (visits.passes[row] == 1))
    units = units[np.argsort(end[units], kind="stable")]
    if len(units) < _LEAST_TIMES:
        raise TooShort(
            f"The log is too short for a fit: it lets only {len(units)} visits to {name} be timed."
        )
    is_bound = flow.is_blocked[units] & ((~flow.is_blocked[units]).sum() >= _LEAST_TIMES)
    has_starts, free, came, models = has_most(start, end), flow.free[units], sent[units], visits.models[units]

    def timed(transfer: float) -> tuple[Floats, Floats, Floats]:
        """When each unit could begin, what its model adds, and its time without that."""
        began = np.maximum(free, came + transfer)
        added = _model_effects(end[units] - began, models, ~is_bound)
        return began, added, end[units] - began - added

    # Without a buffer no unit ever waits for the station, so travel cannot be told from work.
    shows_travel = row > 0 and (flows[row - 1].buffer > 0 or not flows[row - 1].is_filled)
    transfer = _travel(start[units], free, came, tick, 1) if shows_travel and has_starts else None
    for _ in range(0 if has_starts or not shows_travel else 5 if is_bound.any() else 2):
        began, _, times = timed(transfer or 0.0)
        transfer = _travel(
            began + durations_of(times, is_bound, tick).work, free, came, tick, _LEAST_FOR_TRAVEL
        )
    began, added, times = timed(known_transfer if transfer is None else transfer)
    whole = durations_of(times, is_bound, tick)
    first, found, change = _latest_stretch(times, is_bound, whole, tick)
    stopped = first + np.flatnonzero(
        found.is_stop & (times[first:] > found.mean + max(7 * found.variance**0.5, found.mean / 2))
    )
    stops = list(zip(end[units[stopped]].tolist(), (times[stopped] - found.mean).tolist(), strict=True))
    waits = 0.0 if row or not has_starts else _waits(start[units] - began, whole.mean)
    gaps = (start[units] - began)[first:][~found.is_stop]
    gaps, shift = gaps[np.isfinite(gaps)], float(added.mean())
    handling = (
        min(max(0.0, float(gaps.mean())), 0.95 * (found.mean + shift)) if has_starts and len(gaps) else None
    )
    work, passes = np.full(len(end), np.nan), visits.passes[row][is_there].sum()
    work[units] = whole.work
    return StationFit(
        operators=flow.operators,
        units=int(is_there.sum()),
        time=max(found.mean + shift, tick / 10),
        variance=found.variance,
        by_model=dict(zip(models.tolist(), (added - shift).tolist(), strict=True)) if added.any() else {},
        handling=handling,
        waits=waits,
        transfer=transfer,
        transfer_error=(tick if has_starts else whole.variance**0.5 + tick)
        / max(1, int((free - came <= (transfer or 0) / 2).sum())) ** 0.5,
        buffer=flow.buffer,
        is_filled=flow.is_filled,
        rework_rate=min(MAX_REWORK_RATE, float(1 - is_there.sum() / passes)),
        scrap_rate=float(visits.is_scrapped[row].sum() / is_there.sum()),
        stop_chance=found.stop_chance,
        stop_length=found.stop_length,
        stops=stops,
        bounded_part=float(flow.is_blocked[units].mean()),
        change=change
        and change._replace(
            at=float(end[units[int(change.at)]]), before=change.before + shift, after=change.after + shift
        ),
        seem_leaves=flow.seem_leaves,
        busy=whole.mean + shift,
        down=whole.stop_chance * whole.stop_length,
        held=float(
            np.nanmean((np.fmax(flow.left, end) - np.maximum(flow.free, sent + (transfer or 0.0)))[is_timed])
        ),
        work=work,
    )


def with_travel_pooled(fits: dict[str, StationFit]) -> dict[str, StationFit]:
    """A rough figure for one stretch is drawn towards the line's usual one, as far as it is rough."""
    known = {
        name: (fit.transfer, fit.transfer_error**2) for name, fit in fits.items() if fit.transfer is not None
    }
    if len(known) < 2:
        return fits
    values, errors = np.array(list(known.values())).T
    # Stretches of one line are taken to differ by about half of their mean.
    usual = float(np.average(values, weights=1 / (errors + (values.mean() / 2) ** 2)))
    pooled = (values * (usual / 2) ** 2 + usual * errors) / ((usual / 2) ** 2 + errors)
    return fits | {
        name: replace(fits[name], transfer=own) for name, own in zip(known, pooled.tolist(), strict=True)
    }


def _waits(gaps: Floats, mean: float) -> float:
    """Gaps before a start that are often far longer than the usual short ones are no handling."""
    usual = np.nanquantile(np.append(gaps, np.inf), 0.2, method="lower")
    return float(np.nanmean(gaps) - usual) if (gaps > usual + 0.3 * mean).mean() > 0.05 else 0.0


def _usual_mean(values: Floats, tick: float) -> float:
    """Without those that a stop has made long."""
    usual, reach = np.median(values), 4 * spread_of(values) + 2 * tick
    return float(values.clip(usual - reach, usual + reach).mean())


def _model_effects(times: Floats, models: Ints, is_exact: Flags) -> Floats:
    """Nothing unless the models differ by more than chance."""
    groups = {model: times[(models == model) & is_exact] for model in np.unique(models[is_exact]).tolist()}
    means = {model: _usual_mean(own, 0) for model, own in groups.items() if len(own) >= _LEAST_TIMES}
    if len(means) < 2:
        return np.zeros(len(times))
    overall = np.average(list(means.values()), weights=[len(groups[model]) for model in means])
    noise = np.average(
        [spread_of(groups[model]) ** 2 for model in means], weights=[len(groups[model]) for model in means]
    )
    between = sum(len(groups[model]) * (mean - overall) ** 2 for model, mean in means.items())
    effects = np.zeros(models.max() + 2)
    effects[list(means)] = (np.array(list(means.values())) - overall) * (
        between > noise * (2 * len(means) + 8)
    )
    return effects[models]


def _travel(stamps: Floats, free: Floats, sent: Floats, tick: float, least: int) -> float | None:
    """A stamp comes later, by the travel, where the station had to wait for the unit."""
    own = np.flatnonzero(np.isfinite(stamps))
    if len(own) < 2 * least:
        return None
    # Both ends of the range are kept, however rare.
    own = own[np.argsort((free - sent)[own])]
    if len(own) > 2 * _MOST_FOR_TRAVEL:
        middle = own[_MOST_FOR_TRAVEL // 2 : -_MOST_FOR_TRAVEL // 2 : len(own) // _MOST_FOR_TRAVEL]
        own = np.concatenate([own[: _MOST_FOR_TRAVEL // 2], middle, own[-_MOST_FOR_TRAVEL // 2 :]])
    lead, lag = (free - sent)[own], (stamps - free)[own]
    longest = max(0.0, float(np.quantile(lag + lead, 0.02)) + tick)
    trials = np.linspace(0, longest, 60)
    rests = lag - (trials[:, None] - lead).clip(0)
    travel = float(
        trials[np.abs(rests - np.median(rests, axis=1, keepdims=True)).mean(axis=1).round(6).argmin()]
    )
    for _ in range(3):
        rest, is_awaited, has_waited = (
            lag - (travel - lead).clip(0),
            lead <= max(0, travel - tick),
            lead >= travel + tick,
        )
        # Where work cannot be told from it, a long travel would fit any few slow units.
        if (is_awaited if least == 1 else lead <= travel / 2).sum() < least or has_waited.sum() < least + len(
            own
        ) // 200:
            return None
        travel = min(
            longest,
            max(0.0, travel + _usual_mean(rest[is_awaited], tick) - _usual_mean(rest[has_waited], tick)),
        )
    return travel


def _latest_stretch(
    times: Floats, is_bound: Flags, whole: Durations, tick: float
) -> tuple[int, Durations, Change | None]:
    """Where its present pace begins, its figures since, and any change, `at` an index of the times."""
    # Runs of units that are long for a while look like stops, so those count too, but not in full.
    work = np.where(whole.is_stop, np.minimum(times, whole.mean + 4 * whole.variance**0.5 + tick), whole.work)
    first, step = _step_in(work)
    stretches = slice(first), slice(first, None)
    if not step or any((~is_bound[each]).sum() < _LEAST_TIMES for each in stretches):
        return 0, whole, None
    earlier, later = (durations_of(times[each], is_bound[each], tick) for each in stretches)
    if abs(later.mean - earlier.mean) < _LEAST_CHANGE * earlier.mean:
        return 0, whole, None
    if any(other / step < -0.5 for other in _steps_in(work)):
        return 0, whole, Change(first, earlier.mean, later.mean, lasts=False)
    return first, later, Change(first, earlier.mean, later.mean, lasts=True)


def _steps_in(work: Floats, depth: int = 4) -> list[float]:
    first, step = _step_in(work) if depth else (0, 0.0)
    return [step, *_steps_in(work[:first], depth - 1), *_steps_in(work[first:], depth - 1)] if step else []


def _step_in(work: Floats) -> tuple[int, float]:
    """Where the mean most surely changes, and by how much; 0 if that may be chance."""
    count, least = len(work), max(_LEAST_STRETCH, len(work) // 50)
    if count < 2 * least:
        return 0, 0.0
    before = np.arange(least, count - least + 1)
    scores = np.abs(np.cumsum(work - work.mean())[before - 1]) / np.sqrt(before * (count - before) / count)
    earlier, later = np.split(work, [first := int(before[scores.argmax()])])
    noise = (earlier.var() * len(earlier) + later.var() * len(later)) / count
    return first, float(later.mean() - earlier.mean()) * bool(scores.max() > _SURE_CHANGE * noise**0.5)
