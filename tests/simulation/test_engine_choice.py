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
from lineshare.simulation.engines.events.engine import EventEngine
from lineshare.simulation.engines.features import line_features
from lineshare.simulation.engines.serial import SerialEngine
from lineshare.simulation.policy import Policy
from lineshare.simulation.rules import RULES
from lineshare.simulation.rules.bucket_brigade import BucketBrigade
from lineshare.simulation.simulate import simulate
from tests.simulation.cases import policy_of, with_operators
from tests.simulation.support import HALF_AND_HALF, PAIR, load


def pair_under(rule):
    return policy_of(line=PAIR, plan=HALF_AND_HALF, rules=[rule], wip_limit=3)


def chosen(policy):
    return engine_for(policy, line_features(policy.allocation.line))


@pytest.mark.parametrize("rule", RULES)
def test_a_plain_line_gets_a_fast_engine_and_several_operators_the_general_one(rule):
    assert chosen(pair_under(rule)) is (BrigadeEngine if rule == "bucket_brigade" else SerialEngine)
    assert chosen(with_operators(pair_under(rule), [1, 2])) is EventEngine


def test_the_fast_brigade_declines_any_other_movement():
    class Variant(BucketBrigade):
        movement = replace(BucketBrigade.movement, takes_over=lambda worker, workers: 0)

    assert chosen(replace(pair_under("bucket_brigade"), rule=Variant())) is EventEngine


@pytest.mark.parametrize("rule", ["threshold", "bucket_brigade"])
def test_a_new_field_of_a_policy_goes_only_to_an_engine_that_declares_it(monkeypatch, rule):
    @dataclass(frozen=True)
    class WithBreaks(Policy):
        breaks: int = 0

    policy = WithBreaks(**vars(pair_under(rule)))
    assert chosen(policy) is not EventEngine
    with pytest.raises(lineshare.InvalidInput, match=r"does not handle policy\.breaks"):
        chosen(replace(policy, breaks=2))
    monkeypatch.setattr(EventEngine, "handles", EventEngine.handles | {"policy.breaks"})
    assert chosen(replace(policy, breaks=2)) is EventEngine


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


def test_plain_requests_and_a_workers_start_never_compile_the_general_engine():
    program = f"""
import lineshare
from lineshare.kinds import KINDS
from lineshare.simulation.engines.events.kernel import kernel_for
KINDS["simulate"].warm_up(quick_only=False)
lineshare.simulate({PAIR}, rules={list(RULES)}, tune_thresholds=True)
lineshare.recommend({PAIR}, time_limit=0.5)
assert kernel_for.cache_info().currsize == 0
"""
    subprocess.run([sys.executable, "-c", program], check=True)
