"""Real lines, against frontiers that were found elsewhere and against enumeration."""

import json
import random
from math import inf
from pathlib import Path

import pytest

from lineshare.design.parameters import Parameters
from lineshare.design.solve import solve
from lineshare.model.errors import InvalidInput
from lineshare.model.monitor import Unmonitored
from lineshare.restrictions import items_of, without
from tests.design import helpers
from tests.design.helpers import assert_frontier, figures, request_for, solved
from tests.design.real_enumeration import Rules, frontier_of, random_request

HERE = Path(__file__).parent
KNOWN = [json.loads(row) for row in (HERE / "real_lines.jsonl").read_text().splitlines()]
LARGE = json.loads((HERE / "large_real_line.json").read_text())


@pytest.fixture(params=["together", "general"])
def engines(request, monkeypatch):
    if request.param == "general":
        monkeypatch.setattr(helpers, "forced", Parameters(methods=frozenset({"cp_sat", "linear_program"})))


@pytest.mark.parametrize("number", range(len(KNOWN)))
def test_known_frontiers(number):
    assert_frontier(KNOWN[number]["request"], KNOWN[number]["frontier"])


# CP-SAT's presolve gets the last one wrong.
@pytest.mark.parametrize("seed", [*range(40), 1039])
def test_frontiers_of_random_combinations(engines, seed):
    request = random_request(seed)
    assert_frontier(request, frontier_of(Rules(request).options()))


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_goals_pick_from_the_frontier(seed):
    request, rng = random_request(seed), random.Random(seed)
    points = frontier_of(Rules(request).options())
    cost, cycle_time = rng.choice(points or [(5, 50)])
    profits = [(100 * 50 / time - price, -price) for price, time in points]
    for fields, expected in (
        ({"budget": cost}, (cost, cycle_time)),
        ({"goal": "min_cost", "demand": 10, "horizon": 10 * cycle_time * (1 + 1e-8)}, (cost, cycle_time)),
        (
            {"goal": "max_profit", "unit_margin": 100, "horizon": 50},
            points and points[profits.index(max(profits))],
        ),
    ):
        result = solved(**request, **fields)
        assert result["status"] == ("optimal" if points else "infeasible")
        assert not points or figures(result["plan"]) == pytest.approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("seed", range(200, 225))
def test_the_fewest_operators(seed):
    request = random_request(seed) | {
        "goal": "min_operators",
        "cycle_time": random.Random(seed).uniform(8, 22),
    }
    request["line"].pop("workers", None)
    fast_enough = [
        option for option in Rules(request).options() if option.cycle_time <= request["cycle_time"]
    ]
    best = min(((option.operators, option.cost) for option in fast_enough), default=None)
    result = solved(**request)
    assert result["status"] == ("optimal" if best else "infeasible")
    if best:
        operators = sum(station["operators"] for station in result["plan"]["stations"])
        assert (operators, result["plan"]["cost"], result["bound"]) == pytest.approx((*best, best[0]))


@pytest.mark.parametrize("seed", range(300, 320))
def test_the_fewest_stations(seed):
    request = random_request(seed, ["rebalance"]) | {"goal": "min_stations", "cycle_time": 18 + seed % 20}
    open_count = 3 - len(request.get("closed_stations", ()))
    options = [option for count in range(1, open_count + 1) for option in Rules(request, count).options()]
    best = min(
        ((o.stations, o.cost) for o in options if o.cycle_time <= request["cycle_time"] + 1e-9), default=None
    )
    result = solved(**request)
    found = result["plan"] and (len(result["plan"]["stations"]), result["plan"]["cost"])
    if best:
        assert (result["status"], found) == ("optimal", pytest.approx(best))
    else:
        assert found is None or found[0] > open_count


@pytest.mark.parametrize("seed", range(400, 425))
def test_a_given_plan_gets_its_best_shares_and_staff(seed):
    request = random_request(seed)
    if (plan := solved(**request)["plan"]) is None:
        return
    whole = solved(**request, goal="given_plan", plan=plan)
    assert (whole["method"], whole["violations"]) == ("given", [])
    assert figures(whole["plan"]) == pytest.approx(figures(plan))

    bare = [{"id": s["id"], "tasks": [{"id": task["id"]} for task in s["tasks"]]} for s in plan["stations"]]
    chosen = solved(**request, goal="given_plan", plan={"stations": bare})
    assert (chosen["status"], chosen["violations"]) == ("optimal", [])
    assert figures(chosen["plan"]) == pytest.approx(figures(plan))


def test_conflicts_rule_out_every_plan_and_none_of_them_can_go():
    def has_plan(request):
        return solve(request, Unmonitored()).plan is not None

    checked = 0
    for seed in range(500, 560):
        request = request_for(**random_request(seed))
        if named := solve(request, Unmonitored()).conflicts:
            needed = [item for item in items_of(request) if item.words in named]
            others = [item for item in items_of(request) if item not in needed]
            assert not has_plan(without(request, others))
            assert all(has_plan(without(request, [*others, item])) for item in needed)
            checked += 1
    assert checked >= 8


@pytest.mark.parametrize("seed", range(600, 615))
def test_the_worker_search_alone_finds_the_best_balance(monkeypatch, seed):
    rng = random.Random(seed)
    request = random_request(seed, ["rebalance", "resequence"])
    line = {
        "stations": [{"id": f"S{n}", "speed": rng.choice([1, 1.25])} for n in (1, 2, 3)],
        "away_factor": 1.1,
    }
    line["tasks"] = [
        {k: v for k, v in task.items() if k not in ("model_times", "away_factor")}
        for task in request["line"]["tasks"]
    ]
    line["workers"] = [{"id": n, "times": {task: rng.randint(1, 20) for task in "ABCDE"}} for n in range(3)]
    request = {"line": line, "layout": request["layout"], "direction": "both", "max_shared_tasks": 0}
    best = min((option.cycle_time for option in Rules(request).options()), default=inf)
    monkeypatch.setattr(helpers, "forced", Parameters(methods=frozenset({"worker_search", "bound"})))
    plan = solved(**request, time_limit=0.3)["plan"]
    assert (plan["cycle_time"] if plan else inf) == pytest.approx(best)
    if plan:
        assert (
            solved(**request | {"max_shared_tasks": 2}, time_limit=0.3)["plan"]["cycle_time"] <= best + 1e-9
        )


def test_a_large_line_reaches_the_values_of_a_mip():
    fastest = solved(**LARGE["request"], time_limit=250)
    assert (fastest["status"], fastest["plan"]["cycle_time"]) == (
        "optimal",
        pytest.approx(LARGE["cycle_time"], abs=1e-3),
    )
    cheapest = solved(**LARGE["request"], goal="min_cost", cycle_time=LARGE["target"], time_limit=250)
    assert (cheapest["status"], cheapest["plan"]["cost"]) == ("optimal", LARGE["cost_at_target"])


@pytest.mark.parametrize("layout", ["keep", "resequence", "rebalance"])
def test_a_large_line_has_a_good_plan_at_once(layout):
    result = solved(**LARGE["request"] | {"layout": layout}, time_limit=1e-6)
    assert result["status"] == "feasible"
    assert result["plan"]["cycle_time"] < 1.03 * LARGE["cycle_time"]


def extreme_request(seed):
    """A random request, with some of its figures at the ends of their ranges."""
    rng, request = random.Random(seed), random_request(seed)
    ends = {
        "time": (0, 1e-9, 1e9),
        "share_cost": (0, 1e-9, 1e12),
        "speed": (0.01, 100),
        "away_factor": (0.1, 100),
        "handover_time": (1e-9, 1e9),
        "max_model_load": (1e-9, 1e18),
        "min_share": (1e-12, 0.5),
        "demand": (0, 1e18),
        "mttr": (0, 800_000),
    }
    line = request["line"]
    for record in (
        request,
        line,
        *line["tasks"],
        *line["stations"],
        *line.get("workers", ()),
        *line.get("models", ()),
    ):
        record.update(
            {name: rng.choice(ends[name]) for name in ends if name in record and rng.random() < 0.25}
        )
    target = {"cycle_time": rng.choice([1e-9, 20, 1e18])}
    goals = [{}, {"budget": rng.choice([0, 1e18])}, {"goal": "frontier"}, {"goal": "min_cost", **target}]
    goals += [{"goal": "min_stations", **target}] * (request["layout"] == "rebalance")
    goals += [{"goal": "min_operators", **target}] * ("workers" not in line)
    return request | rng.choice(goals)


@pytest.mark.parametrize("seed", range(700, 740))
def test_extreme_figures_end_in_a_checked_plan_a_proof_or_a_refusal(seed):
    try:
        result = solved(**extreme_request(seed), time_limit=0.5)
    except InvalidInput as refusal:
        assert refusal.faults[0].pointer.startswith("/line")  # noqa: PT017
    else:
        assert (result["plan"] is None) == (result["status"] in ("infeasible", "unknown"))
