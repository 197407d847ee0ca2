"""Real lines against Markov chains, solve's loads and figures worked out by hand."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lineshare
from lineshare.formats.simulate import SimulateRequestSchema
from lineshare.simulation.engines import choice
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.times import Draws, Purpose, TaskTimes
from tests.simulation.cases import policy_of
from tests.simulation.support import HALF_AND_HALF, PAIR, faults, line_of, load, one_run, plan_of, simulated
from tests.simulation.test_real_against_simpy import real_request

CHAINS = [json.loads(text) for text in Path(__file__).with_name("chains.jsonl").read_text().splitlines()]
EXAMPLES = Path(lineshare.__file__).parents[1] / "examples"
MIXED = {
    "tasks": [
        {"id": "A", "model_times": {"x": 10, "y": 30}, "station": "S1"},
        {"id": "B", "model_times": {"x": 30, "y": 10}, "station": "S2"},
    ],
    "models": [{"id": "x", "demand": 1}, {"id": "y", "demand": 1}],
}
FIXED = {"distribution": "deterministic", "replications": 1}


def cycle_time(rule, **request):
    return one_run(rule, **request)["cycle_time"]["mean"]


@pytest.mark.parametrize("case", CHAINS, ids=range(len(CHAINS)))
def test_the_cycle_time_is_that_of_the_markov_chain(case):
    (run,) = simulated(**case["request"], units=100_000)["runs"]
    assert run["cycle_time"]["mean"] == pytest.approx(case["cycle_time"], rel=0.005)


def test_the_intervals_cover_the_chains_about_as_often_as_they_claim():
    covered = []
    for number, case in enumerate(CHAINS * 20):
        (run,) = simulated(**case["request"], units=2_000, warmup=200, replications=5, seed=number)["runs"]
        covered.append(run["cycle_time"]["low"] <= case["cycle_time"] <= run["cycle_time"]["high"])
    assert 0.91 <= np.mean(covered) <= 0.985


@pytest.mark.parametrize("seed", range(6))
def test_a_run_that_follows_the_shares_has_the_loads_of_the_plan(seed):
    request = real_request("random", seed)
    request["line"]["stations"][0] |= {"mtbf": 100, "mttr": 20}
    result = simulated(**request, units=20_000)
    loads = [station["load"] for station in result["plan"]["stations"]]
    assert [station["load"] for station in result["runs"][0]["stations"]] == pytest.approx(loads, rel=0.01)


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_both_engines_agree_on_models_workers_and_helpers(monkeypatch, seed):
    request = real_request("workload", seed) | {"units": 2_000, "replications": 1}
    (fast,) = simulated(**request)["runs"]
    monkeypatch.setattr(choice, "_ENGINES", (choice.StayingEngine,))
    assert simulated(**request)["runs"][0]["cycle_time"] == pytest.approx(fast["cycle_time"])


@pytest.mark.parametrize("name", ["coffee_machines", "polo_shirts"])
def test_the_default_plan_of_a_real_line_is_solves(name):
    document = json.loads((EXAMPLES / f"{name}.json").read_text())
    line = document.get("line", document)
    result = simulated(line=line, rules=["cyclic"], buffers=[None])
    assert result["plan"]["cycle_time"] == pytest.approx(lineshare.solve(line).plan.cycle_time)
    assert result["runs"][0]["cycle_time"]["mean"] == pytest.approx(result["plan"]["cycle_time"], rel=0.01)


def test_a_plans_operators_are_obeyed_and_the_line_as_it_stands_keeps_its_own():
    plan = plan_of({"A": 1, "B": 1}, {"C": 1})
    plan["stations"][0]["operators"] = 2
    runs = simulated(line=PAIR, plan=plan, rules=["none", "cyclic"], **FIXED)["runs"]
    assert [(run["heads"], run["cycle_time"]["mean"]) for run in runs] == [(2, 50), (3, pytest.approx(30))]


def test_a_plan_places_free_workers_and_one_may_need_time_for_a_task_that_has_none():
    line = line_of([30, 0], [10]) | {"workers": [{"id": "Ann", "times": {"B": 6}}, {"id": "Bo", "speed": 2}]}
    for people, expected in ((("Ann", "Bo"), 36), (("Bo", "Ann"), 15)):
        plan = plan_of({"A": 1, "B": 1}, {"C": 1})
        for station, worker in zip(plan["stations"], people, strict=True):
            station["worker"] = worker
        runs = simulated(line=line, plan=plan, **FIXED)["runs"]
        assert [run["cycle_time"]["mean"] for run in runs] == pytest.approx([expected] * 4)
    assert "lack a worker" in faults(SimulateRequestSchema, {"line": line, "rules": ["none"]})["/rules/0"]


def test_a_plan_may_leave_out_a_closed_station_with_its_stops():
    line = line_of([20], [10], [20])
    line["stations"][1] |= {"mtbf": 100, "mttr": 100}
    plan = plan_of({"A": 1, "B": 0.5}, {}, {"B": 0.5, "C": 1})
    del plan["stations"][1]
    run = one_run("cyclic", line=line, plan=plan, **FIXED)
    assert ([s["id"] for s in run["stations"]], run["cycle_time"]["mean"]) == (
        ["S1", "S3"],
        pytest.approx(25),
    )


def test_what_does_not_bear_on_a_run_keeps_the_fast_engine_and_a_breach_is_warned_of():
    line = line_of([30, 20], [30], equipment=["saw"], max_operators=3)
    line["tasks"][1] |= {"needs": ["press"], "allowed_stations": ["S1"]}
    line |= {"equipment": [{"id": "press", "cost": None}], "together": [["A", "B"]], "apart": [["B", "C"]]}
    policy = policy_of(line=line, plan=HALF_AND_HALF, rules=["cyclic"])
    assert choice.engine_for(policy, line_features(policy.allocation.line)) is choice.SerialEngine
    result = simulated(line=line, plan=HALF_AND_HALF)
    assert len(result["warnings"]) == 4
    for words in ("cannot be added", "allowed_stations", "together", "apart"):
        assert any("The plan breaks" in text and words in text for text in result["warnings"])
    assert simulated(line=line)["warnings"] == []


def test_two_shared_tasks_at_a_boundary_break_nothing():
    line = line_of([30, 10, 10], [30]) | {"apart": [["A", "D"]]}
    plan = plan_of({"A": 1, "B": 0.8, "C": 0.2}, {"B": 0.2, "C": 0.8, "D": 1})
    assert simulated(line=line, plan=plan)["warnings"] == []


def test_a_line_without_a_default_plan_is_refused():
    line = line_of([30], [30], [30])
    line["tasks"][0]["allowed_stations"] = ["S3"]
    with pytest.raises(lineshare.InvalidInput, match="no default plan"):
        simulated(line=line)


@pytest.mark.parametrize(
    "sequence", ["level", "random", [{"model": "y", "units": 3}, {"model": "x", "units": 4}]]
)
def test_how_the_units_are_cut_into_blocks_does_not_change_their_models(sequence):
    times = TaskTimes(load(line=MIXED, sequence=sequence))
    whole, cut = (Draws(times, Purpose.MEASURE, 0) for _ in range(2))
    assert [m for size in (1, 10, 39) for m in cut.block(size).models] == list(whole.block(50).models)


def test_a_level_sequence_never_strays_a_unit_from_the_mix():
    demands = np.array([5, 0, 3, 2])
    line = PAIR | {"models": [{"id": str(n), "demand": int(demand)} for n, demand in enumerate(demands)]}
    models = Draws(TaskTimes(load(line=line)), Purpose.MEASURE, 0).block(1_000).models
    made = np.cumsum(models[:, None] == np.arange(4), axis=0)
    assert np.abs(made - np.outer(np.arange(1, 1_001), demands / 10)).max() < 1


def test_long_batches_run_at_each_models_own_pace_and_a_level_mix_at_the_mean():
    batches = [{"model": "x", "units": 1_500}, {"model": "y", "units": 1_500}]
    result = simulated(line=MIXED, rules=["none"], sequence=batches, **FIXED)
    assert result["units"] == 12_000
    assert result["runs"][0]["cycle_time"]["mean"] == pytest.approx(30, rel=0.002)
    assert cycle_time("none", line=MIXED, **FIXED) == pytest.approx(20)


def test_batches_that_mislead_are_warned_of():
    batches = [{"model": "x", "units": 300}, {"model": "y", "units": 100}]
    warnings = " ".join(simulated(line=MIXED, sequence=batches, units=5_000)["warnings"])
    assert "x 75% for 50%" in warnings
    assert "repeat every 400 units" in warnings


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"sequence": "sorted"}, "/sequence", "level, random or a list"),
        ({"sequence": []}, "/sequence", "at least 1"),
        ({"sequence": [{"model": "x", "units": 0}]}, "/sequence/0/units", "at least 1"),
        ({"sequence": [{"model": "z", "units": 1}]}, "/sequence/0/model", "not in the line"),
        ({"sequence": "random", "line": PAIR}, "/sequence", "no models"),
        ({"line": line_of([30], mtbf=1e-300, mttr=1e-300)}, "/line/stations/0/mtbf", "too often"),
        (
            {"line": line_of([1], mtbf=9, mttr=1) | {"handover_time": 1e9}},
            "/line/stations/0/mtbf",
            "too often",
        ),
    ],
)
def test_bad_input_names_its_place(fields, pointer, words):
    assert words in faults(SimulateRequestSchema, {"line": MIXED, **fields})[pointer]


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize("way", ["threshold", "bucket_brigade", "bucket_brigade instant", "chain"])
def test_a_quick_request_never_takes_the_general_engine(way, seed):
    request = real_request(way, seed)
    if seed % 2:
        request["line"] = line_of(*[[9, 9, 9]] * len(request["plan"]["stations"])) | {
            "models": MIXED["models"]
        }
    policy = policy_of(**request)
    engine = choice.engine_for(policy, line_features(policy.allocation.line))
    assert replace(load(**request), units=100).is_quick == (engine in choice.FAST_ENGINES)
