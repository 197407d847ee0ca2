"""Handling, travel, rework and scrap, against a Markov chain and against formulas."""

import numpy as np
import pytest

from lineshare.formats.simulate import SimulateRequestSchema
from lineshare.simulation.rules import RULES
from tests.simulation.support import HALF_AND_HALF, faults, line_of, one_run, recommended, simulated

STEADY = {"distribution": "deterministic", "units": 600, "replications": 1}
TIMES = {"A": 30, "B": 20, "C": 30}


def with_fields(line, *fields):
    return line | {"stations": [s | more for s, more in zip(line["stations"], fields, strict=True)]}


def chain(buffer, threshold, rework, scrap):
    """The cycle time, the share of B that S1 keeps, and the WIP, with exponential times.

    A state is S1's task, whether it keeps B (None until it decides), the backlog's passed flags and S2's.
    """

    def first_task(backlog):
        return ("B" if backlog[0] else "C") if backlog else None

    def handed_on(keeps, backlog, second):
        if len(backlog) > buffer:
            return "blocked", keeps, backlog, second
        backlog = (*backlog, not keeps)
        return "A", None, backlog, second or first_task(backlog)

    def moves(state):
        first, keeps, backlog, second = state
        if first != "blocked":
            rate = 1 / TIMES[first]
            keeps = len(backlog) >= threshold if keeps is None else keeps
            if first == "A" and keeps:
                yield rate, ("B", True, backlog, second)
            else:
                yield rate * rework[0], ("A", keeps, backlog, second)
                yield rate * (1 - rework[0]) * scrap[0], ("A", None, backlog, second)
                yield rate * (1 - rework[0]) * (1 - scrap[0]), handed_on(keeps, backlog, second)
        first, keeps = state[:2]
        if second == "B":
            yield 1 / TIMES["B"], (first, keeps, backlog, "C")
        elif second:
            yield rework[1] / TIMES["C"], (first, keeps, backlog, first_task(backlog))
            rest = backlog[1:], first_task(backlog[1:])
            yield (
                (1 - rework[1]) / TIMES["C"],
                handed_on(keeps, *rest) if first == "blocked" else (first, keeps, *rest),
            )

    states = [("A", None, (), None)]
    for state in states:
        states += list(dict.fromkeys(new for _, new in moves(state) if new not in states))
    rates = np.zeros((len(states),) * 2)
    for row, state in zip(rates, states, strict=True):
        for rate, new in moves(state):
            row[states.index(new)] += rate
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T, np.ones(len(states))])
    chances = dict(
        zip(states, np.linalg.lstsq(balance, np.eye(len(balance))[-1], rcond=None)[0], strict=True)
    )
    at_c = [(p, state) for state, p in chances.items() if state[3] == "C"]
    total = sum(p for p, _ in at_c)
    kept = sum(p for p, state in at_c if not state[2][0]) / total
    wip = 1 + sum(p * len(state[2]) for state, p in chances.items())
    return TIMES["C"] / (total * (1 - rework[1]) * (1 - scrap[1])), kept, wip


@pytest.mark.parametrize(
    ("buffer", "threshold", "rework", "scrap"),
    [
        (1, 2, (0.4, 0.3), (0.2, 0.1)),
        (0, 1, (0.5, 0), (0, 0.3)),
        (2, 2, (0, 0.4), (0.3, 0)),
        (2, 1, (0, 0), (0.1, 0.1)),
    ],
)
def test_rework_and_scrap_give_what_the_markov_chain_does(buffer, threshold, rework, scrap):
    fields = ({"rework_rate": r, "scrap_rate": s} for r, s in zip(rework, scrap, strict=True))
    line = with_fields(line_of([30, 20], [30], buffer=buffer), *fields)
    run = one_run(
        "threshold",
        line=line,
        plan=HALF_AND_HALF,
        thresholds=[threshold],
        distribution="exponential",
        units=40_000,
    )
    found = run["cycle_time"]["mean"], run["stations"][0]["kept"][0]["share"], run["wip"]["mean"]
    assert found == pytest.approx(chain(buffer, threshold, rework, scrap), rel=0.006)


@pytest.mark.parametrize("rule", ["none", "rotation"])
@pytest.mark.parametrize(
    ("buffer", "travel", "expected"), [(0, 10, 70), (1, 10, 60), (1, 100, 80), (None, 500, 60)]
)
def test_a_travelling_unit_holds_a_place(rule, buffer, travel, expected):
    line = line_of([60], [60], buffer=buffer, transfer_time=travel)
    run = one_run(rule, line=line, **STEADY, **({"rotation_units": 10**6} if rule == "rotation" else {}))
    assert run["cycle_time"]["mean"] == pytest.approx(expected)
    assert run["stations"][1]["starved"] == pytest.approx(1 - 60 / expected, abs=1e-9)


@pytest.mark.parametrize("rule", RULES)
def test_under_every_rule_one_unit_at_a_time_takes_the_sum_of_all(rule):
    line = with_fields(
        line_of([30, 20], [30], [15]),
        {"handling_time": 4, "transfer_time": 7, "rework_rate": 0.2, "scrap_rate": 0.1},
        {"handling_time": 6, "transfer_time": 3, "scrap_rate": 0.2},
        {"handling_time": 5, "rework_rate": 0.5},
    )
    plan = {
        "stations": [
            {"id": s, "tasks": [{"id": t, "share": 1} for t in own]}
            for s, own in (("S1", "AB"), ("S2", "C"), ("S3", "D"))
        ]
    }
    run = one_run(rule, line=line, plan=plan, wip_limit=1, units=20_000, replications=3)
    assert run["cycle_time"]["mean"] == pytest.approx(
        54 / 0.8 / 0.72 + (7 + 36) / 0.8 + 3 + 20 / 0.5, rel=0.008
    )
    assert run["wip"]["mean"] == pytest.approx(1, rel=0.001)


@pytest.mark.parametrize("staff", ["plain", "operators", "crew"])
def test_the_simulated_loads_are_the_plans(staff):
    line = line_of([30, 20], [30, 25], [12], buffer=30, handling_time=5, speed=1.25) | {"handover_time": 2}
    if staff != "plain":
        line = with_fields(
            line,
            {"rework_rate": 0.1},
            {"operators": 2, "rework_rate": 0.3, "scrap_rate": 0.05},
            {"scrap_rate": 0.2},
        )
    if staff == "crew":
        posts = (("S1", 1), ("S2", 1.1), ("S2", 0.7), ("S3", 1))
        line["workers"] = [
            {"id": f"W{n}", "station": at, "speed": speed} for n, (at, speed) in enumerate(posts)
        ]
    result = simulated(line=line, rules=["random"], units=20_000, replications=3)
    planned = [station["load"] for station in result["plan"]["stations"]]
    assert [station["load"] for station in result["runs"][0]["stations"]] == pytest.approx(planned, rel=0.01)


def test_a_station_that_the_plan_leaves_out_still_scraps():
    line = with_fields(line_of([30], [0], [10]), {}, {"scrap_rate": 0.5}, {})
    line["tasks"][1]["station"] = "S1"
    plan = {
        "stations": [
            {"id": s, "tasks": [{"id": t, "share": 1} for t in own]} for s, own in (("S1", "AB"), ("S3", "C"))
        ]
    }
    result = simulated(line=line, plan=plan, rules=["random"], buffers=[20])
    assert result["plan"]["cycle_time"] == 60
    assert result["runs"][0]["cycle_time"]["mean"] == pytest.approx(60, rel=0.01)


def test_recommend_buys_the_buffer_that_hides_the_travel():
    line = line_of([55], [55], buffer=0, transfer_time=30, handling_time=5)
    result = recommended(line=line, cycle_time=61, cv=0.01, buffer_cost=10)
    assert (result["simulated"]["buffers"], result["target_met"]) == ([1], True)


def test_a_line_that_scraps_nearly_all_is_refused():
    assert "/line/stations" in faults(SimulateRequestSchema, {"line": line_of([1], [1], [1], scrap_rate=0.9)})
