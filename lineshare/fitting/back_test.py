"""Whether a fit to the earlier part of a log predicts the later part, and the verdict."""

from dataclasses import replace
from itertools import groupby, islice

import numpy as np
from scipy.special import stdtrit

from lineshare.model.checker import measured_plan
from lineshare.model.events import Floats
from lineshare.model.fit import BackTest
from lineshare.model.line import Line
from lineshare.model.monitor import Monitor
from lineshare.model.plan import StationWork
from lineshare.model.simulate import MAX_BATCHES, Estimate, ModelBatch, ModelSequence, SimulateRequest
from lineshare.simulation.measuring import measure
from lineshare.simulation.policies import policies_of
from lineshare.simulation.statistics import around, per_unit
from lineshare.simulation.times import TaskTimes

EARLIER_PART = 0.6
TOLERANCE = 0.02
LEAST_UNITS = 100
_BATCHES = 30
_STEPS = 6_000_000
"""For one prediction: a few tenths of a second."""


def cycle_time_of(outputs: Floats, unit: float) -> Estimate:
    """The interval comes from the steps between batches, so that a drift is not taken for chance."""
    count = min(_BATCHES, max(2, len(outputs) // 8))
    edges = np.linspace(0, len(outputs) - 1, count + 1).round().astype(np.int64)
    steps = np.diff(np.diff(outputs[edges]) / np.diff(edges).clip(1))
    half = float(stdtrit(count - 1, 0.975) * ((steps**2).mean() / 2 / count) ** 0.5) / unit
    mean = float(outputs[-1] - outputs[0]) / (len(outputs) - 1) / unit
    return Estimate(mean, max(0.0, mean - half), mean + half)


def sequence_of(models: list[str]) -> ModelSequence:
    """The first batches in which these units came."""
    batches = (ModelBatch(model, len(list(run))) for model, run in groupby(models))
    return tuple(islice(batches, MAX_BATCHES)) or "level"


def predicted(
    line: Line, plan: tuple[StationWork, ...], rule: str, sequence: ModelSequence, seed: int, monitor: Monitor
) -> Estimate:
    """The simulated cycle time."""
    units = min(10_000, max(500, _STEPS // 8 // (len(line.tasks) + 10 * len(line.stations))))
    warmup = min(units, 200 + 2 * sum(station.buffer or 0 for station in line.stations))
    request = SimulateRequest(line=line, plan=plan, rules=(rule,), sequence=sequence, seed=seed)
    request = replace(request, units=units, warmup=warmup, replications=8)
    policies = list(policies_of(request, measured_plan(request.steady, plan)))
    (measures,) = measure(request, TaskTimes(request), policies, {}, monitor)
    return around(measures.cycle_time, per_unit(measures, measures.elapsed))


def margin_of(estimate: Estimate) -> float:
    """Half of its interval, as a part of its mean."""
    return estimate.high / estimate.mean - 1 if estimate.mean else np.inf


def verdict_on(test: BackTest | None, whole: Estimate, units: int, has_changed: bool) -> str:
    """A miss must be beyond the tolerance, and beyond what chance does to the two parts of the log."""
    if has_changed:
        return "changed"
    # The interval is of 95%, and one of 80% must lie within the tolerance.
    if test is None or units < LEAST_UNITS or 0.64 * margin_of(whole) > TOLERANCE:
        return "too_short"
    by_chance = 1.5 * margin_of(whole) / (EARLIER_PART * (1 - EARLIER_PART)) ** 0.5
    return "holds" if abs(test.error) <= max(TOLERANCE, by_chance) else "misses"
