"""The kernels against an independent SimPy model that is driven by the exported rule data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lineshare.model.checker import checked_plan
from lineshare.model.simulate import RULES
from lineshare.operation.experiment import empty_line
from lineshare.operation.simulate import policies_of
from lineshare.operation.times import Block, Draws, Purpose, TaskTimes
from tests.operation.reference import reference
from tests.operation.support import FOUR_STATIONS, line_of, load, plan_of, simulated

UNITS = 40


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
        "wip_limit": draw(st.sampled_from([None, None, 1, 3, 6])),
    }


@pytest.mark.parametrize("rule", RULES)
@settings(max_examples=120, derandomize=True, deadline=None)
@given(document=requests(), noise=st.sampled_from(["fixed", "whole numbers", "continuous"]))
def test_every_unit_leaves_every_station_at_the_same_instant(rule, document, noise):
    document = {**document, "rules": [rule], "units": 1, "warmup": 0, "replications": 1}
    if rule not in ("threshold", "workload"):
        del document["thresholds"]
    request, result = load(**document), simulated(**document)
    (policy,) = policies_of(request, checked_plan(request.line, request.plan))
    random = np.random.default_rng(0)
    means = np.array([[task.time] * UNITS for task in request.line.tasks])
    times = {"fixed": means, "whole numbers": random.poisson(means), "continuous": random.gamma(means)}[noise]
    coins = random.random((UNITS, 5))

    flow, departures = empty_line(policy), []
    for unit in range(UNITS):
        flow.advance(Block(times[:, [unit]].astype(float), coins[[unit]]))
        departures.append(flow.departures.copy())

    by_id = dict(zip(request.line.task_by_id, times, strict=True))
    model = reference(document, result, result["runs"][0], by_id, coins)
    np.testing.assert_allclose(departures, model.departures, rtol=1e-12)
    np.testing.assert_allclose(flow.spent.sum(axis=1), model.departures[-1], rtol=1e-12)


@pytest.mark.parametrize("rule", RULES)
def test_the_reported_figures_are_those_of_the_simpy_model(rule):
    warmup, end = 100, 1_600
    document = {"line": FOUR_STATIONS, "rules": [rule], "cv": 0.6, "wip_limit": 7, "replications": 1}
    document |= {"units": end - warmup, "warmup": warmup}
    request, result = load(**document), simulated(**document)
    (run,) = result["runs"]
    block = Draws(TaskTimes(request), Purpose.MEASURE, 0).block(end + 20, 4)
    by_id = dict(zip(request.line.task_by_id, block.task_times, strict=True))
    model = reference(document, result, run, by_id, block.coins)

    finishes = model.departures[:, -1]
    opens, closes = finishes[warmup - 1], finishes[end - 1]
    assert run["cycle_time"]["mean"] == pytest.approx((closes - opens) / request.units)
    assert run["flow_time"]["mean"] == pytest.approx(np.mean((finishes - model.starts)[warmup:end]))
    # Little's law, against a count of the units in the line over time.
    in_line = np.clip(finishes, opens, closes) - np.clip(model.starts, opens, closes)
    assert run["wip"]["mean"] == pytest.approx(in_line.sum() / (closes - opens), rel=0.003)

    spans = model.departures[end - 1] - model.departures[warmup - 1]
    assert [s["busy"] for s in run["stations"]] == pytest.approx(model.busy[warmup:end].sum(axis=0) / spans)
    assert [s["busy"] + s["blocked"] + s["starved"] for s in run["stations"]] == pytest.approx([1] * 4)
    assert run["stations"][0]["starved"] == run["stations"][-1]["blocked"] == 0
