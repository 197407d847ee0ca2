"""What a request leaves open: thresholds, the length of a run, and the pace under unlimited buffers."""

import random
from statistics import mean

import pytest

from benchmarks.simulation_thresholds import losses
from tests.simulation.support import PAIR, Watcher, line_of, load, one_run, plan_of, simulated


def covers(estimate, value):
    return estimate["low"] <= value <= estimate["high"]


@pytest.mark.parametrize(("kind", "buffers"), [("plain", (0, 1, 2, 4)), ("operators", (1, 3))])
def test_default_thresholds_come_within_one_percent_of_tuned_ones(kind, buffers):
    assert max(map(mean, losses(kind, 12, 2_000, buffers).values())) < 0.01


def test_the_more_a_plan_keeps_the_lower_the_default_threshold():
    def threshold(share):
        plan = plan_of({"A": 1, "B": share}, {"B": 1 - share, "C": 1})
        return one_run("threshold", line=PAIR, plan=plan, buffers=[1], units=1)["thresholds"][0]

    assert [threshold(0.1), threshold(0.95)] == [2, 1]


def test_under_unlimited_buffers_the_intervals_cover_the_pace_of_a_balanced_line():
    line = line_of(*[[60]] * 10, buffer=None)
    runs = [one_run("none", line=line, cv=0.5, units=2_000, seed=seed) for seed in range(60)]
    assert sum(covers(run["cycle_time"], 60) for run in runs) >= 53


def test_sections_between_unlimited_buffers_run_at_the_pace_of_the_slowest():
    line = line_of(*[[10]] * 6, buffer=None)
    for station in line["stations"][::2]:
        station["buffer"] = 1
    run = one_run("none", line=line, distribution="exponential", units=1_000, replications=400)
    # Two exponential stations with one place between them work for 3 / 4 of the time.
    assert run["cycle_time"]["mean"] == pytest.approx(40 / 3, rel=0.004)


def test_a_section_keeps_the_tasks_that_it_shares_across_an_unlimited_buffer():
    line = line_of([30, 20], [30, 20], [20], buffer=None)
    plan = plan_of({"A": 1, "B": 0.4}, {"B": 0.6, "C": 1, "D": 0.25}, {"D": 0.75, "E": 1})
    assert one_run("random", line=line, plan=plan)["cycle_time"]["mean"] == pytest.approx(47, rel=0.003)


def long_line(stations):
    rng = random.Random(1)
    return line_of(*([rng.uniform(9, 11) for _ in range(2)] for _ in range(stations)), buffer=3)


def is_short(result):
    return any("too short" in warning for warning in result["warnings"])


def test_a_long_line_gets_the_units_that_it_needs_unless_they_are_given():
    request = {"line": long_line(40), "rules": ["cyclic"], "cv": 0.2}
    assert is_short(given := simulated(**request, units=10_000))
    assert given["units"] == 10_000
    assert not is_short(simulated(**request))
    assert load(line=PAIR).units == 10_000


def test_a_run_that_proves_too_short_is_repeated_with_more_units_and_says_how_many():
    request, watcher = {"line": line_of(*[[10]] * 4, buffer=15), "rules": ["none"], "cv": 0.1}, Watcher()
    result = simulated(watcher, **request)
    assert result["units"] > load(**request).units
    assert not is_short(result)
    assert result["runs"] == simulated(**request, units=result["units"])["runs"]
    assert watcher.reports == sorted(watcher.reports)
    stopped = simulated(Watcher(stop_at=0.85), **request)
    assert (stopped["units"], stopped["replications"], is_short(stopped)) == (10_000, 10, True)


def test_rare_stops_lengthen_the_run_or_are_warned_of():
    line = line_of([10], mtbf=100_000, mttr=5_000)
    assert load(line=line).units >= 100_000
    assert is_short(simulated(line=line, rules=["none"], units=10_000))
