"""Requests that cannot be met, searches that are stopped, and what extreme figures do."""

import threading
from math import inf
from types import SimpleNamespace

import pytest
from hypothesis import strategies as st

from benchmarks.large_line import generated_line
from lineshare.design import clock
from lineshare.design.context import Context
from lineshare.design.engines.cp_sat.engine import CpSatEngine
from lineshare.design.engines.engine import Query
from lineshare.design.posing import problem_of
from lineshare.design.search.oracle import Oracle
from lineshare.design.solve import warm_up
from lineshare.model.monitor import Unmonitored
from tests.design.helpers import (
    WORKED_EXAMPLE,
    examples,
    figures,
    line_of,
    lines,
    request_for,
    shares,
    solved,
    with_each_engine,
)

RUNNING_LINE = generated_line(300, 30)
IDEAL = sum(task["time"] for task in RUNNING_LINE["tasks"]) / 30
FREEDOMS = [{"direction": "both"}, {"layout": "resequence"}, {"layout": "rebalance"}]


class StopsAfter(Unmonitored):
    def __init__(self, looks):
        self.looks, self.fractions = looks, []

    def report(self, fraction):
        self.fractions.append(fraction)

    def should_stop(self):
        self.looks -= 1
        return self.looks < 0


def new_line(**times):
    return {"tasks": [{"id": task_id, "time": time} for task_id, time in times.items()]}


@with_each_engine
def test_a_task_longer_than_the_cycle_time_fits_when_shared():
    result = solved(new_line(A=15, B=5), goal="min_stations", cycle_time=10)
    alone, with_b = {"A": pytest.approx(2 / 3)}, {"A": pytest.approx(1 / 3), "B": 1}
    assert sorted(shares(result["plan"]), key=len) == [alone, with_b]


@pytest.mark.parametrize(
    ("line", "fields", "best", "words"),
    [
        (new_line(A=25, B=5), {}, 12.5, "Task A takes 25 s; even when shared"),
        (new_line(A=15, B=5), {"max_shared_tasks": 0}, 15, "Task A takes 15 s, and may not be shared"),
        (new_line(A=15, B=12), {"max_shared_tasks": 1}, 12, "Tasks A, B each take 12 s or more"),
        (
            line_of({"A": 8, "B": 7}, A={"pinned": True}, B={"pinned": True}),
            {},
            15,
            "cannot leave S1",
        ),
    ],
)
def test_a_target_that_no_station_count_reaches_names_the_task(line, fields, best, words):
    result = solved(line, goal="min_stations", cycle_time=10, **fields)
    assert (result["status"], result["plan"], result["best_cycle_time"]) == ("infeasible", None, best)
    assert words in result["explanation"]


@pytest.mark.parametrize("fields", [{"layout": "rebalance"}, {"goal": "min_stations", "cycle_time": 9}])
@with_each_engine
def test_pins_that_conflict_are_named(fields):
    line = line_of({"A": 1}, {"B": 1}, A={"pinned": True, "predecessors": ["new"]}, B={"pinned": True})
    line["tasks"].append({"id": "new", "time": 1, "predecessors": ["B"]})
    result = solved(line, **fields)
    assert result["status"] == "infeasible"
    assert "task B is pinned to S2, but must be done before task A" in result["explanation"]


@with_each_engine
def test_closing_a_station_costs_its_moves_and_respects_its_pins():
    closed = {"layout": "rebalance", "station_count": 1}
    assert figures(solved(line_of({"A": 2}, {"B": 3}), **closed)["plan"]) == (3, 5)
    result = solved(line_of({"A": 2}, {"B": 3}), budget=1, **closed)
    assert (result["status"], "costs 3" in result["explanation"]) == ("infeasible", True)
    result = solved(line_of({"A": 2}, {"B": 3}, B={"pinned": True}), **closed)
    assert "Task B is pinned to S2" in result["explanation"]


@with_each_engine
def test_added_stations_get_names_of_their_own():
    line = {"tasks": [{"id": task_id, "time": 1, "station": "S2"} for task_id in "ABC"]}
    result = solved(line, layout="rebalance", station_count=4, max_shared_tasks=0)
    assert [station["id"] for station in result["plan"]["stations"]] == ["S2", "S3", "S4", "S5"]
    assert "without a task" in result["warnings"][0]


@with_each_engine
def test_a_load_that_fills_the_whole_units_exactly_is_not_lost_to_rounding():
    line = line_of({"A": 7}, {}, {"B": 7}, {"C": 6, "D": 6, "E": 3}, B={"move_cost": 4}, E={"move_cost": 0})
    line["stations"] = [{"id": f"S{n}", "speed": speed} for n, speed in enumerate([1, 1.25, 0.5, 1], 1)]
    result = solved(line, goal="min_cost", cycle_time=44 / 3, layout="resequence", direction="both")
    assert figures(result["plan"]) == pytest.approx((3, 44 / 3))


@pytest.mark.parametrize("freedom", FREEDOMS)
@pytest.mark.parametrize("fields", [{}, {"budget": 300}, {"goal": "frontier"}])
def test_a_larger_freedom_is_never_worse_than_the_sweep_even_with_no_time(freedom, fields):
    line = {"tasks": [{**task, "move_cost": None} for task in RUNNING_LINE["tasks"]]}
    swept, searched = solved(line, **fields), solved(line, **fields, **freedom, time_limit=1e-9)
    assert swept["method"] == "sweep"
    assert searched["bound"] <= searched["plan"]["cycle_time"] <= swept["plan"]["cycle_time"] * (1 + 1e-9)
    for cost, cycle_time in map(figures, swept["frontier"] or ()):
        assert any(c <= cost + 1e-6 and t <= cycle_time + 1e-6 for c, t in map(figures, searched["frontier"]))


@pytest.mark.parametrize("looks", [0, 300])
@pytest.mark.parametrize(
    ("fields", "figure"),
    [
        ({"max_shared_tasks": 0, "station_count": 100}, lambda plan: plan["cycle_time"]),
        ({"goal": "min_cost", "cycle_time": 1.01 * IDEAL}, lambda plan: plan["cost"]),
        ({"goal": "max_profit", "unit_margin": 50, "horizon": 1e6}, lambda plan: -plan["profit"]),
        (
            {"goal": "min_stations", "cycle_time": 61, "max_shared_tasks": 0},
            lambda plan: len(plan["stations"]),
        ),
    ],
)
def test_a_cancelled_search_gives_its_best_plan_and_a_bound(looks, fields, figure):
    result = solved(RUNNING_LINE, StopsAfter(looks), layout="rebalance", time_limit=3600, **fields)
    assert result["status"] == "feasible"
    assert result["bound"] * (-1 if "horizon" in fields else 1) < figure(result["plan"])
    assert "stopped before it proved" in result["explanation"]


def test_progress_is_the_part_of_the_time_limit_that_has_passed(monkeypatch):
    # Time passes only when the search looks up, a second at a look.
    monitor = StopsAfter(inf)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: len(monitor.fractions)))
    result = solved(RUNNING_LINE, monitor, layout="rebalance", goal="frontier", time_limit=100)
    assert result["status"] == "feasible"
    *during_search, at_the_end = monitor.fractions
    assert during_search[:100] == pytest.approx([second / 100 for second in range(100)], abs=1e-3)
    assert {*during_search[100:], at_the_end} == {1}


def test_a_search_stopped_without_a_plan_or_a_proof_says_so():
    fields = {"goal": "min_cost", "cycle_time": 100, "station_count": 100, "max_shared_tasks": 0}
    result = solved(generated_line(300), StopsAfter(0), **fields)
    assert (result["status"], result["plan"]) == ("unknown", None)
    assert result["best_cycle_time"] > 100


def test_cp_sat_is_stopped_in_mid_search_and_leaves_no_thread():
    warm_up(quick_only=False)
    threads = threading.active_count()
    problem = problem_of(request_for(generated_line(150, 25), layout="rebalance"))
    engine = CpSatEngine(Context(problem, clock.Clock(inf, StopsAfter(2))))
    assert engine.answer(Query(problem.ideal_cycle_time * (1 + 1e-9), 300), 40, None).arrangement is None
    assert threading.active_count() == threads


def test_only_the_papers_setting_is_quick():
    assert request_for(WORKED_EXAMPLE, max_shared_tasks=3).is_quick
    for fields in (*FREEDOMS, {"max_shared_tasks": 2}):
        assert not request_for(WORKED_EXAMPLE, **fields).is_quick


EXTREME_TIMES = st.one_of(st.floats(0, 1e9), st.floats(0, 1e-4), st.integers(0, 9))
EXTREME_FIGURES = st.one_of(st.floats(5e-324, 1e12), st.floats(1, 30))
GOALS = st.one_of(
    st.fixed_dictionaries({"budget": EXTREME_FIGURES}),
    st.fixed_dictionaries({"goal": st.just("frontier")}),
    st.fixed_dictionaries(
        {"goal": st.sampled_from(["min_cost", "min_stations"]), "cycle_time": EXTREME_FIGURES}
    ),
    st.fixed_dictionaries(
        {"goal": st.just("max_profit"), "unit_margin": EXTREME_FIGURES, "horizon": EXTREME_FIGURES}
    ),
)


@with_each_engine
@examples(
    200,
    lines(6, 4, EXTREME_TIMES, move_costs=True),
    GOALS,
    st.sampled_from(FREEDOMS),
    st.integers(0, 3),
    st.data(),
)
def test_extreme_figures_still_end_in_a_proven_result(line, goal, freedom, most_shared, data):
    for station in line["stations"]:
        station["speed"] = data.draw(st.sampled_from([1, 1, 0.01, 100]))
    line["tasks"][-1]["share_cost"] = data.draw(EXTREME_FIGURES)
    freedom = {} if goal.get("goal") == "min_stations" else freedom
    assert solved(line, **goal, **freedom, max_shared_tasks=most_shared)["status"] in (
        "optimal",
        "infeasible",
    )


def pinned_too_heavily():
    line = generated_line(160, 40) | {"apart": [[0, 159]]}
    for task in line["tasks"][::8]:
        task["pinned"] = True
    line["tasks"][0]["time"] = 500
    return {"line": line, "layout": "rebalance", "goal": "min_cost", "cycle_time": 300, "time_limit": 100}


def test_the_nearest_plan_leaves_time_to_name_few_conflicts(monkeypatch):
    # Time passes only when the search looks up, and the fastest plan is never proven.
    monitor = StopsAfter(inf)
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: len(monitor.fractions) / 25))
    monkeypatch.setattr(
        Oracle, "optimise", lambda self, ask, limit: [ask(limit) for _ in self.context.clock.efforts()][-1]
    )
    result = solved(monitor=monitor, **pinned_too_heavily())
    assert len(result["conflicts"]) == 2
    assert "Fewer of them" not in result["explanation"]


def test_conflicts_that_were_not_narrowed_say_so():
    assert "Fewer of them may" in solved(monitor=StopsAfter(0), **pinned_too_heavily())["explanation"]
