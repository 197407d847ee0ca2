"""Real lines and the rules that move workers, against separate SimPy models."""

import random
from copy import copy

import numpy as np
import pytest

from lineshare.simulation.engines.choice import engine_for
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.times import Draws, Purpose, TaskTimes
from tests.simulation.cases import policy_of
from tests.simulation.real_reference import real_reference
from tests.simulation.support import line_of, load, plan_of, simulated

WAYS = {
    "random": {},
    "cyclic": {},
    "threshold": {},
    "workload": {},
    "bucket_brigade": {},
    "bucket_brigade instant": {"takeover": "instant"},
    "craft": {},
    "floater": {},
    "floater two": {"floaters": 2},
    "chain": {},
    "rotation": {"rotation_units": 7},
}


def real_request(way, seed):
    """Each station has a task of its own, and shares its last or the next station's first."""
    rng = random.Random(seed)
    count = rng.randint(2, 4)
    line = line_of(*([rng.uniform(5, 20) for _ in range(3)] for _ in range(count)))
    line |= {"away_factor": rng.choice([1, 1.4]), "handover_time": rng.choice([0, 3])}
    line["models"] = [{"id": "base", "demand": 2}, {"id": "plus", "demand": 1}]
    tasks, has_workers = line["tasks"], seed % 3 == 1
    for index, task in enumerate(tasks):
        task["model_times"] = {"plus": task["time"] * rng.choice([0.5, 2])}
        task |= rng.choice([{}, {}, {"handover_time": 5}, {"away_factor": 0.8}])
        # The model leaves the order of events at one instant to SimPy, so only shared tasks are ever skipped.
        if index % 3 != 1 and "brigade" not in way and rng.random() < 0.3:
            task["model_times"] = {"plus": 0}
    for station in line["stations"]:
        station |= {"buffer": rng.randint(0, 2), "speed": rng.choice([1, 0.8, 1.3])}
        station["operators"] = rng.randint(1, 3) if seed % 3 == 2 else 1
    if has_workers:
        line["workers"] = [
            {
                "id": f"W{station['id']}",
                "station": station["id"],
                "speed": rng.choice([1, 1.25]),
                "times": {task["id"]: rng.uniform(5, 20) for task in rng.sample(tasks, 3)},
            }
            for station in line["stations"]
        ]
    cuts = [3 * index + rng.choice([2, 3]) for index in range(count - 1)]
    plan = [
        {tasks[at]["id"]: 0.5 if at in cuts else 1 for at in range(first, last + 1)}
        for first, last in zip([0, *cuts], [*cuts, len(tasks) - 1], strict=True)
    ]
    fields = {
        "rules": way.split()[:1],
        "sequence": "random",
        "wip_limit": rng.choice([None, None, 3]),
        "cv": 0.5,
    }
    return {"line": line, "plan": plan_of(*plan), **fields, **WAYS[way]}


def draws_and_model(request, run, units):
    loaded = load(**request)
    times = TaskTimes(loaded)
    block = Draws(times, Purpose.MEASURE, 0).block(units, len(loaded.line.stations))
    one_model = copy(times)
    one_model.model_means = np.ones_like(times.model_means)
    unscaled = Draws(one_model, Purpose.MEASURE, 0).block(units).task_times
    models = [loaded.line.models[index].id for index in block.models]
    by_id = dict(zip(loaded.line.task_by_id, unscaled, strict=True))
    return block, real_reference(request, run, by_id, block.coins, models)


@pytest.mark.parametrize("way", WAYS)
def test_on_the_same_draws_every_unit_finishes_at_the_same_instant(way):
    for seed in range(30):
        request = real_request(way, seed)
        (run,) = simulated(**request, units=1, warmup=0, replications=1)["runs"]
        block, model = draws_and_model(request, run, 150)
        policy = policy_of(**request)
        kind = engine_for(policy, line_features(policy.allocation.line))
        engine = kind(policy, (0, 150) if hasattr(kind, "_advance") else (0, 100))
        engine.feed(block)
        found, finishes = engine.measures(), model.departures[:, -1]
        first = np.argsort(finishes)[: int(found.measured_units)]
        assert found.elapsed.sum() == pytest.approx(finishes[first[-1]], rel=1e-7), seed
        assert found.flow_time.sum() == pytest.approx((finishes - model.starts)[first].sum(), rel=1e-7), seed


@pytest.mark.parametrize("way", [way for way in WAYS if way not in ("random", "cyclic", "floater two")])
def test_with_stops_the_cycle_time_is_that_of_the_model(way):
    request = real_request(way, 5) | {"wip_limit": None}
    for station in request["line"]["stations"]:
        station |= {"mtbf": 40, "mttr": 10}
    (run,) = simulated(**request, units=20_000, replications=4)["runs"]
    finishes = np.sort(draws_and_model(request, run, 4_000)[1].departures[:, -1])
    assert run["cycle_time"]["mean"] == pytest.approx((finishes[-100] - finishes[100]) / 3_800, rel=0.025)
    # One who takes over during a stop sits out the rest of it, so only the whole line has the ratio.
    crews = [station["operators"] for station in request["line"]["stations"]]
    down, busy = (
        np.dot(crews, [station[state] for station in run["stations"]]) for state in ("down", "busy")
    )
    assert down == pytest.approx(busy / 4, rel=0.02)
