"""The rules that move workers against figures worked out by hand, and how they are compared."""

import pytest

from lineshare.formats.simulate import SimulateRequestSchema
from lineshare.simulation.rules import RULES
from tests.simulation.support import (
    FOUR_STATIONS,
    HALF_AND_HALF,
    NO_STATIONS,
    PAIR,
    faults,
    line_of,
    one_run,
    simulated,
)

FIXED = {"distribution": "deterministic", "replications": 1}
MOVING = [name for name, rule in RULES.items() if rule.movement]


def with_speeds(line, *speeds):
    return line | {"stations": [s | {"speed": v} for s, v in zip(line["stations"], speeds, strict=True)]}


def test_a_brigade_from_slowest_to_fastest_balances_itself_if_it_takes_over_at_once():
    line = with_speeds(line_of([7, 9, 8], [6, 9, 7], [8, 9, 7]), 0.6, 1, 1.4)
    at_once = one_run("bucket_brigade", line=line, takeover="instant", **FIXED)
    assert at_once["cycle_time"]["mean"] == pytest.approx(70 / 3)
    # The first worker covers 0.6 / 3 of the work: 14 of the 24 that are at home there.
    assert at_once["stations"][0]["share"] == pytest.approx(14 / 24)
    assert at_once["training"] == {"tasks": 4, "cost": 9 + 8 + 9 + 7}
    assert one_run("bucket_brigade", line=line, **FIXED)["cycle_time"]["mean"] > 70 / 3 * 1.01


def test_a_chain_of_two_reaches_the_ideal_cycle_time():
    assert one_run("chain", line=line_of([30], [50]), cv=0.3)["cycle_time"]["mean"] == pytest.approx(
        40, rel=0.01
    )


def test_on_one_station_floaters_are_more_operators_who_take_a_helpers_time():
    run = one_run("floater", line=line_of([30]) | {"away_factor": 2}, floaters=2, **FIXED)
    assert run["cycle_time"]["mean"] == pytest.approx(1 / (1 / 30 + 2 / 60), rel=0.001)
    assert run["stations"][0]["share"] == pytest.approx(0.5, abs=0.001)


def test_a_run_ends_though_one_unit_is_overtaken_by_millions():
    line = line_of([10]) | {"away_factor": 100, "handover_time": 1e9}
    run = one_run("floater", line=line, units=50, warmup=0, **FIXED)
    assert run["cycle_time"]["mean"] == pytest.approx(10)


def test_rotation_takes_the_slow_worker_to_every_station():
    line = with_speeds(line_of([40], [10]), 0.5, 1)
    # A turn takes 80 s a unit with the slow worker at the long task, and 40 s with the other.
    run = one_run("rotation", line=line, rotation_units=1_000, **FIXED)
    assert run["cycle_time"]["mean"] == pytest.approx(60, rel=0.005)


def test_every_run_reports_its_people_and_their_training():
    line = line_of([30, 20], [30], [10])
    line["stations"][1]["operators"] = 2
    plan = {"stations": [*HALF_AND_HALF["stations"], {"id": "S3", "tasks": [{"id": "D", "share": 1}]}]}
    runs = simulated(line=line, plan=plan, rules=["none", "cyclic", "craft", "floater", "chain", "rotation"])[
        "runs"
    ]
    everything = (4, 2 * 3 + 2 + 3, 50 * 3 + 30 * 2 + 10 * 3)
    assert {run["rule"]: (run["heads"], *run["training"].values()) for run in runs} == {
        "none": (4, 0, 0),
        "cyclic": (4, 2, 40),
        "craft": everything,
        "floater": (5, 4, 90),
        "chain": (4, 2 + 1 + 2, 50 + 30 + 2 * 10),
        "rotation": everything,
    }
    for run in runs:
        assert run["output_per_head"]["mean"] * run["heads"] == pytest.approx(
            3600 / run["cycle_time"]["mean"]
        )


def test_a_rule_that_wins_by_an_extra_head_is_not_left_to_look_the_best():
    result = simulated(line=FOUR_STATIONS, rules=["threshold", "floater"])
    assert result["best_rule"] == "floater"
    assert "takes 5 people" in result["explanation"]
    assert "most output per head is under threshold" in result["explanation"]


def test_rules_with_buffers_are_also_run_at_the_wip_of_the_brigade():
    request = {"line": FOUR_STATIONS, "cv": 0.6, "units": 5_000}
    result = simulated(**request, rules=["none", "threshold", "bucket_brigade"], buffers=[3, 1])
    limited = simulated(**request, rules=["none", "threshold"], buffers=[3], wip_limit=4)
    assert [r["cycle_time"] for r in result["equal_wip_runs"]] == [r["cycle_time"] for r in limited["runs"]]
    assert "At equal WIP, at most 4 units" in result["explanation"]
    assert limited["equal_wip_runs"] == []
    assert simulated(**request, rules=["none", "craft"], wip_limit=4)["equal_wip_runs"] == []


@pytest.mark.parametrize("rule", ["craft", "floater", "chain", "rotation"])
def test_without_home_stations_each_task_goes_to_the_station_with_the_larger_share(rule):
    plan = {
        "stations": [
            {"id": "S1", "tasks": [{"id": "A", "share": 1}, {"id": "B", "share": 0.2}]},
            {"id": "S2", "tasks": [{"id": "B", "share": 0.8}, {"id": "C", "share": 1}]},
        ]
    }
    found = one_run(rule, line=NO_STATIONS, plan=plan, units=500)
    assert found["cycle_time"] == one_run(rule, line=line_of([30], [20, 30]), units=500)["cycle_time"]


@pytest.mark.parametrize("rule", MOVING)
def test_a_worker_is_never_sent_to_a_task_that_they_cannot_do(rule):
    workers = [{"id": "Ann", "station": "S1", "times": {"C": None}}, {"id": "Bo", "station": "S2"}]
    request = {"line": PAIR | {"workers": workers}, "rules": [rule]}
    if rule == "floater":
        assert simulated(**request)["runs"]
    else:
        assert (
            "Ann would get tasks that they cannot do: C" in faults(SimulateRequestSchema, request)["/rules/0"]
        )


@pytest.mark.parametrize("field", [{"takeover": "instant"}, {"floaters": 2}, {"rotation_units": 5}])
def test_a_setting_without_its_rule_is_refused(field):
    (pointer,) = faults(SimulateRequestSchema, {"line": PAIR, **field})
    assert pointer == f"/{next(iter(field))}"


def test_what_a_rule_leaves_out_is_warned_of():
    line = line_of([30, 20], [30]) | {"away_factor": 1.2}
    line["tasks"][0] |= {"pinned": True, "needs": ["press"]}
    warnings = " ".join(simulated(line=line, rules=MOVING, rotation_units=9_000)["warnings"])
    for words in (
        "craft everyone is at home",
        "chain other workers do any task",
        "floater a guest",
        "18,000 units",
    ):
        assert words in warnings
