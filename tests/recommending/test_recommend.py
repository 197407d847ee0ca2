"""The recommend job, judged by the simulate job."""

from itertools import product

import pytest

from lineshare.formats.recommend import RECOMMEND_EXAMPLE, RecommendRequestSchema
from tests.simulation.support import (
    FOUR_STATIONS,
    NO_STATIONS,
    PAIR,
    Watcher,
    faults,
    line_of,
    one_run,
    plan_of,
    recommended,
    simulated,
)

THREE_STATIONS = line_of([30, 9, 14], [28, 7, 11], [39])


def sent_to_simulate(result, design, **fields):
    stations = result["line"]["stations"]
    sized = [{**station, "buffer": size} for station, size in zip(stations, design["buffers"], strict=False)]
    line = {**result["line"], "stations": [*sized, stations[-1]]}
    return one_run(design["rule"], line=line, plan=design["plan"], thresholds=design["thresholds"], **fields)


@pytest.fixture(scope="module")
def every_design():
    """Cost and cycle time of THREE_STATIONS for all shared suffixes, buffers up to 2, and thresholds."""
    designs = []
    for first, second, *buffers in product(["", "C", "BC"], ["", "F", "EF"], range(3), range(3)):
        plan = plan_of(
            dict.fromkeys("ABC", 1),
            dict.fromkeys(first, 0) | dict.fromkeys("DEF", 1),
            dict.fromkeys(second, 0) | {"G": 1},
        )
        stations = [{"id": f"S{n}", "buffer": size} for n, size in enumerate([*buffers, 0], 1)]
        choices = [
            range(1, size + 3) if shared else [0]
            for size, shared in zip(buffers, (first, second), strict=True)
        ]
        for thresholds in product(*choices):
            result = simulated(
                line={**THREE_STATIONS, "stations": stations},
                plan=plan,
                rules=["threshold"],
                thresholds=thresholds,
                cv=0.6,
                replications=4,
            )
            designs.append(
                (result["plan"]["cost"] + 4 * sum(buffers), result["runs"][0]["cycle_time"]["mean"])
            )
    return designs


@pytest.mark.parametrize("budget", [10, 22, 38])
def test_within_a_budget_it_is_as_fast_as_the_best_by_enumeration(every_design, budget):
    result = recommended(
        line=THREE_STATIONS, cv=0.6, budget=budget, buffer_cost=4, max_buffer=2, replications=4
    )
    assert result["cost"] <= budget
    assert result["cost"] == pytest.approx(result["plan"]["cost"] + 4 * sum(result["buffers"]))
    best = min(cycle_time for cost, cycle_time in every_design if cost <= budget)
    assert result["simulated"]["cycle_time"]["mean"] <= best * 1.002
    assert result["target_met"] is None


@pytest.mark.parametrize("target", [50, 53, 58])
def test_for_a_target_it_is_as_cheap_as_the_best_by_enumeration(every_design, target):
    result = recommended(line=THREE_STATIONS, cv=0.6, cycle_time=target, buffer_cost=4, max_buffer=2)
    assert result["target_met"]
    assert result["simulated"]["cycle_time"]["mean"] <= target
    assert result["cost"] <= min(cost for cost, cycle_time in every_design if cycle_time <= target * 0.995)


def test_the_design_and_its_alternatives_can_be_sent_to_simulate_as_they_are():
    result = recommended(**RECOMMEND_EXAMPLE | {"seed": 5, "time_limit": 250})
    assert [station["buffer"] for station in result["line"]["stations"][:-1]] == result["buffers"]
    assert result["alternatives"]
    for design in [result, *result["alternatives"]]:
        run = sent_to_simulate(result, design, cv=0.5, seed=5)
        assert {**run, "cycle_time_change": None} == {**design["simulated"], "cycle_time_change": None}


def test_a_balanced_line_gains_from_sharing_that_the_steady_state_has_no_use_for():
    result = recommended(line=line_of(*[[20, 10, 10]] * 3), cv=1, max_buffer=2)
    assert result["plan"]["cycle_time"] == pytest.approx(40)
    assert result["plan"]["cost"] > 0
    assert result["simulated"]["cycle_time_change"]["high"] < -0.02 * result["baseline"]["cycle_time"]["mean"]


def test_a_task_that_the_steady_state_moves_is_shared_so_that_the_line_can_react():
    line = line_of([40, 10], [30])
    moves_only = one_run("threshold", line=line, cv=1)
    result = recommended(line=line, cv=1, budget=10, max_buffer=2)
    assert moves_only["rule_data"] == []
    assert [task["id"] for task in result["simulated"]["rule_data"][0]["tasks"]] == ["B"]
    assert result["simulated"]["cycle_time"]["high"] < moves_only["cycle_time"]["low"]


def test_with_fixed_times_it_finds_the_steady_states_least_cost():
    result = recommended(line=FOUR_STATIONS, distribution="deterministic", cycle_time=45)
    assert (result["cost"], result["target_met"]) == (36, True)


def test_tasks_that_must_stay_home_do():
    line = line_of([30, 10, 10], [10, 30], [10])
    line["tasks"][1]["pinned"], line["tasks"][4]["shareable"] = True, False
    result = recommended(line=line, max_buffer=1)
    for design in [result, *result["alternatives"]]:
        listed = [[task["id"] for task in station["tasks"]] for station in design["plan"]["stations"]]
        assert (listed[0][:2], listed[1][-2:], listed[2]) == (["A", "B"], ["D", "E"], ["F"])


def test_a_slow_last_station_is_helped_only_in_both_directions():
    request = {"line": line_of([20], [10, 30]), "distribution": "deterministic", "max_buffer": 1}
    assert recommended(**request)["simulated"]["cycle_time"]["mean"] == pytest.approx(40)
    assert recommended(**request, direction="both")["simulated"]["cycle_time"]["mean"] == pytest.approx(30)


def test_a_line_without_stations_is_balanced_first():
    result = recommended(line=NO_STATIONS, station_count=2, cycle_time=42, max_buffer=2)
    assert (result["cost"], result["target_met"], result["baseline"]) == (20, True, None)
    assert [station["id"] for station in result["line"]["stations"]] == ["S1", "S2"]
    assert sent_to_simulate(result, result) == result["simulated"]


def test_a_target_out_of_reach_is_said_to_be_missed():
    result = recommended(line=PAIR, cycle_time=35, max_buffer=2)
    assert result["target_met"] is False
    assert "not met" in result["explanation"]
    assert any("ideal cycle time of 40 s" in warning for warning in result["warnings"])
    assert result["simulated"]["cycle_time"]["mean"] < 41


def test_the_same_seed_gives_the_same_result_and_progress_only_rises():
    request, watcher = {"line": PAIR, "budget": 30, "buffer_cost": 3}, Watcher(threads=2)
    result = recommended(**request)
    assert result["search_finished"]
    assert recommended(watcher, **request) == result
    assert max(watcher.reports) == pytest.approx(1)
    searching = [fraction for fraction in watcher.reports if fraction < 0.9]
    assert searching == sorted(searching)


def test_a_stopped_job_returns_a_confirmed_design():
    result = recommended(Watcher(stop_at=0.2), line=FOUR_STATIONS, budget=30, units=10_000_000)
    assert not result["search_finished"]
    assert any("was stopped" in warning for warning in result["warnings"])
    assert result["cost"] <= 30
    assert result["simulated"]["cycle_time_change"]["high"] < 0


def test_any_time_limit_gives_a_design():
    result = recommended(line=FOUR_STATIONS, budget=30, buffer_cost=1, time_limit=1e-6)
    assert not result["search_finished"]
    assert any("time limit" in warning for warning in result["warnings"])
    assert result["cost"] <= 30


def test_a_single_station_has_nothing_to_choose():
    result = recommended(line=line_of([3, 4]), distribution="deterministic")
    assert (result["rule"], result["buffers"], result["cost"]) == ("none", [], 0)


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"cycle_time": 45, "budget": 10}, "/budget", "not both"),
        ({"cycle_time": 0}, "/cycle_time", "more than 0"),
        ({"max_buffer": -1}, "/max_buffer", "at least 0"),
        ({"time_limit": 4_000}, "/time_limit", "at most 3,600"),
        ({"rules": ["cyclic"]}, "/rules", "Unknown field"),
        ({"cv": 0.5, "distribution": "deterministic"}, "/cv", "have cv 0"),
        ({"units": 10**9, "replications": 1_000}, "/units", "limit is"),
        ({"station_count": 3}, "/station_count", "has 2 stations"),
        ({"line": NO_STATIONS}, "/station_count", "give station_count"),
        ({"line": {"tasks": [*PAIR["tasks"], {"id": "Z", "time": 1}]}}, "/line/tasks", "have none: Z"),
    ],
)
def test_a_fault_is_named_at_its_place(fields, pointer, words):
    found = faults(RecommendRequestSchema, {"line": PAIR, **fields})
    assert list(found) == [pointer]
    assert words in found[pointer]


@pytest.mark.parametrize("decide_at", ["task", "start"])
def test_the_rule_is_held_against_a_fixed_pattern_on_the_same_design(decide_at):
    result = recommended(line=PAIR, cv=0.5, max_buffer=2, decide_at=decide_at)
    again = sent_to_simulate(result, result, cv=0.5, decide_at=decide_at, units=result["units"])
    pattern = sent_to_simulate(result, result | {"rule": "cyclic", "thresholds": None}, cv=0.5)
    own, fixed = (result[name]["cycle_time"]["mean"] for name in ("simulated", "pattern_run"))
    assert own == pytest.approx(again["cycle_time"]["mean"], rel=1e-3)
    assert fixed == pytest.approx(pattern["cycle_time"]["mean"], rel=0.01)
    assert "A fixed pattern" in result["explanation"]
