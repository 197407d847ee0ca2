"""Every layout and goal against enumeration, and each engine on its own."""

import random
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lineshare
from lineshare.design.arrangement import station_work
from lineshare.design.clock import Clock
from lineshare.design.context import Context
from lineshare.design.engines.cp_sat.engine import CpSatEngine
from lineshare.design.engines.cuts import CutEngine
from lineshare.design.engines.engine import Query
from lineshare.design.engines.tree.engine import TreeEngine
from lineshare.design.posing import problem_of
from lineshare.model.checker import checked_plan
from lineshare.model.monitor import Unmonitored
from lineshare.restrictions import violations
from tests.design.enumeration import enumerated_frontier
from tests.design.helpers import (
    TIMES,
    examples,
    figures,
    flat,
    line_of,
    lines,
    request_for,
    seeded,
    solved,
    with_each_engine,
)

ANY_TIMES = st.sampled_from([TIMES, st.integers(1, 9), st.integers(1, 400).map(lambda n: n**0.5)])
AMPLE_EFFORT = 14


@st.composite
def cases(draw, layouts=("keep", "resequence", "rebalance")):
    options = {"layout": draw(st.sampled_from(layouts))}
    is_free = options["layout"] == "rebalance"
    if is_free and draw(st.booleans()):
        options["station_count"] = draw(st.integers(1, 3))
    if not is_free:
        options["direction"] = draw(st.sampled_from(["both", "downstream"]))
    if draw(st.booleans()):
        options["max_shared_tasks"] = draw(st.integers(0, 2))
    sizes = (5, 3) if is_free else (6, 4)
    return draw(lines(*sizes, times=draw(ANY_TIMES), move_costs=True, homeless=is_free)), options


@with_each_engine
@examples(150, cases())
def test_every_goal_agrees_with_enumeration(case):
    line, options = case
    expected = enumerated_frontier(line, **options)
    result = solved(line, goal="frontier", **options)
    assert result["status"] == ("optimal" if expected else "infeasible")
    assert flat(map(figures, result["frontier"])) == pytest.approx(flat(expected))
    if not expected:
        return
    fastest = expected[-1][1]
    assert result["baseline"]["balanceable"] == (
        fastest == pytest.approx(result["baseline"]["ideal_cycle_time"])
    )

    margin = {"goal": "max_profit", "unit_margin": 3, "horizon": 100, "demand": 14}
    asked = [
        (margin, max(expected, key=lambda p: round(3 * min(14, 100 / p[1]) - p[0], 9))),
        ({}, expected[-1]),
    ]
    for point in expected:
        asked += [({"budget": point[0]}, point), ({"goal": "min_cost", "cycle_time": point[1]}, point)]
    for fields, point in asked:
        result = solved(line, **fields, **options)
        assert (result["status"], figures(result["plan"])) == ("optimal", pytest.approx(point))
    result = solved(line, goal="min_cost", cycle_time=fastest * (1 - 1e-7), **options)
    assert (result["status"], result["best_cycle_time"]) == ("infeasible", pytest.approx(fastest))


@with_each_engine
@examples(60, lines(4, 3, move_costs=True, homeless=True), st.integers(2, 20), st.sampled_from([0, 1, 9]))
def test_min_stations_agrees_with_enumeration(line, target, most_shared):
    result = solved(line, goal="min_stations", cycle_time=target, max_shared_tasks=most_shared)
    count = len(result["plan"]["stations"]) if result["plan"] else inf
    assert result["status"] == ("optimal" if result["plan"] else "infeasible")
    for stations in range(1, min(count, 4) + 1):
        frontier = enumerated_frontier(
            line, "rebalance", max_shared_tasks=most_shared, station_count=stations
        )
        costs = [cost for cost, cycle_time in frontier if cycle_time <= target]
        assert bool(costs) == (stations == count)
        if costs:
            assert (result["bound"], result["plan"]["cost"]) == (count, pytest.approx(float(costs[0])))


def assert_engine_finds(engine_type, problem, frontier):
    """It reaches each point, and proves that nothing is as fast and cheaper, or as cheap and faster."""
    context = Context(problem, Clock(inf, Unmonitored()))
    if context.windows.conflict:
        assert not frontier
        return
    engine = engine_type(context)
    more, less = 1 + 1e-9, 1 - 1e-7
    for cost, cycle_time in frontier:
        budgets = [cost * more, inf] if (cost, cycle_time) == frontier[-1] else [cost * more]
        for budget in budgets:
            plan = engine.answer(Query(cycle_time * more, budget), AMPLE_EFFORT, None).arrangement
            assert not violations(problem.request, checked_plan(problem.request, station_work(problem, plan)))
            assert plan.cycle_time == pytest.approx(cycle_time)
            assert plan.cost <= budget
            assert engine.answer(Query(cycle_time * less, budget), AMPLE_EFFORT, None).ruled_out >= budget
        if cost:
            assert (
                engine.answer(Query(cycle_time * more, cost * less), AMPLE_EFFORT, None).ruled_out
                >= cost * less
            )


@pytest.mark.parametrize("engine_type", [TreeEngine, CpSatEngine])
@seeded(80)
@given(cases())
def test_each_engine_agrees_with_enumeration(engine_type, case):
    line, options = case
    assert_engine_finds(
        engine_type, problem_of(request_for(line, **options)), enumerated_frontier(line, **options)
    )


@pytest.mark.parametrize("engine_type", [CpSatEngine, TreeEngine, CutEngine])
@seeded(40)
@given(lines(most_tasks=20, most_stations=6))
def test_each_engine_agrees_with_the_sweep(engine_type, line):
    frontier = [figures(point) for point in solved(line, goal="frontier")["frontier"]]
    assert_engine_finds(engine_type, problem_of(request_for(line)), frontier)


@seeded(25)
@given(lines(most_tasks=10, most_stations=4, move_costs=True, homeless=True), st.sampled_from([0, 1, 3]))
def test_cp_sat_confirms_frontiers_too_large_to_enumerate(line, most_shared):
    options = {"layout": "rebalance", "max_shared_tasks": most_shared}
    frontier = [figures(point) for point in solved(line, goal="frontier", **options)["frontier"]]
    assert_engine_finds(CpSatEngine, problem_of(request_for(line, **options)), frontier)


def crowded_line(rng):
    """Few tasks to a station and many equal times, where dominance and packing bounds do most."""
    count, stations, longest = rng.randint(8, 13), rng.randint(3, 6), rng.choice([5, 12, 40])
    tasks = []
    for number in range(count):
        task = {
            "id": number,
            "time": rng.randint(0, longest) + (number == 0),
            "shareable": rng.random() < 0.8,
        }
        task["predecessors"] = rng.sample(range(number), min(number, rng.randint(0, 2)))
        if rng.random() < 0.1:
            task |= {"station": 1 + number * stations // count, "pinned": True}
        tasks.append(task)
    speeds = rng.choice([[1], [1], [1, 0.5, 1.5]])
    return {"tasks": tasks, "stations": [{"id": n + 1, "speed": rng.choice(speeds)} for n in range(stations)]}


@pytest.mark.parametrize("seed", range(40))
def test_cp_sat_confirms_that_the_tree_search_prunes_nothing_better(seed):
    line, options = crowded_line(random.Random(seed)), {"layout": "rebalance", "max_shared_tasks": seed % 4}
    result = solved(line, **options)
    assert result["status"] == "optimal"
    assert_engine_finds(CpSatEngine, problem_of(request_for(line, **options)), [figures(result["plan"])])


@pytest.mark.parametrize(
    "fields",
    [
        {"direction": "both"},
        {"layout": "resequence", "direction": "both"},
        {"layout": "rebalance", "station_count": 2},
        {"layout": "rebalance", "station_count": 7, "max_shared_tasks": 0},
        {"goal": "min_stations", "cycle_time": 16},
    ],
)
@with_each_engine
def test_every_kind_of_plan_runs_at_its_cycle_time(fields):
    line = line_of({"A": 4, "B": 7}, {"C": 9, "D": 5}, {"E": 11, "F": 20}, F={"predecessors": ["B"]})
    plan = solved(line, **fields)["plan"]
    run = lineshare.simulate(line, plan, rules=["cyclic"], distribution="deterministic", buffers=[50]).runs[0]
    assert run.cycle_time.mean == pytest.approx(plan["cycle_time"], rel=0.005)
