"""The library, as a program would call it."""

import json
from pathlib import Path

import pytest

import lineshare

PUMP_FILE = Path(__file__).parents[1] / "examples" / "pump.json"


def test_a_line_is_read_solved_and_simulated():
    line = lineshare.read_line(PUMP_FILE)
    plan = lineshare.solve(line, goal="min_cost", cycle_time=47).plan
    assert (plan.cycle_time, plan.cost) == (pytest.approx(47), 800)
    (run,) = lineshare.simulate(line, plan, rules=["cyclic"], distribution="deterministic", buffers=[9]).runs
    assert run.cycle_time.mean == pytest.approx(47, rel=1e-3)


def test_a_line_survives_the_trip_through_its_json_form():
    document = json.loads(PUMP_FILE.read_text())
    document["stations"] = [
        {"id": "Body", "buffer": None},
        {"id": "Rotor", "speed": 2},
        {"id": "Close"},
        {"id": "Pack"},
    ]
    document["tasks"][0] |= {"cv": 0, "pinned": True, "move_cost": 0}
    line = lineshare.read_line(document)
    assert lineshare.read_line(json.loads(json.dumps(lineshare.to_dict(line)))) == line


def test_tasks_are_reordered_within_a_station_with_a_warning():
    tasks = [
        {"id": "B", "time": 1, "station": 1, "predecessors": ["A"]},
        {"id": "A", "time": 1, "station": 1},
    ]
    result = lineshare.solve(lineshare.read_line({"tasks": tasks}))
    assert [task.id for task in result.plan.stations[0].tasks] == ["A", "B"]
    assert "reordered" in result.warnings[0]


def test_bad_input_raises_with_every_fault():
    with pytest.raises(lineshare.InvalidInput) as raised:
        lineshare.solve({"tasks": [{"id": "A", "time": -1, "station": 1}]}, buget=3)
    assert {fault.pointer for fault in raised.value.faults} == {"/line/tasks/0/time", "/buget"}


def test_each_loop_is_reported_with_just_its_own_tasks():
    waits_for = {"X": ["A"], "A": ["B"], "B": ["A"], "C": ["X", "D"], "D": ["E"], "E": ["C"], "F": ["E"]}
    with pytest.raises(lineshare.InvalidInput) as raised:
        lineshare.read_line(
            {"tasks": [{"id": i, "time": 1, "predecessors": p} for i, p in waits_for.items()]}
        )
    assert [fault.detail.rpartition(": ")[2] for fault in raised.value.faults] == ["A, B, A.", "C, D, E, C."]


@pytest.mark.parametrize("slip", ["CAFÉ", " Café ", "Café.", "Cafe\u0301", "Ｃafé"])
def test_station_ids_that_look_alike_get_a_warning_unless_both_are_listed(slip):
    tasks = [{"id": 1, "time": 1, "station": "Café"}, {"id": 2, "time": 1, "station": slip}]
    (warning,) = lineshare.read_line({"tasks": tasks}).warnings
    assert "two stations" in warning
    assert lineshare.read_line({"tasks": tasks, "stations": [{"id": "Café"}, {"id": slip}]}).warnings == ()
