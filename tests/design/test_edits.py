"""Changes made by hand, as part of a request."""

import random

import pytest

import lineshare
from lineshare.model.errors import InvalidInput
from tests.design.helpers import assert_frontier, figures, line_of, request_for, shares, solved
from tests.design.real_enumeration import Rules, frontier_of, random_request

PUMP = line_of({"A": 30, "B": 20, "C": 10}, {"D": 20}, {"E": 10}, C={"move_cost": 3})
LAYOUTS = ["keep", "resequence", "rebalance"]


def order_of(plan):
    return [" ".join(task["id"] for task in station["tasks"]) for station in plan["stations"]]


def with_random_edits(seed):
    rng, request = random.Random(seed), random_request(seed, ["resequence", "rebalance"])
    line = request["line"]
    stations = [s["id"] for s in line["stations"] if s["id"] not in request.get("closed_stations", ())]
    tasks = [task for task in line["tasks"] if not task.get("pinned") and task.get("shareable", True)]
    shared, moved = rng.sample(tasks, 2)
    earlier = [task["id"] for task in line["tasks"] if task["id"] < moved["id"]]
    edits = [
        {"task": shared["id"], "station": rng.choice(stations[:-1]), "share": rng.choice([0.35, 0.6])},
        {"task": moved["id"], "station": rng.choice(stations)}
        | ({"after": rng.choice(earlier)} if earlier and rng.random() < 0.5 else {}),
    ]
    return request | {"edits": rng.sample(edits, rng.randint(1, 2))}


@pytest.mark.parametrize("seed", range(60))
def test_the_frontier_from_edits_matches_enumeration(seed):
    request = with_random_edits(seed)
    assert_frontier(request, frontier_of(Rules(request).options()))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_move_beyond_the_layouts_reach_is_kept_and_paid_for(layout):
    result = solved(PUMP, layout=layout, budget=3, edits=[{"task": "C", "station": "S3"}])
    assert order_of(result["plan"]) == ["A B", "D", "C E"]
    assert (figures(result["plan"]), result["baseline"]["cycle_time"]) == ((3, 50), 60)
    assert "from 60 s to 50 s" in result["explanation"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    "goal",
    [
        {},
        {"goal": "frontier"},
        {"goal": "min_cost", "cycle_time": 46},
        {"goal": "max_profit", "unit_margin": 1, "horizon": 1},
        {"goal": "min_operators", "cycle_time": 25},
    ],
)
def test_a_share_holds_under_every_goal(layout, goal):
    plan = solved(PUMP, layout=layout, **goal, edits=[{"task": "B", "station": "S1", "share": 0.25}])["plan"]
    assert (shares(plan)[0]["B"], shares(plan)[1]["B"]) == (0.25, 0.75)
    assert plan["cost"] >= 20


@pytest.mark.parametrize("layout", LAYOUTS)
def test_two_shares_may_be_fixed_at_one_boundary(layout):
    edits = [{"task": "B", "station": "S1", "share": 0.2}, {"task": "C", "station": "S1", "share": 0.7}]
    result = solved(PUMP, layout=layout, budget=30, edits=edits)
    assert order_of(result["plan"]) == ["A C B", "C B D", "E"]
    assert (result["status"], result["plan"]["cycle_time"]) == ("optimal", pytest.approx(41))


def test_fixed_shares_that_leave_no_plan_are_seen_without_a_search():
    chain = line_of({"A": 9, "B": 9, "C": 9}, {"D": 1}, B={"predecessors": ["A"]}, C={"predecessors": ["B"]})
    edits = [{"task": task, "station": "S1", "share": 0.5} for task in "AC"]
    for fields in ({"edits": edits}, {"edits": edits[1:], "max_shared_tasks": 0}):
        result = solved(chain, layout="rebalance", **fields)
        assert (result["status"], result["method"]) == ("infeasible", "bound")


def test_a_place_in_the_order_decides_what_can_be_passed_on():
    line = line_of({"A": 10, "B": 30}, {"C": 20}, B={"shareable": False})
    assert solved(line)["plan"]["cycle_time"] == 40
    for edit in ({"task": "A", "after": "B"}, {"task": "B", "before": "A"}):
        assert order_of(solved(line, edits=[edit])["plan"]) == ["B", "A C"]


@pytest.mark.parametrize("edit", [{"task": "C", "after": "A"}, {"task": "C", "before": "B"}])
def test_a_task_is_put_right_beside_the_one_that_is_named(edit):
    assert order_of(solved(PUMP, budget=0, edits=[edit])["plan"]) == ["A C B", "D", "E"]


def test_an_edit_that_is_not_fixed_only_says_where_a_task_starts():
    line = line_of({"A": 10, "B": 20}, {"C": 1}, {"D": 30}, {"E": 1})
    loose = {"task": "B", "station": "S3", "after": "D", "fixed": False}
    result = solved(line, max_shared_tasks=0, edits=[loose])
    assert (order_of(result["plan"]), result["plan"]["cost"]) == (["A", "C", "D", "B E"], 20)


def test_edits_give_a_new_line_an_order_to_keep_and_may_empty_a_station():
    line = {
        "tasks": [{"id": "A", "time": 30}, {"id": "B", "time": 20}],
        "stations": [{"id": n} for n in "PQR"],
    }
    edits = [{"task": task, "station": "P", "fixed": False} for task in "AB"]
    result = solved(line, layout="keep", closed_stations=["Q"], edits=edits)
    assert (order_of(result["plan"]), result["plan"]["cycle_time"]) == (["A", "A B"], pytest.approx(25))


def test_a_move_out_of_a_closed_station_is_explained():
    result = solved(PUMP, closed_stations=["S2"], budget=20, edits=[{"task": "D", "station": "S3"}])
    assert "by moving task D, at a cost of 20" in result["explanation"]


def test_a_stations_operators_can_be_edited():
    result = solved(PUMP, edits=[{"station": "S1", "operators": 2}], budget=0)
    assert (result["plan"]["cycle_time"], result["baseline"]["cycle_time"]) == (30, 60)
    assert "from 60 s to 30 s" in result["explanation"]


def test_an_edit_of_operators_is_never_dropped_without_a_word():
    edits, plan = [{"station": "S3", "operators": 2}], solved(PUMP, budget=0)["plan"]
    undone = solved(PUMP, goal="given_plan", plan=plan, edits=edits)
    assert undone["violations"] == ["The plan undoes an edit: 2 operators at S3."]
    del plan["stations"][2]["operators"]
    assert solved(PUMP, goal="given_plan", plan=plan, edits=edits)["plan"]["stations"][2]["operators"] == 2
    fewer = solved(PUMP, goal="min_stations", cycle_time=60, edits=edits)
    assert any("does without S3" in warning for warning in fewer["warnings"])


def test_a_share_at_the_last_station_takes_one_more():
    edits = [{"task": "B", "station": "S1", "share": 0.5}]
    result = solved(line_of({"A": 5, "B": 5}), goal="min_stations", cycle_time=20, edits=edits)
    assert (result["status"], order_of(result["plan"])) == ("optimal", ["A B", "B"])


def test_a_share_at_the_last_station_is_explained():
    result = solved(PUMP, edits=[{"task": "E", "station": "S3", "share": 0.5}])
    assert "at S3 and the next station, but the plan must end at S3" in result["explanation"]


def test_an_edit_is_named_among_conflicts_and_violations():
    edits = [{"task": "C", "station": "S2"}]
    result = solved(PUMP | {"apart": [["C", "D"]]}, edits=[*edits, {"task": "D", "station": "S2"}])
    assert result["conflicts"] == [
        "task C being fixed at S2",
        "task D being fixed at S2",
        "tasks C, D being apart",
    ]
    given = solved(PUMP, goal="given_plan", plan=solved(PUMP, budget=0)["plan"], edits=edits)
    assert given["violations"] == ["The plan undoes an edit: task C being fixed at S2."]


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ([{"task": "Z", "station": "S1"}], "no task Z"),
        ([{"task": "A", "station": "S9"}], "no station S9"),
        ([{"task": "A"}], "Give task A a station"),
        ([{"station": "S1"}], "just a station and its operators"),
        ([{"task": "A", "after": "B", "share": 0.5}], "needs a station"),
        ([{"task": "A", "station": "S2"}, {"task": "A", "station": "S3"}], "same subject"),
        ([{"task": "A", "after": "B"}, {"task": "B", "after": "A"}], "waits for the next"),
        ([{"task": "D", "station": "S1"}], "pinned to S2"),
    ],
)
def test_an_edit_that_cannot_be_obeyed_is_refused(edits, words):
    with pytest.raises(InvalidInput, match=words) as refusal:
        request_for(line_of({"A": 3, "B": 2}, {"D": 2}, {"E": 1}, D={"pinned": True}), edits=edits)
    assert [fault.code for fault in refusal.value.faults] == ["edits"]


def test_recommend_goes_on_from_the_edits_and_its_rule_keeps_a_fixed_share():
    edits = [{"task": "C", "station": "S3"}, {"task": "B", "station": "S1", "share": 0.25}]
    result = lineshare.to_dict(lineshare.recommend(PUMP, cv=0.5, edits=edits, time_limit=10))
    assert ("C" in shares(result["plan"])[2], shares(result["plan"])[0]["B"]) == (True, 0.25)
    in_run = {task["id"]: task["share"] for task in result["simulated"]["stations"][0]["kept"]}
    assert in_run["B"] == pytest.approx(0.25, abs=0.01)
    assert result["cost"] >= 23
    assert result["baseline"]["cycle_time"]["mean"] > 59
