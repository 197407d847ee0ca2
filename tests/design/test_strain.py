"""The limit on strain, from a spreadsheet to a workbook."""

from math import inf

import pytest

import lineshare
from benchmarks.rebalancing import strained_line
from lineshare.design.engines.engine import Query
from tests.design.helpers import assert_frontier, line_of, shares, solved
from tests.design.real_enumeration import Rules, frontier_of, with_strain
from tests.design.test_local_search import context_for, searched

PUMP = line_of({"A": 30, "B": 20}, {"C": 30}, B={"strain": 8}, C={"strain": 6})


@pytest.mark.parametrize("seed", range(40))
def test_frontiers_match_enumeration(seed):
    request = with_strain(seed)
    assert_frontier(request, frontier_of(Rules(request).options()))


def test_it_limits_a_share_and_is_named_for_that():
    result = solved(PUMP, max_strain=8)
    assert (shares(result["plan"])[1]["B"], result["plan"]["cycle_time"]) == pytest.approx((0.25, 45))
    assert "held back by max_strain of 8" in result["explanation"]
    assert solved(PUMP, max_strain=6.5)["conflicts"] == ["max_strain of 6.5"]


def test_a_given_plan_that_breaks_it_says_where():
    result = solved(PUMP, goal="given_plan", plan=solved(PUMP)["plan"], max_strain=8)
    assert result["violations"] == ["S2 has a strain of 10, over max_strain, 8."]


def test_a_limit_on_a_line_without_strain_carries_a_warning():
    line = line_of({"A": 30, "B": 20}, {"C": 30})
    for result in (lineshare.solve(line, max_strain=8), lineshare.recommend(line, max_strain=8)):
        assert "No task has a strain, so max_strain limits nothing." in result.warnings
    assert solved(PUMP, max_strain=8)["warnings"] == []


def test_without_a_limit_it_leaves_the_line_to_the_fast_engines():
    assert solved(PUMP)["method"] == "sweep"


def test_a_long_new_line_comes_within_3_percent_of_the_ideal():
    context = context_for(strained_line(1))
    assert searched(context, Query(1.03 * context.problem.ideal_cycle_time, inf), 6)


def test_it_passes_from_a_table_through_the_workbook(tmp_path):
    (table := tmp_path / "line.csv").write_text(
        "Task,Time (s),Station,Ergonomic score\nA,30,S1,\nB,20,S1,8\nC,30,S2,6\n"
    )
    result = lineshare.solve(lineshare.read_line(table), max_strain=8)
    lineshare.report(result, tmp_path / "plan.xlsx")
    assert [task.strain for task in lineshare.read_line(tmp_path / "plan.xlsx").tasks] == [0, 8, 6]
