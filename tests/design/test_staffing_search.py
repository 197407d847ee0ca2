"""People and machines on random lines: against enumeration, through every job, and at a plant's size."""

import random
from math import inf

import pytest

import lineshare
from benchmarks.staffing import bulletin
from lineshare.design.engines.engine import Query
from lineshare.design.parameters import Parameters
from lineshare.design.search.bounds import cycle_time_bound
from lineshare.design.search.skills import least_cycle_time
from lineshare.model import timing
from tests.design import helpers
from tests.design.helpers import assert_frontier, figures, solved
from tests.design.staff_enumeration import fewest_people, frontier, random_request, with_target
from tests.design.test_local_search import context_for, searched
from tests.design.test_staffing import on_own_machines


@pytest.fixture(params=["together", "general"])
def engines(request, monkeypatch):
    if request.param == "general":
        monkeypatch.setattr(helpers, "forced", Parameters(methods=frozenset({"cp_sat", "linear_program"})))


# In the last, only a handover keeps a crew's times from being in proportion.
@pytest.mark.parametrize("seed", [*range(40), 111])
def test_frontiers(engines, seed):
    assert_frontier(random_request(seed), frontier(random_request(seed)))


@pytest.mark.parametrize("has_stations", [True, False])
@pytest.mark.parametrize("seed", range(25))
def test_the_fewest_people(engines, seed, has_stations):
    request = with_target(seed, has_stations)
    result, best = solved(**request), fewest_people(request)
    assert result["status"] == ("optimal" if best else "infeasible")
    if best:
        people = sum(station["operators"] for station in result["plan"]["stations"])
        assert (people, result["plan"]["cost"]) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(200, 250))
def test_the_local_search_reaches_the_frontier_and_no_bound_cuts_that_off(seed):
    context, points = context_for(random_request(seed)), frontier(random_request(seed))
    if not points:
        assert context.blocks.obstacle or searched(context, Query(inf, inf), 2) is None
        return
    cost, cycle_time = random.Random(seed).choice(points)
    assert searched(context, Query(cycle_time * (1 + 1e-8), 0), 6).cost == pytest.approx(cost)
    assert cycle_time_bound(context).cycle_time <= points[-1][1] * (1 + 1e-8)


@pytest.mark.parametrize("seed", range(300, 320))
def test_every_job_takes_the_plan_and_a_run_with_fixed_times_keeps_its_pace(seed):
    request = random_request(seed)
    if (plan := solved(**request)["plan"]) is None:
        return
    given = solved(**request, goal="given_plan", plan=plan)
    assert (given["violations"], figures(given["plan"])) == ([], pytest.approx(figures(plan)))
    today = {name: request[name] for name in ("line", "absent") if name in request}
    result = lineshare.simulate(today, plan=plan, rules=["cyclic"], cv=0, buffers=[40], replications=1)
    assert result.plan.cost == pytest.approx(plan["cost"])
    # Models in turn, and a crew's members in turn, need not meet as evenly as the plan has them.
    assert result.runs[0].cycle_time.mean == pytest.approx(
        plan["cycle_time"], rel=0.3 if "models" in today["line"] else 0.03
    )


@pytest.mark.parametrize("seed", range(400, 416))
def test_recommend_keeps_to_the_staff_and_counts_its_cost(seed):
    request = random_request(seed) | {"layout": "keep"}
    if solved(**request)["plan"] is None:
        return
    del request["layout"]
    request["line"]["stations"][0]["max_buffer"] = 1
    result = lineshare.to_dict(lineshare.recommend(request, units=300, replications=2, time_limit=1.5))
    given = solved(**request, goal="given_plan", plan=result["plan"])
    assert (given["violations"], given["plan"]["cost"]) == ([], pytest.approx(result["cost"]))
    assert result["plan"]["stations"][0]["id"] != "S1" or sum(result["buffers"][:1]) <= 1


def test_a_bulletin_gets_within_two_people_of_its_bound_in_a_fixed_number_of_steps():
    request = bulletin(2)
    assert cycle_time_bound(context_for(request, 34)).cycle_time > request["cycle_time"]
    plan = searched(context_for(request, 37), Query(request["cycle_time"], inf), 8)
    assert sum(station.operators for station in plan.stations) <= 37


@pytest.mark.parametrize("seed", range(1, 4))
def test_the_quick_bound_of_a_large_line_gives_each_worker_their_best_task(seed):
    request = bulletin(seed)
    for worker in request["line"]["workers"]:
        worker["times"] = dict(list(worker["times"].items())[::2])
    problem = context_for(request, 45).problem
    rates = [
        max(
            work / timing.own_work(task, worker)
            for task, work in zip(problem.tasks, problem.least_work, strict=True)
            if worker.times.get(task.id, 1) is not None or task.id in worker.training
        )
        for worker in problem.line.workers
    ]
    assert least_cycle_time(problem, 0)[0] == pytest.approx(sum(problem.least_work) / sum(rates) / 0.85)


def test_the_first_guess_for_an_absence_leaves_the_others_at_home():
    line = on_own_machines(*[30] * 8)
    staff = context_for({"line": line, "absent": ["W2", "W5"]}).problem.staff.spread([1] * 8)
    assert [site.id for site in staff if not site.crew] == ["S2", "S5"]
