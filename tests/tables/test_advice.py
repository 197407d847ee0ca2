"""What was not used is named, and a refusal's first advice leads to the right reading."""

import pytest

from lineshare.importing.options import Ambiguous
from tests.tables.support import each, read, refusal, seconds, warned, xlsx


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Scrap factor", (1.1, 1)),
        ("Efficiency", ("80%", "90%")),
        ("Kerroin", (2, 3)),
        ("Walk time (s)", (2, 3)),
        ("Sequence", (2, "")),
        ("Operator", ("Ana", "Ben")),
        ("Skill rating", ("B1", "C2")),
        ("Status", ("current", "withdrawn")),
        ("MTBF", (100, 200)),
        ("Parallel with", ("", "Seat")),
    ],
)
def test_an_unused_column_that_may_matter_is_named_in_a_warning(header, cells):
    answer = read("Task,Station,Time (s),{}\nSeat,1,5,{}\nBox,2,6,{}\n".format(header, *cells))
    assert (seconds(answer), warned(answer, f"“{header}”")) == ([5, 6], True)


def test_remarks_and_columns_that_were_switched_off_get_no_warning():
    table = "Task,Station,Time (s),Remarks,Price,Operators\nSeat,1,5,careful,3,2\nBox,2,6,,4,1\n"
    assert read(table, operators_column="none")["warnings"] == []


def test_an_unused_sheet_that_may_matter_is_named_in_a_warning():
    answer = read(xlsx([["Task", "Time (s)"], ["A", 5]], Shifts=[["Shift", "Heads"], ["Early", 4]]))
    assert warned(answer, "may change the times, the head count or the order: “Shifts”")


def following_advice(content):
    with pytest.raises(Ambiguous) as caught:
        read(content)
    return caught.value.option, read(content, **{caught.value.option: caught.value.choices[0]})


@pytest.mark.parametrize(
    ("content", "option"),
    [
        (
            "Operation,Duration,Station,Name\nKettle,2 weeks,all,Kim\n\nTask,Time\nSeat,5\nBox,6\n",
            "header_row",
        ),
        ("Task,Time,Kesto\nSeat,early,5\nBox,late,6\n", "time_column"),
        ("Task,Huomautus,Kesto\nSeat,ok,5\nBox,ok,6\n", "time_column"),
        ("Task,Time,Batch\nSeat,5,early\nBox,6,late\n", "quantity_column"),
        (
            xlsx(
                [["Task", "Time"], ["Plan", "May"], ["Buy", "June"]],
                Work=[["Station", "Time"], [1, 5], [2, 6]],
            ),
            "sheet",
        ),
    ],
    ids=range(5),
)
def test_where_many_cells_fail_the_first_advice_is_another_reading(content, option):
    advised, answer = following_advice(content)
    assert (advised, each(answer, "time")[:2]) == (option, [5, 6])


def test_where_few_cells_fail_they_are_the_advice():
    assert refusal("Task,Time,Kesto\nSeat,5,1\nGlue,ten,1\nBox,6,1\n").startswith("/rows/3")


@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ("Task,a,m,b\nSeat,2,4,6\nBox,3,4,7\n", "model_columns to “$B,C,D”"),
        ("Task,Vin,Vut\nA,10,12\nB,12,16\nC,16,21\nD,21,24\nE,24,30\n", "time_column to one of"),
        ("Station,S1,S1,S2\nTask,Seat,Glue,Box\nSec,4,5,6\n", "transpose to “yes”"),
        (
            "Op,Description,Time (s),Predecessors\n1,Seat,4,\n2,Box,5,1\n2,Box,5,1\n",
            "Set the option repeated_rows",
        ),
    ],
)
def test_what_is_offered_fits_the_table(table, advice):
    assert advice in refusal(table)
