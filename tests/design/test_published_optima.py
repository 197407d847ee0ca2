"""Scholl's graphs. They are not part of the project: LINESHARE_SALBP_DIR names their folder."""

import pytest

from benchmarks.salbp_cases import cases, data_folder, graph_line
from tests.design.helpers import solved

pytestmark = pytest.mark.skipif(data_folder() is None, reason="LINESHARE_SALBP_DIR is not set")
MOST_TASKS = 55


@pytest.mark.parametrize("problem", [1, 2])
@pytest.mark.parametrize("scale", [1, 0.01, 2**0.5])
def test_small_graphs_reach_their_optima_in_any_unit(problem, scale):
    small = [case for case in cases(problem) if len(graph_line(case.graph)["tasks"]) <= MOST_TASKS]
    assert len(small) > 40
    for case in small[:: 1 if scale == 1 else 4]:
        line = {"tasks": [{**task, "time": task["time"] * scale} for task in graph_line(case.graph)["tasks"]]}
        fields = case._replace(given=case.given * scale).fields if problem == 1 else case.fields
        result = solved(line, max_shared_tasks=0, **fields)
        figure = len(result["plan"]["stations"]) if problem == 1 else result["plan"]["cycle_time"] / scale
        assert (result["status"], figure) == ("optimal", pytest.approx(case.published_value)), case


@pytest.mark.parametrize(
    ("graph", "stations", "cycle_times"),
    [
        ("HAHN", 7, [2336, 2091, 2044.5, 2006]),
        ("LUTZ1", 10, [1526, 1472, 1454, 1444]),
        ("BUXEY", 13, [27, 26, 25.5, 25.5]),
    ],
)
def test_a_few_shared_tasks_are_as_good_as_a_separate_cp_sat_model_found(graph, stations, cycle_times):
    for most_shared, cycle_time in enumerate(cycle_times):
        result = solved(
            graph_line(graph), station_count=stations, max_shared_tasks=most_shared, time_limit=10
        )
        assert result["status"] == "optimal"
        assert result["plan"]["cycle_time"] <= cycle_time
        if most_shared < 2 or graph == "HAHN":
            assert result["plan"]["cycle_time"] == cycle_time


def test_free_sharing_reaches_the_ideal_without_any_search():
    reached = 0
    for case in cases(2):
        line = graph_line(case.graph)
        times = [task["time"] for task in line["tasks"]]
        if max(times) <= sum(times) / case.given:
            result = solved(line, station_count=case.given, time_limit=1e-9)
            assert (result["status"], result["plan"]["efficiency"]) == ("optimal", pytest.approx(1))
            reached += 1
    assert reached == 277
