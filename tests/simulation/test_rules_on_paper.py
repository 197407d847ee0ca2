"""Thresholds, reaches and defaults of the rules, against figures worked out on paper."""

import pytest

from tests.simulation.support import HALF_AND_HALF, PAIR, line_of, one_run, plan_of, simulated

BRIEFLY = {"units": 300, "replications": 2}


@pytest.mark.parametrize(("share", "threshold"), [(0.1, 7), (0.9, 6)])
def test_the_lean_of_a_default_counts_the_operators_who_get_most_of_the_task(share, threshold):
    """3.5 for a busy next station and 2.25 for the buffer; then 0.26 more for four, or less for one."""
    line = PAIR | {"stations": [{"id": "S1", "buffer": 4}, {"id": "S2", "operators": 4}]}
    plan = plan_of({"A": 1, "B": share}, {"B": 1 - share, "C": 1})
    assert one_run("threshold", line=line, plan=plan, **BRIEFLY)["thresholds"] == [threshold]


def test_under_a_limit_on_wip_a_default_is_for_the_buffer_that_the_spare_units_half_fill():
    limited = one_run("threshold", line=PAIR, plan=HALF_AND_HALF, buffers=[20], wip_limit=5, **BRIEFLY)
    free = one_run("threshold", line=PAIR, plan=HALF_AND_HALF, buffers=[6], **BRIEFLY)
    assert limited["thresholds"] == free["thresholds"] == [4]


def test_a_card_counts_the_units_that_make_a_threshold_of_work():
    request = {"line": PAIR, "plan": HALF_AND_HALF, "buffers": [4], **BRIEFLY}
    assert simulated(rules=["workload"], thresholds=[100], **request)["card_run"]["thresholds"] == [3]


def test_a_brigade_with_crews_is_told_of_neighbours_and_not_of_stations():
    run = one_run("bucket_brigade", line=line_of([30, 20], [30], operators=2), **BRIEFLY)
    assert "the worker before you" in run["stations"][0]["instruction"]


def test_with_fixed_times_neither_end_of_a_brigade_reaches_the_other():
    run = one_run("bucket_brigade", line=line_of([10, 10], [10, 10], [10, 10]), cv=0, **BRIEFLY)
    first, _, last = (station["reach"] for station in run["stations"])
    assert "A" == first[0] < last[0] <= first[1] < last[1] == "F"


def test_the_line_as_it_stands_is_run_by_default_and_without_the_absent():
    crew = [{"id": "W1", "station": "S1"}, {"id": "W2", "station": "S2"}, {"id": "W3", "station": "S2"}]
    crew[1]["speed"] = 0.5
    standing, *_ = simulated(line=PAIR | {"workers": crew}, absent=["W3"], cv=0, **BRIEFLY)["runs"]
    assert (standing["rule"], standing["heads"], standing["cycle_time"]["mean"]) == ("none", 2, 60)


def test_a_default_plan_that_mixes_money_with_time_is_warned_of():
    line = {"tasks": [PAIR["tasks"][0] | {"share_cost": 500}, *PAIR["tasks"][1:]]}
    assert "Costs mix money with time" in " ".join(simulated(line=line, **BRIEFLY)["warnings"])
