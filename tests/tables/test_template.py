import io
import json
from importlib.resources import files

import openpyxl
import pytest

from lineshare import read_line, solve, to_dict
from lineshare.formats import line as schemas
from lineshare.importing.captions import LINE_FIGURES, STATION_FIGURES, TASK_FIGURES
from lineshare.importing.saved.template import template_workbook, write_workbook
from tests.tables.support import ROOT, each, read, saved

EXAMPLE = json.loads((files("lineshare.importing.saved") / "template.json").read_text())


def test_the_template_imports_back_whole_and_solves():
    answer = read(template_workbook())
    assert answer["line"] == to_dict(read_line(EXAMPLE))
    blank = [c.heading.format("s") for n, c in TASK_FIGURES.items() if not any(each(answer, n))]
    assert (answer["unused_columns"], len(answer["other_sheets"])) == (blank, len(answer["sheets"]) - 1)
    assert solve(answer["line"]).plan.cycle_time > 0


def test_the_templates_example_has_every_field_that_is_more_than_a_number():
    assert EXAMPLE.keys() | LINE_FIGURES.keys() | {"metadata"} == schemas.LineSchema().fields.keys()
    for name, schema in {
        "tasks": schemas.TaskSchema,
        "stations": schemas.StationSchema,
        "models": schemas.ModelSchema,
        "equipment": schemas.EquipmentSchema,
        "workers": schemas.WorkerSchema,
    }.items():
        figures = {"tasks": TASK_FIGURES, "stations": STATION_FIGURES}.get(name, ())
        assert {field for item in EXAMPLE[name] for field in item}.union(
            figures
        ) == schema().fields.keys() - {"metadata"}


def test_the_template_with_only_tasks_filled_in():
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    for sheet in book:
        sheet.delete_rows(2, 20)
    book["Tasks"].append(["1", "Seat", 5, "S1"])
    answer = read(saved(book))
    assert answer["line"]["tasks"] == [{"id": "1", "name": "Seat", "time": 5, "station": "S1"}]
    assert (answer["warnings"], "models" in answer["line"]) == ([], False)


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.json")), ids=lambda path: path.stem)
def test_each_example_fits_the_template(path):
    line = to_dict(read_line(path))
    assert read(write_workbook(line))["line"] == line
