"""How long a station takes, from times that hold its stops, and some of which are only upper bounds.

A time is gamma or lognormal, and with a small chance an exponential stop on top. The two are told apart by
expectation maximisation on a histogram. Its steps match moments, so the mean is right whatever the shape.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, ndtr

from lineshare.model.events import Flags, Floats

_EVEN_BINS, _TAIL_BINS = 300, 60
_MOST_STEPS = 300
_FAR_OUT = 5
"""Standard deviations."""


class Durations(NamedTuple):
    """The figures of work without its stops, and those of the stops."""

    mean: float
    variance: float
    stop_chance: float
    stop_length: float
    work: Floats
    """For each time: the work that it held, as far as can be told."""
    is_stop: Flags


def spread_of(values: Floats) -> float:
    """A standard deviation that a few values far out do not move."""
    low, high = np.quantile(values, (0.16, 0.84))
    return float(high - low) / 2


def _gamma(times: Floats, mean: float, variance: float) -> Floats:
    return np.asarray(gammainc(mean**2 / variance, times * mean / variance))


def _lognormal(times: Floats, mean: float, variance: float) -> Floats:
    sigma = np.log1p(variance / mean**2) ** 0.5
    return np.asarray(ndtr(np.log(times / mean + 1e-300) / sigma + sigma / 2))


def durations_of(times: Floats, is_bound: Flags, tick: float) -> Durations:
    """`tick` is the step of the log's clock."""
    times = times.clip(0)
    reach = max(3 * float(np.quantile(times, 0.9)), tick)
    tail = np.geomspace(reach, 1.01 * max(reach, times.max()), _TAIL_BINS + 1)
    edges = np.append(np.linspace(0, reach, _EVEN_BINS, endpoint=False), tail)
    bins = np.searchsorted(edges, times, "right") - 1
    exact, bounds = (np.bincount(bins[own], minlength=len(edges) - 1) for own in (~is_bound, is_bound))
    sums = np.bincount(bins[~is_bound], times[~is_bound], len(exact))
    values = np.where(exact, sums / np.maximum(1, exact), (edges[1:] + edges[:-1]) / 2)
    least_variance, known = edges[1] ** 2 / 4, times[~is_bound]

    def fitted(stop_chance: float, stop_length: float) -> Durations:
        shapes = (_gamma, _lognormal) if stop_chance or is_bound.any() else (_gamma,)
        return max((as_shape(each, stop_chance, stop_length) for each in shapes), key=lambda each: each[0])[1]

    def as_shape(
        below: Callable[[Floats, float, float], Floats], stop_chance: float, stop_length: float
    ) -> tuple[float, Durations]:
        """With its log-likelihood."""
        mean, variance = float(np.median(known)) or tick, spread_of(known) ** 2
        for step in range(_MOST_STEPS):
            plain = (1 - stop_chance) * np.diff(below(edges, mean, max(variance, least_variance))).clip(
                0
            ) + 1e-200
            stopped = -stop_chance * np.diff(np.exp(-(edges - mean).clip(0) / stop_length))
            chances, before = plain + stopped, mean + stop_chance * stop_length
            # A bound is spread over the values that lie below it.
            counts = exact + chances * np.cumsum((bounds / np.cumsum(chances))[::-1])[::-1]
            of_work, of_stops = counts * (plain / chances), counts * (stopped / chances)
            mean = max(float(of_work @ values / of_work.sum()), 1e-3 * tick)
            variance = float(of_work @ (values - mean) ** 2 / of_work.sum())
            if stop_chance := float(of_stops.sum() / len(times)):
                stop_length = max(float(of_stops @ values / of_stops.sum()) - mean, tick)
            if abs(mean + stop_chance * stop_length - before) < 1e-6 * mean and step > 10:
                break
        is_stop = (stopped > plain)[bins] & ~is_bound
        if_bound = np.cumsum(plain * values + stopped * mean) / np.cumsum(chances)
        work = np.where(is_stop, mean, np.where(is_bound, if_bound[bins], times))
        likelihood = float(exact @ np.log(chances) + bounds @ np.log(np.cumsum(chances)))
        return likelihood, Durations(
            mean, max(0.0, variance - tick**2 / 6), stop_chance, stop_length, work, is_stop
        )

    usual = np.median(known)
    if len(far_out := known[known > usual + max(_FAR_OUT * spread_of(known), usual / 2)]):
        found = fitted(len(far_out) / len(times), float(far_out.mean() - usual))
        # Anything shorter is just a slow unit, or a lost row, and counts in the spread.
        shortest = (0.3 if found.stop_chance > 0.02 else 0.75) * found.mean
        if found.stop_length > max(3 * found.variance**0.5, shortest):
            return found
    return fitted(0.0, 1.0)
