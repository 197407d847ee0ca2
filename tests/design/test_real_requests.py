"""What users see of real lines: refusals, warnings, explanations, given plans and files."""

import json
from pathlib import Path

import pytest

import lineshare
from lineshare.reports.formats import FORMATS
from lineshare.reports.study import Study
from tests.design.helpers import line_of, request_for, shares, solved

EXAMPLES = Path(__file__).parents[2] / "examples"
TWO_MODELS = [{"id": "x", "demand": 3}, {"id": "y", "demand": 1}]


def line(tasks=None, **fields):
    """50 s at S1 and 30 s at S2."""
    return line_of({"A": 30, "B": 20}, {"C": 30}, **(tasks or {})) | fields


def stations(**first):
    return [{"id": "S1", **first}, {"id": "S2"}]


def draft(*stations):
    def task(entry):
        return {"id": entry} if isinstance(entry, str) else {"id": entry[0], "share": entry[1]}

    return {"stations": [{"id": f"S{n}", "tasks": list(map(task, s))} for n, s in enumerate(stations, 1)]}


@pytest.mark.parametrize(
    ("given", "fields", "pointer", "words"),
    [
        (
            line({"A": {"model_times": {"a/b": 1}}}, models=TWO_MODELS),
            {},
            "/line/tasks/0/model_times/a~1b",
            "model a/b",
        ),
        (
            line({"A": {"model_times": {"x": -1}}}, models=TWO_MODELS),
            {},
            "/line/tasks/0/model_times/x",
            "at least 0",
        ),
        (
            {"tasks": [{"id": "A", "model_times": {"x": 1}}], "models": TWO_MODELS},
            {},
            "/line/tasks/0/time",
            "one for y",
        ),
        (line(models=[{"id": "x", "demand": 0}]), {}, "/line/models", "demand above 0"),
        (line(models=TWO_MODELS * 2), {}, "/line/models/2/id", "more than once"),
        (line(models=[{"id": n, "demand": 1} for n in range(51)]), {}, "/line/models", "the limit is 50"),
        (line(stations=stations(mtbf=9)), {}, "/line/stations/0/mttr", "needs mttr"),
        (line({"B": {"allowed_stations": ["S9"]}}), {}, "/line/tasks/1/allowed_stations/0", "S9"),
        (line(together=[["A", "Z"]]), {}, "/line/together/0/1", "Z is not a task"),
        (
            line(together=[["A", "B"], ["B", "C"]], apart=[["A", "C"]]),
            {},
            "/line/apart/0/1",
            "`together` puts them",
        ),
        (
            line(workers=[{"id": 1, "station": "S9"}, {"id": 2}]),
            {"layout": "keep"},
            "/line/workers/0/station",
            "S9",
        ),
        (
            line(workers=[{"id": n, "times": {"B": None}} for n in (1, 2)]),
            {},
            "/line/tasks/1",
            "no worker can do",
        ),
        (
            line(workers=[{"id": 1, "times": {"Z": 1}}, {"id": 2}]),
            {},
            "/line/workers/0/times/Z",
            "not a task",
        ),
        (
            line(workers=[{"id": n, "station": "S1"} for n in (1, 2, 3)], stations=stations(operators=2)),
            {},
            "/line/stations/0/operators",
            "3 workers are at S1",
        ),
        (line(), {"operator_count": 1}, "/operator_count", "needs an operator"),
        (line(), {"max_model_load": 50}, "/max_model_load", "lists models"),
        (line(), {"closed_stations": ["S1"]}, "/closed_stations", "needs layout rebalance"),
        (line(), {"closed_stations": ["S9"], "layout": "rebalance"}, "/closed_stations/0", "no station S9"),
        (line(), {"goal": "min_cost", "demand": 5}, "/horizon", "demand needs horizon"),
        (line(), {"goal": "min_cost", "demand": 0, "horizon": 1}, "/demand", "above 0"),
        (line(), {"goal": "min_cost", "demand": 1, "horizon": 1, "cycle_time": 1}, "/demand", "either"),
        (
            line(),
            {"goal": "given_plan", "plan": draft("AB", "")},
            "/plan/stations",
            "leaves out tasks of the line: C",
        ),
        (
            line(),
            {"goal": "given_plan", "plan": draft("AB", "CZ")},
            "/plan/stations/1/tasks/1",
            "not in the line",
        ),
    ],
)
def test_bad_input_is_refused_with_its_place(given, fields, pointer, words):
    if "S9" in json.dumps(given.get("workers")):
        given["stations"] = stations()
    with pytest.raises(lineshare.InvalidInput) as refusal:
        request_for(given, **fields)
    assert [words in fault.detail for fault in refusal.value.faults if fault.pointer == pointer] == [True]


def test_features_that_only_scale_keep_the_fast_engine_and_the_quick_lane():
    given = line(
        {"A": {"model_times": {"y": 70}, "needs": ["drill"]}},
        models=TWO_MODELS,
        stations=stations(operators=2, mtbf=50, mttr=50),
    )
    result = solved(given)
    assert (request_for(given).is_quick, result["method"], result["plan"]["cycle_time"]) == (
        True,
        "sweep",
        45,
    )
    assert result["plan"]["stations"][0]["model_loads"] == pytest.approx({"x": 35, "y": 75})


def test_the_helpers_extra_takes_back_part_of_the_gain():
    # 30 + 20 s = 30 + 27 (1 - s)
    plan = solved(line(away_factor=1.2, handover_time=3))["plan"]
    assert (plan["cycle_time"], shares(plan)[0]["B"]) == pytest.approx((30 + 540 / 47, 27 / 47))


def test_the_explanation_names_the_equipment_to_add_and_what_holds_the_line_back():
    needy = {"B": {"needs": ["press"], "share_cost": 100}}
    bought = solved(line(needy, equipment=[{"id": "press", "cost": 900}]))
    assert (bought["plan"]["cost"], bought["plan"]["equipment_added"]) == (
        1000,
        [{"station": "S2", "id": "press", "count": 1, "cost": 900}],
    )
    assert "press at S2" in bought["explanation"]
    banned = solved(line(needy, equipment=[{"id": "press", "cost": None}], together=[["C"]]), min_share=0.1)
    assert (
        "held back by the ban on adding equipment press; otherwise the line could reach 40 s"
        in banned["explanation"]
    )


def test_a_request_that_cannot_be_met_names_only_the_restrictions_that_conflict():
    given = line(
        {"A": {"pinned": True}, "B": {"allowed_stations": ["S1"]}, "C": {"pinned": True}}, apart=[["A", "B"]]
    )
    result = solved(given, layout="rebalance", min_share=0.2)
    assert (result["status"], result["conflicts"]) == (
        "infeasible",
        ["tasks A, B being apart", "task A being pinned to S1", "task B being allowed only at S1"],
    )
    assert all(words in result["explanation"] for words in result["conflicts"])
    assert "as it stands breaks a restriction" in result["warnings"][-1]


@pytest.mark.parametrize(
    ("given", "fields", "words", "cure"),
    [
        (line_of({"A": 30.1, "B": 30}, {"C": 60}), {}, "only 1 unit in 600", {"min_share": 0.1}),
        (line(stations=stations(buffer=0)), {}, "Use simulate", {"budget": 0}),
        (line({"B": {"share_cost": 900}}), {}, "mix money with time", {"line": line()}),
        (
            line({"A": {"model_times": {"y": 90}}}, models=TWO_MODELS),
            {},
            "On model y",
            {"max_model_load": 200},
        ),
        (
            line(stations=stations(mtbf=6000, mttr=600)),
            {},
            "Stops at S1",
            {"line": line(stations=stations(mtbf=60, mttr=6))},
        ),
    ],
)
def test_a_plan_that_would_mislead_carries_a_warning(given, fields, words, cure):
    assert [words in warning for warning in solved(given, **fields)["warnings"]] == [True]
    assert solved(**{"line": given, **fields, **cure})["warnings"] == []


def test_a_given_plan_lists_every_rule_that_it_breaks_and_keeps_its_shares():
    tasks = {
        "A": {"pinned": True, "needs": ["press"]},
        "B": {"allowed_stations": ["S1"]},
        "C": {"predecessors": ["A"]},
    }
    given = line(tasks, equipment=[{"id": "press", "cost": None}], apart=[["A", "C"]])
    result = solved(given, goal="given_plan", plan=draft([("B", 0.95)], "BCA"), min_share=0.1, cycle_time=55)
    assert (result["status"], result["plan"]["cycle_time"]) == ("infeasible", pytest.approx(61))
    expected = (
        "before its predecessors",
        "pinned",
        "allowed_stations",
        "apart",
        "press",
        "target",
        "min_share",
    )
    assert len(result["violations"]) == len(expected)
    assert all(words in violation for words, violation in zip(expected, result["violations"], strict=True))


def test_open_shares_are_chosen_beside_given_ones():
    given = line_of({"A": 30, "B": 20}, {"C": 20, "D": 20}, {"E": 10})
    plan = solved(given, goal="given_plan", plan=draft(["A", ("B", 0.1)], "BCD", "DE"))["plan"]
    assert (plan["cycle_time"], shares(plan)[1]) == (
        pytest.approx(38),
        pytest.approx({"B": 0.9, "C": 1, "D": 0}),
    )


def test_a_file_of_workers_times_is_read_with_or_without_its_end_mark(tmp_path):
    for end in ("-1 -1\r\n", ""):
        (path := tmp_path / "small.txt").write_text(f"3\n4 Inf\n2 6\n9 3\n1 2\n2 3\n{end}")
        plan = lineshare.solve(lineshare.read_line(path), max_shared_tasks=0).plan
        assert (plan.cycle_time, [station.worker for station in plan.stations]) == (6, ["W1", "W2"])
    path.write_text("3\n4 Inf\n2 6 1\n9 3\n")
    with pytest.raises(lineshare.InvalidInput, match="Line 3: expected 2 times of task 2"):
        lineshare.read_line(path)


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("coffee_machines", {"max_model_load": 90}),
        ("polo_shirts", {"goal": "min_operators", "demand": 750, "horizon": 480}),
    ],
)
def test_the_examples_come_back_whole_and_their_reports_show_the_plans_loads(name, fields):
    read = lineshare.read_line(EXAMPLES / f"{name}.json")
    assert lineshare.read_line(lineshare.to_dict(read)) == read
    result = lineshare.to_dict(lineshare.solve(read, **fields))
    study = Study("solve", {"line": lineshare.to_dict(read), **fields}, result)
    assert [place.load for place in study.after] == pytest.approx(
        [s["load"] for s in result["plan"]["stations"]]
    )
    assert [place.load for place in study.before] == pytest.approx(
        [s["load"] for s in result["baseline"]["stations"]]
    )
    assert all(each.write(study) for each in FORMATS.values())
