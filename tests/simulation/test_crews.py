"""Crews of unequal workers, against Markov chains; and the other fields of people in a run."""

import numpy as np
import pytest

import lineshare
from lineshare.simulation.rules import RULES
from tests.design.helpers import line_of


def throughput(start, steps):
    """Of the chain in which `steps` gives each next state with its rate, and whether a unit comes off."""
    states, moves = [start], []
    for number, state in enumerate(states):
        for following, rate, is_output in steps(state):
            states += [following] * (following not in states)
            moves.append((number, states.index(following), rate, is_output))
    rates = np.zeros((len(states), len(states)))
    for old, new, rate, _ in moves:
        rates[new, old] += rate
        rates[old, old] -= rate
    rates[0] = 1
    chances = np.linalg.solve(rates, np.eye(len(states))[0])
    return sum(chances[old] * rate for old, _, rate, is_output in moves if is_output)


def crew_behind_one(first, crew, buffer):
    """A state is the units that wait, a blocked one included, and the idle members from the longest on."""

    def steps(state):
        waiting, idle = state
        if waiting <= buffer:
            yield (waiting + (not idle), idle[1:]), 1 / first, False
        for member in set(range(len(crew))) - set(idle):
            yield ((waiting - 1, idle) if waiting else (0, (*idle, member))), 1 / crew[member], True

    return 1 / throughput((0, tuple(range(len(crew)))), steps)


def crew_before_one(crew, last, buffer):
    """A state is the units at or before the last station, and the blocked members from the longest on."""

    def steps(state):
        units, blocked = state
        for member in set(range(len(crew))) - set(blocked):
            yield (
                ((units + 1, blocked) if units <= buffer else (units, (*blocked, member))),
                1 / crew[member],
                False,
            )
        if units:
            yield (units - (not blocked), blocked[1:]), 1 / last, True

    return 1 / throughput((0, ()), steps)


def staffed(line, **crews):
    workers = [(station, fields) for station, crew in crews.items() for fields in crew]
    return line | {"workers": [{"id": n, "station": at, **own} for n, (at, own) in enumerate(workers)]}


def pace(line, rule="none", **fields):
    fields = {"distribution": "exponential", "units": 60_000, "replications": 5, "buffers": [1]} | fields
    return lineshare.simulate({"line": line}, rules=[rule], **fields).runs[0].cycle_time.mean


@pytest.mark.parametrize("buffer", [0, 2])
def test_a_crew_behind_one_worker(buffer):
    line = staffed(line_of({"A": 25}, {"B": 60}), S1=[{}], S2=[{"speed": 0.2}, {}, {"times": {"B": 35}}])
    assert pace(line, buffers=[buffer]) == pytest.approx(
        crew_behind_one(25, [300, 60, 35], buffer), rel=0.006
    )


@pytest.mark.parametrize("buffer", [0, 2])
def test_a_crew_before_one_worker(buffer):
    line = staffed(line_of({"A": 60}, {"B": 35}), S1=[{}, {"speed": 0.5}], S2=[{}]) | {
        "planned_efficiency": 0.8
    }
    assert pace(line, buffers=[buffer]) == pytest.approx(
        crew_before_one([60, 120], 35, buffer) / 0.8, rel=0.006
    )


@pytest.mark.parametrize(
    ("times", "expected"),
    [({"A": 40, "C": 1}, 1 / (1 / 50 + 1 / 120)), ({"A": 1, "C": 40}, 1 / (1 / 57 + 1 / 141))],
)
def test_each_member_keeps_or_receives_a_shared_task_at_their_own_time(times, expected):
    line = line_of({"A": times["A"], "B": 20}, {"C": times["C"]}) | {"away_factor": 1.5, "handover_time": 4}
    slow = [
        {},
        {"times": {"A": 2 * times["A"], "B": 80 if times["A"] > 1 else 78 + 2 / 3, "C": 2 * times["C"]}},
    ]
    quick = [{"speed": 10}]
    line = staffed(line, S1=slow, S2=quick) if times["A"] > 1 else staffed(line, S1=quick, S2=slow)
    halves = [{"id": "S1", "tasks": [{"id": "A", "share": 1}, {"id": "B", "share": 0.5}]}]
    halves.append({"id": "S2", "tasks": [{"id": "B", "share": 0.5}, {"id": "C", "share": 1}]})
    assert pace(line, "random", plan={"stations": halves}, buffers=[30]) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("rule", RULES)
def test_under_every_rule_the_members_count_with_their_own_times(rule):
    def line(speed):
        return staffed(line_of({"A": 60}), S1=[{"speed": 2}, {"speed": speed}]) | {"planned_efficiency": 0.5}

    rates = [1 / pace(line(speed), rule, units=20_000, replications=2) for speed in (0.5, 1)]
    if rule != "bucket_brigade":
        assert rates[0] == pytest.approx((2.5 + (rule == "floater")) / 120, rel=0.03)
    assert rates[1] > rates[0] * 1.03


def test_the_line_as_it_stands_runs_without_the_absent():
    line = staffed(line_of({"A": 60}, {"B": 20}), S1=[{}, {}], S2=[{}])
    assert pace(line, absent=[0], distribution="deterministic") == pytest.approx(60)
    result = lineshare.simulate({"line": line}, absent=[2], units=200)
    assert "none" not in [run.rule for run in result.runs]
    assert {run.heads for run in result.runs} == {2}


def test_a_run_counts_the_prices_of_training():
    line = staffed(
        line_of({"A": 30, "B": 20}, {"C": 30}),
        S1=[{"training": {"C": 7}}],
        S2=[{"training": {"A": 1, "B": 400}}],
    )
    planned, craft = lineshare.simulate({"line": line}, rules=["cyclic", "craft"], units=200).runs
    assert (planned.sharing_cost, planned.training.tasks, planned.training.cost) == (420, 1, 420)
    assert craft.training.cost == 80 + 408


def test_recommend_fills_the_floor_space_of_each_station_and_no_more():
    line = line_of({"A": 30}, {"B": 30}, {"C": 30}, {"D": 30})
    line["stations"] = [
        {"id": "S1", "max_buffer": 0},
        {"id": "S2", "max_buffer": 1},
        {"id": "S3"},
        {"id": "S4"},
    ]
    assert lineshare.recommend({"line": line}, budget=0, cv=1, max_buffer=2).buffers == (0, 1, 2)
    line["stations"] = [{"id": f"S{number}", "max_buffer": 14} for number in range(1, 5)]
    assert lineshare.recommend({"line": line}, budget=0, cv=1).buffers == (14, 14, 14)
