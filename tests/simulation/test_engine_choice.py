"""An engine gets only what it has declared."""

import subprocess
import sys
from dataclasses import dataclass, replace

import pytest

import lineshare
from lineshare.model.line import Station, Task
from lineshare.model.monitor import Unmonitored
from lineshare.simulation.engines.brigade import BrigadeEngine
from lineshare.simulation.engines.choice import engine_for
from lineshare.simulation.engines.events.engine import MovingEngine, StayingEngine
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.engines.serial import SerialEngine
from lineshare.simulation.policy import Policy
from lineshare.simulation.rules import RULES
from lineshare.simulation.rules.bucket_brigade import BucketBrigade
from lineshare.simulation.simulate import simulate
from tests.simulation.cases import ON_FAST_ENGINES, policy_of, with_operators
from tests.simulation.support import HALF_AND_HALF, PAIR, load


def pair_under(rule):
    return policy_of(line=PAIR, plan=HALF_AND_HALF, rules=[rule], wip_limit=3)


def general_engine(rule):
    return MovingEngine if RULES[rule].movement else StayingEngine


def chosen(policy):
    return engine_for(policy, line_features(policy.allocation.line))


@pytest.mark.parametrize("rule", ON_FAST_ENGINES)
def test_a_plain_line_gets_a_fast_engine_and_several_operators_the_general_one(rule):
    assert chosen(pair_under(rule)) is (BrigadeEngine if rule == "bucket_brigade" else SerialEngine)
    assert chosen(with_operators(pair_under(rule), [1, 2])) is general_engine(rule)


def test_the_fast_brigade_declines_any_other_movement():
    class Variant(BucketBrigade):
        movement = replace(BucketBrigade.movement, takes_over=lambda worker, workers: 0)

    assert chosen(replace(pair_under("bucket_brigade"), rule=Variant())) is MovingEngine


@pytest.mark.parametrize("rule", ["threshold", "bucket_brigade"])
def test_a_new_field_of_a_policy_goes_only_to_an_engine_that_declares_it(monkeypatch, rule):
    @dataclass(frozen=True)
    class WithBreaks(Policy):
        breaks: int = 0

    policy = WithBreaks(**vars(pair_under(rule)))
    assert chosen(policy) is not general_engine(rule)
    with pytest.raises(lineshare.InvalidInput, match=r"does not handle policy\.breaks"):
        chosen(replace(policy, breaks=2))
    monkeypatch.setattr(general_engine(rule), "handles", general_engine(rule).handles | {"policy.breaks"})
    assert chosen(replace(policy, breaks=2)) is general_engine(rule)


@dataclass(frozen=True)
class ColdStation(Station):
    warming_time: float = 0.0


@dataclass(frozen=True)
class GluedTask(Task):
    curing_time: float = 0.0


def test_new_fields_of_a_line_are_refused_and_not_ignored():
    request = load(line=PAIR, plan=HALF_AND_HALF)
    line = replace(
        request.line,
        tasks=(GluedTask("A", 30, station="S1", curing_time=5), *request.line.tasks[1:]),
        stations=(Station("S1"), ColdStation("S2", warming_time=5)),
    )
    with pytest.raises(lineshare.InvalidInput, match=r"station\.warming_time, task\.curing_time"):
        simulate(replace(request, line=line), Unmonitored())


def test_no_plain_request_loads_the_general_engine_and_one_kernel_serves_each_rule():
    real = {**PAIR, "stations": [{"id": "S1", "operators": 2}, {"id": "S2", "mtbf": 900, "mttr": 60}]}
    program = f"""
import lineshare
from lineshare.kinds import KINDS
from lineshare.simulation.engines.events.moving.kernel import kernel_for as moving
from lineshare.simulation.engines.events.staying.kernel import kernel_for as staying
from lineshare.simulation.rules import RULES
from lineshare.simulation.simulate import compile_every_engine

def loaded():
    kernels = [moving(r.movement, r.name) if r.movement else staying(r) for r in RULES.values()]
    return [len(kernel.signatures) for kernel in kernels]

KINDS["simulate"].warm_up(quick_only=False)
lineshare.simulate({PAIR}, rules={ON_FAST_ENGINES}, tune_thresholds=True)
lineshare.recommend({PAIR}, time_limit=0.5)
assert set(loaded()) == {{0}}
compile_every_engine()
assert set(loaded()) == {{1}}
lineshare.simulate({real}, rules=list(RULES), takeover="instant", units=100)
assert set(loaded()) == {{1}}
"""
    subprocess.run([sys.executable, "-c", program], check=True)
