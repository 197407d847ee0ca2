"""A replay shows what the run does."""

import pytest

import lineshare
from lineshare.simulation.rules import RULES

LINE = {
    "tasks": [
        {"id": "A", "time": 30, "station": "S1"},
        {"id": "B", "time": 20, "station": "S1"},
        {"id": "C", "time": 30, "station": "S2"},
    ]
}


def pictures(replay):
    units = {}
    for event, following in zip(replay.events, (*replay.events[1:], None), strict=True):
        units[event.unit] = event
        if following is None or following.time > event.time:
            yield [each for each in units.values() if each.state != "done"]


def test_fixed_times_give_the_moves_that_pencil_and_paper_do():
    options = {"distribution": "deterministic", "warmup": 0, "units": 1000, "replications": 1}
    [run] = lineshare.simulate(LINE, rules=["cyclic"], replay=4, **options).runs
    moves = [(e.unit, e.station, e.state, e.kept, e.owed) for e in run.replay.events if e.unit < 3]
    assert moves == [
        (1, 0, "working", None, ()),
        (1, 0, "working", "B", ()),
        (1, 1, "working", None, ()),
        (2, 0, "working", None, ()),
        (1, 1, "done", None, ()),
        (2, 1, "working", None, ("B",)),
        (2, 1, "done", None, ()),
    ]
    step = run.cycle_time.mean / 12
    for event, time in zip(
        (e for e in run.replay.events if e.unit < 3), (0, 30, 50, 50, 80, 80, 130), strict=True
    ):
        assert time - 1e-9 <= event.time <= time + step


@pytest.mark.parametrize("rule", RULES)
def test_under_every_rule_units_go_forward_fit_the_line_and_finish_at_its_pace(rule):
    [run] = lineshare.simulate(LINE, rules=[rule], buffers=[2], units=2000, replay=100).runs
    assert sum(event.state == "done" for event in run.replay.events) == pytest.approx(100, abs=8)
    reached = {}
    for event in run.replay.events:
        assert event.station >= reached.get(event.unit, 0)
        reached[event.unit] = event.station
    for units in pictures(run.replay):
        assert sum(unit.state == "working" for unit in units) <= run.heads
        assert sum(unit.state == "waiting" and unit.station == 1 for unit in units) <= 2


def test_the_passed_part_is_the_runs_own():
    [run] = lineshare.simulate(LINE, rules=["threshold"], replay=100).runs
    arrived = {
        event.unit: bool(event.owed) for event in run.replay.events if event.station and event.state != "done"
    }
    assert sum(arrived.values()) / len(arrived) == pytest.approx(1 - run.stations[0].share, abs=0.1)


def test_a_flood_before_an_unlimited_buffer_ends_the_replay():
    line = {"tasks": [{"id": "A", "time": 1e-6, "station": "S1"}, {"id": "B", "time": 30, "station": "S2"}]}
    [run] = lineshare.simulate(line, rules=["none"], buffers=[None], units=100, replay=10).runs
    assert len(run.replay.events) < 3_000
