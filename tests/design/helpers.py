"""Solving from JSON to JSON, as the API does, and small lines to solve."""

import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from lineshare.design.parameters import DEFAULT_PARAMETERS
from lineshare.design.solve import solve
from lineshare.formats import schema
from lineshare.formats.solve import SolveRequestSchema, SolveResultSchema
from lineshare.model.monitor import Unmonitored

with_each_engine = pytest.mark.usefixtures("each_engine")
forced = None
"""The parameters that force an engine, while `each_engine` does so."""


def seeded(count):
    return settings(
        max_examples=count, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
    )


def examples(count, *strategies):
    """A seeded property test. A forced engine is slower, and gets an eighth of the examples."""

    def decorate(check):
        def test():
            seeded(count // 8 if forced else count)(given(*strategies)(check))()

        return test

    return decorate


def request_for(line, **fields):
    return schema.load(SolveRequestSchema, {"line": line, **fields})


def solved(line, monitor=None, **fields):
    result = solve(request_for(line, **fields), monitor or Unmonitored(), forced or DEFAULT_PARAMETERS)
    assert not forced or result.method in {*forced.methods, "closed_form", "bound"}
    return json.loads(json.dumps(schema.dump(SolveResultSchema, result), allow_nan=False))


def line_of(*stations, **marks):
    """Stations S1, S2, ... from {task id: time}; `marks` gives further fields by task id."""
    tasks = [
        {"id": task_id, "time": time, "station": f"S{number}", **marks.get(task_id, {})}
        for number, times in enumerate(stations, 1)
        for task_id, time in times.items()
    ]
    return {"tasks": tasks}


def figures(point):
    return point["cost"], point["cycle_time"]


def flat(points):
    return [float(figure) for point in points for figure in point]


def assert_frontier(request, expected):
    result = solved(**request | {"goal": "frontier"})
    assert result["status"] == ("optimal" if expected else "infeasible")
    assert flat(map(figures, result["frontier"])) == pytest.approx(flat(expected), rel=1e-7, abs=1e-7)


def shares(plan):
    return [{task["id"]: task["share"] for task in station["tasks"]} for station in plan["stations"]]


WORKED_EXAMPLE = line_of(
    {"A": 30, "B": 14, "C": 10}, {"D": 26, "E": 12, "F": 8}, {"G": 22, "H": 13, "I": 6}, {"J": 20, "K": 15}
)

TIMES = st.one_of(st.integers(0, 12), st.integers(1, 200).map(lambda tenths: tenths / 10))
SELDOM = st.sampled_from([False] * 7 + [True])


@st.composite
def lines(draw, most_tasks=8, most_stations=4, times=TIMES, move_costs=False, homeless=False):
    station_count = draw(st.integers(1, most_stations).map(lambda count: most_stations + 1 - count))
    task_count = draw(st.integers(1, most_tasks).map(lambda count: most_tasks + 1 - count))
    homes = sorted(draw(st.integers(1, station_count)) for _ in range(task_count))
    speeds = st.sampled_from([1, 0.5, 1.25, 3]) if draw(st.booleans()) else st.just(1)
    without_home = draw(st.sampled_from([st.just(True), st.booleans(), st.just(False)])) if homeless else None
    tasks = []
    for number, home in enumerate(homes):
        task = {"id": f"T{number}", "time": draw(times), "shareable": not draw(SELDOM)}
        if not (homeless and draw(without_home)):
            task |= {"station": f"S{home}", "pinned": draw(SELDOM)}
        if draw(st.booleans()):
            task["share_cost"] = draw(st.integers(0, 9))
        if move_costs and draw(st.booleans()):
            task["move_cost"] = draw(st.integers(0, 5))
        if number:
            task["predecessors"] = [f"T{n}" for n in draw(st.lists(st.integers(0, number - 1), max_size=2))]
        tasks.append(task)
    if sum(task["time"] for task in tasks) < 1e-3:
        tasks[0]["time"] = 1
    stations = [{"id": f"S{number + 1}", "speed": draw(speeds)} for number in range(station_count)]
    return {"tasks": tasks, "stations": stations}
