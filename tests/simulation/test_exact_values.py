"""The simulator against Markov chains and against arithmetic."""

import pytest

from tests.simulation.support import FOUR_STATIONS, HALF_AND_HALF, PAIR, line_of, one_run, plan_of, simulated

THROUGHPUT_BY_STATIONS = {
    2: [0.66667, 0.75000, 0.80000, 0.83333],
    3: [0.56410, 0.67047, 0.73402, 0.77671],
    4: [0.51478, 0.63115, 0.70071, 0.74771],
    5: [0.48580, 0.60758, 0.68049, 0.72995],
}
PAIR_CYCLE_TIMES = {
    "none": [59.0000, 53.6986, 51.6946, 50.3984],
    "random": [58.0000, 51.5029, 48.4475, 45.5216],
    "threshold": [54.8333, 49.0502, 45.2574, 42.5242],
}


@pytest.mark.parametrize(("stations", "throughputs"), THROUGHPUT_BY_STATIONS.items())
def test_equal_exponential_stations_match_their_markov_chain(stations, throughputs):
    runs = simulated(
        line=line_of(*[[1]] * stations),
        rules=["none"],
        buffers=[0, 1, 2, 3],
        distribution="exponential",
        units=400_000,
    )["runs"]
    assert [1 / run["cycle_time"]["mean"] for run in runs] == pytest.approx(throughputs, rel=0.0015)


@pytest.mark.parametrize(("rule", "cycle_times"), PAIR_CYCLE_TIMES.items())
def test_a_shared_task_matches_its_markov_chain(rule, cycle_times):
    request = {"line": PAIR, "plan": HALF_AND_HALF, "distribution": "exponential", "units": 400_000}
    runs = []
    for size in (0, 1, 2, 4):
        half_full = {"thresholds": [size // 2 + 1]} if rule == "threshold" else {}
        runs += simulated(**request, **half_full, rules=[rule], buffers=[size])["runs"]
    assert [run["buffer"] for run in runs] == [0, 1, 2, 4]
    assert [run["cycle_time"]["mean"] for run in runs] == pytest.approx(cycle_times, rel=0.0015)


@pytest.mark.parametrize("replications", [1, 8])
def test_intervals_cover_the_exact_value_about_95_times_in_100(replications):
    covered = 0
    for seed in range(400):
        cycle_time = one_run(
            "threshold",
            line=PAIR,
            plan=HALF_AND_HALF,
            distribution="exponential",
            units=2_000,
            warmup=100,
            replications=replications,
            seed=seed,
        )["cycle_time"]
        covered += cycle_time["low"] <= 45.2574 <= cycle_time["high"]
    assert 367 <= covered <= 393


def test_cyclic_reaches_the_plans_cycle_time_with_fixed_times_and_ample_buffers():
    run = one_run("cyclic", line=FOUR_STATIONS, buffers=[10], distribution="deterministic", units=39_000)
    assert run["cycle_time"]["mean"] == pytest.approx(44, rel=1e-9)
    assert [station["share"] for station in run["stations"]] == pytest.approx([1, 2 / 3, 10 / 13, 1])


def test_fixed_times_give_the_figures_worked_out_on_paper():
    run = one_run("none", line=line_of([10], [40], [20], buffer=1), distribution="deterministic")
    spent = [station[key] for station in run["stations"] for key in ("busy", "blocked", "starved")]
    assert spent == pytest.approx([0.25, 0.75, 0, 1, 0, 0, 0.5, 0, 0.5])
    assert run["cycle_time"] == pytest.approx({"mean": 40, "low": 40, "high": 40})
    assert run["throughput_per_hour"]["mean"] == pytest.approx(90)
    assert run["flow_time"]["mean"] == pytest.approx(140)
    assert run["wip"]["mean"] == pytest.approx(3.5)


def test_speed_divides_the_time_of_a_passed_task_too():
    line = {**PAIR, "stations": [{"id": "S1"}, {"id": "S2", "speed": 0.5}]}
    plan = plan_of({"A": 1, "B": 0}, {"B": 1, "C": 1})
    run = one_run("cyclic", line=line, plan=plan, distribution="deterministic")
    assert run["cycle_time"]["mean"] == pytest.approx(100)


@pytest.mark.parametrize("limit", [1, 2, 5])
def test_a_wip_limit_matches_the_closed_queueing_network(limit):
    line = line_of([1], [1], [1], buffer=None)
    run = one_run("none", line=line, wip_limit=limit, distribution="exponential", units=100_000)
    assert run["cycle_time"]["mean"] == pytest.approx((limit + 2) / limit, rel=0.004)


def test_a_stable_unlimited_buffer_matches_the_single_server_queue():
    run = one_run("none", line=line_of([10], [5], buffer=None), distribution="exponential", units=100_000)
    assert run["flow_time"]["mean"] == pytest.approx(10 + 5 / (1 - 0.5), rel=0.01)


@pytest.mark.parametrize("rule", ["random", "cyclic"])
def test_several_shared_tasks_at_a_boundary_each_get_their_share(rule):
    plan = plan_of({"A": 1, "B": 0.75, "C": 0.25}, {"B": 0.25, "C": 0.75, "D": 1})
    run = one_run(rule, line=line_of([10, 20, 40], [10]), plan=plan, distribution="deterministic")
    assert run["stations"][0]["share"] == pytest.approx((15 + 10) / 60, abs=0.005)
