"""Every restriction through every kind of job, and whatever a job returns through the others."""

from dataclasses import replace

import pytest

import lineshare
from lineshare import restrictions
from lineshare.restrictions import all_restrictions
from tests.design.helpers import line_of, request_for, shares, solved
from tests.design.real_enumeration import random_request, with_strain
from tests.design.test_edits import with_random_edits

BRIEFLY = {"units": 300, "replications": 2}
PUMP = line_of({"A": 30, "B": 20}, {"C": 30})


def request_of(seed):
    return (with_random_edits, with_strain, random_request, random_request)[seed % 4](seed)


def test_the_seeds_use_every_restriction():
    used = frozenset().union(*(request_for(**request_of(seed)).fields_in_use for seed in range(40)))
    assert [
        name for name, each in all_restrictions().items() if each.features and used.isdisjoint(each.features)
    ] == []


@pytest.mark.parametrize("seed", range(40))
def test_what_recommend_returns_keeps_the_restrictions_and_every_job_takes_it(seed):
    request = request_of(seed)
    line, limits = request.pop("line"), {k: v for k, v in request.items() if k not in ("line", "layout")}
    if not all("station" in task for task in line["tasks"]):
        line["tasks"] = [
            {k: v for k, v in t.items() if k not in ("station", "pinned")} for t in line["tasks"]
        ]
    layout = "rebalance" if "closed_stations" in limits or "station" not in line["tasks"][0] else "keep"
    fastest = solved(line, layout=layout, **limits)["plan"]
    if fastest is None:
        with pytest.raises(lineshare.InvalidInput, match="No plan"):
            lineshare.recommend(line, time_limit=1, **limits, **BRIEFLY)
        return
    target = fastest["cycle_time"] * (0.9, 1.1, 1.5)[seed % 3]
    result = lineshare.to_dict(
        lineshare.recommend(line, cycle_time=target, time_limit=0.6, **limits, **BRIEFLY)
    )
    for design in (result, *result["alternatives"]):
        given = solved(result["line"], goal="given_plan", plan=design["plan"], **limits)
        assert given["violations"] == []
    for plan in (fastest, result["plan"]):
        run = lineshare.simulate(result["line"], plan=plan, rules=["cyclic"], **BRIEFLY)
        assert not [warning for warning in run.warnings if warning.startswith("The plan breaks")]


def test_recommend_misses_a_target_that_only_sharing_would_meet():
    result = lineshare.recommend(PUMP, cycle_time=42, max_shared_tasks=0)
    assert (result.target_met, result.plan.cycle_time) == (False, 50)


def test_a_recommended_line_keeps_a_closed_station_that_a_task_names():
    tasks = [{"id": "A", "time": 10}, {"id": "B", "time": 10, "allowed_stations": ["S1", "S2"]}]
    line = {"tasks": tasks, "stations": [{"id": "S1"}, {"id": "S2"}, {"id": "S3"}]}
    result = lineshare.to_dict(lineshare.recommend(line, closed_stations=["S1"], time_limit=1))
    assert (
        lineshare.simulate(result["line"], plan=result["plan"], rules=["cyclic"], **BRIEFLY).plan.cycle_time
        == 10
    )


def test_a_task_that_no_station_may_have_is_seen_without_a_search():
    line = line_of({"A": 30, "B": 20}, {"C": 30}, B={"needs": ["press", "glue"]})
    result = solved(
        line, goal="min_operators", cycle_time=9, max_equipment=1, layout="resequence", time_limit=1e-6
    )
    assert (result["status"], result["method"]) == ("infeasible", "bound")


def test_no_plan_gains_from_a_share_that_no_unit_has():
    line = line_of({"A": 30, "B": 40}, {"C": 5}) | {"away_factor": 0.5}
    plan = solved(line)["plan"]
    assert (shares(plan)[0]["B"], plan["cycle_time"]) == pytest.approx((0.01, 30.4))
    plan["stations"][0]["tasks"][1]["share"], plan["stations"][1]["tasks"][0]["share"] = 1e-16, 1
    assert solved(line, goal="given_plan", plan=plan)["plan"]["cycle_time"] == 45


def violations(line, *stations, **fields):
    plan = {
        "stations": [
            {"id": name, "tasks": [{"id": id} for id in ids], **more} for name, ids, more in stations
        ]
    }
    return " ".join(solved(line, goal="given_plan", plan=plan, **fields)["violations"])


def test_a_given_plan_is_told_which_task_may_not_leave_and_how_many_operators_a_station_has():
    fixed = line_of({"A": 30, "B": 20}, {"C": 30}, B={"shareable": False})
    assert "Task B may not leave S1" in violations(fixed, ("S1", "A", {}), ("S2", "BC", {}), layout="keep")
    plan = lineshare.solve(PUMP).plan
    crowded = replace(plan, stations=(replace(plan.stations[0], operators=3), plan.stations[1]))
    faults = restrictions.violations(request_for(PUMP), crowded)
    assert "S1 has 3 operators, but the line gives it 1." in [fault.detail for fault in faults]
    crewed = request_for(PUMP | {"stations": [{"id": "S1", "operators": 4}, {"id": "S2"}]})
    assert "gives it 4." in " ".join(fault.detail for fault in restrictions.violations(crewed, crowded))


def test_a_station_that_a_given_plan_adds_is_beyond_the_last():
    line = line_of({"A": 30, "B": 20}, {"C": 30, "D": 5}, {"E": 9})
    stations = ("S1", "AB", {}), ("S2", "C", {}), ("S3", "E", {}), ("S4", "D", {})
    assert "Task D is farther from S2" in violations(line, *stations, layout="resequence", direction="both")
    assert violations(line, ("S1", "AB", {}), ("S2", "CD", {}), ("S4", "E", {})) == ""


def test_a_skill_that_is_lacking_is_named_among_the_conflicts():
    line = line_of({"A": 30, "B": 20}, {"C": 30}, A={"pinned": True})
    line["workers"] = [{"id": "W1", "station": "S1", "times": {"A": None}}, {"id": "W2", "station": "S2"}]
    assert "worker W1 being unable to do task A" in solved(line)["conflicts"]


def test_a_slower_helper_may_get_less_than_one_unit_in_a_hundred():
    line = line_of({"A": 30, "B": 20}, {"C": 49.9}) | {"away_factor": 1.5}
    assert solved(line)["plan"]["cycle_time"] == pytest.approx(49.96)


def test_a_crew_with_a_member_who_takes_no_time_has_no_load():
    crew = [{"id": "W1", "station": "S1", "times": {"A": 0}}, {"id": "W2", "station": "S1"}]
    line = line_of({"A": 30}, {"C": 5}) | {"workers": [*crew, {"id": "W3", "station": "S2"}]}
    assert solved(line)["baseline"]["cycle_time"] == 5
