"""Searching for a policy's thresholds."""

from collections.abc import Iterator
from dataclasses import replace

from lineshare.model.monitor import Monitor
from lineshare.model.simulate import MAX_BACKLOG
from lineshare.operation.policy import Policy, rounded, work_of_a_unit
from lineshare.operation.sample import Sample

TUNING_UNITS = 50_000
_MOST_STATION_STEPS = 500_000_000
_LEAST_GAIN = 1e-4
_FINE_STEPS = (0.25, 0.5)


def tuned(policy: Policy, sample: Sample, monitor: Monitor) -> Policy:
    """Move all thresholds together, then each in turn, for as long as that gains. Stops when asked to."""
    boundaries = [index for index, threshold in enumerate(policy.thresholds or ()) if threshold is not None]
    if not boundaries:
        return policy
    groups = [boundaries] * (len(boundaries) > 1) + [[boundary] for boundary in boundaries]
    most_trials = _MOST_STATION_STEPS // (sample.units * len(policy.layout.stations))
    least, tried = sample.cycle_time(policy), {policy.thresholds}
    settled = None
    while policy is not settled:
        settled = policy
        for group in groups:
            for trial in _neighbours(policy, group):
                if len(tried) > most_trials or monitor.should_stop():
                    return policy
                if trial.thresholds in tried:
                    continue
                tried.add(trial.thresholds)
                if (cycle_time := sample.cycle_time(trial)) < least * (1 - _LEAST_GAIN):
                    policy, least = trial, cycle_time
    return policy


def _neighbours(policy: Policy, group: list[int]) -> Iterator[Policy]:
    """Steps are in units of backlog. They double up to the buffer's size, so no plateau holds the search."""
    reach = max(8 if (buffer := policy.buffers[index]) is None else buffer + 1 for index in group)
    steps = [*_FINE_STEPS * (policy.rule == "workload"), *(2**n for n in range(reach.bit_length()))]
    for step in (signed for size in steps for signed in (-size, size)):
        thresholds = list(policy.thresholds or ())
        for index in group:
            thresholds[index] = _stepped(policy, index, thresholds[index] or 0, step)
        yield replace(policy, thresholds=tuple(thresholds))


def _stepped(policy: Policy, boundary: int, threshold: float, step: float) -> float:
    if policy.rule == "workload":
        return rounded(max(0.0, threshold + step * work_of_a_unit(policy.layout, boundary)))
    buffer = policy.buffers[boundary]
    return min(max(0, threshold + step), MAX_BACKLOG if buffer is None else buffer + 2)
