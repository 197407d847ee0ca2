"""Searching for a policy's thresholds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from lineshare.model.monitor import Monitor
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import ThresholdRule
from lineshare.simulation.sample import Sample


@dataclass(frozen=True)
class TuningParameters:
    """The settings of the local search."""

    units: int = 50_000
    """In the sample. All trials meet the same units, so this many tell neighbouring thresholds apart."""
    most_passages: int = 500_000_000
    """Of a unit through a station, for one policy: a few seconds' work."""
    least_gain: float = 1e-4
    """Relative. A smaller one is more likely the sample's luck than a better threshold."""
    unlimited_reach: int = 8
    """The longest step before an unlimited buffer, in units. Further thresholds take several steps."""


TUNING = TuningParameters()


def tuned(policy: Policy, sample: Sample, monitor: Monitor) -> Policy:
    """Move all thresholds together, then each in turn, for as long as that gains. Stops when asked to."""
    rule = policy.rule
    boundaries = [index for index, threshold in enumerate(policy.thresholds or ()) if threshold is not None]
    if not boundaries or not isinstance(rule, ThresholdRule):
        return policy
    groups = [boundaries] * (len(boundaries) > 1) + [[boundary] for boundary in boundaries]
    most_trials = TUNING.most_passages // (sample.units * len(policy.allocation.stations))
    least, tried = sample.cycle_time(policy), {policy.thresholds}
    settled = None
    while policy is not settled:
        settled = policy
        for group in groups:
            for trial in _neighbours(rule, policy, group):
                if len(tried) > most_trials or monitor.should_stop():
                    return policy
                if trial.thresholds in tried:
                    continue
                tried.add(trial.thresholds)
                if (cycle_time := sample.cycle_time(trial)) < least * (1 - TUNING.least_gain):
                    policy, least = trial, cycle_time
    return policy


def _neighbours(rule: ThresholdRule, policy: Policy, group: list[int]) -> Iterator[Policy]:
    """Steps are in units of backlog. They double up to the buffer's size, so no plateau holds the search."""
    buffers = [policy.buffers[index] for index in group]
    reach = max(TUNING.unlimited_reach if buffer is None else buffer + 1 for buffer in buffers)
    steps = [*rule.fine_steps, *(2**n for n in range(reach.bit_length()))]
    for step in (signed for size in steps for signed in (-size, size)):
        thresholds = list(policy.thresholds or ())
        for index in group:
            thresholds[index] = rule.stepped(policy, index, thresholds[index] or 0, step)
        yield replace(policy, thresholds=tuple(thresholds))
