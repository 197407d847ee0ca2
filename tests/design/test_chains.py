"""Workers with their own times on a chain of tasks, against enumeration."""

import random

import pytest

from lineshare.design.parameters import Parameters, WorkerParameters
from tests.design import helpers
from tests.design.helpers import assert_frontier, figures, solved
from tests.design.real_enumeration import Rules, frontier_of

ALONE = frozenset({"worker_search", "beam_search", "linear_program"})


def chain(rng, tasks, workers):
    names = [f"T{n}" for n in range(tasks)]
    return {
        "tasks": [
            {"id": name, "time": 10, "predecessors": names[:at][-1:], "share_cost": rng.randint(1, 9)}
            for at, name in enumerate(names)
        ],
        "stations": [{"id": f"S{n + 1}"} for n in range(workers)],
        "workers": [{"id": f"W{n}", "times": {t: rng.uniform(1, 20) for t in names}} for n in range(workers)],
    }


def restricted(seed):
    rng = random.Random(seed)
    line = chain(rng, 5, 3) | rng.choice([{}, {"away_factor": 1.3}, {"handover_time": 2}])
    homes = sorted(rng.choices(["S1", "S2", "S3"], k=5))
    for task, home in zip(line["tasks"], homes, strict=True):
        task |= {"station": home, "move_cost": rng.randint(0, 4)} if seed % 2 else {}
        task |= rng.choice([{"shareable": False}, {"allowed_stations": ["S1", "S3"]}, *[{}] * 6])
    for station, worker in zip(line["stations"], line["workers"], strict=True):
        station["speed"] = rng.choice([1, 1, 0.6])
        worker["times"] |= {rng.choice(line["tasks"])["id"]: None} if worker["id"] != "W0" else {}
    line["workers"][0] |= rng.choice([{}, {}, {"station": "S2"}])
    return {
        "line": line,
        "layout": "rebalance",
        **rng.choice([{}, {"min_share": 0.3}, {"max_shared_tasks": 1}]),
    }


@pytest.mark.parametrize("seed", range(40))
def test_the_frontier_is_that_of_all_plans(monkeypatch, seed):
    monkeypatch.setattr(helpers, "forced", Parameters(ALONE - {"beam_search"}))
    request = restricted(seed)
    assert_frontier(request, frontier_of(Rules(request).options()))


@pytest.mark.parametrize("seed", range(3))
def test_twelve_workers_are_proven_in_any_order_and_from_either_end(monkeypatch, seed):
    rng = random.Random(seed)
    line = chain(rng, 25, 12)
    tasks = [task | {"predecessors": [f"T{n + 1}"][: n < 24]} for n, task in enumerate(line["tasks"])]
    first = solved(line)
    # With room for so few partial plans, the first passes prove nothing about the cost.
    monkeypatch.setattr(helpers, "forced", Parameters(ALONE, workers=WorkerParameters(first_labels=1)))
    mirrored = solved(line | {"tasks": tasks[::-1], "workers": rng.sample(line["workers"], 12)})
    assert (first["status"], mirrored["status"]) == ("optimal", "optimal")
    assert figures(mirrored["plan"]) == pytest.approx(figures(first["plan"]))
