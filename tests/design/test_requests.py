"""A bad solve request is refused with every fault and its place."""

import pytest

from lineshare.formats import schema
from lineshare.formats.solve import SOLVE_EXAMPLE, SolveRequestSchema
from lineshare.model.errors import InvalidInput
from tests.design.helpers import WORKED_EXAMPLE, line_of, request_for, solved

HOMELESS = {"tasks": [{"id": "A", "time": 1}]}
PARTLY_HOMELESS = {"tasks": [*WORKED_EXAMPLE["tasks"], {"id": "new", "time": 1}]}


def faults(line, **fields):
    with pytest.raises(InvalidInput) as refusal:
        request_for(line, **fields)
    return {fault.pointer: fault.detail for fault in refusal.value.faults}


def test_the_example_solves():
    assert solved(**SOLVE_EXAMPLE)["plan"]["cycle_time"] == 40


@pytest.mark.parametrize(
    ("fields", "pointers"),
    [
        ({"goal": "min_cost"}, "/cycle_time"),
        ({"goal": "min_cost", "budget": 3}, "/budget /cycle_time"),
        ({"goal": "max_profit"}, "/horizon /unit_margin"),
        ({"goal": "fastest", "budget": 3}, "/goal"),
        ({"goal": ["frontier"]}, "/goal"),
        ({"goal": "min_cycle_time", "cycle_time": 40, "demand": 1}, "/cycle_time /demand"),
        ({"budget": -1, "time_limit": 3601, "budgte": 1}, "/budget /budgte /time_limit"),
        ({"budget": float("nan"), "time_limit": 0}, "/budget /time_limit"),
        ({"goal": "min_cost", "cycle_time": float("inf")}, "/cycle_time"),
        ({"station_count": 3}, "/station_count"),
        ({"layout": "rebalance", "station_count": 2001}, "/station_count"),
        (
            {"goal": "min_stations", "cycle_time": 9, "layout": "keep", "station_count": 2},
            "/layout /station_count",
        ),
        ({"goal": "given_sharing", "shared_tasks": [], "direction": "both"}, "/direction"),
        ({"goal": "given_sharing", "shared_tasks": "C"}, "/shared_tasks"),
        ({"goal": "given_sharing", "shared_tasks": [None, "Z"]}, "/shared_tasks/0 /shared_tasks/1"),
    ],
)
def test_fields_must_fit_the_goal(fields, pointers):
    assert sorted(faults(WORKED_EXAMPLE, **fields)) == pointers.split()


def test_given_tasks_must_end_their_stations():
    line = line_of({"A": 1, "B": 1}, {"C": 1}, {"D": 1}, {"E": 1}, C={"shareable": False})
    found = faults(line, goal="given_sharing", shared_tasks=["A", "C", "D", "D", "E", "Z"])
    causes = {0: "only if B", 1: "not shareable", 3: "more than once", 4: "last station", 5: "not a task"}
    assert len(found) == len(causes)
    for index, cause in causes.items():
        assert cause in found[f"/shared_tasks/{index}"]


def test_tasks_without_a_station_need_a_rebalance_and_a_station_count():
    assert "new" in faults(PARTLY_HOMELESS)["/line/tasks"]
    assert "rebalance" in faults(HOMELESS, layout="resequence")["/line/tasks"]
    assert "min_stations" in faults(HOMELESS)["/station_count"]
    assert list(faults(HOMELESS, goal="given_sharing", shared_tasks=["A"])) == ["/line/tasks"]


def test_faults_of_the_line_and_of_the_request_come_together():
    assert sorted(faults(line_of({"A": -1}), goal="min_cost")) == ["/cycle_time", "/line/tasks/0/time"]


@pytest.mark.parametrize("document", [None, [], "line", {}, {"line": 3}])
def test_a_document_of_the_wrong_shape_is_refused(document):
    with pytest.raises(InvalidInput):
        schema.load(SolveRequestSchema, document)
