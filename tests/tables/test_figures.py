"""A number that a schema declares passes through the import, the template, the workbook and the report."""

import io
from pathlib import Path

import openpyxl
import pytest

from lineshare import read_line, report, solve, to_dict
from lineshare.formats.line import LineSchema, StationSchema, TaskSchema
from lineshare.formats.restrictions import RestrictionFields, RestrictionsSchema
from lineshare.importing.captions import captions
from lineshare.importing.saved.template import template_workbook, write_workbook
from tests.figures import FULL_LINE, LIMIT_VALUES, OF_A_LINE, OF_A_STATION, OF_A_TASK, assert_full
from tests.tables.support import each, read, refusal, warned, xlsx

TASK, STATION, LINE = map(captions, (TaskSchema, StationSchema, LineSchema))
TWO_TASKS = [["Task", "Time (s)", "Station"], ["A", 30, "S1"], ["B", 20, "S2"]]


def headers_for(name, caption):
    return [name, caption.header, caption.label, *filter(None, caption.synonyms.split(","))]


def rows_of(content, sheet):
    return list(openpyxl.load_workbook(io.BytesIO(content))[sheet].values)


@pytest.mark.parametrize("name", OF_A_TASK)
def test_a_tasks_figure_is_read_under_each_of_its_headers_or_by_its_option(name):
    table = "Task;Time (s);{}\nA;30;1,25\nB;20;\n"
    for header in headers_for(name, TASK[name]):
        assert each(read(table.format(header)), name) == [1.25, None], header
    assert each(read(table.format("Zzz"), **{f"{name}_column": "Zzz"}), name) == [1.25, None]
    assert each(read(table.format(name), **{f"{name}_column": "none"}), name) == [None, None]


@pytest.mark.parametrize("name", OF_A_STATION)
def test_a_stations_figure_is_read_under_each_of_its_headers(name):
    others = {own: value for own, value in OF_A_STATION.items() if own != name}
    for header in headers_for(name, STATION[name]):
        sheet = [["Station", header, *others], ["S1", OF_A_STATION[name], *others.values()], ["S2"]]
        first, _ = read(xlsx(TWO_TASKS, Stations=sheet))["line"]["stations"]
        assert first == {"id": "S1", **OF_A_STATION}, header


@pytest.mark.parametrize("name", [name for name in OF_A_STATION if name != "operators"])
def test_a_stations_figure_among_the_tasks_gets_a_warning(name):
    assert warned(read(f"Task,Time (s),{name}\nA,30,2\nB,20,3\n"), f"“{name}” was not used")


def test_only_times_are_converted_to_the_lines_unit():
    def in_seconds(values, named):
        return [(f"{n} (s)", value * 60) if named[n].is_time else (n, value) for n, value in values.items()]

    tasks = zip(
        ("Task", "A"), ("Time (min)", 30), ("Station", "S1"), *in_seconds(OF_A_TASK, TASK), strict=True
    )
    stations = zip(("Station", "S1"), *in_seconds(OF_A_STATION, STATION), strict=True)
    line = read(xlsx(tasks, Stations=stations, Settings=in_seconds(OF_A_LINE, LINE)))["line"]
    assert line["time_unit"] == "min"
    assert_full(line)


def test_the_template_has_a_place_for_every_figure():
    template = template_workbook()
    for places, values, named in (
        (rows_of(template, "Tasks")[0], OF_A_TASK, TASK),
        (rows_of(template, "Stations")[0], OF_A_STATION, STATION),
        ([label for label, _ in rows_of(template, "Line")], OF_A_LINE, LINE),
    ):
        assert {named[name].heading.format("s") for name in values} <= set(places)


@pytest.mark.parametrize("target", [None, {}], ids=["as a template", "saved"])
def test_every_figure_comes_back_from_a_workbook(target):
    assert_full(read(write_workbook(to_dict(read_line(FULL_LINE)), target))["line"])


def test_a_figure_at_its_default_is_not_written():
    assert to_dict(read_line(FULL_LINE))["tasks"][1] == FULL_LINE["tasks"][1]


def test_a_workbook_that_an_earlier_release_saved_opens_as_it_stands():
    answer = read(Path(__file__).with_name("saved_line.xlsx").read_bytes())
    assert answer["warnings"] == []
    assert answer["line"]["tasks"][1].items() >= {"share_cost": 400, "move_cost": 150, "cv": 0.2}.items()
    assert answer["line"]["stations"][0].items() >= {"mtbf": 3600, "mttr": 60}.items()


def test_a_report_lists_every_figure_of_a_task_and_every_limit():
    plan = {"stations": [{"id": "S1", "tasks": [{"id": "A"}]}, {"id": "S2", "tasks": [{"id": "B"}]}]}
    content = report(solve(FULL_LINE, goal="given_plan", plan=plan, **LIMIT_VALUES), format="xlsx")
    work = dict(zip(*rows_of(content, "Work")[:2], strict=True))
    assert {name: work[TASK[name].heading.format("s")] for name in OF_A_TASK} == OF_A_TASK
    summary = dict(rows_of(content, "Summary"))
    for name, value in LIMIT_VALUES.items():
        assert float(summary[captions(RestrictionsSchema)[name].header]) == pytest.approx(value, rel=1e-3)
    assert_full(read(content)["line"])


def test_every_limit_is_a_keyword_of_the_library():
    assert RestrictionFields.__annotations__.keys() == RestrictionsSchema().fields.keys()


@pytest.mark.parametrize("header", ["Category", "VA/NVA", "Wertschöpfung", "Type"])
def test_a_column_of_categories_is_known_by_its_cells(header):
    answer = read(f"Task,Time (s),{header}\nA,10,VA\nB,12,Necessary NVA\nC,5,non-value added\nD,3,\n")
    assert each(answer, "category") == ["value_added", "necessary", "waste", None]


def test_another_kind_of_category_is_left_alone_and_a_stray_word_is_refused():
    assert each(read("Task,Time (s),Category\nA,10,Mechanical\nB,12,Waste\n"), "category") == [None, None]
    assert "Row 4" in refusal("Task,Time (s),Category\nA,10,VA\nB,12,Waste\nC,3,Muri\n")
