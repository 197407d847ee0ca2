"""The fast engines against an independent SimPy model that is driven by the exported rule data."""

import numpy as np
import pytest
from hypothesis import given, settings

from lineshare.simulation.engines.choice import engine_for
from lineshare.simulation.times import Draws, Purpose, TaskTimes
from tests.simulation.cases import NOISES, ON_FAST_ENGINES, case_of, requests
from tests.simulation.reference import reference
from tests.simulation.support import FOUR_STATIONS, load, simulated

UNITS = 40


@pytest.mark.parametrize("rule", ON_FAST_ENGINES)
@settings(max_examples=120, derandomize=True, deadline=None)
@given(document=requests(), noise=NOISES)
def test_every_unit_leaves_every_station_at_the_same_instant(rule, document, noise):
    case = case_of(rule, document, noise, UNITS)
    engine, departures = engine_for(case.policy, frozenset())(case.policy, (0, UNITS)), []
    for unit in range(UNITS):
        engine.feed(case.block(unit, unit + 1))
        departures.append(engine.departures.copy())

    result = simulated(**case.document)
    model = reference(case.document, result, result["runs"][0], case.times_by_id, case.coins)
    np.testing.assert_allclose(departures, model.departures, rtol=1e-12)
    np.testing.assert_allclose(engine.measures().spent.sum(axis=1), model.departures[-1], rtol=1e-12)


@pytest.mark.parametrize("rule", ON_FAST_ENGINES)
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
