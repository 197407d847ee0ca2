"""What a request to simulate may hold."""

import pytest

from lineshare.formats.simulate import SIMULATE_EXAMPLE, SimulateRequestSchema
from tests.simulation.support import HALF_AND_HALF, NO_STATIONS, PAIR, faults, line_of, load, plan_of


@pytest.mark.parametrize(
    ("fields", "pointer", "words"),
    [
        ({"rules": ["fastest"]}, "/rules/0", "one of none"),
        ({"rules": []}, "/rules", "at least 1"),
        ({"rules": ["none", "none"]}, "/rules/1", "twice"),
        ({"buffers": [1, None, None]}, "/buffers/2", "null is listed twice"),
        ({"buffers": [-1]}, "/buffers/0", "at least 0"),
        ({"buffers": [1.5]}, "/buffers/0", "whole number"),
        ({"cv": float("nan")}, "/cv", "finite"),
        ({"cv": 0.5, "distribution": "exponential"}, "/cv", "have cv 1"),
        ({"distribution": "normal"}, "/distribution", "gamma"),
        ({"units": 0}, "/units", "at least 1"),
        ({"units": 10**9, "replications": 1_000}, "/units", "limit is 200,000,000,000"),
        ({"wip_limit": 0}, "/wip_limit", "at least 1"),
        ({"seed": -1}, "/seed", "at least 0"),
        ({"replication": 3}, "/replication", "Did you mean replications"),
        ({"thresholds": [1, 2]}, "/thresholds", "1, not 2"),
        ({"thresholds": [1], "rules": ["cyclic"]}, "/thresholds", "None of the rules"),
        ({"plan": plan_of({"A": 1, "B": 1}, {})}, "/plan/stations", "leaves out tasks of the line: C"),
        ({"plan": plan_of({"A": 1, "B": 0.5}, {"B": 0.6, "C": 1})}, "/plan/stations/1/tasks/0", "1.1"),
        ({"plan": plan_of({"A": 1, "B": 1}, {"C": 1, "Z": 1})}, "/plan/stations/1/tasks/1", "Task Z"),
        ({"thresholds": [20_000]}, "/thresholds/0", "at most 10,002 units"),
        ({"thresholds": [1], "tune_thresholds": True}, "/tune_thresholds", "not both"),
        ({"tune_thresholds": True, "rules": ["none"]}, "/tune_thresholds", "None of the rules"),
        ({"plan": 3}, "/plan", "object"),
        ({"line": NO_STATIONS}, "/plan", "without a station"),
        ({"line": NO_STATIONS, "plan": HALF_AND_HALF, "rules": ["none"]}, "/rules/0", "no station"),
        ({"line": line_of(*[[1]] * 2_000), "buffers": list(range(20)), "units": 1}, "/buffers", "50,000"),
    ],
)
def test_a_fault_is_named_at_its_place(fields, pointer, words):
    found = faults(SimulateRequestSchema, {"line": PAIR, **fields})
    assert list(found) == [pointer]
    assert words in found[pointer]


def test_all_faults_come_at_once():
    document = {
        "line": PAIR,
        "plan": plan_of({"A": 1, "B": 1}, {}),
        "rules": ["fastest", "threshold"],
        "thresholds": [1, 1],
        "cv": -1,
        "units": 10**9,
        "replications": 1_000,
    }
    expected = {"/plan/stations", "/rules/0", "/thresholds", "/cv", "/units"}
    assert set(faults(SimulateRequestSchema, document)) == expected


def test_a_faulty_line_does_not_hide_other_faults():
    document = {"line": line_of([-1, 5]), "plan": HALF_AND_HALF, "buffers": [1, 1]}
    assert set(faults(SimulateRequestSchema, document)) == {"/line/tasks/0/time", "/buffers/1"}


@pytest.mark.parametrize("document", [None, [], 7, {}])
def test_a_request_without_a_line_is_refused(document):
    assert faults(SimulateRequestSchema, document)


def test_only_small_work_is_quick():
    assert load(**SIMULATE_EXAMPLE).is_quick
    assert not load(**SIMULATE_EXAMPLE, units=10_000_000).is_quick
