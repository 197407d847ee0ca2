"""Shared tasks given: the closed form, and P1 on GLOP."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lineshare.design.given_sharing import solve_p1
from lineshare.design.problem import problem_of
from tests.design.helpers import WORKED_EXAMPLE, lines, request_for, seeded, solved


def proportions(result):
    return [(boundary["shared_time"], boundary["proportion"]) for boundary in result["plan"]["boundaries"]]


def test_a_balanceable_line_gets_the_closed_form_proportions():
    result = solved(WORKED_EXAMPLE, goal="given_sharing", shared_tasks=list("BCEFHI"))
    assert (result["method"], result["baseline"]["balanceable"]) == ("closed_form", True)
    expected = [(24, 1 - 10 / 24), (20, 1 - 12 / 20), (19, 1 - 9 / 19)]
    assert proportions(result) == [pytest.approx(pair) for pair in expected]
    assert result["warnings"][0].endswith(": B.")


def test_otherwise_the_linear_program_passes_on_least():
    result = solved(WORKED_EXAMPLE, goal="given_sharing", shared_tasks=list("CI"))
    assert (result["method"], result["baseline"]["balanceable"]) == ("linear_program", False)
    assert [station["load"] for station in result["plan"]["stations"]] == [50, 50, 41, 35]
    assert "unless task F is shared too" in result["explanation"]


@seeded(150)
@given(lines(most_tasks=18, most_stations=6), st.data())
def test_the_exact_optimum_agrees_with_glop(line, data):
    offered = []
    for station in line["stations"][:-1]:
        own = [task for task in line["tasks"] if task["station"] == station["id"]]
        for task in own[::-1][: data.draw(st.integers(0, 4))]:
            if task["pinned"] or not task["shareable"]:
                break
            offered.append(task["id"])
    fields = {"goal": "given_sharing", "shared_tasks": offered}
    optimum = solve_p1(problem_of(request_for(line, **fields)), [int(task_id[1:]) for task_id in offered])
    result = solved(line, **fields)
    assert result["plan"]["cycle_time"] == pytest.approx(optimum)
    assert result["baseline"]["balanceable"] == (
        optimum == pytest.approx(result["baseline"]["ideal_cycle_time"])
    )
