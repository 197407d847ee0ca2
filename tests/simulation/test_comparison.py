"""What one job says about its runs: differences, the best rule, the buffer, thresholds and instructions."""

from itertools import product

import numpy as np
import pytest

from tests.simulation.support import FOUR_STATIONS, HALF_AND_HALF, PAIR, line_of, one_run, plan_of, simulated


def exact_cycle_time(first, shared, second, buffer, threshold):
    """Of two stations with exponential tasks, from the balance equations of their Markov chain.

    A state is what the first station does, and the backlog: for each unit, whether it still needs the
    shared task.
    """
    backlogs = [units for size in range(buffer + 2) for units in product((False, True), repeat=size)]
    states = [(doing, units) for doing in ("first", "shared") for units in backlogs]
    states += [(passed, units) for passed in (False, True) for units in backlogs if len(units) > buffer]
    rates = np.zeros((len(states), len(states)))

    def hand_on(passed, units):
        return (passed, units) if len(units) > buffer else ("first", (*units, passed))

    for row, (doing, units) in enumerate(states):
        moves = []
        if doing == "first":
            moves.append((first, ("shared", units) if len(units) >= threshold else hand_on(True, units)))
        elif doing == "shared":
            moves.append((shared, hand_on(False, units)))
        if units and units[0]:
            moves.append((shared, (doing, (False, *units[1:]))))
        elif units:
            moves.append(
                (second, hand_on(doing, units[1:]) if doing in (False, True) else (doing, units[1:]))
            )
        for time, state in moves:
            rates[row, states.index(state)] += 1 / time
            rates[row, row] -= 1 / time
    equations = np.vstack([rates.T, np.ones(len(states))])
    chances = np.linalg.lstsq(equations, np.eye(len(states) + 1)[-1])[0]
    return second / sum(p for p, (_, units) in zip(chances, states, strict=True) if units and not units[0])


def test_the_markov_chain_gives_the_known_value():
    assert exact_cycle_time(30, 20, 30, buffer=2, threshold=2) == pytest.approx(45.2574, abs=1e-4)


@pytest.mark.parametrize("times", [(30, 20, 30), (10, 20, 35), (45, 10, 20), (20, 40, 35), (5, 5, 40)])
@pytest.mark.parametrize("buffer", [0, 2, 4])
def test_tuned_thresholds_come_within_one_percent_of_the_best(times, buffer):
    exact = [exact_cycle_time(*times, buffer, threshold) for threshold in range(buffer + 3)]
    by_units, by_work = simulated(
        line=line_of(times[:2], times[2:], buffer=buffer),
        plan=HALF_AND_HALF,
        rules=["threshold", "workload"],
        tune_thresholds=True,
        distribution="exponential",
        units=40_000,
    )["runs"]
    assert exact[int(by_units["thresholds"][0])] <= min(exact) * 1.01
    assert by_work["cycle_time"]["mean"] <= min(exact) * 1.01


@pytest.mark.parametrize("rule", ["threshold", "workload"])
def test_tuned_thresholds_beat_the_default_and_can_be_sent_back(rule):
    request = {
        "line": FOUR_STATIONS,
        "plan": simulated(line=FOUR_STATIONS)["plan"],
        "buffers": [3],
        "cv": 0.1,
    }
    tuned = one_run(rule, **request, tune_thresholds=True)
    assert tuned["cycle_time"]["mean"] <= one_run(rule, **request)["cycle_time"]["mean"]
    assert one_run(rule, **request, thresholds=tuned["thresholds"]) == tuned


def test_beside_the_rule_threshold_given_thresholds_count_units_for_workload_too():
    runs = simulated(line=PAIR, rules=["threshold", "workload"], thresholds=[3])["runs"]
    assert [run["thresholds"] for run in runs] == [[3], [2.5 * 40]]


def test_paired_differences_cover_the_exact_one_and_are_tighter_than_either_run():
    none, random = simulated(line=PAIR, rules=["none", "random"], distribution="exponential")["runs"]
    change = random["cycle_time_change"]
    assert none["cycle_time_change"] is None
    assert change["low"] <= 48.4475 - 51.6946 <= change["high"]
    unpaired = np.hypot(*(run["cycle_time"]["high"] - run["cycle_time"]["mean"] for run in (none, random)))
    assert change["high"] - change["mean"] < 0.7 * unpaired


def test_the_best_rule_is_named():
    result = simulated(line=PAIR, rules=["none", "random", "threshold"], distribution="exponential")
    assert (result["best_rule"], result["tied_rules"], result["smallest_buffer"]) == ("threshold", [], None)
    assert "The best rule is threshold" in result["explanation"]


def test_rules_that_cannot_be_told_apart_tie():
    result = simulated(line=PAIR, rules=["none", "cyclic", "threshold"], distribution="deterministic")
    assert (result["best_rule"], sorted(result["tied_rules"])) == (None, ["cyclic", "threshold"])
    assert "tie" in result["explanation"]


def test_the_smallest_buffer_within_one_percent_of_the_best():
    # The exact cycle times at 0, 1, 2, 4 and 8 are 59.0, 53.7, 51.7, 50.4 and 50.02.
    request = {"line": PAIR, "rules": ["none"], "distribution": "exponential", "units": 100_000}
    assert simulated(**request, buffers=[8, 0, 4, 1, 2])["smallest_buffer"] == {"buffer": 4, "rule": "none"}
    assert simulated(**request, buffers=[None, 2])["smallest_buffer"] == {"buffer": None, "rule": "none"}


def test_a_brigade_from_slowest_to_fastest_approaches_the_sum_of_its_speeds():
    tasks = [{"id": index, "time": 0.1, "station": f"S{index // 200}"} for index in range(600)]
    stations = [{"id": f"S{index}", "speed": speed} for index, speed in enumerate((0.5, 1, 1.5))]

    def cycle_time(stations):
        line = {"tasks": tasks, "stations": stations}
        return one_run("bucket_brigade", line=line, cv=0, units=1_000, replications=1)["cycle_time"]["mean"]

    assert cycle_time(stations) == pytest.approx(60 / 3, rel=0.01)
    slowest_last = [{**s, "speed": other["speed"]} for s, other in zip(stations, stations[::-1], strict=True)]
    assert cycle_time(slowest_last) > 1.5 * 60 / 3


def test_a_brigade_pays_for_the_tasks_that_leave_home_and_warns_of_those_that_must_not():
    line = line_of([10, 30], [5])
    line["tasks"][1]["shareable"] = False
    result = simulated(line=line, rules=["bucket_brigade"], buffers=[0, 5], cv=0)
    assert [(run["buffer"], run["buffers"], run["sharing_cost"]) for run in result["runs"]] == [
        (0, [0], 30),
        (5, [0], 30),
    ]
    assert "not shareable: B" in result["warnings"][0]


@pytest.mark.parametrize(
    ("fields", "is_short"),
    [({}, False), ({"units": 50}, True), ({"warmup": 0}, True), ({"buffers": [5_000]}, True)],
)
def test_a_run_too_short_to_trust_is_warned_of(fields, is_short):
    warnings = simulated(line=line_of([10], [10], [10]), rules=["none"], **fields)["warnings"]
    assert any("too short" in warning for warning in warnings) == is_short


@pytest.mark.parametrize(
    ("rule", "data", "sentence"),
    [
        ("random", {"tasks": [{"id": "B", "probability": 0.4}]}, "Keep Seal (B) for 40% of units"),
        (
            "cyclic",
            {"tasks": [{"id": "B", "pattern": "KPKPP"}]},
            "2 in 5 units (keep, pass, keep, pass, pass)",
        ),
        (
            "threshold",
            {"tasks": [{"id": "B"}], "threshold": 2},
            "if at least 2 units are at or waiting for S2",
        ),
        (
            "workload",
            {"tasks": [{"id": "B", "passed_work": 20}], "threshold": 76.2, "unit_work": 30},
            "if at least 76.2 s of work is at or waiting for S2",
        ),
    ],
)
def test_each_run_carries_its_rule_as_data_and_as_sentences(rule, data, sentence):
    line = line_of([30, 20], [30])
    line["tasks"][1]["name"] = "Seal"
    run = one_run(rule, line=line, plan=plan_of({"A": 1, "B": 0.4}, {"B": 0.6, "C": 1}))
    assert run["rule_data"] == [{"from": "S1", "to": "S2", **data}]
    first, second = (station["instruction"] for station in run["stations"])
    assert sentence in first
    assert second == "Do Seal (B) when S1 passes it on."
