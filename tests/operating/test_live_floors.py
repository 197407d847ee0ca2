"""Whole floors that run by the answers, against a model that works each rule out for itself."""

import pytest

from tests.operating.live_floor import LiveFloor
from tests.operating.support import CHAIN, THREE, Line


def run(request, units=250, stamp="leave", **habits):
    line = Line(request, stamp=stamp)
    return LiveFloor(line, request, line.result, line.design.published, units, **habits).simulate()


def chain(rule, operators=(1, 1, 1, 1), buffer=2, **more):
    stations = [
        {**s, "operators": n, "speed": 1 / n, "buffer": buffer}
        for s, n in zip(CHAIN["line"]["stations"], operators, strict=True)
    ]
    return {
        **CHAIN,
        "line": {**CHAIN["line"], "stations": stations, **more.pop("line", {})},
        "rules": [rule],
        **more,
    }


MIX = {"models": [{"id": "M", "demand": 1}, {"id": "N", "demand": 1}]}


@pytest.mark.parametrize("scans", [("start", "finish", "leave"), ("leave",)])
@pytest.mark.parametrize(
    "request_",
    [
        chain("threshold"),
        chain("workload"),
        chain("cyclic", line=MIX),
        chain("threshold", buffer=0),
        chain("workload", buffer=None),
        chain("threshold", operators=(2, 3, 1, 2)),
        chain("workload", operators=(1, 2, 2, 1), decide_at="start"),
    ],
)
def test_with_scans_shuffled_and_repeated_every_decision_is_the_rules(request_, scans):
    floor = run(request_, scans=scans)
    assert (floor.wrong, floor.unowed) == ([], [])
    assert {answer["keep"] for _, answer in floor.answers} == {True, False}
    assert all(floor.line.ask(**question) == answer for question, answer in floor.answers)
    assert [floor.line.owed(f"SN{unit}") for unit in range(floor.units)] == [[]] * floor.units
    assert floor.line.state()["output"]["units"] == floor.units


@pytest.mark.parametrize("operators", [(1, 1, 1, 1), (1, 2, 2, 1)])
def test_finish_stamps_alone_show_the_units_that_are_blocked(operators):
    floor = run(chain("threshold", operators, buffer=1), stamp="finish", scans=("finish",))
    assert (floor.wrong, floor.unowed) == ([], [])


@pytest.mark.parametrize("request_", [THREE, chain("workload")])
def test_pallets_that_come_round_are_new_units(request_):
    floor = run(request_, pallets=14)
    assert (floor.wrong, floor.unowed) == ([], [])


def test_the_random_rule_keeps_each_task_for_its_share():
    floor = run(chain("random"), 1_000, scans=("leave",))
    kept = [question["task"] for question, answer in floor.answers if answer["keep"]]
    assert [kept.count(task) / 1_000 for task in "CDFH"] == pytest.approx([0.5, 0.25, 0.5, 0.75], abs=0.05)


@pytest.mark.parametrize("scans", [("start", "leave"), ("leave",)])
@pytest.mark.parametrize(
    "request_", [chain("threshold", buffer=1), chain("workload", operators=(2, 3, 1, 2))]
)
def test_lost_scans_cost_little_output_and_no_task(request_, scans):
    whole, lossy = (run(request_, 600, scans=scans, lost=lost) for lost in (0, 0.03))
    assert lossy.wrong
    assert lossy.unowed == []
    assert lossy.cycle_time == pytest.approx(whole.cycle_time, rel=0.02)


def test_a_floor_that_agrees_with_its_model_does_not_drift_and_a_slow_station_is_told_once():
    steady, slow = (run(chain("threshold"), 900, scans=("leave",), slow=slow).line for slow in ({}, {"E": 2}))
    assert (steady.notices, steady.state()["drift"]) == ([], None)
    assert steady.state()["output"]["cycle_time"] == pytest.approx(steady.design.cycle_time, rel=0.04)
    assert len(slow.notices) == 1
    findings = " ".join(slow.state()["drift"]["findings"])
    assert "The cycle time is" in findings
    assert "S1 keeps task C" in findings
