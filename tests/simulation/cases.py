"""Small random lines, with given times, for comparing engines unit for unit."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from lineshare.model.checker import checked_plan
from lineshare.simulation.policies import policies_of
from lineshare.simulation.policy import Policy
from lineshare.simulation.rule import ThresholdRule
from lineshare.simulation.rules import RULES
from lineshare.simulation.times import UnitBlock
from tests.simulation.support import line_of, load, plan_of

ON_FAST_ENGINES = [name for name, rule in RULES.items() if not rule.movement or name == "bucket_brigade"]
NOISES = st.sampled_from(["fixed", "whole numbers", "continuous"])


@st.composite
def requests(draw):
    """Plans of every shape: moves both ways, standbys, runs of shared tasks, empty and added stations."""
    times = draw(st.lists(st.integers(0, 4), min_size=1, max_size=9).filter(any))
    positions = st.integers(0, len(times))
    edges = sorted(draw(st.lists(positions, max_size=3)))
    line = line_of(*np.split(np.array(times, dtype=object), edges))
    for station in line["stations"]:
        station["speed"] = draw(st.sampled_from([1, 1, 0.5, 2]))
        station["buffer"] = draw(st.sampled_from([0, 1, 2, 3, None]))

    boundaries = draw(st.integers(0, 4))
    cuts = [
        0,
        *sorted(draw(st.lists(positions, min_size=2 * boundaries, max_size=2 * boundaries))),
        len(times),
    ]
    ids, stations = [task["id"] for task in line["tasks"]], [{} for _ in range(boundaries + 1)]
    for part in range(2 * boundaries + 1):
        share = 1
        for task in ids[cuts[part] : cuts[part + 1]]:
            if part % 2:
                share *= draw(st.sampled_from([1, 0.75, 0.5, 0.5, 0]))
                stations[part // 2 + 1][task] = 1 - share
            stations[part // 2][task] = share
    thresholds = st.lists(st.sampled_from([None, 0, 1, 2, 3, 5, 8]), min_size=boundaries, max_size=boundaries)
    return {
        "line": line,
        "plan": plan_of(*stations),
        "thresholds": draw(thresholds),
        "decide_at": draw(st.sampled_from(["task", "start"])),
        "wip_limit": draw(st.sampled_from([None, None, 1, 3, 6])),
    }


class Case(NamedTuple):
    document: dict
    policy: Policy
    times: np.ndarray
    coins: np.ndarray

    @property
    def times_by_id(self):
        return dict(zip(self.policy.allocation.line.task_by_id, self.times, strict=True))

    def block(self, first, end):
        return UnitBlock(np.ascontiguousarray(self.times[:, first:end]), self.coins[first:end])


def case_of(rule, document, noise, units):
    """Fixed and whole times make many events fall on the same instant."""
    document = {**document, "rules": [rule], "units": 1, "warmup": 0, "replications": 1}
    if not isinstance(RULES[rule], ThresholdRule):
        del document["thresholds"]
    random = np.random.default_rng(0)
    means = np.array([[float(task["time"])] * units for task in document["line"]["tasks"]])
    times = {"fixed": means, "whole numbers": random.poisson(means), "continuous": random.gamma(means)}[noise]
    return Case(document, policy_of(**document), times.astype(float), random.random((units, 5)))


def policy_of(**document):
    request = load(**document)
    (policy,) = policies_of(request, checked_plan(request.steady, request.plan))
    return policy


def with_operators(policy, counts):
    pairs = zip(policy.allocation.stations, counts, strict=False)
    stations = tuple(replace(station, operators=count) for station, count in pairs)
    return replace(policy, allocation=replace(policy.allocation, stations=stations))
