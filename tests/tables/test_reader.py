"""Guessers only propose a mapping. The reader applies it, and needs none of them."""

import subprocess
import sys

import pytest

from lineshare import to_dict
from lineshare.formats.schema import load
from lineshare.importing.lines.assembly import checked_line, line_document
from lineshare.importing.lines.tasks import read_tasks
from lineshare.importing.mappings.mapping import MappingSchema, edited
from lineshare.importing.mappings.placing import place
from lineshare.importing.options import Reading
from lineshare.importing.sources.opening import read_sheets
from lineshare.importing.tables.table import Notes
from tests.tables.support import ROOT, each, read, refusal, seconds

ROUTING = """No,Task,Time (min),Predecessors,Type
,Station 1,,,
1,Fan,30,,
1.1,Pick,10,,
1.2,Screw,20,,
2,Mount die,9,1,Setup
,Station 2,,,
3,Wire,5,,
4,Box,7,2,
,,,3,
,Total,51,,
"""


def applied(text, document):
    """By the reader alone."""
    mapping = edited(load(MappingSchema, document | {"other_rows": "task"}), {})
    (sheet,) = read_sheets(text.encode(), False, mapping.options, Reading())
    draft = read_tasks(place(mapping, sheet, mapping.options["header_row"], []), Notes(), {})
    return to_dict(checked_line(line_document(draft, [])[0], draft.table, draft.table.rows))


def test_the_reader_loads_no_guesser():
    code = (
        "import importlib, pkgutil, sys, lineshare.importing.lines as lines\n"
        "for each in pkgutil.iter_modules(lines.__path__, lines.__name__ + '.'):\n"
        "    importlib.import_module(each.name)\n"
        "print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True).stdout
    assert ("importing.lines.tasks" in loaded, "importing.guessing" in loaded) == (True, False)


def test_the_mapping_has_the_rows_that_were_guessed():
    rows = read(ROUTING)["mapping"]["guessed_rows"]
    assert [(row["row"], row["role"], *row.get("refers_to", ())) for row in rows] == [
        (2, "heading"),
        (3, "step", 4, 5),
        (6, "inactive"),
        (7, "heading"),
        (10, "part", 9),
        (11, "total"),
    ]


@pytest.mark.parametrize(
    "table",
    [
        ROUTING,
        "All times in minutes\nTask,Time\nSeat,2\nTask,Time\nBox,3\n",
        "Task,Model A,Model B\nDemand,75,25\nSeat,10,30\n",
        "Cycle,Task,Time (s)\n1,Seat,9\n1,Glue,18\n2,Seat,11\n2,Glue,22\n",
        "Task,Time,A,B\nA,5,0,1\nB,6,0,0\n",
        "Task,S2,S1\nSeat,5,\nBox,,6\n",
    ],
    ids=range(6),
)
def test_the_reader_alone_gives_the_line_by_its_mapping(table):
    answer = read(table)
    assert applied(table, answer["mapping"]) == answer["line"]


def test_where_all_rows_are_listed_none_is_guessed():
    table = "Task,Time (s)\nSeat,5\nBox,6\nTotal,11\n"
    assert seconds(read(table, {"other_rows": "task"})) == [5, 6, 11]


def test_the_next_file_gets_its_own_guessed_rows():
    mapping = read("Op no.,Task,Time (s)\n1,Fan,3\n1.1,Pick,1\n1.2,Fit,2\n,Total,3\n")["mapping"]
    answer = read("Op no.,Task,Time (s)\n,Sum,12\n1,Fan,5\n2,Box,7\n", mapping)
    assert (each(answer, "name"), answer["left_out"]) == (["Fan", "Box"], [{"row": 2, "reason": "a total"}])


def test_a_guess_about_a_row_can_be_corrected_in_place():
    table = "Task,Time (s)\nSeat,5\nBox,6\nTotal,11\n"
    mapping = read(table)["mapping"]
    mapping["guessed_rows"][0]["role"] = "task"
    assert seconds(read(table, mapping)) == [5, 6, 11]


def test_rows_can_be_given_roles_that_no_guesser_sees():
    rows = [{"row": 2, "role": "heading"}, {"row": 4, "role": "part", "refers_to": [3]}]
    table = "Task,Time (s)\nFront,\nSeat,4\nAgain,6\n"
    answer = read(table, {"rows": rows})
    assert (seconds(answer), each(answer, "station")) == ([5], ["Front"])
    assert "A part refers to one row" in refusal(table, mapping={"rows": [{"row": 4, "role": "part"}]})


@pytest.mark.parametrize("first", [1, 4, 5, 9])
def test_a_part_of_no_task_is_refused_and_not_lost(first):
    rows = [{"row": 4, "role": "part", "refers_to": [first]}]
    table = "Task,Time (s)\nSeat,4\nBox,3\nAgain,6\nTotal,13\n"
    assert "Row 4: it is a part of row" in refusal(table, mapping={"rows": rows})


def test_an_option_outranks_a_mappings_row():
    stated = {"rows": [{"row": 2, "role": "task"}]}
    assert seconds(read("Task,Time (s)\nSeat,5\nBox,6\n", stated, skip_rows="2")) == [6]


def test_groups_side_by_side_can_be_left_as_they_stand():
    table = "Task,Time (s),Task,Time (s)\nCut,5,Seat,7\nBend,6,Box,8\n"
    assert seconds(read(table)) == [5, 6, 7, 8]
    assert seconds(read(table, {"side_by_side": False, "range": "C:D"})) == [7, 8]


def test_a_stray_word_in_a_stated_matrix_is_a_fault():
    table = "Task,Time,A,B\nA,5,0,{}\nB,6,0,0\n"
    assert "“maybe” is neither" in refusal(table.format("maybe"), mapping=read(table.format(1))["mapping"])
