"""The tours that search a long line, against whole-line runs and against the annealing."""

from dataclasses import replace
from random import Random

import pytest

import lineshare
from lineshare.formats import schema
from lineshare.formats.recommend import RecommendRequestSchema
from lineshare.model.monitor import Unmonitored
from lineshare.recommending.parameters import RecommendParameters
from lineshare.recommending.starts import Starter
from lineshare.recommending.stretch import Stretch, Trace
from lineshare.simulation.experiment import Experiment
from lineshare.simulation.times import Purpose, TaskTimes
from tests.simulation.support import Watcher, recommended

PATIENT = {"time_limit": 280}


def long_line(stations=16, **fields):
    """The last station is light, so that sharing downstream can help every other."""
    random = Random(stations)
    tasks = [
        {"id": f"{at}.{n}", "time": random.randint(8, 13 if at == stations - 1 else 22), "station": f"S{at}"}
        for at in range(stations)
        for n in range(4)
    ]
    return {"tasks": tasks, "stations": [{"id": f"S{at}"} for at in range(stations)], **fields}


def real_line():
    line = long_line(away_factor=1.1, handover_time=0.5, equipment=[{"id": "press", "cost": 30}])
    line["models"] = [{"id": "M", "demand": 2}, {"id": "N", "demand": 1}]
    for number, task in enumerate(line["tasks"]):
        task |= {"model_times": {"N": task["time"] * 1.2}} if number % 3 == 0 else {}
        task |= {"needs": ["press"]} if number % 12 == 7 else {"pinned": number % 20 == 3}
    for number, station in enumerate(line["stations"]):
        station["speed"] = 1 + number % 3 / 20
    return line | {"together": [["5.2", "5.3"]], "apart": [["8.3", "9.0"]]}


@pytest.mark.parametrize("line", [long_line(), real_line()], ids=["plain", "real"])
def test_an_unchanged_stretch_has_the_pace_of_the_whole_line(line):
    request = schema.load(RecommendRequestSchema, {"line": line, "cv": 0.5, "max_buffer": 2, "units": 4_000})
    design = next(Starter(request, Unmonitored(), RecommendParameters()).groups()).candidates[2]
    assert any(design.shared_counts)
    times, request = TaskTimes(request), replace(request, replications=8, warmup=0)
    (whole,) = Experiment(request, times, [design.policy(None)], Unmonitored(), Purpose.SEARCH).measure()
    trace = Trace(design, times, 0, (200, 4_000), range(16), Unmonitored())
    for stations in (range(5), range(3, 9), range(10, 16), range(16)):
        # Only the time to fill differs: a unit for each station and place.
        assert Stretch(trace, stations).cycle_time(design) == pytest.approx(whole.cycle_time, rel=0.005)


@pytest.mark.parametrize("goal", [{"cycle_time": 68}, {"budget": 120}])
def test_stretches_do_about_as_well_as_the_whole_line(goal):
    request = {"line": long_line(14), "cv": 0.5, "buffer_cost": 2, **goal, **PATIENT}
    # A limit on the WIP that never binds has each change tried on the whole line.
    by_stretches, whole = recommended(**request), recommended(**request, wip_limit=1_000)
    assert by_stretches["search_finished"]
    if "budget" in goal:
        assert by_stretches["cost"] <= 120
        paces = [each["simulated"]["cycle_time"]["mean"] for each in (by_stretches, whole)]
        assert paces[0] == pytest.approx(paces[1], rel=0.004)
    else:
        assert (by_stretches["target_met"], whole["target_met"]) == (True, True)
        assert 0 < by_stretches["cost"] <= 1.05 * whole["cost"] + 2, "more than 5% and a place"


def test_every_design_keeps_the_restrictions_of_a_real_line():
    request = {"line": real_line(), "max_shared_tasks": 4, "min_share": 0.1, "direction": "both"}
    result = recommended(**request, budget=150, max_buffer=2, **PATIENT)
    assert result["simulated"]["cycle_time_change"]["high"] < 0
    for design in (result, *result["alternatives"]):
        checked = lineshare.solve(request, goal="given_plan", plan=design["plan"])
        assert not checked.violations
        assert design["cost"] == pytest.approx(checked.plan.cost)
        assert design["cost"] <= 150


def test_free_places_are_trimmed_and_the_same_seed_gives_the_same_result():
    request, watcher = {"line": long_line(), "cycle_time": 72, **PATIENT}, Watcher(threads=2)
    result = recommended(**request)
    assert result["target_met"]
    assert sum(result["buffers"]) < 3 * 15
    assert recommended(watcher, **request) == result
    assert max(watcher.reports) == pytest.approx(1)


def test_a_stopped_search_returns_its_best_so_far():
    result = recommended(Watcher(stop_at=0.3), line=long_line(), budget=60, buffer_cost=1)
    assert (result["search_finished"], result["cost"] <= 60) == (False, True)
    assert result["simulated"]["cycle_time_change"]["high"] < 0


def test_the_confirmation_fits_the_line_unless_its_length_is_given():
    def units(stations, **fields):
        return schema.load(RecommendRequestSchema, {"line": long_line(stations), **fields}).units

    assert units(5) == units(45, units=10_000) == 10_000 < units(45)
