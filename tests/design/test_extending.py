"""A new restriction is a field and one file. The toys here are added in just that way."""

import random
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import pytest
from scipy.optimize import linprog

from lineshare import restrictions
from lineshare.design.engines import greedy, sweep
from lineshare.design.engines.cp_sat import share_variables
from lineshare.design.parameters import Parameters
from lineshare.design.solve import solve
from lineshare.model.errors import InvalidInput
from lineshare.model.line import Line, Station, Task
from lineshare.model.monitor import Unmonitored
from lineshare.model.solve import SolveRequest
from tests.design.helpers import flat

FAST_METHODS = [
    (sweep.Sweep, "__init__"),
    (greedy, "fill"),
]


@dataclass(frozen=True, kw_only=True)
class ToyRequest(SolveRequest):
    toy_apart: tuple[str, ...] = ()
    toy_least_share: float = 0.0
    toy_most_weight: float = 99.0


@dataclass(frozen=True)
class ToyTask(Task):
    toy_weight: float = 1.0


@pytest.fixture
def toys(monkeypatch):
    folder = str(Path(__file__).with_name("toy_restrictions"))
    monkeypatch.setattr(restrictions, "__path__", [*restrictions.__path__, folder])
    restrictions.all_restrictions.cache_clear()
    yield
    restrictions.all_restrictions.cache_clear()


@pytest.fixture
def no_fast_method(monkeypatch):
    for owner, name in FAST_METHODS:
        monkeypatch.setattr(owner, name, lambda *_, owner=owner: pytest.fail(f"{owner.__name__} was asked."))


LINE = Line(
    tuple(
        ToyTask(name, time, station=home)
        for name, time, home in [("A", 6, "S1"), ("B", 4, "S1"), ("C", 2, "S2")]
    ),
    (Station("S1"), Station("S2")),
)
B_AND_C_APART = ToyRequest(line=LINE, toy_apart=("B", "C"))


def task_ids(result):
    return ["".join(task.id for task in station.tasks) for station in result.plan.stations]


def test_a_field_at_its_default_changes_nothing(toys):
    request = ToyRequest(line=LINE)
    result = solve(request, Unmonitored())
    assert (request.is_quick, result.method, task_ids(result)) == (True, "sweep", ["A", "BC"])


@pytest.mark.parametrize(
    ("fields", "cycle_time"),
    [
        ({}, 10),
        ({"goal": "frontier", "direction": "both"}, 10),
        ({"goal": "given_sharing", "shared_tasks": ("A", "B")}, 10),
        ({"goal": "max_profit", "unit_margin": 9, "horizon": 99, "layout": "resequence"}, 6),
        ({"goal": "min_cost", "cycle_time": 9, "layout": "rebalance", "max_shared_tasks": 0}, 8),
        ({"goal": "min_stations", "cycle_time": 12}, 10),
    ],
)
def test_fast_engines_decline_the_toy_and_the_general_ones_obey_it(toys, no_fast_method, fields, cycle_time):
    request = replace(B_AND_C_APART, **fields)
    result = solve(request, Unmonitored())
    assert (request.is_quick, result.status) == (False, "optimal")
    assert result.plan.cycle_time == pytest.approx(cycle_time)
    assert not any("B" in tasks and "C" in tasks for tasks in task_ids(result))


@pytest.mark.parametrize(
    ("asked", "feature"),
    [
        (B_AND_C_APART, "toy_apart"),
        (SolveRequest(line=LINE, goal="toy_goal"), "goal=toy_goal"),
        (
            SolveRequest(
                line=replace(
                    LINE, tasks=(Task("A", 1, station="S1"), ToyTask("B", 1, station="S2", toy_weight=2))
                )
            ),
            "line.tasks.toy_weight",
        ),
    ],
)
def test_a_field_that_no_engine_was_taught_is_refused(asked, feature):
    with pytest.raises(InvalidInput, match=rf"account: {feature}\."):
        solve(asked, Unmonitored())


def test_the_checker_stops_an_engine_that_claims_a_feature_falsely(toys, monkeypatch):
    claimed = sweep.SCOPE.handles | {"toy_apart"}
    monkeypatch.setattr(sweep, "SCOPE", sweep.SCOPE._replace(handles=claimed, exact_for=claimed))
    with pytest.raises(RuntimeError, match="S2 has tasks that must be apart"):
        solve(B_AND_C_APART, Unmonitored())


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"goal": "frontier"},
        {"goal": "min_cost", "cycle_time": 99},
        {"goal": "max_profit", "unit_margin": 0, "horizon": 1},
    ],
)
def test_a_restriction_that_no_plan_meets_is_proven_so_or_left_open(toys, fields):
    request = replace(B_AND_C_APART, toy_apart=("A", "B", "C"), **fields)
    proven, stopped = solve(request, Unmonitored()), solve(replace(request, time_limit=1e-9), Unmonitored())
    assert (proven.status, proven.plan, stopped.status, stopped.plan) == ("infeasible", None, "unknown", None)


def test_a_search_that_is_stopped_at_once_still_has_the_line_as_it_stands(toys):
    class Stopped(Unmonitored):
        def should_stop(self):
            return True

    result = solve(replace(B_AND_C_APART, layout="rebalance"), Stopped())
    assert (result.status, task_ids(result)) == ("feasible", ["AB", "C"])


def toy_request(rng):
    """Four tasks on three stations, free to go anywhere in their order, with every toy at random."""
    tasks = [
        ToyTask(
            name,
            rng.choice([rng.randint(1, 9), rng.uniform(1, 9)]),
            station=f"S{home}",
            predecessors=("ABCD"[number - 1],) if number else (),
            share_cost=rng.randint(2, 9),
            move_cost=rng.randint(0, 2),
            toy_weight=rng.uniform(0.5, 1.5),
        )
        for number, (name, home) in enumerate(zip("ABCD", sorted(rng.choices([1, 2, 3], k=4)), strict=True))
    ]
    return ToyRequest(
        line=Line(tuple(tasks), tuple(Station(f"S{n}", rng.choice([1, 1.25])) for n in (1, 2, 3))),
        goal="frontier",
        layout="rebalance",
        toy_apart=rng.choice([(), tuple(rng.sample("ABCD", 2))]),
        toy_least_share=rng.choice([0, 0.3]),
        toy_most_weight=rng.choice([99, 1.7]),
    )


def cycle_time_by_scipy(request, places):
    """Its variables are each task's share at the first of its stations, and the cycle time."""
    rows, limits = [], []
    for index, station in enumerate(request.line.stations):
        # A task's share here is `constant + sign * variable`.
        signs = [(index == first) - (index == last != first) for first, last in places]
        constants = [index == last != first for first, last in places]
        times = [task.time / station.speed for task in request.line.tasks]
        weights = [task.toy_weight for task in request.line.tasks]
        for uses, cycle_time, most in ((times, -1, 0), (weights, 0, request.toy_most_weight)):
            rows.append([*(sign * use for sign, use in zip(signs, uses, strict=True)), cycle_time])
            limits.append(most - sum(use for use, c in zip(uses, constants, strict=True) if c))
    least = request.toy_least_share
    shares = [(1, 1) if first == last else (least, 1 - least) for first, last in places]
    return linprog([0] * len(places) + [1], rows, limits, bounds=[*shares, (0, None)]).fun


def frontier_by_enumeration(request):
    tasks, plans = request.line.tasks, []
    for places in product([(0, 0), (0, 1), (1, 1), (1, 2), (2, 2)], repeat=len(tasks)):
        shared = [place for place in places if place[0] != place[1]]
        apart = [
            set(place) for task, place in zip(tasks, places, strict=True) if task.id in request.toy_apart
        ]
        if (
            list(places) != sorted(places)
            or len(set(shared)) < len(shared)
            or (apart and apart[0] & apart[1])
        ):
            continue
        cost = sum(
            task.share_cost if first != last else task.move_cost * (task.station != f"S{first + 1}")
            for task, (first, last) in zip(tasks, places, strict=True)
        )
        if cycle_time := cycle_time_by_scipy(request, places):
            plans.append((cost, cycle_time))
    frontier = []
    for cost, cycle_time in sorted(plans):
        if not frontier or cycle_time < frontier[-1][1] * (1 - 1e-9):
            frontier.append((cost, cycle_time))
    return frontier


def assert_frontier_is_exact(request, *parameters):
    result, expected = solve(request, Unmonitored(), *parameters), frontier_by_enumeration(request)
    assert result.status == ("optimal" if expected else "infeasible")
    assert flat((point.cost, point.cycle_time) for point in result.frontier) == pytest.approx(flat(expected))


@pytest.mark.parametrize("seed", range(12))
def test_the_toys_work_together(toys, no_fast_method, seed):
    assert_frontier_is_exact(toy_request(random.Random(seed)))


@pytest.mark.parametrize("seed", range(3))
def test_plans_that_only_the_models_rounding_lets_pass_are_caught(toys, monkeypatch, seed):
    monkeypatch.setattr(share_variables, "_SHARE_STEPS", 4)
    monkeypatch.setattr(share_variables, "_LOAD_BITS", 5)
    assert_frontier_is_exact(toy_request(random.Random(seed)), Parameters(methods=frozenset({"cp_sat"})))


def test_a_toy_has_its_name_among_conflicts_and_its_code_on_a_fault(toys):
    result = solve(replace(B_AND_C_APART, goal="min_cost", cycle_time=9), Unmonitored())
    assert result.conflicts == ("the target of 9 s", "the toy")
    plan = solve(ToyRequest(line=LINE), Unmonitored()).plan
    assert [(each.code, each.station) for each in restrictions.violations(B_AND_C_APART, plan)] == [
        ("toy_apart", "S2")
    ]
