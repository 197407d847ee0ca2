"""From measures to estimates."""

import numpy as np
from scipy import special

from lineshare.model.simulate import Estimate
from lineshare.simulation.compiling import Floats
from lineshare.simulation.measures import Measures

_WANDERING = 0.4
_ROUNDING = 1e-6


def estimate(samples: Floats) -> Estimate:
    """Student's interval for the mean of independent samples."""
    mean, count = float(samples.mean()), len(samples)
    half = float(special.stdtrit(count - 1, 0.975) * samples.std(ddof=1) / count**0.5) if count > 1 else 0.0
    return Estimate(mean, mean - half, mean + half)


def around(mean: float, deviations: Floats) -> Estimate:
    """The interval of a figure that cannot be negative, from each sample's deviation."""
    spread = estimate(deviations)
    half = spread.high - spread.mean
    return Estimate(mean, max(0.0, mean - half), mean + half)


def per_unit(measures: Measures, totals: Floats) -> Floats:
    """Independent samples of a mean per unit: the replications, or the batches if there is only one."""
    if len(totals) > 1:
        return np.asarray(totals.sum(axis=1) / measures.units.sum())
    return np.asarray(totals[0] / measures.units)


def cycle_time_change(measures: Measures, baseline: Measures) -> Estimate:
    """Paired: both met the same units, so most of the noise cancels."""
    spread = estimate(per_unit(measures, measures.elapsed - baseline.elapsed))
    mean, half = measures.cycle_time - baseline.cycle_time, spread.high - spread.mean
    return Estimate(mean, mean - half, mean + half)


def flow_time_wanders(measures: Measures) -> bool:
    """By von Neumann's ratio of the batch means: near 1 if they are independent, near 0 if they drift."""
    means = measures.flow_time / measures.units
    if means.shape[1] < 2 or means.std() <= _ROUNDING * means.mean():
        return False
    return bool(np.mean(np.diff(means) ** 2) < _WANDERING * 2 * means.var())
