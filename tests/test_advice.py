"""Answers that are right in the model, and that an engineer could also sign."""

import random

import pytest

import lineshare
from lineshare.model.simulate import Estimate
from lineshare.simulation.verdict import verdict_in_words
from tests.reports.support import LINE, SHORT
from tests.reports.test_cards import MIXED
from tests.simulation.support import PAIR, line_of, plan_of, recommended, simulated


def priced(line, **costs):
    return line | {"tasks": [task | costs.get(task["id"], {}) for task in line["tasks"]]}


def test_stops_that_the_buffers_cannot_cover_together_are_warned_of():
    line = line_of(*[[60]] * 20, mtbf=1_200, mttr=120)
    result = lineshare.solve(line)
    (run,) = simulated(line=line, rules=["none"], cv=0, units=4_000, replications=3)["runs"]
    said = float(result.risk.split("roughly ")[1].split()[0])
    assert said == pytest.approx(run["cycle_time"]["mean"], rel=0.06)
    assert not lineshare.solve(line_of(*[[60]] * 20, mtbf=1_200, mttr=120, buffer=500)).warnings


@pytest.mark.parametrize("operators", [1, 2])
def test_a_pattern_cannot_fall_in_step_with_the_models(operators):
    line = MIXED | {"stations": [{"id": name, "operators": operators, "buffer": 5} for name in ("S1", "S2")]}
    (run,) = simulated(line=line, rules=["cyclic"], cv=0, units=2_000, replications=2)["runs"]
    assert run["cycle_time"]["mean"] == pytest.approx(40 / operators, rel=0.002)


def test_a_line_that_meets_the_target_is_left_as_it_is():
    result = recommended(line=line_of([30, 20], [30], buffer=5), cycle_time=55, **SHORT)
    assert (result["rule"], result["buffers"], result["cost"]) == ("none", [5], 0)
    assert result["explanation"].startswith("Change nothing.")


def test_without_any_time_it_is_no_dearer_than_a_steady_state_plan_that_meets_the_target():
    chance = random.Random(4)
    line = line_of(*[[chance.randint(5, 20) for _ in range(4)] for _ in range(10)], buffer=4)
    frontier = lineshare.solve(line, goal="frontier").frontier
    target, fields = 1.03 * frontier[len(frontier) // 2].cycle_time, {"cv": 0.2, "units": 4_000}

    def meets(point):
        plan = lineshare.solve(line, goal="min_cost", cycle_time=point.cycle_time).plan
        runs = lineshare.simulate(line, plan=plan, rules=["threshold"], **fields).runs
        return runs[0].cycle_time.high < 0.997 * target

    result = recommended(line=line, cycle_time=target, time_limit=1e-6, **fields)
    assert (result["search_finished"], result["target_met"]) == (False, True)
    assert result["cost"] <= next(point.cost for point in frontier if meets(point))


def test_a_far_cheaper_plan_within_one_percent_is_named():
    line = priced(line_of([30, 20], [20.1]), B={"share_cost": 5_000, "move_cost": 100})
    result = lineshare.solve(line, goal="min_cost", cycle_time=40)
    assert result.plan.cost == 5_000
    assert "a cost of 100 gives 40.1 s" in result.explanation
    assert "almost as fast" not in lineshare.solve(line, goal="min_cost", cycle_time=39).explanation


def test_a_cheaper_order_of_the_tasks_is_named():
    costs = {"A": {"share_cost": 100}, "B": {"share_cost": 5_000}, "C": {"predecessors": ["B"]}}
    line = priced(line_of([10, 30], [20]), **costs)
    result = lineshare.solve(line, goal="min_cost", cycle_time=30)
    (cheaper,) = result.cheaper
    assert (result.plan.cost, cheaper.layout) == (5_000, "resequence")
    assert (
        cheaper.cost == lineshare.solve(line, goal="min_cost", cycle_time=30, layout="resequence").plan.cost
    )


@pytest.mark.parametrize(
    ("mean", "margin", "said"),
    [
        (57.3, 2.4, "is not confirmed:"),
        (57.3, 0.2, "is met."),
        (58, 2.4, "may be missed"),
        (58, 0.2, "is not met."),
    ],
)
def test_a_target_is_only_called_met_if_the_interval_bears_it(mean, margin, said):
    line = lineshare.Line((), ())
    assert said in verdict_in_words(line, Estimate(mean, mean - margin, mean + margin), 57.7, "target")


def test_the_fewest_free_places_are_added_and_the_wip_is_stated():
    line = priced(line_of(*[[30]] * 5, buffer=0), **{name: {"shareable": False} for name in "ABCDE"})
    fields = {"cv": 0.5, "units": 4_000}
    runs = simulated(line=line, rules=["none"], buffers=[2, 3], **fields)["runs"]
    result = recommended(line=line, cycle_time=sum(run["cycle_time"]["mean"] for run in runs) / 2, **fields)
    assert result["target_met"]
    assert 8 < sum(result["buffers"]) <= 12
    assert "units are in the line (WIP), against" in result["explanation"]


def test_only_a_system_is_given_a_rule_that_no_operator_can_follow():
    fields = {"line": LINE, "budget": 40, "max_buffer": 1, "cv": 0.5, **SHORT}
    for_people, for_a_system = recommended(**fields), recommended(**fields, decided_by="system")
    assert ("card_run" in for_people, for_people["rule"]) == (False, "threshold")
    assert (for_a_system["rule"], for_a_system["card_run"]["rule"]) == ("workload", "threshold")


def test_a_limit_on_wip_is_named_only_if_it_binds():
    bound, loose = (simulated(line=LINE, wip_limit=limit, buffers=[1, 3], **SHORT) for limit in (3, 50))
    assert "The limit of 3 on the units in the line (wip_limit) holds it back" in bound["explanation"]
    assert "smallest buffer" not in bound["explanation"]
    assert "wip_limit" not in loose["explanation"]


@pytest.mark.parametrize(("takt", "is_met"), [(40, False), (46, True)])
def test_a_simulation_of_a_plan_for_a_takt_says_whether_it_meets_it(takt, is_met):
    plan = plan_of({"A": 1, "B": 0.5}, {"B": 0.5, "C": 1})
    solved = lineshare.solve(PAIR, goal="given_plan", plan=plan, cycle_time=takt)
    result = lineshare.simulate(PAIR, plan=solved, units=3_000)
    assert (result.target_met, result.target_confirmed) == (is_met, True)
    assert f"The takt of {takt} s is {'met' if is_met else 'not met'}." in result.explanation
