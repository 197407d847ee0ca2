"""The paper's setting: every goal against the worked example and against enumeration."""

import random
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.design.enumeration import enumerated_frontier
from tests.design.helpers import (
    WORKED_EXAMPLE,
    examples,
    figures,
    flat,
    line_of,
    lines,
    request_for,
    seeded,
    shares,
    solved,
    with_each_engine,
)


def test_the_worked_example_is_balanced_by_three_moves_and_two_shares():
    result = solved(WORKED_EXAMPLE)
    assert (result["status"], result["method"], result["bound"]) == ("optimal", "sweep", 44)
    assert shares(result["plan"]) == [
        {"A": 1, "B": 1},
        {"C": 1, "D": 1, "E": pytest.approx(2 / 3)},
        {"E": pytest.approx(1 / 3), "F": 1, "G": 1, "H": pytest.approx(10 / 13)},
        {"H": pytest.approx(3 / 13), "I": 1, "J": 1, "K": 1},
    ]
    assert result["plan"]["bottlenecks"] == [["S1", "S2", "S3", "S4"]]
    baseline = result["baseline"]
    assert (baseline["cycle_time"], baseline["ideal_cycle_time"], baseline["balanceable"]) == (54, 44, True)


@pytest.mark.parametrize(
    ("fields", "point"),
    [
        ({"budget": 0}, (0, 54)),
        ({"budget": 23.99}, (18, 47)),
        ({"budget": 24}, (24, 46)),
        ({"goal": "min_cost", "cycle_time": 1000}, (0, 54)),
        ({"goal": "min_cost", "cycle_time": 47 * (1 - 1e-10)}, (18, 47)),
        ({"goal": "min_cost", "cycle_time": 47 * (1 - 1e-8)}, (24, 46)),
        ({"goal": "max_profit", "unit_margin": 1, "horizon": 10_000}, (18, 47)),
        ({"goal": "max_profit", "unit_margin": 1, "horizon": 10_000, "demand": 200}, (10, 50)),
        # Both 54 and 50 earn 125.
        ({"goal": "max_profit", "unit_margin": 1, "horizon": 6750, "demand": 135}, (0, 54)),
    ],
)
@with_each_engine
def test_each_goal_picks_its_point(fields, point):
    assert figures(solved(WORKED_EXAMPLE, **fields)["plan"]) == pytest.approx(point, rel=1e-14)


@with_each_engine
def test_only_max_profit_gives_a_profit():
    result = solved(WORKED_EXAMPLE, goal="max_profit", unit_margin=1, horizon=10_000, demand=200)
    assert result["plan"]["profit"] == result["bound"] == 190
    assert "profit" not in solved(WORKED_EXAMPLE)["plan"]


@pytest.mark.parametrize(
    ("line", "best", "words"),
    [
        (line_of({"A": 10, "B": 25}, {"C": 30}), 32.5, "S1, S2"),
        (line_of({"A": 10}, {"C": 30}), 30, "S2 is the last station"),
        (line_of({"A": 9, "B": 9}, {"C": 1}, B={"pinned": True}), 18, "task B is pinned"),
        (line_of({"A": 45, "B": 45}, {"C": 1}, {"D": 1}), 45, "work travels one station at most"),
        # S1 ties with S3, but could be relieved: only S3 is in the way.
        (line_of({"A": 20, "B": 10}, {"C": 1}, {"D": 30}), 30, "The bottleneck is S3"),
    ],
)
def test_a_target_out_of_reach_names_the_stations_in_the_way(line, best, words):
    result = solved(line, goal="min_cost", cycle_time=5)
    assert (result["status"], result["plan"], result["best_cycle_time"]) == ("infeasible", None, best)
    assert words in result["explanation"]


@with_each_engine
def test_a_near_miss_does_not_read_as_the_target():
    result = solved(line_of({"A": 44.001}), goal="min_cost", cycle_time=44)
    assert "of 44 s. The best reachable is 44.001 s." in result["explanation"]


@with_each_engine
def test_decimal_times_do_not_buy_a_task():
    line = line_of({"A": 0.1, "B": 0.2}, {"C": 0.3}, {"D": 0.3})
    assert solved(line, goal="min_cost", cycle_time=0.3)["plan"]["cost"] == 0
    assert len(solved(line, goal="frontier")["frontier"]) == 1


def test_the_warnings_of_the_line_reach_the_result():
    line = line_of({"A": 1, "B": 2}, A={"predecessors": ["B"]})
    assert "reordered" in solved(line)["warnings"][0]


@with_each_engine
@examples(120, lines(most_tasks=7))
def test_the_frontier_agrees_with_enumeration(line):
    result = solved(line, goal="frontier")
    assert flat(map(figures, result["frontier"])) == pytest.approx(flat(enumerated_frontier(line)))
    assert figures(result["plan"]) == pytest.approx(figures(result["frontier"][-1]))


@seeded(150)
@given(lines(most_tasks=20, most_stations=7, times=st.one_of(st.floats(0, 1e9), st.floats(0, 1e-4))))
def test_a_point_sent_back_gives_that_point_at_any_scale(line):
    for point in solved(line, goal="frontier")["frontier"]:
        for fields in ({"budget": point["cost"]}, {"goal": "min_cost", "cycle_time": point["cycle_time"]}):
            assert figures(solved(line, **fields)["plan"]) == pytest.approx(figures(point), rel=1e-8)


def test_the_largest_line_gets_its_whole_frontier():
    rng = random.Random(1)
    line = line_of(*({f"{s}.{t}": rng.uniform(1, 20 - s / 400) for t in range(10)} for s in range(2000)))
    result = solved(line, goal="frontier")
    costs, cycle_times = zip(*map(figures, result["frontier"]), strict=True)
    assert len(costs) > 500
    assert list(costs) == sorted(set(costs))
    assert list(cycle_times) == sorted(set(cycle_times), reverse=True)
    assert max(station["load"] for station in result["plan"]["stations"]) == pytest.approx(cycle_times[-1])
    assert not request_for(line).is_quick


def test_the_sweep_loads_no_solver():
    code = (
        "import sys; from tests.design.helpers import *; solved(WORKED_EXAMPLE, goal='frontier');"
        "print([name for name in ('ortools', 'numba') if name in sys.modules])"
    )
    root = __file__.rpartition("tests")[0]
    assert subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).strip() == "[]"
    assert request_for(WORKED_EXAMPLE).is_quick
