"""Single units, through each thing that can go wrong on a floor."""

from itertools import permutations

import pytest

from lineshare.model.errors import InvalidInput
from lineshare.operating.batches import for_a_fit
from tests.operating.live_floor import at, scan
from tests.operating.support import CHAIN, THREE, Line
from tests.simulation.support import plan_of


@pytest.fixture
def line():
    """S1 keeps B from a backlog of 2, and 4 can wait."""
    return Line(THREE)


def test_a_passed_task_is_owed_until_the_unit_leaves_the_helper(line):
    assert not line.ask("U")["keep"]
    line.tell("U S1 leave 1", "U S2 start 2", "U S2 finish 3")
    assert (line.unit("U")["passed"], line.owed("U")) == ([{"task": "B", "from": "S1", "to": "S2"}], ["B"])
    line.tell("U S2 leave 4")
    assert line.owed("U") == []


def test_with_confirm_a_task_is_owed_until_it_is_done_even_if_nobody_asked():
    line = Line(THREE, confirm=True)
    line.tell("U S1 start 0")
    assert line.owed("U") == []
    line.tell("U S3 leave 9")
    assert (line.owed("U"), line.unit("U")["status"]) == (["B"], "finished")
    line.tell("U S1 done 20 B")
    assert (line.owed("U"), line.unit("U")["status"]) == ([], "finished")


def test_done_and_the_operator_outrank_a_decision(line):
    line.ask("U")
    line.tell("U S1 done 1 B")
    assert (line.ask("U")["keep"], line.unit("U")["passed"], line.owed("U")) == (True, [], [])
    assert line.ask("U", overrule="pass")["keep"]
    line.tell("U S1 leave 2", "V S1 leave 3")
    assert line.ask("W")["keep"]
    assert not line.ask("W", overrule="pass")["keep"]
    assert (line.ask("W")["keep"], line.owed("W")) == (False, ["B"])


def test_once_a_task_is_passed_so_are_those_after_it_in_whatever_order_they_are_asked():
    line = Line({**CHAIN, "rules": ["cyclic"]})
    kept = [[line.ask(f"U{n}", task=task)["keep"] for task in "DC"] for n in range(4)]
    assert kept == [[True, True], [False, False], [False, True], [False, False]]
    assert line.owed("U1") == ["C", "D"]
    with pytest.raises(InvalidInput, match="Name one of C, D"):
        line.ask("U0")


@pytest.mark.parametrize("order", list(permutations(["U S1 leave 1", "V S1 leave 2", "W S1 leave 3"])))
def test_a_unit_seen_further_on_takes_those_ahead_of_it_along(line, order):
    line.tell(*order, "V S3 start 9")
    assert [station["units"] for station in line.state()["stations"]] == [[], ["W"], ["V"]]


def test_a_removed_unit_counts_nowhere_and_keeps_what_it_is_owed(line):
    line.ask("U")
    line.tell("U S1 leave 1", "V S1 leave 2", "V S2 leave 5", "U S2 remove 3", "U S1 leave 1")
    assert (line.backlogs(), line.owed("U")) == ([0, 1], ["B"])
    line.tell("U S3 start 50", "U S3 leave 60")
    assert line.owed("U") == ["B"]


def test_a_repaired_unit_may_start_again_and_is_still_the_same_unit(line):
    line.ask("U")
    line.tell("U S2 start 5", "U S2 remove 6", "U S1 leave 30", "U S2 start 5", "V S1 leave 31")
    assert (line.backlogs(), line.ask("U")["keep"], line.owed("U")) == ([2, 0], False, ["B"])


def test_scrap_leaves_the_line_and_is_owed_nothing(line):
    line.ask("U")
    line.tell("U S1 scrap 1", "U S1 leave 1.5")
    assert (line.backlogs(), line.owed("U"), line.state()["output"]["units"]) == ([0, 0], [], 0)


def test_a_pallet_that_is_asked_about_before_its_first_scan_loses_no_task(line):
    line.ask("P")
    line.tell("P S1 leave 1", "P S3 leave 9")
    assert not line.ask("P")["keep"]
    line.tell("P S1 leave 20", "P S2 leave 5")
    assert line.owed("P") == ["B"]


def test_a_questions_time_tells_a_pallets_new_unit(line):
    line.ask("P", time=at(0))
    line.tell("P S1 leave 1", "P S3 leave 9", "U S1 leave 10", "V S1 leave 11")
    assert not line.ask("P", time=at(0))["keep"]
    assert line.ask("P", time=at(12))["keep"]
    line.tell("P S1 leave 20")
    assert (line.backlogs(), line.owed("P")) == ([3, 0], [])


def test_an_impossible_backlog_falls_back_to_the_pattern(line):
    line.tell(*(f"U{n} S1 leave {n}" for n in range(5)))
    answers = [line.ask(f"V{n}") for n in range(4)]
    assert [(each["keep"], each["basis"]) for each in answers] == [
        (True, "impossible"),
        (False, "impossible"),
    ] * 2
    line.tell("U4 S2 start 9")
    assert line.ask("W")["basis"] == "below"


def test_either_station_going_quiet_falls_back_until_it_is_heard_again(line):
    for n in range(10):
        line.tell(f"U{n} S1 leave {n}", f"U{n} S3 leave {n + 0.5}")
    assert (line.ask("V")["basis"], line.state()["stations"][1]["quiet"]) == ("quiet_next", True)
    line.tell("V S2 leave 20")
    bases = [line.ask(f"W{n}")["basis"] for n in range(30)]
    assert (bases[0], bases[-1], line.state()["stations"][0]["quiet"]) == ("below", "quiet_here", True)
    line.tell("W0 S1 leave 21")
    assert not line.ask("X")["fallback"]


def test_a_scan_from_the_far_future_does_not_stay_in_the_backlog(line):
    line.tell("X S1 leave 1e9")
    for n in range(220):
        line.tell(f"U{n} S1 leave {n}", f"U{n} S2 leave {n + 0.5}")
    assert line.backlogs()[0] == 0


def test_a_model_is_not_owed_a_task_that_it_does_not_have():
    tasks = [
        task | {"model_times": {"N": 0}} if task["id"] == "B" else task for task in THREE["line"]["tasks"]
    ]
    mix = [{"id": "M", "demand": 1}, {"id": "N", "demand": 1}]
    line = Line({**THREE, "line": {**THREE["line"], "tasks": tasks, "models": mix}})
    for model in "MN":
        line.ask(model, model=model)
    assert (line.owed("M"), line.owed("N")) == (["B"], [])
    with pytest.raises(InvalidInput, match="no model Q"):
        line.ask("U", model="Q")


def test_a_new_design_keeps_decisions_and_owes_a_task_that_moved_upstream_of_a_unit(line):
    first = line.ask("U")
    line.tell("V S2 leave 1", "U S1 leave 2")
    moved = plan_of({"A": 1, "B": 1}, {"C": 1, "D": 0.5}, {"D": 0.5})
    line.operate({"line": THREE["line"], "plan": moved, "rules": ["cyclic"]})
    assert (line.ask("U"), line.owed("U"), line.unit("V")["owed_at"]) == (first, ["B"], {"D": "S3"})
    line.tell("U S2 done 3 B", "V S3 leave 4")
    assert (line.owed("U"), line.owed("V")) == ([], [])


def test_each_faulty_event_is_named_and_none_of_the_batch_is_taken(line):
    events = [scan("U", "S1", "leave", 1), scan("U", "S9", "leave", 2), scan("U", "S2", "done", 3, task="C")]
    with pytest.raises(InvalidInput) as refusal:
        line.send(events)
    assert [fault.pointer for fault in refusal.value.faults] == ["/events/1/station", "/events/2/task"]
    assert line.backlogs() == [0, 0]


def test_a_fit_is_told_where_each_decided_task_was_done(line):
    line.ask("U")
    line.tell("U S1 leave 1", "U S2 leave 2", "U S2 leave 2")
    rows = [(row["station"], row["event"], row["task"]) for row in for_a_fit(line.kept, None)]
    assert rows == [("S1", "leave", None), ("S2", "leave", None), ("S2", "done", "B")]


@pytest.mark.parametrize("has_left", [False, True])
def test_an_id_that_comes_back_is_owed_its_task_until_a_scan_shows_that_its_unit_had_left(has_left):
    line = Line(THREE)
    line.tell("P S1 start 0")
    assert not line.ask("P")["keep"]
    line.tell("P S1 leave 30", "P S2 start 31", "P S1 start 200", *["P S2 leave 80"] * has_left)
    assert line.owed("P") == ([] if has_left else ["B"])
    assert line.ask("P")["basis"] == ("below" if has_left else "still_owed")
    line.tell("P S2 leave 80", "P S2 done 79 B")
    assert line.owed("P") == ["B"]


def test_a_task_that_a_new_design_moves_downstream_is_known_to_be_done():
    line = Line(THREE)
    line.tell("U S1 leave 30", "U S2 leave 60", "V S1 leave 61")
    line.operate(THREE | {"plan": plan_of({"A": 1}, {"B": 1}, {"C": 1, "D": 1}), "thresholds": None})
    assert [line.unit(unit)["had"] for unit in "UV"] == [{"C": "S2"}, {"B": "S1"}]


def test_a_decision_is_kept_for_a_fit_though_the_next_unit_was_seen_first_and_pauses_are_told():
    line = Line(THREE)
    line.ask("U")
    line.tell("U S1 leave 1", "V S1 leave 2", "V S2 start 50", "U S2 leave 50")
    assert [row for row in line.kept if "done" in row] == [
        '["U","S2","done","2026-02-02T06:00:50+00:00",null,"B"]'
    ]
    line.tell(*(f"W{time} S3 leave {time}" for time in (100, 140, 180, 220, 1_100)))
    assert (line.state()["output"]["cycle_time"], line.state()["output"]["paused"]) == (40, 0.88)
