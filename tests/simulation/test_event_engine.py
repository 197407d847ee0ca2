"""The general engine against the fast ones, a SimPy model and Markov chains."""

import tracemalloc
from dataclasses import replace
from itertools import pairwise
from math import factorial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lineshare.model.monitor import Unmonitored
from lineshare.simulation.engines import choice
from lineshare.simulation.engines.choice import FAST_ENGINES, engine_for
from lineshare.simulation.engines.events import ledger
from lineshare.simulation.engines.events.engine import MovingEngine, StayingEngine
from lineshare.simulation.experiment import Experiment
from lineshare.simulation.floor import NOWHERE, Movement
from lineshare.simulation.measures import BLOCKED, BUSY
from lineshare.simulation.rule import Rule
from lineshare.simulation.rules import RULES
from lineshare.simulation.runs import summarise
from lineshare.simulation.times import TaskTimes
from tests.simulation.cases import NOISES, ON_FAST_ENGINES, case_of, policy_of, requests, with_operators
from tests.simulation.reference import BufferedLine
from tests.simulation.support import FOUR_STATIONS, line_of, load, plan_of, simulated

WARMUP, UNITS = 5, 40
ONE_BY_ONE = range(WARMUP, UNITS + 1)


def run_events(case, batch_ends):
    engine = (MovingEngine if case.policy.rule.movement else StayingEngine)(case.policy, batch_ends)
    for first, end in pairwise([0, 1, 2, 9, 30, case.times.shape[1]]):
        engine.feed(case.block(first, end))
    # Before an unlimited buffer, a station without work starts units without end.
    while not engine.is_complete:
        engine.feed(case.block(0, None))
    return engine.measures()


@pytest.fixture(autouse=True, scope="module")
def little_memory():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ledger, "MOST_STORED_VALUES", 40_000)
        yield


@pytest.mark.parametrize("rule", ON_FAST_ENGINES)
@settings(max_examples=200, derandomize=True, deadline=None)
@given(document=requests(), noise=NOISES, scale=st.sampled_from([1, 0.1]))
def test_on_the_same_draws_it_agrees_with_the_fast_engine_unit_for_unit(rule, document, noise, scale):
    case = case_of(rule, document, noise, 200)
    # Tenths do not add up exactly, so ties must survive rounding.
    case = case._replace(times=case.times * scale)
    fast = engine_for(case.policy, frozenset())(case.policy, ONE_BY_ONE)
    for unit in range(UNITS):
        fast.feed(case.block(unit, unit + 1))
    assert type(fast) in FAST_ENGINES

    expected, found = fast.measures(), run_events(case, ONE_BY_ONE)
    for name in ("elapsed", "flow_time", "spent", "kept"):
        np.testing.assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-9, err_msg=name)
    np.testing.assert_array_equal(found.hands, expected.hands)


def leaves(document):
    if isinstance(document, dict | list):
        for value in document.values() if isinstance(document, dict) else document:
            yield from leaves(value)
    else:
        yield document


@pytest.mark.parametrize("fields", [{"buffers": [0, 3], "wip_limit": 9}, {"tune_thresholds": True}])
def test_a_whole_job_gives_the_same_result_on_either_engine(monkeypatch, fields):
    request = {"line": FOUR_STATIONS, "rules": ON_FAST_ENGINES, "units": 2_000, "replications": 2, **fields}
    expected = simulated(**request)
    monkeypatch.setattr(choice, "_ENGINES", (StayingEngine, MovingEngine))
    assert list(leaves(simulated(**request))) == pytest.approx(list(leaves(expected)), abs=1e-6)


@pytest.mark.parametrize("rule", [name for name, rule in RULES.items() if rule.follows_plan])
@settings(max_examples=60, derandomize=True, deadline=None)
@given(document=requests(), operators=st.lists(st.integers(1, 3), min_size=5, max_size=5))
def test_with_several_operators_every_unit_finishes_as_in_the_simpy_model(rule, document, operators):
    # The model leaves the order of simultaneous events at one station to SimPy, so no task takes no time.
    tasks = [{**task, "time": task["time"] + 1} for task in document["line"]["tasks"]]
    stations = document["plan"]["stations"]
    for index, station in enumerate(stations):
        own = {"id": f"own {index}", "time": 1, "station": "S1"}
        received = {task["id"] for task in stations[index - 1]["tasks"]} if index else set()
        at = sum(task["id"] in received for task in station["tasks"])
        station["tasks"].insert(at, {"id": own["id"], "share": 1})
        tasks.append(own)
    line = {**document["line"], "tasks": tasks}
    case = case_of(rule, {**document, "line": line}, "continuous", 120)
    case = case._replace(policy=with_operators(case.policy, operators))
    found = run_events(case, range(UNITS + 1))

    (run,) = simulated(**case.document)["runs"]
    staffed = [{**station, "operators": count} for station, count in zip(stations, operators, strict=False)]
    model = BufferedLine(line, staffed, run, case.times_by_id, case.coins, document["wip_limit"])
    model.decide_at = document["decide_at"]
    model.simulate()
    finishes = model.departures[:, -1]
    first = np.argsort(finishes)[:UNITS]
    np.testing.assert_allclose(found.elapsed[0].cumsum(), finishes[first])
    np.testing.assert_allclose(found.flow_time[0], (finishes - model.starts)[first])
    np.testing.assert_allclose(found.spent[:, BUSY], model.busy[:UNITS].sum(axis=0))


def measured(times, operators, buffer, rule=RULES["none"], **fields):
    """Of stations with one exponential task each."""
    line = line_of(*([time] for time in times), buffer=buffer)
    plan = plan_of(*({task["id"]: 1} for task in line["tasks"]))
    document = {"line": line, "plan": plan, "rules": ["none"], "distribution": "exponential"}
    document |= {"units": 100_000, "replications": 4, **fields}
    policy, request = replace(with_operators(policy_of(**document), operators), rule=rule), load(**document)
    (measures,) = Experiment(request, TaskTimes(request), [policy], Unmonitored()).measure()
    return policy, measures


@pytest.mark.parametrize(("first", "second", "buffer"), [(1, 2, 0), (2, 1, 1), (3, 2, 2), (2, 4, 0)])
def test_two_stations_with_several_operators_match_their_birth_and_death_chain(first, second, buffer):
    times = (10 * first, 11 * second)
    # The state is the number of units that the first station has finished and the second has not.
    blocked = np.maximum(0, np.arange(second + buffer + first + 1) - second - buffer)
    births, deaths = (first - blocked) / times[0], np.minimum(np.arange(len(blocked)), second) / times[1]
    chances = np.cumprod([1, *(births[:-1] / deaths[1:])])
    chances /= chances.sum()

    _, measures = measured(times, (first, second), buffer)
    assert measures.cycle_time == pytest.approx(1 / (chances @ deaths), rel=0.005)
    part_blocked = measures.spent[0, BLOCKED] / measures.spent[0].sum()
    assert part_blocked == pytest.approx(chances @ blocked / first, abs=0.005)


def closed_network_cycle_time(times, operators, units):
    """By the product form of Gordon and Newell."""
    constants = np.ones(1)
    for time, count in zip(times, operators, strict=True):
        ways = [factorial(min(n, count)) * count ** max(0, n - count) for n in range(units + 1)]
        constants = np.convolve(constants, time ** np.arange(units + 1.0) / ways)
    return constants[units] / constants[units - 1]


def test_several_operators_under_a_wip_limit_match_the_closed_queueing_network():
    times, operators = (20, 9, 33), (2, 1, 3)
    _, measures = measured(times, operators, None, wip_limit=6)
    assert measures.cycle_time == pytest.approx(closed_network_cycle_time(times, operators, 6), rel=0.005)


def test_workers_who_carry_their_units_through_every_station_match_the_closed_queueing_network():
    times, operators = (20, 9, 33), (2, 1, 2)
    _, measures = measured(times, operators, None, RULES["craft"])
    assert measures.cycle_time == pytest.approx(closed_network_cycle_time(times, operators, 5), rel=0.005)


def only_the_first_station_is_manned(worker, workers, zones, line):
    return NOWHERE if worker else 0


class Deserted(Rule):
    name = "deserted"
    movement = Movement(joins=only_the_first_station_is_manned)


def test_a_rule_that_brings_the_line_to_a_halt_is_an_error():
    with pytest.raises(RuntimeError, match="deserted the line stands still"):
        measured((1, 1), (1, 1), 2, Deserted())


@pytest.mark.parametrize("buffer", [2, None])
def test_memory_does_not_grow_with_the_units_even_if_wip_would(buffer):
    def peak(units):
        tracemalloc.start()
        policy, measures = measured((5, 20), (1, 2), buffer, units=units, warmup=0, replications=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert measures.cycle_time == pytest.approx(10, rel=0.06)
        run = summarise(policy, measures, buffer=buffer, plan_cost=0, baseline=None)
        assert measures.overflowed == (run.wip is None) == (buffer is None)
        return size

    measured((5, 20), (1, 2), buffer, units=1)
    assert peak(3_000_000) < 1.1 * peak(600_000)
