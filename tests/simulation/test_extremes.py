"""Whatever the schemas accept ends in a result that the result's schema accepts, without NaN or infinity."""

from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lineshare.model.errors import InvalidInput
from lineshare.simulation.engines.events import ledger
from lineshare.simulation.rules import RULES
from tests.simulation.support import line_of, recommended, simulated

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
one_of = st.sampled_from


@st.composite
def extreme_requests(draw):
    times = st.lists(one_of([0, 5e-324, 1e-6, 1, 3, 1e9]), max_size=3)
    stations = draw(st.lists(times, min_size=1, max_size=4).filter(lambda s: sum(map(sum, s)) >= 1e-6))
    line = line_of(*stations)
    for station in line["stations"]:
        station.update(speed=draw(one_of([0.01, 1, 100])), buffer=draw(one_of([0, 2, 10_000, None])))
    for task in line["tasks"]:
        task.update(draw(one_of([{}, {}, {"cv": 10}, {"shareable": False}, {"share_cost": 1e12}])))
    return {
        "line": line,
        "distribution": draw(one_of(["gamma", "lognormal"])),
        "cv": draw(one_of([0, 1e-300, 1e-6, 1, 10])),
        "wip_limit": draw(one_of([None, 1, 10_000])),
        "units": draw(one_of([1, 2, 50])),
        "warmup": draw(one_of([0, 5])),
        "replications": draw(one_of([1, 2])),
        "seed": draw(one_of([0, 2**53 - 1])),
    }


@settings(max_examples=120, derandomize=True, deadline=None)
@given(extreme_requests(), one_of([None, 0, 5e-324, 1e20]))
def test_simulate_answers_any_request(document, threshold):
    rules = [rule for rule in RULES if rule != "threshold" or threshold != 1e20]
    thresholds = [threshold] * (len(document["line"]["stations"]) - 1)
    for run in simulated(**document, rules=rules, thresholds=thresholds)["runs"]:
        assert 0 <= run["cycle_time"]["low"] <= run["cycle_time"]["mean"] <= run["cycle_time"]["high"]
        for station in run["stations"]:
            assert station["busy"] + station["blocked"] + station["starved"] == pytest.approx(1)
            assert 0 <= station["share"] <= 1


@st.composite
def extreme_real_requests(draw):
    document = draw(extreme_requests())
    line, has_workers = document["line"], draw(st.booleans())
    work = sum(task["time"] for task in line["tasks"])
    line |= {"away_factor": draw(one_of([0.1, 1, 100])), "handover_time": draw(one_of([0, min(work, 1e9)]))}
    line["models"] = [{"id": "x", "demand": 1}, {"id": "y", "demand": draw(one_of([1e-3, 1e3]))}]
    line["tasks"][0]["model_times"] = {"y": 0}
    for station in line["stations"]:
        station["operators"] = 1 if has_workers else draw(one_of([1, 2, 10]))
        mtbf = min(work * draw(one_of([1, 1e4])), 1e9)
        station |= draw(one_of([{}, {"mtbf": mtbf, "mttr": mtbf}, {"mtbf": 1e9, "mttr": 0}]))
    if has_workers:
        times = one_of([{}, {"A": 0}, {"A": 1e9}])
        line["workers"] = [
            {"id": s["id"], "station": s["id"], "times": draw(times)} for s in line["stations"]
        ]
    plan = [
        {
            "id": s["id"],
            "tasks": [{"id": t["id"], "share": 1} for t in line["tasks"] if t["station"] == s["id"]],
        }
        for s in line["stations"]
    ]
    return document | {
        "plan": {"stations": plan},
        "sequence": draw(one_of(["level", "random", [{"model": "y", "units": 10**9}]])),
        "takeover": draw(one_of(["task_edge", "instant"])),
        "floaters": draw(one_of([1, 10])),
        "rotation_units": draw(one_of([1, 10**9])),
    }


@settings(max_examples=60, derandomize=True, deadline=None, phases=["generate"])
@given(extreme_real_requests())
def test_simulate_answers_any_real_line(document):
    try:
        # So that a pile before an unlimited buffer is soon as large as it gets.
        with patch.object(ledger, "MOST_STORED_VALUES", 40_000):
            result = simulated(**document, rules=list(RULES))
    except InvalidInput as refusal:
        assume(not all("work" in fault.detail for fault in refusal.faults))
        raise
    for run in result["runs"]:
        assert 0 <= run["cycle_time"]["low"] <= run["cycle_time"]["mean"] <= run["cycle_time"]["high"]
        for station in run["stations"]:
            parts = [station[state] for state in ("busy", "down", "blocked", "starved")]
            assert sum(parts) == pytest.approx(1)
            assert min(parts) >= 0
            assert 0 <= station["share"] <= 1


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    extreme_requests(),
    one_of(
        [{}, {"budget": 0}, {"budget": 5}, {"cycle_time": 5e-324}, {"cycle_time": 3}, {"cycle_time": 1e18}]
    ),
    one_of([0, 1, 1e12]),
    one_of([0, 3, 10_000]),
)
def test_recommend_answers_any_request(document, goal, buffer_cost, max_buffer):
    result = recommended(**document, **goal, buffer_cost=buffer_cost, max_buffer=max_buffer, time_limit=0.25)
    assert result["cost"] <= goal.get("budget", float("inf")) * (1 + 1e-9)
    assert all(buffer <= max_buffer for buffer in result["buffers"])
