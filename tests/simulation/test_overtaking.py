"""The recurrence for several places gives what the general engine does, event by event."""

import random

import pytest

from lineshare.model.monitor import Unmonitored
from lineshare.simulation import experiment
from lineshare.simulation.engines.events.engine import StayingEngine
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.engines.overtaking import OvertakingEngine, lag_of
from lineshare.simulation.times import Draws, Purpose, TaskTimes
from tests.simulation.cases import policy_of
from tests.simulation.support import line_of, load, plan_of, simulated

RULES = ("random", "cyclic", "threshold", "workload")


def random_request(rule, seed):
    """Each station shares up to two of its three tasks."""
    rng = random.Random(seed)
    count, has_crews = rng.randint(1, 5), seed % 3 == 0
    people = [rng.choice([1, 1, 2, 3]) for _ in range(count)]
    line = line_of(*([size * rng.uniform(5, 20) for _ in range(3)] for size in people))
    line |= {"away_factor": rng.choice([1, 1.4]), "models": [{"id": model, "demand": 1} for model in "MN"]}
    for task in line["tasks"]:
        task["model_times"] = {"N": task["time"] * rng.choice([0.5, 2])}
    for station, size in zip(line["stations"], people, strict=True):
        station |= {
            "buffer": rng.choice([0, 1, 2, 5, None]),
            "speed": rng.choice([1, 0.8]),
            "operators": size,
        }
        station |= rng.choice([{}, {"mtbf": 300, "mttr": 90}]) | rng.choice([{}, {"handling_time": 3}])
        station |= {"transfer_time": rng.choice([0, 9])} if station is not line["stations"][-1] else {}
        crew = [
            {"id": f"{station['id']}-{n}", "station": station["id"], "speed": 1 + n / 4} for n in range(size)
        ]
        line |= {"workers": line.get("workers", []) + crew} if has_crews else {}
    plan, names = [{} for _ in people], [task["id"] for task in line["tasks"]]
    for at, own in enumerate(plan):
        shares = [1, *rng.choice([(1, 1), (1, 0.5), (0.6, 0.3)] if at + 1 < count else [(1, 1)])]
        for name, share in zip(names[3 * at :], shares, strict=False):
            own[name] = share
            plan[min(at + 1, count - 1)] |= {name: 1 - share} if share < 1 else {}
    fields = {"wip_limit": rng.choice([None, sum(people) + 1]), "decide_at": rng.choice(["task", "start"])}
    if rule == "threshold":
        fields["thresholds"] = [
            rng.randint(size, size + 3) if len(own.keys() & later.keys()) else None
            for own, later, size in zip(plan, plan[1:], people[1:], strict=False)
        ]
    return {"line": line, "plan": plan_of(*plan), "rules": [rule], "sequence": "random", "cv": 0.6, **fields}


@pytest.mark.parametrize("rule", RULES)
def test_each_batch_ends_at_the_same_instant(rule, monkeypatch):
    monkeypatch.setattr(experiment, "_VECTOR_BLOCK_VALUES", 1)
    compared = 0
    for seed in range(60):
        document = random_request(rule, seed) | {"units": 2_000, "warmup": 100, "replications": 3}
        request, policy = load(**document), policy_of(**document)
        if not OvertakingEngine.takes(policy, line_features(request.line)):
            continue
        times, compared = TaskTimes(request), compared + 1
        (ours,) = experiment.Experiment(request, times, [policy], Unmonitored()).measure()
        for replication, elapsed in enumerate(ours.elapsed):
            engine = StayingEngine(policy, [100 * n - lag_of(policy) for n in range(1, 22)])
            engine.feed(Draws(times, Purpose.MEASURE, replication).block(9_000, len(request.line.stations)))
            assert elapsed == pytest.approx(engine.measures().elapsed[0], rel=1e-9), seed
    assert compared >= 40


@pytest.mark.parametrize("seed", range(8))
def test_the_other_figures_differ_only_by_the_units_at_the_ends(seed, monkeypatch):
    document = random_request(RULES[seed % 4], seed) | {"buffers": [2], "replications": 3}
    (ours,) = simulated(**document)["runs"]
    monkeypatch.setattr(experiment, "_LEAST_IN_LOCKSTEP", 10**9)
    (theirs,) = simulated(**document)["runs"]
    assert ours["flow_time"]["mean"] == pytest.approx(theirs["flow_time"]["mean"], rel=2e-3)
    for own, other in zip(ours["stations"], theirs["stations"], strict=True):
        for name in ("busy", "blocked", "starved", "down", "share"):
            assert own[name] == pytest.approx(other[name], abs=2e-3), name
