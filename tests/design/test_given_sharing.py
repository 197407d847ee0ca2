"""Shared tasks given, and the two ways to the shares: the run formula and the linear program."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from lineshare.design.posing import problem_of
from lineshare.design.shares import linear_program, run_formula
from lineshare.design.slots import Slot
from tests.design.helpers import (
    WORKED_EXAMPLE,
    examples,
    lines,
    request_for,
    seeded,
    solved,
    with_each_engine,
)


def least_cycle_time_by_p1(line, offered):
    """The paper's P1. Its variables are the work that each station passes on, and the cycle time."""
    count = len(line["stations"])
    rows, own_work, bounds = [], [], []
    for index, station in enumerate(line["stations"]):
        own = [task for task in line["tasks"] if task["station"] == station["id"]]
        rows.append([*((other == index - 1) - (other == index) for other in range(count)), -station["speed"]])
        own_work.append(-sum(task["time"] for task in own))
        bounds.append((0, sum(task["time"] for task in own if task["id"] in offered)))
    return linprog([0] * count + [1], rows, own_work, bounds=[*bounds, (0, None)]).fun


def proportions(result):
    return [(boundary["shared_time"], boundary["proportion"]) for boundary in result["plan"]["boundaries"]]


def test_a_balanceable_line_gets_the_closed_form_proportions():
    result = solved(WORKED_EXAMPLE, goal="given_sharing", shared_tasks=list("BCEFHI"))
    assert (result["method"], result["baseline"]["balanceable"]) == ("closed_form", True)
    expected = [(24, 1 - 10 / 24), (20, 1 - 12 / 20), (19, 1 - 9 / 19)]
    assert proportions(result) == [pytest.approx(pair) for pair in expected]
    assert result["warnings"][0].endswith(": B.")


def test_otherwise_the_run_formula_passes_on_least():
    result = solved(WORKED_EXAMPLE, goal="given_sharing", shared_tasks=list("CI"))
    assert (result["method"], result["baseline"]["balanceable"]) == ("run_formula", False)
    assert [station["load"] for station in result["plan"]["stations"]] == [50, 50, 41, 35]
    assert "unless task F is shared too" in result["explanation"]


@with_each_engine
@examples(150, lines(most_tasks=18, most_stations=6), st.data())
def test_the_exact_optimum_agrees_with_p1(line, data):
    offered = []
    for station in line["stations"][:-1]:
        own = [task for task in line["tasks"] if task["station"] == station["id"]]
        for task in own[::-1][: data.draw(st.integers(0, 4))]:
            if task["pinned"] or not task["shareable"]:
                break
            offered.append(task["id"])
    fields = {"goal": "given_sharing", "shared_tasks": offered}
    optimum = least_cycle_time_by_p1(line, offered)
    result = solved(line, **fields)
    assert result["plan"]["cycle_time"] == pytest.approx(optimum)
    assert result["baseline"]["balanceable"] == (
        optimum == pytest.approx(result["baseline"]["ideal_cycle_time"])
    )


@seeded(150)
@given(lines(most_tasks=12, most_stations=5), st.data())
def test_the_linear_program_and_the_run_formula_agree_on_any_slots(line, data):
    problem = problem_of(request_for(line, layout="rebalance"))
    slots = []
    for _ in problem.tasks:
        free = [
            slot for slot in Slot.at(0).through(problem.last_slot) if not (slot.is_shared and slot in slots)
        ]
        slots.append(data.draw(st.sampled_from(free)))
    general, fast = linear_program.arrange(problem, slots), run_formula.arrange(problem, slots)
    assert general.cycle_time == pytest.approx(fast.cycle_time, rel=1e-10)
    assert general.bottleneck.cycle_time == pytest.approx(fast.cycle_time, rel=1e-10)
    assert all(0 < kept < 1 for kept in general.kept.values())


def test_the_linear_program_too_passes_on_least():
    problem = problem_of(request_for(WORKED_EXAMPLE))
    slots = [
        Slot.after(home.station) if task.id in "CFI" else home
        for task, home in zip(problem.tasks, problem.homes, strict=True)
    ]
    # At 46, S1 must pass on 8 of C's 10, S2 all of F, and S3 3 of I's 6.
    plan = linear_program.arrange(problem, slots)
    assert (plan.cycle_time, plan.cost, plan.kept) == (
        pytest.approx(46),
        24,
        {2: pytest.approx(0.2), 8: pytest.approx(0.5)},
    )
