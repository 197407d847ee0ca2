"""The search's own sums against the checker and a linear program."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from lineshare.design.posing import problem_of
from lineshare.model.checker import checked_plan
from lineshare.model.recommend import RecommendRequest
from lineshare.model.solve import SolveRequest
from lineshare.recommending.task_order import TaskOrder, cuts_of
from tests.simulation.support import line_of, load

station_times = st.lists(st.integers(0, 9), max_size=4)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(station_times, min_size=2, max_size=6).filter(lambda s: any(map(any, s))), st.data())
def test_any_cuts_get_the_checkers_cost_and_the_least_cycle_time(stations, data):
    document, count = line_of(*stations), len(stations)
    speeds = [data.draw(st.sampled_from([0.5, 1, 1.5])) for _ in stations]
    for station, speed in zip(document["stations"], speeds, strict=True):
        station["speed"] = speed
    for task in document["tasks"]:
        task["move_cost"] = 1
    line = load(line=document).line
    order = TaskOrder(
        problem_of(SolveRequest(line=line, layout="rebalance")),
        list(line.task_by_id),
        RecommendRequest(line=line),
    )
    cuts = tuple(sorted(data.draw(st.integers(0, len(line.tasks))) for _ in range(2 * count - 2)))
    allocation = order.allocation(cuts)
    plan = checked_plan(SolveRequest(line=line), allocation.station_work())

    # The variables are the work done by the end of each station, and the cycle time.
    work = np.cumsum([0, *(task.time for task in line.tasks)])
    bounds = [*work[list(cuts)].reshape(-1, 2), (work[-1], work[-1]), (0, None)]
    loads = np.column_stack([np.eye(count) - np.eye(count, k=-1), -np.array(speeds)])
    least = linprog([0] * count + [1], loads, np.zeros(count), bounds=bounds).fun

    assert cuts_of(allocation) == cuts
    assert order.cost(cuts) == pytest.approx(plan.cost)
    assert plan.cycle_time == pytest.approx(least)
    assert allocation.largest_load == pytest.approx(least)
