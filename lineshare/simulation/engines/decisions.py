"""What an engine needs in order to ask a rule whether to keep a task."""

from dataclasses import fields
from functools import cache

import numpy as np

from lineshare.model.plan import RELATIVE_TOLERANCE
from lineshare.simulation.allocation import Allocation
from lineshare.simulation.compiling import Records
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import Rule
from lineshare.simulation.segments import segments_of


def backlog_limits(policy: Policy) -> list[float]:
    """The backlog that reaches each boundary's threshold, despite rounding; 0 where there is none."""
    slack = 1 - RELATIVE_TOLERANCE
    return [(threshold or 0) * slack for threshold in policy.thresholds or [0] * len(policy.buffers)]


def rule_states(rule: Rule, allocation: Allocation) -> Records:
    """Records of the rule's `state_type`, by model and segment. Most rules have one row for all models."""
    segments = segments_of(allocation)
    models = max(1, len(allocation.line.mix) * rule.counts_by_model)
    states = np.zeros((models, segments.count), _columns(rule.state_type))
    if rule.state_type is not None:
        rows = [state for station in allocation.stations for state in rule.states(station)]
        for name in states.dtype.names or ():
            states[name][:, segments.shared] = [getattr(row, name) for row in rows]
    return states


@cache
def _columns(state_type: type | None) -> np.dtype[np.void]:
    if state_type is None:
        return np.dtype([("unused", np.uint8)])
    return np.dtype([(field.name, field.type) for field in fields(state_type)])
