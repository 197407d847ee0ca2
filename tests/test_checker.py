"""The checker recomputes a plan's figures from its shares, and refuses a plan that does not fit."""

import pytest

import lineshare
from lineshare.model.checker import checked_plan, plan_faults
from lineshare.model.plan import StationWork, TaskShare
from lineshare.model.solve import SolveRequest
from lineshare.restrictions import violations

LINE = lineshare.read_line(
    {
        "time_unit": "min",
        "tasks": [
            {"id": "A", "time": 6, "station": "S1", "pinned": True},
            {"id": "B", "time": 4, "station": "S1", "share_cost": 90},
            {"id": "C", "time": 2, "station": "S1", "share_cost": 50, "move_cost": 7},
            {"id": "D", "time": 10, "station": "S2", "predecessors": ["B"], "shareable": False},
        ],
        "stations": [{"id": "S1"}, {"id": "S2", "speed": 2}],
    }
)


def work(**stations):
    """`S1="A B:0.25"` has all of A and a quarter of B."""
    return [
        StationWork(name, tuple(TaskShare(task[0], float(task[2:] or 1)) for task in tasks.split()))
        for name, tasks in stations.items()
    ]


def test_a_plan_may_go_on_at_a_new_station_and_is_told_of_the_right_neighbour():
    assert plan_faults(LINE, work(S1="A B", S3="C D")) == []
    (fault,) = plan_faults(LINE, work(S1="A B:0.5 C", S2="B:0.5", S3="D"))
    assert "last at S1 and first at S2" in fault.detail


def test_figures_follow_from_the_shares():
    plan = checked_plan(SolveRequest(line=LINE), work(S1="A B:0.25", S2="B:0.75 C D"))
    assert [station.load for station in plan.stations] == [7, 7.5]
    assert (plan.cycle_time, plan.throughput_per_hour, plan.cost, plan.shared_time) == (7.5, 8, 97, 6)
    assert plan.efficiency == pytest.approx(22 / 3 / 7.5)
    assert (plan.boundaries[0].shared_time, plan.boundaries[0].proportion) == (6, pytest.approx(1 / 6))
    assert plan.bottlenecks == (("S2",),)


@pytest.mark.parametrize(
    ("stations", "words"),
    [
        (work(S1="A B C", S2="D Z"), "not in the line"),
        (work(S1="A B", S2="D"), "leaves out tasks of the line: C"),
        (work(S1="A B C", S9="D"), "has station S2 here"),
        (work(S1="A B C:0.5", S2="C:0.4 D"), "add up to 0.9"),
        (work(S1="A B C:0.5", S2="D", S3="C:0.5"), "neighbouring"),
        (work(S1="A B:0.5 C", S2="B:0.5 D"), "must come last"),
        (work(S1="A B:0.2 C:0.6", S2="B:0.8 C:0.4 D"), "cannot keep task C"),
        (work(S1="A B C D:0.5", S2="D:0.5"), "not shareable"),
        (work(S1="B C", S2="A D"), "pinned"),
        (work(S1="A C", S2="D B"), "before its predecessors: B"),
    ],
)
def test_a_misfit_is_named(stations, words):
    (fault,) = plan_faults(LINE, stations)
    assert words in fault.detail


FREE_LINE = lineshare.read_line(
    {
        "tasks": [
            {"id": name, "time": 2, "station": f"S{home}"} for name, home in zip("ABCD", "1123", strict=True)
        ]
    }
)


@pytest.mark.parametrize(
    ("stations", "fields", "words"),
    [
        (work(S1="A B C", S2="", S3="D"), {}, "Task C is farther from S2"),
        (work(S1="A", S2="C", S3="B D"), {"layout": "resequence"}, "Task B is farther from S1"),
        (work(S1="B", S2="A C", S3="D"), {}, "Task B comes before task A"),
        (work(S1="A", S2="B C", S3="D"), {"goal": "given_sharing"}, "Task B may not leave S1"),
        (work(S1="A:0.5 B:0.5", S2="A:0.5 B:0.5 C", S3="D"), {}, "S1 shares 2 tasks"),
        (work(S1="A B:0.5", S2="B:0.5 C", S3="D"), {"max_shared_tasks": 0}, "max_shared_tasks, 0"),
        (work(S1="A B", S2="C D"), {"layout": "rebalance"}, "2 stations, not 3"),
        (work(S1="A", S2="B C", S3="D"), {"budget": 1.9}, "over the budget"),
        (work(S1="A B", S2="C", S3="D"), {"goal": "min_cost", "cycle_time": 3.9}, "misses the target"),
    ],
)
def test_a_broken_restriction_is_named(stations, fields, words):
    (violation,) = violations(
        SolveRequest(line=FREE_LINE, **fields), checked_plan(SolveRequest(line=FREE_LINE), stations)
    )
    assert words in violation.detail
