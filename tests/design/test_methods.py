"""`method` names what found the plan."""

import pytest

from tests.design.helpers import WORKED_EXAMPLE, line_of, solved

NEW_LINE = {"tasks": [{"id": name, "time": time} for name, time in zip("ABCD", (3, 3, 2, 2), strict=True)]}
WHOLE = {"station_count": 2, "max_shared_tasks": 0}


@pytest.mark.parametrize(
    ("line", "fields", "method"),
    [
        # The dynamic program proves that the sweep's plan cannot be beaten, but did not find it.
        (WORKED_EXAMPLE, {"direction": "both", "budget": 10}, "sweep"),
        # Only sharing upstream relieves the last station, and filling in order does that.
        (line_of({"A": 1}, {"B": 4, "C": 3}), {"direction": "both"}, "greedy"),
        # Filling in order shares the dear task B; the cheapest cuts move it for nothing.
        (
            line_of({"A": 1}, {"B": 4, "C": 3}, B={"move_cost": 0}),
            {"direction": "both", "budget": 0},
            "dynamic_program",
        ),
        # In their given order the tasks cannot be split evenly.
        (NEW_LINE, WHOLE, "tree_search"),
        (
            line_of({"A": 2}, {"B": 3}, B={"pinned": True}),
            {"layout": "rebalance", "station_count": 1},
            "bound",
        ),
    ],
)
def test_the_finder_is_named(line, fields, method):
    assert solved(line, **fields)["method"] == method


def test_without_a_plan_it_names_the_finder_of_the_nearest_one():
    result = solved(NEW_LINE, goal="min_cost", cycle_time=4, **WHOLE)
    assert (result["plan"], result["best_cycle_time"], result["method"]) == (None, 5, "tree_search")


def test_a_forced_engine_is_the_finder(each_engine):
    finders = {"together": "sweep", "general": "cp_sat", "greedy": "cp_sat"}
    assert solved(WORKED_EXAMPLE, budget=18)["method"] == finders.get(each_engine, each_engine)
