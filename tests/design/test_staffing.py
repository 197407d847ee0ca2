"""People and machines: cases that can be checked on paper, and what is refused."""

import pytest

import lineshare
from tests.design.helpers import figures, line_of, solved


def chain(*times):
    return [{"id": n, "time": t, "predecessors": [n - 1] * bool(n)} for n, t in enumerate(times)]


def heads(result):
    return [station["operators"] for station in result["plan"]["stations"]]


def posts(result):
    return {person["id"]: person["station"] for person in result["plan"]["people"]}


def buttonholes(**kind):
    line = line_of({"A": 90}, {"B": 30}, A={"needs": ["BH"]}, B={"pinned": True})
    line["equipment"] = [{"id": "BH", **kind}]
    return solved(line, goal="min_operators", cycle_time=30, max_shared_tasks=0)


def test_one_machine_for_three_operators_gets_a_warning():
    result = buttonholes(cost=None)
    assert heads(result) == [3, 1]
    assert ["per_operator" in each and "BH at S1" in each for each in result["warnings"]] == [True]


def test_a_machine_for_each_operator_that_cannot_be_added_is_named():
    result = buttonholes(cost=None, per_operator=True)
    assert (result["status"], result["conflicts"][-1]) == ("infeasible", "the ban on adding equipment BH")


@pytest.mark.parametrize(
    ("owned", "bought", "moved"), [({}, 2, 0), ({"owned": 2}, 1, 1), ({"owned": 9}, 0, 2)]
)
def test_only_machines_beyond_those_owned_are_bought(owned, bought, moved):
    result = buttonholes(cost=500, per_operator=True, **owned)
    plan = result["plan"]
    assert (heads(result), plan["cost"], plan["stations"][0]["equipment"]) == (
        [3, 1],
        500 * bought,
        {"BH": 3},
    )
    assert sum(each["count"] for each in plan["equipment_added"]) == bought
    assert plan["equipment_moved"] == [{"id": "BH", "count": moved, "from": None, "to": "S1"}][:moved]
    assert not any("per_operator" in warning for warning in result["warnings"])


@pytest.mark.parametrize(
    ("efficiency", "fields", "people", "most"),
    [(1, {}, 9, 5), (1, {"max_shared_tasks": 0}, 10, 5), (0.8, {}, 12, 6), (1, {"max_operators": 9}, 9, 9)],
)
def test_a_target_alone_counts_the_people_of_a_line_with_no_stations(efficiency, fields, people, most):
    line = {"tasks": chain(30, 135, 28, 55, 20), "planned_efficiency": efficiency}
    result = solved(line, demand=100, horizon=3000, **fields)
    assert (result["status"], sum(heads(result)), max(heads(result)) <= most) == ("optimal", people, True)
    stations = result["plan"]["stations"]
    assert [s["id"] for s in stations if s["tasks"]] == [f"S{n + 1}" for n in range(len(stations))]


def test_a_target_alone_on_a_running_line_asks_for_the_least_cost():
    line = line_of({"A": 30, "B": 20}, {"C": 30})
    assert solved(line, cycle_time=45) == solved(line, goal="min_cost", cycle_time=45)


def test_the_fewest_workers_are_the_quick_ones():
    workers = [{"id": speed, "speed": speed / 10} for speed in (5, 15, 6, 16)]
    result = solved({"tasks": chain(30, 30, 30), "workers": workers}, cycle_time=30)
    assert sorted(name for name, station in posts(result).items() if station) == ["15", "16"]
    assert "does not need 5, 6" in result["explanation"]


def test_the_rates_of_a_crew_add_up():
    crews = [
        {"id": "a", "station": "S1"},
        {"id": "b", "station": "S1", "speed": 0.5},
        {"id": "c", "station": "S2"},
    ]
    result = solved(line_of({"A": 60}, {"B": 20}) | {"workers": crews}, budget=0)
    assert result["baseline"]["cycle_time"] == pytest.approx(40)
    assert [(s["workers"], s["idle"]) for s in result["plan"]["stations"]] == [(["a", "b"], 0), (["c"], 0.5)]
    assert [person["idle"] for person in result["plan"]["people"]] == [0, 0, 0.5]


@pytest.mark.parametrize(("budget", "expected", "lessons"), [(400, (400, 40), 1), (399, (0, 50), 0)])
def test_training_is_weighed_against_the_gain(budget, expected, lessons):
    line = line_of({"A": 30, "B": 20}, {"C": 30}, **{task: {"share_cost": 0} for task in "ABC"})
    line["workers"] = [{"id": "a", "station": "S1"}, {"id": "b", "station": "S2", "training": {"B": 400}}]
    plan = solved(line, budget=budget)["plan"]
    assert figures(plan) == pytest.approx(expected)
    assert [p["learns"] for p in plan["people"]] == [[], [{"task": "B", "cost": 400}] * lessons]


def on_own_machines(*times):
    tasks = [task | {"station": f"S{n + 1}", "needs": [f"M{n + 1}"]} for n, task in enumerate(chain(*times))]
    return {
        "tasks": tasks,
        "equipment": [{"id": task["needs"][0], "cost": None} for task in tasks],
        "workers": [{"id": f"W{n + 1}", "station": task["station"]} for n, task in enumerate(tasks)],
    }


def test_an_empty_stations_machine_goes_where_it_is_needed():
    result = solved(on_own_machines(30, 10, 25), absent=["W2"], layout="rebalance")
    plan = result["plan"]
    assert (result["status"], plan["cycle_time"], plan["empty_stations"]) == ("optimal", 35, ["S2"])
    assert plan["equipment_moved"] == [{"id": "M2", "count": 1, "from": "S2", "to": "S3"}]
    assert posts(result) == {"W1": "S1", "W3": "S3"}
    assert "W1" not in result["explanation"], "it names what does not change"
    assert solved(on_own_machines(30, 10, 25), closed_stations=["S2"], layout="rebalance")["plan"] is None


def test_of_equal_workers_only_one_moves_to_fill_a_gap():
    line = on_own_machines(*[30] * 8, 2, 28)
    result = solved(line, absent=["W2"])
    assert (result["status"], result["plan"]["cycle_time"]) == ("optimal", 30)
    assert [(p["id"], p["station"]) for p in result["plan"]["people"] if p["station"] != p["home"]] == [
        ("W9", "S2")
    ]


def test_a_task_is_shared_across_an_empty_station():
    line = line_of({"A": 20}, {"B": 20}, {"C": 20}, A={"pinned": True}, C={"pinned": True})
    line["workers"] = [{"id": n, "station": f"S{n}"} for n in (1, 2, 3)]
    plan = solved(line, absent=[2], direction="both")["plan"]
    assert (plan["cycle_time"], plan["boundaries"][0]["to"]) == (pytest.approx(30), "S3")


CREWED = line_of({"A": 60}, {"B": 20}, A={"needs": ["M"]}) | {
    "workers": [{"id": name, "station": at} for name, at in zip("abc", ("S1", "S1", "S2"), strict=True)]
}
TWO_STATIONS = [{"id": "S1", "max_operators": 1}, {"id": "S2"}]


@pytest.mark.parametrize(
    ("line", "fields", "pointer", "words"),
    [
        (
            {"equipment": [{"id": "M", "cost": 1, "per_operator": True, "owned": 1}]},
            {},
            "/line/equipment/0/owned",
            "2 at S1",
        ),
        ({"equipment": [{"id": "M", "cost": 1, "owned": 0}]}, {}, "/line/equipment/0/owned", "1 at S1"),
        ({"stations": TWO_STATIONS}, {}, "/line/stations/0/max_operators", "2 workers"),
        ({"planned_efficiency": 0}, {}, "/line/planned_efficiency", "at most 2"),
        ({"workers": [{"id": "a", "training": {"Z": 1}}]}, {}, "/line/workers/0/training/Z", "not a task"),
        ({}, {"absent": ["a", "z"]}, "/absent/1", "no worker z"),
        ({}, {"absent": ["a", "a"]}, "/absent/1", "more than once"),
        ({}, {"absent": ["a", "b", "c"]}, "/absent", "must be present"),
        ({}, {"max_operators": 1}, "/max_operators", "S1 has 2 people"),
    ],
)
@pytest.mark.parametrize("job", [lineshare.solve, lineshare.recommend])
def test_a_contradiction_is_refused_with_its_place(job, line, fields, pointer, words):
    with pytest.raises(lineshare.InvalidInput) as refusal:
        job({"line": CREWED | line}, **fields)
    assert [(fault.pointer, words in fault.detail) for fault in refusal.value.faults] == [(pointer, True)]


def test_a_given_plan_does_without_the_absent_unless_it_names_them():
    stations = [{"id": "S1", "tasks": [{"id": "A"}]}, {"id": "S2", "tasks": [{"id": "B"}]}]
    result = solved(CREWED, goal="given_plan", plan={"stations": stations}, absent=["a"])
    assert (result["violations"], result["plan"]["cycle_time"]) == ([], 60)
    stations[0]["workers"] = ["a", "b"]
    result = solved(CREWED, goal="given_plan", plan={"stations": stations}, absent=["a"])
    assert result["violations"] == ["Worker a is at S1, but is absent."]


def test_a_plan_whose_workers_a_program_has_swapped_is_taken():
    line = line_of({"A": 60}, {"B": 20}) | {"workers": [{"id": "a", "speed": 2}, {"id": "b"}]}
    plan = solved(line, max_shared_tasks=0, budget=0)["plan"]
    plan["stations"][0]["worker"], plan["stations"][1]["worker"] = "b", "a"
    assert solved(line, goal="given_plan", plan=plan)["plan"]["cycle_time"] == 60


def crews_of_unequal_workers():
    speeds = [1.3, 0.7, 1.1, 0.9, 1.2, 0.8, 1.0, 1.25]
    return {
        "tasks": [task | {"station": f"S{n + 1}"} for n, task in enumerate(chain(40, 70, 50, 80))],
        "workers": [{"id": f"W{n}", "station": f"S{n // 2 + 1}", "speed": v} for n, v in enumerate(speeds)],
    }


@pytest.mark.parametrize(("target", "moves"), [(65, 0), (52, 1)])
def test_a_target_for_the_day_moves_no_more_people_than_it_takes(target, moves):
    """Without W7, S4 takes 80 s; W1 can leave S1 for it. Without W3, S2 takes 63.6 s."""
    absent = ["W7" if moves else "W3"]
    result = solved(crews_of_unequal_workers(), absent=absent, cycle_time=target)
    assert (result["status"], result["plan"]["cost"], result["warnings"]) == ("optimal", 0, [])
    assert sum(each["station"] != each["home"] for each in result["plan"]["people"]) == moves


def test_the_fastest_plan_for_the_day_says_how_to_get_a_quieter_one():
    result = solved(crews_of_unequal_workers(), absent=["W7"])
    assert any("set cycle_time to a pace that will do" in warning for warning in result["warnings"])


def test_posts_that_no_worker_is_listed_for_get_a_warning():
    line = on_own_machines(30, 10) | {"stations": [{"id": "S1", "operators": 2}, {"id": "S2"}]}
    assert any("3 posts but lists only 2 workers" in warning for warning in solved(line)["warnings"])


def test_a_simulation_says_what_its_gain_depends_on():
    result = lineshare.simulate(crews_of_unequal_workers(), absent=["W7"], units=200, replications=2)
    assert "The plan without W7 costs" in result.explanation
    assert "It moves W" in result.explanation


def test_recommend_moves_nobody_if_the_line_meets_the_days_target():
    brief = {"cv": 0, "max_buffer": 2, "units": 500, "replications": 2, "time_limit": 300}
    result = lineshare.recommend(crews_of_unequal_workers(), absent=["W3"], cycle_time=75, **brief)
    assert (result.target_met, result.cost, result.plan.people_moved) == (True, 0, 0)


def test_a_crew_grows_for_an_absence_only_if_the_request_allows_it():
    line = crews_of_unequal_workers()
    for task, time in zip(line["tasks"], (10, 10, 10, 200), strict=True):
        task |= {"time": time, "pinned": True}
    sizes = [
        solved(line, absent=["W0"], **limit)["plan"]["stations"][-1]["operators"]
        for limit in ({}, {"max_operators": 3})
    ]
    assert sizes == [2, 3]
