"""The local search by itself, at a fixed amount of work, and the bounds and the relaxation beside it."""

import json
import random
from math import inf
from pathlib import Path

import pytest

from benchmarks.large_line import generated_line
from lineshare.design.arrangement import station_work
from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines.balances import Balances
from lineshare.design.engines.beam.loading import StationFiller
from lineshare.design.engines.engine import Query
from lineshare.design.engines.local_search.engine import LocalSearch, compile_kernel
from lineshare.design.engines.local_search.kernel import anneal
from lineshare.design.engines.portfolio import Portfolio
from lineshare.design.posing import problem_of
from lineshare.design.search.bounds import cost_bound, cycle_time_bound
from lineshare.design.tolerance import with_slack
from lineshare.model.checker import checked_plan
from lineshare.model.monitor import Unmonitored
from lineshare.restrictions import violations
from tests.design.helpers import line_of, request_for, solved
from tests.design.real_enumeration import Rules, frontier_of, random_request
from tests.design.test_edits import with_random_edits

ROWS = Path(__file__).with_name("rebalancing.jsonl").read_text().splitlines()
CASES = {case["name"]: case for case in map(json.loads, ROWS)}


def context_for(document, operators=None):
    return Context(problem_of(request_for(**document), None, operators), Clock(inf, Unmonitored()))


def searched(context, query, last_effort):
    search = LocalSearch(context)
    for effort in range(last_effort + 1):
        plan = search.answer(query, effort, None).arrangement
    if plan is None:
        return None
    request = context.problem.request
    checked = checked_plan(request, station_work(context.problem, plan))
    assert not violations(request, checked)
    return checked


def test_costs_on_real_lines_are_near_the_known_ones():
    ratios = []
    for name in ("min_cost_15_stations", "min_cost_25_stations", "min_cost_40_stations"):
        request = CASES[name]["request"]
        plan = searched(context_for(request), Query(with_slack(request["cycle_time"]), 0), 8)
        ratios.append(plan.cost / CASES[name]["reachable"]["cost"])
    assert max(ratios) <= 1.07
    assert sum(ratios) <= len(ratios)


@pytest.mark.parametrize(
    ("tasks", "layout", "budget", "joins"),
    [
        (150, "rebalance", 200, True),
        (150, "rebalance", inf, False),
        (150, "resequence", 200, False),
        (12, "rebalance", 200, False),
    ],
)
def test_it_joins_the_tree_search_where_a_long_plain_line_has_costs(tasks, layout, budget, joins):
    context = context_for({"line": generated_line(tasks, tasks // 6), "layout": layout})
    query = Query(1.01 * context.problem.ideal_cycle_time, budget)
    *_, last = Portfolio(context, Balances()).engines(query, 6)
    assert last.scope.method == ("local_search" if joins else "tree_search")
    assert not joins or searched(context, query, 4).cycle_time <= query.cycle_time


def test_operators_are_placed_on_a_garment_line():
    request = CASES["garment_min_operators"]["request"]
    plan = searched(context_for(request, 64), Query(with_slack(0.8), inf), 8)
    assert sum(station.operators for station in plan.stations) <= 64


@pytest.mark.parametrize("seed", range(60))
def test_it_reaches_the_frontier_of_a_small_line_and_no_bound_cuts_that_off(seed):
    request = with_random_edits(seed) if seed % 3 == 0 else random_request(seed + 800)
    context, points = context_for(request), frontier_of(Rules(request).options())
    if not points:
        assert context.blocks.obstacle or searched(context, Query(inf, inf), 2) is None
        return
    cost, cycle_time = random.Random(seed).choice(points)
    assert searched(context, Query(cycle_time * (1 + 1e-8), 0), 5).cost == pytest.approx(cost)
    assert cycle_time_bound(context).cycle_time <= points[-1][1] * (1 + 1e-8)
    assert all(cost_bound(context.problem, time * (1 + 1e-8)) <= price + 1e-9 for price, time in points)


def test_no_search_has_to_compile_the_kernel_again():
    compile_kernel()
    for seed in range(12):
        context = context_for(random_request(seed))
        for budget in () if context.blocks.obstacle else (0, inf):
            LocalSearch(context).answer(Query(1, budget), 0, None)
    assert len(anneal.signatures) == 1


@pytest.mark.parametrize("staff", ["workers", "operators"])
def test_a_long_line_with_staff_to_place_has_a_plan_when_it_is_cancelled_at_once(monkeypatch, staff):
    class Cancelled(Unmonitored):
        def should_stop(self):
            return True

    filled, fill = [], StationFiller.children
    monkeypatch.setattr(StationFiller, "children", lambda *given: filled.append(1) or fill(*given))
    line = {"tasks": [{"id": number, "time": 2 + number % 17} for number in range(2_000)]}
    fields = {"station_count": 200, "operator_count": 2_000} if staff == "operators" else {}
    line["workers"] = [] if fields else [{"id": number, "speed": 1 + number / 999} for number in range(200)]
    assert solved(line, Cancelled(), **fields)["plan"]
    assert len(filled) < 10_000, "every way to staff every station was tried"


@pytest.mark.parametrize("real", [{}, {"away_factor": 1.1}])
def test_the_bound_on_the_cost_counts_whole_moves(real):
    line = line_of({"A": 10, "B": 10, "C": 10}, {"D": 1}, A={"pinned": True}, B={"move_cost": 7}) | real
    problem = context_for({"line": line, "layout": "rebalance"}).problem
    assert [cost_bound(problem, time) for time in (30, 29, 19)] == [0, 7, 17]


@pytest.mark.parametrize(("apart", "is_kept"), [(["A", "D"], True), (["B", "D"], False)])
def test_the_simple_lines_plan_is_kept_if_the_checker_accepts_it(apart, is_kept):
    line = line_of({"A": 10, "B": 10}, {"D": 1}, A={"move_cost": 9}, B={"move_cost": 2}) | {"apart": [apart]}
    context = context_for({"line": line, "layout": "rebalance"})
    plan, _ = Portfolio(context, Balances())._relaxation.answer(Query(11.5, 5), 3, None)
    assert (plan and plan.cost) == (2 if is_kept else None)


def test_the_simple_lines_proofs_are_dropped_where_a_helper_is_quicker():
    line = line_of({"A": 10, "B": 10}, {"D": 1})
    for factor, ruled_out in ((1.2, inf), (0.5, None)):
        context = context_for({"line": line | {"away_factor": factor}, "layout": "rebalance"})
        assert (
            Portfolio(context, Balances())._relaxation.answer(Query(10, inf), 3, None).ruled_out == ruled_out
        )
