"""The bin-packing bound and annealing, against a dynamic program over all sets of tasks."""

import random
from dataclasses import replace
from functools import cache
from math import ceil, inf

import numpy as np
import pytest

from lineshare.design.clock import Clock
from lineshare.design.engines.annealing.annealer import Annealer
from lineshare.design.engines.packing.linear_bound import LinearBound
from lineshare.design.engines.whole_tasks import WholeTasks
from lineshare.design.parameters import (
    AnnealingParameters,
    PackingParameters,
    Parameters,
    SearchParameters,
    TreeParameters,
)
from lineshare.design.solve import solve
from lineshare.model.monitor import Unmonitored
from tests.design.helpers import request_for, solved

# Small lines then go the way of large ones: a narrow beam, with every aid from the first round.
AS_IF_LARGE = Parameters(
    search=SearchParameters(least_turn=0, most_shared_in_a_balance=1),
    tree=TreeParameters(first_width=1, first_nodes_per_plan=0, patience=1, first_effort_with_restarts=0),
)


def random_tasks(seed, count=11):
    rng = random.Random(seed)
    capacity = rng.choice([12, 47, 1000, 10**6])
    low, high = rng.choice([(0, 1), (0.2, 0.7), (0.25, 0.55), (0, 0.45)])
    sizes = [round(rng.uniform(low, high) * capacity) for _ in range(count)]
    density, reach = rng.choice([0, 0.15, 0.4]), rng.choice([4, 12])
    predecessors = [
        [before for before in range(max(0, task - reach), task) if rng.random() < density]
        for task in range(count)
    ]
    return WholeTasks(np.array(sizes), capacity, predecessors)


def line_with(tasks, scale=1):
    pairs = enumerate(zip(tasks.sizes.tolist(), tasks.predecessors, strict=True))
    return {"tasks": [{"id": n, "time": size * scale, "predecessors": before} for n, (size, before) in pairs]}


def fewest_stations(tasks):
    sizes = tasks.sizes.tolist()

    @cache
    def best(placed):
        """The stations, and the load of the last."""
        ways = []
        for task in placed:
            if not any(task in tasks.predecessors[other] for other in placed):
                stations, load = best(placed - {task})
                fits = load + sizes[task] <= tasks.capacity
                ways.append((stations, load + sizes[task]) if fits else (stations + 1, sizes[task]))
        return min(ways, default=(1, 0))

    return best(frozenset(range(len(sizes))))[0]


def possible_stations(tasks):
    """Each set of tasks that fits, and that leaves out no task between two of its own; as rows of flags."""
    count = len(tasks.sizes)
    follows = np.zeros((count, count), int)
    for task, predecessors in enumerate(tasks.predecessors):
        for before in predecessors:
            follows[task] |= follows[before]
            follows[task, before] = 1
    sets = np.arange(2**count)[:, None] >> np.arange(count) & 1
    is_between = (sets @ follows > 0) & (sets @ follows.T > 0)
    return sets[(sets @ tasks.sizes <= tasks.capacity) & ~(is_between & (sets == 0)).any(axis=1)]


def weights_of(tasks, **parameters):
    bound = LinearBound(tasks, PackingParameters(**parameters))
    bound.improve(inf, Clock(inf, Unmonitored()))
    return bound.weights


@pytest.mark.parametrize("parameters", [{}, {"nodes_per_task": 2}, {"bits_of_room": 2, "nodes_per_task": 5}])
def test_no_station_weighs_more_than_one(parameters):
    checked = 0
    for tasks in map(random_tasks, range(150)):
        if (weights := weights_of(tasks, **parameters)) is not None:
            assert (possible_stations(tasks) @ weights).max() <= 1 + 1e-12
            checked += 1
    assert checked > 50


def test_the_linear_bound_is_seldom_below_the_optimum():
    gaps = [
        fewest_stations(tasks) - ceil(weights.sum(axis=0).max() - 1e-6)
        for tasks in map(random_tasks, range(100))
        if (weights := weights_of(tasks)) is not None
    ]
    assert min(gaps) == 0
    assert gaps.count(0) > 0.9 * len(gaps)


def test_a_long_task_between_two_short_ones_keeps_them_apart():
    sizes = np.array([4, 7, 4])
    assert weights_of(WholeTasks(sizes, 10, [[], [], []]))[:, 0].sum() == pytest.approx(2)
    assert weights_of(WholeTasks(sizes, 10, [[], [0], [1]]))[:, 0].sum() == pytest.approx(3)


@pytest.mark.parametrize("count", [11, 300])
def test_annealing_keeps_every_balance_valid_and_reaches_small_optima(count):
    for seed in range(20):
        tasks = random_tasks(seed, count)
        annealer = Annealer(tasks, AnnealingParameters(widths=(2_000, 10), first_moves_per_task=30))
        for moves in range(1, 200_000, 40_000):
            before = annealer.station_count
            annealer.improve(moves, 0, Clock(inf, Unmonitored()))
            stations = annealer.stations
            assert len(set(stations)) == annealer.station_count <= before
            assert np.bincount(stations, tasks.sizes).max() <= tasks.capacity
            assert all(stations[p] <= stations[t] for t in range(count) for p in tasks.predecessors[t])
        assert count > 11 or annealer.station_count == fewest_stations(tasks)


@pytest.mark.parametrize("scale", [1, 0.1, 2**0.5])
def test_fewest_stations_and_least_cycle_time_are_the_true_ones(scale):
    for tasks in map(random_tasks, range(40)):
        line, fewest = line_with(tasks, scale), fewest_stations(tasks)
        request = request_for(
            line, goal="min_stations", cycle_time=tasks.capacity * scale, max_shared_tasks=0
        )
        result = solve(request, Unmonitored(), AS_IF_LARGE)
        assert (result.status, len(result.plan.stations), result.bound) == ("optimal", fewest, fewest)

        result = solve(
            request_for(line, station_count=fewest, max_shared_tasks=0), Unmonitored(), AS_IF_LARGE
        )
        least = round(result.plan.cycle_time / scale)
        assert result.status == "optimal"
        assert least == tasks.sizes.max() or fewest_stations(tasks._replace(capacity=least - 1)) > fewest


@pytest.mark.parametrize("seed", range(25))
def test_with_shares_speeds_and_pins_the_general_engine_agrees(seed):
    rng, tasks = random.Random(seed), random_tasks(seed, 8)
    line = line_with(tasks)
    line["stations"] = [{"id": f"S{n}", "speed": rng.choice([1, 1, 1, 0.8, 1.5])} for n in range(4)]
    if seed % 3 == 0:
        line["tasks"][4] |= {"station": "S2", "pinned": True}
    goal = {"goal": "min_stations", "cycle_time": 0.9 * tasks.capacity} if seed % 2 else {}
    request = request_for(line, layout="rebalance", max_shared_tasks=rng.randint(0, 2), **goal)
    ours = solve(request, Unmonitored(), AS_IF_LARGE)
    general = solve(
        request, Unmonitored(), replace(AS_IF_LARGE, methods=frozenset({"cp_sat", "run_formula"}))
    )
    assert (ours.status, ours.bound) == (general.status, pytest.approx(general.bound))


def test_a_long_line_of_pairs_that_just_fit_is_solved_and_proven():
    """Each task over half a station needs its own, and was made with a partner that fills it."""
    rng, tasks = random.Random(1), []
    for pair in range(200):
        long = rng.randint(510, 750)
        earlier = [f"{rng.choice('ab')}{pair - back}" for back in (rng.randint(5, 20),) if back <= pair]
        tasks.append({"id": f"a{pair}", "time": long, "predecessors": earlier})
        tasks.append({"id": f"b{pair}", "time": 1000 - long - rng.randint(0, 30)})
    rng.shuffle(tasks)
    result = solved({"tasks": tasks}, goal="min_stations", cycle_time=1000, max_shared_tasks=0)
    assert (result["status"], len(result["plan"]["stations"])) == ("optimal", 200)


def test_a_cancel_stops_annealing_and_the_bound():
    class Cancelled(Unmonitored):
        def should_stop(self):
            return True

    tasks, clock = random_tasks(1, 300), Clock(inf, Cancelled())
    annealer, bound = Annealer(tasks, AnnealingParameters()), LinearBound(tasks, PackingParameters())
    annealer.improve(inf, 0, clock)
    bound.improve(inf, clock)
    assert (annealer.moves_tried, bound.weights) == (0, None)
