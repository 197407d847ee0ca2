import json

import pytest

import lineshare
from tests.tables.support import SAMPLES, each, read, refusal

EXPECTED = json.loads((SAMPLES / "expected.json").read_text())


@pytest.mark.parametrize("name", EXPECTED)
def test_a_sample_gives_its_known_figures(name):
    expected, data = EXPECTED[name], (SAMPLES / name).read_bytes()
    if "refusal_names" in expected:
        message = refusal(data)
        assert all(word in message for word in expected["refusal_names"])
        if not (expected := expected.get("retry")):
            return
    line = lineshare.read_line(SAMPLES / name, **expected.get("options", {}))
    assert len(line.tasks) == expected["tasks"]
    assert 3600 / line.units_per_hour(line.total_time) == pytest.approx(expected["seconds"])
    assert len(line.stations) == expected["stations"]
    assert sum(len(task.predecessors) for task in line.tasks) == expected["arcs"]


def test_the_answer_says_what_was_read_and_what_was_not():
    answer = read((SAMPLES / "scooter_time_cells.xlsx").read_bytes())
    assert (answer["sheet"], answer["header_row"], answer["time_unit"]) == ("Scooter", 3, "s")
    assert answer["columns"]["time"] == "AverageTime"
    assert answer["left_out"] == [{"row": 1, "reason": "above the headers"}, {"row": 4, "reason": "a total"}]
    assert each(answer, "cv")[0] == 0.2


def test_a_tables_warnings_reach_the_result():
    result = lineshare.solve(lineshare.read_line(SAMPLES / "station_columns.csv"))
    assert any("seconds were assumed" in warning for warning in result.warnings)


def test_a_saved_answer_reads_as_its_line():
    answer = read((SAMPLES / "pump.csv").read_bytes())
    assert read(json.dumps(answer))["line"] == answer["line"]


def test_benchmark_files_are_told_by_their_content():
    assert each(read("2\n5\n7\n1,2\n-1,-1\n"), "predecessors") == [None, ["1"]]
    assert each(read("<number of tasks>\n1\n<task times>\n1 4\n<end>"), "time") == [4]


def test_an_option_that_cannot_apply_is_refused():
    assert "for tables only" in refusal('{"tasks": [{"id": "A", "time": 1}]}', time_unit="min")
    assert "not for a text file" in refusal("id,time\nA,1", sheet="Line")
    assert "Did you mean time_unit" in refusal("id,time\nA,1", time_units="s")
