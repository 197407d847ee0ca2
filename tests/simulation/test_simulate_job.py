"""The simulate job as its callers see it."""

import pytest

from lineshare.model.errors import Cancelled
from tests.simulation.support import (
    FOUR_STATIONS,
    HALF_AND_HALF,
    NO_STATIONS,
    PAIR,
    Watcher,
    line_of,
    one_run,
    plan_of,
    simulated,
)


def test_the_default_plan_is_the_fastest_and_can_be_sent_back():
    result = simulated(line=FOUR_STATIONS)
    assert result["plan"]["cycle_time"] == pytest.approx(44)
    assert simulated(line=FOUR_STATIONS, plan=result["plan"])["runs"] == result["runs"]


def test_a_line_without_stations_runs_its_plan_under_every_rule_but_none():
    runs = simulated(line=NO_STATIONS, plan=HALF_AND_HALF, cv=0)["runs"]
    assert [run["rule"] for run in runs] == ["random", "cyclic", "threshold", "workload"]
    assert runs[1]["cycle_time"]["mean"] == pytest.approx(40)
    brigade = {"plan": HALF_AND_HALF, "rule": "bucket_brigade"}
    assert one_run(line=NO_STATIONS, **brigade) == one_run(line=PAIR, **brigade)


def test_the_seed_alone_decides_the_result():
    result = simulated(line=FOUR_STATIONS, seed=7)
    assert simulated(Watcher(threads=2), line=FOUR_STATIONS, seed=7) == result
    assert simulated(line=FOUR_STATIONS, seed=8)["runs"] != result["runs"]


def test_a_run_is_the_same_whatever_it_is_compared_with():
    for run in simulated(line=FOUR_STATIONS, buffers=[0, 3], units=500)["runs"]:
        alone = one_run(run["rule"], line=FOUR_STATIONS, buffers=[run["buffer"]], units=500)
        assert (alone["cycle_time"], alone["stations"]) == (run["cycle_time"], run["stations"])


def test_buffers_default_to_the_lines_own():
    line = {**line_of([1], [1], [1]), "stations": [{"id": "S1", "buffer": 5}, {"id": "S2"}, {"id": "S3"}]}
    run = one_run("none", line=line)
    assert (run["buffer"], run["buffers"]) == (None, [5, 2])
    assert one_run("none", line=PAIR)["buffer"] == 2


@pytest.mark.parametrize(("threshold", "share"), [(0, 1), (4, 0)])
def test_thresholds_beyond_the_buffer_always_keep_or_always_pass(threshold, share):
    run = one_run("threshold", line=PAIR, plan=HALF_AND_HALF, thresholds=[threshold])
    assert run["stations"][0]["share"] == share


def test_the_time_unit_does_not_decide_ties():
    def shares(scale):
        line = line_of([3 * scale, 1 * scale], [2 * scale, 1 * scale], [2 * scale], buffer=1)
        plan = plan_of({"A": 1, "B": 0.5}, {"B": 0.5, "C": 1, "D": 0.5}, {"D": 0.5, "E": 1})
        run = one_run("threshold", line=line, plan=plan, distribution="deterministic")
        return [station["share"] for station in run["stations"]]

    assert shares(0.1) == pytest.approx(shares(1))


@pytest.mark.parametrize(("first", "distribution"), [(9, "deterministic"), (9, "gamma"), (10, "gamma")])
def test_wip_that_grows_without_end_gets_no_mean(first, distribution):
    result = simulated(line=line_of([first], [10]), rules=["none"], buffers=[None], distribution=distribution)
    (run,) = result["runs"]
    assert (run["wip"], run["flow_time"]) == (None, None)
    assert run["cycle_time"]["mean"] == pytest.approx(10, rel=0.01)
    assert any("grows without end" in warning for warning in result["warnings"])


def test_a_threshold_holds_wip_steady_in_an_unlimited_buffer():
    assert one_run("threshold", line=PAIR, buffers=[None])["wip"]["mean"] < 8


def test_warnings_name_reordered_tasks_and_overruled_cvs():
    first, second, third = PAIR["tasks"]
    line = {"tasks": [{**first, "predecessors": ["B"]}, second, {**third, "cv": 0.2}]}
    warnings = " ".join(simulated(line=line, distribution="exponential")["warnings"])
    assert "reordered" in warnings
    assert "not used: C" in warnings


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stopped_job_returns_its_finished_replications(threads):
    result = simulated(Watcher(stop_at=0.6, threads=threads), line=PAIR, replications=100)
    assert 1 <= result["replications"] < 100
    assert any("Stopped after" in warning for warning in result["warnings"])
    assert result["runs"] == simulated(line=PAIR, replications=result["replications"])["runs"]


def test_a_job_stopped_within_its_first_replication_is_cancelled():
    with pytest.raises(Cancelled):
        simulated(Watcher(stop_at=0.06), line=PAIR, units=1_000_000)


def test_progress_rises_to_one():
    watcher = Watcher()
    simulated(watcher, line=PAIR)
    assert watcher.reports == sorted(watcher.reports)
    assert watcher.reports[-1] == pytest.approx(1)
