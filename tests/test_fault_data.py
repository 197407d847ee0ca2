"""A fault is data: its code, task and station reach the caller."""

import pytest
from marshmallow import validates_schema

from lineshare import InvalidInput, read_line
from lineshare.formats.fields import Part
from lineshare.formats.review import ViolationSchema
from lineshare.formats.schema import StrictSchema, dump, load, refuse
from lineshare.importing.options import Ambiguous
from lineshare.model.errors import Fault
from tests.tables.support import read, xlsx

TASKS = [["Task", "Time (s)", "Station"], ["A", 30, "S1"], ["B", 20, "S2"]]


def only_fault(read_it, *arguments):
    with pytest.raises(InvalidInput) as caught:
        read_it(*arguments)
    [fault] = caught.value.faults
    return fault


def line(task=(), **more):
    return {"tasks": [{"id": "A", "time": 1, "station": "S1", **dict(task)}], **more}


@pytest.mark.parametrize(
    ("given", "data", "start"),
    [
        (line({"time": -1}), ("invalid", "A", None), "Task A: Must be"),
        (line({"time": "Task A"}), ("invalid", "A", None), "Task A: Must be a number"),
        ({"tasks": [{"id": "A"}]}, ("required", "A", None), "Task A: Missing"),
        (line({"share_cots": 1}), ("unknown_field", "A", None), "Task A: Unknown field. Did you"),
        (line({"zzz": 1}), ("unknown_field", "A", None), "Task A: Unknown field."),
        (line({"predecessors": ["Z"]}), ("unknown_task", "A", None), "Task A has"),
        (line({"predecessors": ["A"]}), ("loop", "A", None), "Task A is"),
        (line(stations=[{"id": "S1", "speed": 0}]), ("invalid", None, "S1"), "Station S1: Must be"),
        (line(stations=[{"id": "S1", "mtbf": 9}]), ("stops", None, "S1"), "Station S1 has"),
        (line(models=[{"id": "M"}]), ("required", None, None), "Model M: Missing"),
        (line(together=[["Z"]]), ("unknown_task", "Z", None), "Z is not"),
    ],
)
def test_a_fault_of_a_line_has_its_code_and_names_its_owner_once(given, data, start):
    fault = only_fault(read_line, given)
    assert (fault.code, fault.task, fault.station) == data
    assert fault.detail.startswith(start)


def test_a_refused_fault_comes_through_nested_schemas_whole():
    class Inner(StrictSchema):
        @validates_schema
        def _check(self, data, **_):
            refuse([Fault("/a~1b/0", "No.", "pinned", "A", "S1")])

    outer = StrictSchema.from_dict({"inner": Part(Inner)})
    assert only_fault(load, outer, {"inner": {}}) == Fault("/inner/a~1b/0", "No.", "pinned", "A", "S1")


def test_a_violation_has_a_task_and_a_station_only_where_they_are_known():
    written = dump(ViolationSchema, Fault("", "No.", "pinned", "A"))
    assert written == {"pointer": "", "detail": "No.", "code": "pinned", "task": "A"}


def test_an_import_keeps_the_data_of_a_fault_that_it_places():
    fault = only_fault(read, "Task,Time (s),CV\nA,5,0.1\nB,6,99\n")
    assert (fault.pointer, fault.code, fault.task) == ("/rows/3", "invalid", "B")
    fault = only_fault(read, xlsx(TASKS, Stations=[["Station", "Speed"], ["S1", 0], ["S2", 1]]))
    assert (fault.code, fault.station) == ("invalid", "S1")
    assert fault.detail.endswith("(The field is speed.)")


def test_a_fault_on_another_sheet_names_that_sheet_alone_and_whole():
    rivals = [["Worker", "Speed", "Speed (x)"], ["Ann", 1, 2], ["Bo", 1, 2]]
    with pytest.raises(InvalidInput) as caught:
        read(xlsx(TASKS, Workers=rivals))
    first = caught.value.faults[0]
    assert first.detail == "Sheet “Workers”: More than one column could give the speed, and they disagree."
    assert first.code == "ambiguous"


def test_the_cause_of_a_doubt_is_its_sentence_without_the_advice():
    with pytest.raises(Ambiguous) as caught:
        read(xlsx([["Task", "Time (s)", "CV", "cv"], ["A", 5, 0.1, 0.2]], Notes=[["Hello"]]))
    assert caught.value.cause.startswith("Sheet “Line”: More than one")
    assert caught.value.faults[0].detail.startswith(f"{caught.value.cause} Set the option cv_column")
