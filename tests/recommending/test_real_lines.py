"""Recommend on real lines, and advice that holds."""

import json

import pytest

import lineshare
from tests.design.real_enumeration import Rules, random_request
from tests.simulation.support import line_of, one_run, recommended

QUICK = {"units": 2_000, "replications": 2, "time_limit": 0.6, "max_buffer": 3}


@pytest.mark.parametrize("seed", range(30))
def test_every_design_keeps_every_restriction(seed):
    request = random_request(seed, ["keep", "rebalance"])
    if "closed_stations" not in request or any("station" not in task for task in request["line"]["tasks"]):
        request = random_request(seed, ["keep"])
    rules, asked = Rules(request), {name: value for name, value in request.items() if name != "layout"}
    if next(rules.options(), None) is None:
        with pytest.raises(lineshare.InvalidInput, match="No plan"):
            recommended(**asked, **QUICK)
        return
    result = recommended(**asked, **QUICK, buffer_cost=seed % 2)
    for design in (result, *result["alternatives"]):
        stations = design["plan"]["stations"]
        at = [
            [n for n, s in enumerate(stations) for t in s["tasks"] if t["id"] == task["id"]]
            for task in rules.tasks
        ]
        spans = [(places[0], places[-1]) for places in at]
        assert all(map(rules.may_take, rules.tasks, spans))
        assert design["plan"]["cost"] == pytest.approx(rules.cost(spans))
        assert design["cost"] == pytest.approx(design["plan"]["cost"] + seed % 2 * sum(design["buffers"]))
        # A boundary may share several tasks here, which solve alone forbids.
        checked = lineshare.solve(request, goal="given_plan", plan=design["plan"])
        assert not checked.violations
        if len({span for span in spans if span[0] != span[1]}) == sum(first != last for first, last in spans):
            workers = {worker["id"]: worker for worker in request["line"].get("workers", ())}
            staff = [(station["operators"], workers.get(station["worker"], {})) for station in stations]
            # A pattern that can be counted is up to a twentieth of a task off the best share.
            assert design["plan"]["cycle_time"] == pytest.approx(
                rules.least_cycle_time(spans, staff), rel=0.06 if design["rule"] == "cyclic" else 1e-5
            )


def test_a_design_for_a_real_line_runs_the_same_in_simulate():
    line = line_of([30, 9, 14], [28, 7, 11], [20, 19]) | {"away_factor": 1.1, "handover_time": 1}
    line["stations"] = [{"id": "S1", "mtbf": 3000, "mttr": 100}, {"id": "S2"}, {"id": "S3"}]
    result = recommended(line=line, operator_count=4, demand=100, horizon=4200, time_limit=3)
    assert result["target_met"]
    assert sum(station["operators"] for station in result["plan"]["stations"]) == 4
    sizes = {name: result[name] for name in ("units", "warmup", "replications")}
    again = one_run(
        result["rule"], line=result["line"], plan=result["plan"], thresholds=result["thresholds"], **sizes
    )
    assert again["cycle_time"] == result["simulated"]["cycle_time"]


def test_a_target_that_stops_put_out_of_reach_is_explained():
    line = line_of([30, 20], [30], [40]) | {
        "stations": [{"id": f"S{n}", "mtbf": 11_400, "mttr": 600} for n in (1, 2, 3)]
    }
    result = recommended(line=line, cycle_time=42.5, max_buffer=2, time_limit=2)
    assert result["target_met"] is False
    assert any("Stops at S1, S2, S3 outlast the largest buffer" in warning for warning in result["warnings"])


def test_no_alternative_that_meets_the_target_is_cheaper():
    line = line_of([22, 14, 20], [17, 12, 19], [23, 17, 11])
    result = recommended(line=line, cv=1, buffer_cost=1, max_buffer=3, seed=54, cycle_time=55.64)
    assert (result["target_met"], result["cost"] <= 45) == (True, True)
    cheaper = [each for each in result["alternatives"] if each["cost"] < result["cost"]]
    assert all(each["simulated"]["cycle_time"]["mean"] > 55.64 for each in cheaper)


def test_a_saving_that_takes_several_changes_at_once_is_found():
    line = line_of([22, 17, 11], [19, 21, 6], [30])
    result = recommended(line=line, cv=0.1, buffer_cost=5, max_buffer=3, cycle_time=44.889)
    assert (result["target_met"], result["cost"]) == (True, 43)


@pytest.mark.parametrize("time_limit", [1e-6, 0.3, 1.5])
def test_short_of_time_it_is_no_worse_than_the_steady_state_plan_with_the_lines_own_buffers(time_limit):
    line = line_of(*([20 + 7 * n % 11, 12 + 5 * n % 7, 9, 6 - n % 3] for n in range(20)))
    steady = json.loads(json.dumps(lineshare.to_dict(lineshare.solve(line).plan)))
    target = 1.01 * one_run("threshold", line=line, plan=steady)["cycle_time"]["mean"]
    result = recommended(line=line, cycle_time=target, time_limit=time_limit)
    assert result["target_met"]
    assert result["cost"] <= steady["cost"]
    assert result["search_finished"] or sum(result["buffers"]) <= 2 * 19
