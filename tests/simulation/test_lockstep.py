"""Replications in lockstep come out as they do one by one on the general engine."""

import json
import os
import platform
import re
import subprocess
import sys

import numba
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from lineshare.model.monitor import Unmonitored
from lineshare.simulation import experiment
from lineshare.simulation.engines import choice, lockstep
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.planning import plan_for
from lineshare.simulation.policies import policies_of
from lineshare.simulation.rules import RULES
from lineshare.simulation.times import TaskTimes
from tests.simulation.cases import case_of, requests
from tests.simulation.support import FOUR_STATIONS, Watcher, load, simulated

STAYING = [name for name, rule in RULES.items() if not rule.movement]
MIXED = {
    **FOUR_STATIONS,
    "models": [{"id": "M", "demand": 2}, {"id": "N", "demand": 1}],
    "tasks": [{**task, "model_times": {"N": task["time"] * 1.5}} for task in FOUR_STATIONS["tasks"]],
    "away_factor": 1.1,
    "handover_time": 1,
}
REQUEST = {"line": MIXED, "rules": STAYING, "sequence": "random", "units": 1_501, "replications": 11}


def one_by_one(request, policies, engines):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(experiment, "_LEAST_IN_LOCKSTEP", 10**9)
        patch.setattr(choice, "_ENGINES", engines)
        return experiment.Experiment(request, TaskTimes(request), policies, Unmonitored()).measure()


def assert_agree(request, policies):
    assert all(lockstep.LockstepEngine.takes(policy, line_features(request.line)) for policy in policies)
    measured = experiment.Experiment(request, TaskTimes(request), policies, Unmonitored()).measure()
    serial, general = (
        one_by_one(request, policies, [e]) for e in (choice.SerialEngine, choice.StayingEngine)
    )
    for ours, alone, by_events in zip(measured, serial, general, strict=True):
        for name in ("elapsed", "spent", "kept"):
            assert np.array_equal(getattr(ours, name), getattr(alone, name)), name
        assert ours.elapsed == pytest.approx(by_events.elapsed, rel=1e-9, abs=1e-6)
        assert ours.flow_time == pytest.approx(by_events.flow_time, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("rule", STAYING)
@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(data=st.data(), cv=st.sampled_from([0, 0.2, 1]), replications=st.integers(3, 9))
def test_on_random_lines(rule, data, cv, replications):
    fields = {"cv": cv, "units": 333, "warmup": 17, "replications": replications}
    case = case_of(rule, data.draw(requests()), "fixed", 1)
    assume(lockstep.LockstepEngine.takes(case.policy, frozenset()))
    assert_agree(load(line=case.document["line"], **fields), [case.policy])


@pytest.mark.parametrize("fields", [{"buffers": [0, 3, None]}, {"wip_limit": 5}])
def test_with_models_and_a_helpers_extra(fields):
    request = load(**REQUEST, **fields)
    assert_agree(request, list(policies_of(request, plan_for(request, Unmonitored())[0])))


def test_one_allocation_whose_times_are_added_up_as_they_are_drawn():
    tasks = [{**task, "cv": number % 3 / 2} for number, task in enumerate(FOUR_STATIONS["tasks"])]
    line = {**FOUR_STATIONS, "tasks": tasks, "away_factor": 1.1, "handover_time": 1}
    request = load(**REQUEST | {"line": line, "rules": ["threshold", "cyclic"], "sequence": "level"})
    assert_agree(request, list(policies_of(request, plan_for(request, Unmonitored())[0])))


def test_any_number_of_threads_gives_the_same_result():
    request = REQUEST | {"rules": [*STAYING, "bucket_brigade"]}
    first, *others = (simulated(Watcher(threads=threads), **request) for threads in (1, 2, 3, 16))
    assert others == [first] * 3


def test_a_processor_without_wide_vectors_gives_the_same_result(tmp_path):
    request = REQUEST | {"rules": ["workload"]}
    script = f"import json, lineshare; print(json.dumps(lineshare.to_dict(lineshare.simulate({request}))))"
    narrow = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", script], env=narrow, capture_output=True, check=True)
    assert json.loads(done.stdout) == json.loads(json.dumps(simulated(**request)))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_the_compiled_recurrence_does_all_its_arithmetic_on_vectors():
    simulated(line=FOUR_STATIONS, rules=["threshold"], units=100)
    cached = lockstep._kernel(RULES["threshold"])
    fresh = numba.njit(cached.signatures[0], _nrt=False)(cached.py_func)
    kinds = re.findall(r"\bv?(?:add|sub|mul|max|cmp\w*?)([sp])d\b", fresh.inspect_asm(fresh.signatures[0]))
    assert (kinds.count("s"), kinds.count("p") > 10) == (0, True)
