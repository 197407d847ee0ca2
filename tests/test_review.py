"""The check behind the page's board, against figures worked out by hand and against solve."""

import json
from pathlib import Path

import pytest

import lineshare
from lineshare.design.review import review
from lineshare.formats.review import ReviewRequestSchema, ReviewSchema
from lineshare.formats.schema import dump, load

EXAMPLES = Path(__file__).parents[1] / "examples"
TASKS = [
    {"id": "A", "time": 30, "station": "Left"},
    {"id": "A 2", "time": 20, "station": "Left", "predecessors": ["A"]},
    {"id": "C", "time": 30, "station": "Left side", "needs": ["press"]},
]


def checked(line, plan=None, **limits):
    """`plan` lists each station's tasks, with a share after the id where that is not 1."""
    request = {"line": line, **limits}
    if plan:
        parts = {
            id: [(task, 1) if isinstance(task, str) else task for task in own] for id, own in plan.items()
        }
        stations = [{"id": id, "tasks": [{"id": t, "share": s} for t, s in own]} for id, own in parts.items()]
        request["plan"] = {"stations": stations}
    return dump(ReviewSchema, review(load(ReviewRequestSchema, request)))


def test_each_tasks_load_counts_the_helper_the_operators_and_the_stops():
    stations = [{"id": "Left"}, {"id": "Left side", "operators": 2, "mtbf": 80, "mttr": 20}]
    line = {"tasks": TASKS, "stations": stations, "away_factor": 1.5, "handover_time": 2}
    answer = checked(line, {"Left": ["A", ("A 2", 0.25)], "Left side": [("A 2", 0.75), "C"]})
    loads = [task["load"] for station in answer["stations"] for task in station["tasks"]]
    assert loads == pytest.approx([30, 5, 0.75 * 32 / 1.6, 30 / 1.6])
    assert (answer["cycle_time"], answer["baseline_cycle_time"], answer["cost"]) == (35, 50, 20)
    assert answer["violations"] == []


@pytest.mark.parametrize("name", ["coffee_machines", "polo_shirts"])
def test_a_solved_plan_has_the_figures_that_solve_gave(name):
    line = json.loads((EXAMPLES / f"{name}.json").read_text())
    plan = lineshare.to_dict(lineshare.solve(line, time_limit=2).plan)
    answer = dump(ReviewSchema, review(load(ReviewRequestSchema, {"line": line, "plan": plan})))
    assert (answer["cycle_time"], answer["cost"], answer["violations"]) == (
        plan["cycle_time"],
        plan["cost"],
        [],
    )
    assert [s["load"] for s in answer["stations"]] == pytest.approx([s["load"] for s in plan["stations"]])


MOVED = {"Left": ["A"], "Left side": ["C", "A 2"]}
SHARED = {"Left": ["A", ("A 2", 0.05)], "Left side": [("A 2", 0.95), "C"]}
ZONED = [TASKS[0], {**TASKS[1], "allowed_stations": ["Left"]}, TASKS[2]]
WORKERS = [{"id": "Ann", "station": "Left"}, {"id": "Bo", "station": "Left side", "times": {"A 2": None}}]


@pytest.mark.parametrize(
    ("line", "plan", "limits", "pointer"),
    [
        ({}, {"Left": ["A 2", "A"], "Left side": ["C"]}, {}, "/stations/0/tasks/0"),
        ({"tasks": ZONED}, MOVED, {}, "/stations/1/tasks/1"),
        ({"together": [["A 2", "A"]]}, MOVED, {}, "/stations/1/tasks/1"),
        ({"apart": [["C", "A 2"]]}, MOVED, {}, "/stations/1/tasks/0"),
        ({"workers": WORKERS}, MOVED, {}, "/stations/1/tasks/1"),
        ({"equipment": [{"id": "press", "cost": None}]}, {"Left": ["A", "A 2", "C"]}, {}, "/stations/0"),
        ({}, SHARED, {"min_share": 0.1}, "/stations/1/tasks/0"),
        ({}, MOVED, {"max_equipment": 0}, "/stations/1"),
        ({}, MOVED, {"closed_stations": ["Left side"]}, "/stations/1"),
        ({}, SHARED, {"max_shared_tasks": 0}, ""),
    ],
)
def test_a_broken_rule_points_at_its_place_though_names_begin_alike(line, plan, limits, pointer):
    [violation] = checked({"tasks": TASKS, **line}, plan, **limits)["violations"]
    assert violation["pointer"] == pointer


def test_tasks_and_workers_without_a_station_may_wait():
    tasks = [{"id": "A", "time": 30}, {"id": "B", "time": 20, "predecessors": ["A"]}]
    line = {"tasks": tasks, "together": [["A", "B"]], "workers": [{"id": "Ann", "speed": 2}]}
    assert checked(line)["unplaced"] == ["A", "B"]
    answer = checked(line, {"S1": ["B"]})
    assert (answer["unplaced"], answer["cycle_time"], answer["stations"][0]["load"]) == (["A"], None, 20)
    assert answer["violations"] == []
    assert "No worker is placed at S1" in answer["warnings"][0]


def test_a_plan_that_leaves_out_a_task_with_a_station_is_refused():
    with pytest.raises(lineshare.InvalidInput, match="leaves out tasks of the line: C"):
        checked({"tasks": TASKS}, {"Left": ["A", "A 2"]})
