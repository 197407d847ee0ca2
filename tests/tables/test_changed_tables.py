"""Next week's file, read by this week's mapping; and the parts of a sheet that a mapping can name."""

import io

import openpyxl
import pytest

from tests.tables.support import each, read, refusal, saved, seconds, warned, xlsx

TASKS = [["Op", "Time (s)"], ["A", 5], ["B", 6], ["C", 7]]
CHAIN = [None, ["A"], ["B"]]


@pytest.mark.parametrize(("below", "is_cut"), [("D,8\n", True), ("\nD,8\n", False), ("Part,Price\n", False)])
def test_a_table_that_outgrows_its_range_says_so(below, is_cut):
    table = "Op,Time (s)\nA,5\nB,6\nC,7\n"
    answer = read(table + below, read(table, range="A1:B4")["mapping"])
    assert (seconds(answer), warned(answer, "Not read: row 5")) == ([5, 6, 7], is_cut)


def test_headers_are_followed_past_an_empty_row():
    mapping = read(xlsx([["Kettles"], [], *TASKS]))["mapping"]
    answer = read(xlsx([["Kettles"], ["Week 2"], [], *TASKS]), mapping)
    assert (seconds(answer), warned(answer, "from row 3 to row 4")) == ([5, 6, 7], True)


def test_a_matrix_keeps_its_direction_when_the_rows_are_sorted_otherwise():
    matrix = [["", "A", "B", "C"], ["A"], ["B", "x"], ["C", "", "x"]]
    mapping = read(xlsx(TASKS, Links=matrix))["mapping"]
    answer = read(xlsx([TASKS[0], *TASKS[:0:-1]], Links=matrix), mapping)
    assert each(answer, "predecessors") == CHAIN[::-1]


def test_a_matrix_that_has_gone_is_a_warning_and_the_option_for_none_a_refusal():
    assert warned(read(xlsx(TASKS), {"options": {"matrix": "row_first"}}), "none was found")
    assert "none was found" in refusal(xlsx(TASKS), matrix="row_first")


@pytest.mark.parametrize(
    "links",
    [
        [["Operation", "Wacht op"], ["B", "A"], ["C", "B"]],
        [["Operation", "Daarna"], ["A", "B"], ["B", "C"]],
        [["Op", "Pred 1", "Pred 2"], ["B", "A"], ["C", "", "B"]],
        [["Task", "Predecessor", "Successor"], ["A", "-", "B"], ["B", "A", "C"], ["C", "B", "-"]],
        [["Task", "Before", "After"], ["A", "", "B"], ["C", "B"]],
        [["Task", "Predecessor", "Old predecessor"], ["B", "A"], ["C", "B", "A"]],
    ],
)
def test_links_on_a_sheet_run_the_way_of_the_tasks(links):
    assert each(read(xlsx(TASKS, Precedence=links)), "predecessors") == CHAIN


def test_the_user_can_turn_pairs_round():
    answer = read(xlsx(TASKS, Precedence=[["Dan", "Eerst"], ["B", "A"], ["C", "B"]]), matrix="column_first")
    assert each(answer, "predecessors") == CHAIN


@pytest.mark.parametrize(
    ("table", "tasks", "links"),
    [
        ("Op,Time (s),,From,To\nA,5,,A,B\nB,6,,B,C\nC,7,,,\n", "A:B", "D:E"),
        ("Op,Time (s)\nA,5\nB,6\nC,7\n\nFrom,To\nA,B\nB,C\n", "A1:B4", "A6:B99"),
    ],
)
def test_a_range_can_have_a_sheets_role(table, tasks, links):
    assert each(read(table, {"range": tasks, "sheets": {links: "precedence"}}), "predecessors") == CHAIN


def test_the_sheet_of_the_tasks_cannot():
    assert warned(read(xlsx(TASKS), {"sheets": {"Line": "precedence"}}), "holds the tasks")


def test_sheets_of_models_take_their_mix_from_another():
    content = xlsx(TASKS, Pro=TASKS, Volumes=[["Model", "Demand"], ["Pro", 10], ["Line", 30]])
    models = read(content, {"sheet": "Line", "sheets": {"Pro": "model"}})["line"]["models"]
    assert models == [{"id": "Line", "demand": 30}, {"id": "Pro", "demand": 10}]


@pytest.mark.parametrize(
    ("rows", "order"),
    [
        ("3,Box,Pack\n2,Drill,Mill\n2,Ream,Mill\n1,Pour,Cast\n", ["Pour", "Drill", "Ream", "Box"]),
        ("2,Ream,Mill\n1,Drill,Mill\n2,Tape,Pack\n1,Box,Pack\n", ["Drill", "Ream", "Box", "Tape"]),
    ],
)
def test_a_repeated_number_is_no_new_start_at_each_station(rows, order):
    table = "Sequence,Description,Station,Time (s)\n" + rows.replace("\n", ",5\n")
    assert each(read(table), "name") == order


def test_columns_of_links_and_of_models_may_swap_places():
    links, models = [["Task", "Wacht op"], ["B", "A"], ["C", "B"]], [["Eco", "Pro"], [1, 2], [3, 4], [5, 6]]

    def week(way):
        tasks = [[row[0], *times[::way]] for row, times in zip(TASKS, models, strict=True)]
        return xlsx(tasks, Precedence=[row[::way] for row in links])

    answer = read(week(-1), read(week(1), model_columns="B,C", model_mix="80,20")["mapping"])
    assert each(answer, "predecessors") == CHAIN
    assert answer["line"]["models"] == [{"id": "Pro", "demand": 20}, {"id": "Eco", "demand": 80}]


def test_links_against_the_tasks_order_and_columns_that_are_left_get_warnings():
    answer = read(xlsx(TASKS, Precedence=[["Dan", "Eerst", "Ook"], ["B", "A"], ["C", "B", "A"]]))
    assert (warned(answer, "against the order"), warned(answer, "“Ook” names tasks too")) == (True, True)


def test_a_column_that_counts_the_links_is_none_of_their_ends():
    tasks = [["Op", "Time (s)"], [1, 5], [2, 6], [3, 7]]
    answer = read(xlsx(tasks, Links=[["Link", "Tail", "Head"], [1, 2, 3], [2, 1, 2]]))
    assert each(answer, "predecessors") == [None, ["1"], ["2"]]


@pytest.mark.parametrize(
    ("links", "cell"),
    [
        ([["", "A", "B", "C"], ["A", "", "x", "x"], ["B", "", "", "x"], ["C"]], "D2"),
        ([["From", "To"], ["A", "B"], ["A", "C"], ["B", "C"]], "B3"),
    ],
)
def test_a_struck_link_on_another_sheet_is_left_out(links, cell):
    book = openpyxl.load_workbook(io.BytesIO(xlsx(TASKS, Links=links)))
    book["Links"][cell].font = openpyxl.styles.Font(strike=True)
    answer = read(saved(book))
    assert (each(answer, "predecessors"), warned(answer, "struck out, and was left out")) == (CHAIN, True)
