"""Faults that once changed a figure without a word, in other words and shapes than in kinds/."""

import io

import pytest
import xlsxwriter
import xlwt
from odf import style, table, text
from odf.opendocument import OpenDocumentSpreadsheet

from lineshare.importing.files import read_file
from tests.tables.support import each, ods_cell, read, refusal, saved, seconds, warned, xlsx

ROWS = [["Task", "Time (s)", "Station"], ["Seat", 5, "S1"], ["Box", 6, "S2"]]


def written(change, rows=ROWS):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        change(book, sheet)
    return stream.getvalue()


def test_a_formula_with_no_result_is_a_fault_in_any_column():
    assert "column “Share cost”: its formula" in refusal(
        xlsx([["Task", "Time", "Share cost"], ["A", 5, "=2*3"]])
    )
    assert "never worked out" in refusal(written(lambda _, sheet: sheet.write_formula("B2", "=2+3")))

    def with_results(_, sheet):
        sheet.write_formula("B2", "=2-2", value=0)
        sheet.write_formula("B3", "=2*4", value=8)

    assert seconds(read(written(with_results))) == [0, 8]


def corrected_xlsx():
    def change(book, sheet):
        sheet.write_rich_string("C3", book.add_format({"font_strikeout": True}), "S1", " S3")

    return written(change)


def corrected_xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Line", cell_overwrite_ok=True)
    for number, index, value in ((n, i, v) for n, row in enumerate(ROWS) for i, v in enumerate(row)):
        sheet.write(number, index, value)
    sheet.write_rich_text(2, 2, [("S1", xlwt.easyfont("struck_out on")), (" S3", xlwt.easyfont(""))])
    return saved(book)


def corrected_ods():
    book, sheet = OpenDocumentSpreadsheet(), table.Table(name="Line")
    struck = style.Style(name="gone", family="text")
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(struck)
    for row in ROWS:
        sheet.addElement(element := table.TableRow())
        for value in row:
            element.addElement(cell := ods_cell("" if value == "S2" else value))
    cell.firstChild.addElement(text.Span(stylename=struck, text="S1"))
    cell.firstChild.addText("S3")
    book.spreadsheet.addElement(sheet)
    return saved(book)


@pytest.mark.parametrize("content", [corrected_xlsx, corrected_xls, corrected_ods])
def test_what_is_struck_out_within_a_cell_is_left_out(content):
    answer = read(content())
    assert (each(answer, "station"), warned(answer, "struck out in C3")) == (["S1", "S3"], True)


def test_a_unit_in_a_number_format_holds_for_a_takt_too_and_yields_to_the_option():
    def change(book, sheet):
        minutes = book.add_format({"num_format": "0.0\\ \\m\\i\\n"})
        for cell, value in (("B1", 2), ("B3", 1.5)):
            sheet.write(cell, value, minutes)

    content = written(change, [["Takt", 0], ["Task", "Time"], ["Seat", 0]])
    assert (seconds(read(content)), read(content)["takt"]) == ([90], 2)
    assert seconds(read(content, time_unit="s")) == [1.5]


@pytest.mark.parametrize(
    ("hidden", "times"), [([3], [1, 2, 4]), ([2, 3], [1, 2, 3, 4])], ids=["filtered", "folded"]
)
def test_hidden_rows_in_an_outline_group(hidden, times):
    def change(_, sheet):
        for number in (2, 3):
            sheet.set_row(number, options={"level": 1, "hidden": number in hidden})

    rows = [["Task", "Time (s)"], ["Seat", 1], ["Glue", 2], ["Wipe", 3], ["Box", 4]]
    assert seconds(read(written(change, rows))) == times


def test_a_figure_that_is_merged_down_holds_for_each_row():
    rows = [["Task", "Time (s)", "Batch size"], ["Cure", 40, 4], ["Cool", 20]]
    assert seconds(read(xlsx(rows, merge=["C2:C3"]))) == [10, 5]


def test_a_link_to_a_merged_id_waits_for_all_its_rows():
    rows = [["Op no.", "Name", "Time", "Predecessors"], [6, "Mark", 7], [None, "Sew", 15], [7, "Trim", 10, 6]]
    assert each(read(xlsx(rows, merge=["A2:A3"])), "predecessors") == [None, None, ["6.1", "6.2"]]


@pytest.mark.parametrize(
    ("content", "takt", "times"),
    [
        (xlsx([["Line", "Takt (s)"], ["L1", 30], ["Made by", "IE"], [], *ROWS]), 30, [5, 6]),
        (xlsx([["Target / hr:", 120], [], *ROWS]), 30, [5, 6]),
        (xlsx([["Target per day", 480], ["Shift minutes", 240], [], *ROWS]), 30, [5, 6]),
        (xlsx([["Output per hour", 120], [], *ROWS]), None, [5, 6]),
        (xlsx([["Line 4", "Time unit:", "min", "Rev", 3], [], ["Task", "Time"], ["A", 2]]), None, [120]),
        (xlsx([["Shift duration (hours)", 8], [], ["Task", "Time"], ["A", 2]]), None, [2]),
        (xlsx([["Task", "Time"], ["A", 2]], Settings=[["Time unit", "minutes"], ["Takt", 3]]), 3, [120]),
    ],
    ids=range(7),
)
def test_a_takt_or_a_unit_beside_the_table(content, takt, times):
    answer = read(content)
    assert (answer["takt"], seconds(answer)) == (takt, times)


@pytest.mark.parametrize(
    ("content", "links"),
    [
        ("Kod,Time,Efter\nK1,5,\nK2,6,K1\nK3,7,K1 K2\n", [None, ["K1"], ["K1", "K2"]]),
        ("No,Time,Sedan\n1,5,2\n2,6,3\n3,7,\n", [None, ["1"], ["2"]]),
        ("No,Time,Skruvar\n1,5,\n2,6,1\n3,7,1\n", [None, None, None]),
        ("Code,Tunnus,Time,Predecessors\nX1,a,5,\nX2,b,6,a\nX3,c,0,b\n", [None, ["a"], ["b"]]),
        (
            xlsx([["Id", "Time"], ["A", 5], ["B", 6], ["C", 7]], Arcs=[["A -> B"], ["B -> C"]]),
            [None, ["A"], ["B"]],
        ),
    ],
    ids=range(5),
)
def test_links_are_known_by_their_values(content, links):
    assert each(read(content), "predecessors") == links


@pytest.mark.parametrize(
    "content", ["Seat,S1,5\nBox,S2,6\n", "Seat\tS1\t5\nBox\tS2\t6\n", "Seat 5\nBox 6\n", "T1,5\nT2,6\n"]
)
def test_the_first_task_is_never_taken_for_the_headers(content):
    assert "No row of headers" in refusal(content)


def test_a_first_time_that_is_missing_is_a_fault_of_its_cell():
    table = "Wat,Plek,Duur\nSeat,S1,n/a\nBox,S2,6\nWrap,S2,7\n"
    assert "Row 2, column “Duur”: “n/a” is not a number" in refusal(table, time_column="C")
    assert "Row 2, column “Time”" in refusal("Name,Time\nTask,n/a\nBox,6\nWrap,7\n")


def test_tasks_that_are_named_by_letters_keep_them():
    assert each(read("Name,Time\nA,5\nB,6\n"), "id") == ["A", "B"]


def test_ids_typed_with_a_decimal_point():
    assert each(read("Id,Time\n10.0,5\n20.0,6\n"), "id") == ["10", "20"]


def test_an_inch_mark_swallows_no_rows_but_a_note_may_run_over_lines():
    assert "quotation mark" in refusal('Task,Time\n"A clip,5\nHose,8\nFit 1/2",7\n')
    assert seconds(read('Task,Time\n"Clip,\nand hose",8\n')) == [8]


def test_a_longer_list_beside_the_tasks_is_another_table():
    rows = [
        ["Task", "Time (s)", None, "Part", "Batch"],
        ["Seat", 40, None, "Pin", 20],
        [None, None, None, "Pad", 5],
    ]
    assert seconds(read(xlsx(rows))) == [40]


@pytest.mark.parametrize("header", ["Work, man/hour", "Aufwand (Mann/h)"])
def test_work_in_man_hours_is_no_rate(header):
    assert seconds(read(f"Task;{header}\nWeld;2\n", time_column="B")) == [7200]


def test_percentages_under_a_bare_header():
    answer = read(
        xlsx([[*ROWS[0], "Away factor"], [*ROWS[1], 120]], Workers=[["Worker", "Speed"], ["W1", 85]])
    )
    assert (each(answer, "away_factor"), answer["line"]["workers"][0]["speed"]) == ([1.2], 0.85)


def test_a_benchmark_file_without_its_end_mark_gets_a_warning():
    assert warned(read_file(b"2\n4\n5\n1,2\n", "x.in2").imported(), "no end mark")


def test_starts_and_finishes_by_the_clock():
    table = "Task,Start,End\nSeat,23:58,00:01\nBox,00:01,00:03\n"
    assert "option clock" in refusal(table)
    assert seconds(read(table, clock="h:mm")) == [180, 120]


def test_minutes_and_seconds_with_a_point_between():
    assert seconds(read("Task,Time (mm.ss)\nSeat,1.20\nBox,0.45\n", clock="mm:ss")) == [80, 45]


def test_rows_for_a_machine_and_its_operator_are_asked_about():
    table = "Op,Description,Resource,Time\n10,Turn,Machine,40\n10,Turn,Labour,15\n"
    table += "20,Mill,Machine,50\n20,Mill,Labour,9\n"
    assert "option repeated_rows" in refusal(table)
    assert seconds(read(table, repeated_rows="longest")) == [40, 50]
    assert warned(read("Op,Description,Time\n10,Press,40\n10,Press,15\n"), "option repeated_rows")


@pytest.mark.parametrize(
    ("table", "ranges"),
    [
        ("Task,Time (s),,Task,Time (min)\nLoad,5,,Cut,1\nPack,6,,Fold,2\n", "“A:B”, “D:E”"),
        ("Task,Time (s)\nLoad,5\nTask,Time (min)\nCut,1\n", "“A1:B2”, “A3:B4”"),
    ],
)
def test_two_tables_on_a_sheet_are_offered_as_ranges(table, ranges):
    assert ranges in refusal(table)


def test_links_of_a_schedule():
    table = "Id,Time,Predecessors\n1,5,\n2,6,1FS+2 mins\n"
    assert each(read(table), "predecessors") == [None, ["1"]]
    assert "overlap" in refusal(table.replace("FS", "SS"))


@pytest.mark.parametrize(
    ("rows", "merge"),
    [
        ([["Task", "Model A", "Model B"], ["Seat", 9, 4], ["Glue", None, 3]], ["B2:B3"]),
        ([["Id", "Task", "Time"], [1, "Seat", 9], [1.1, "Glue"], [2, "Box", 1]], ["C2:C3"]),
        ([["Id", "Task", "Time", "Station"], [1, "Seat", 9, "A"], [None, "Glue"]], ["A2:A3", "C2:C3"]),
    ],
    ids=["a model's", "a sub-step", "a note"],
)
def test_a_time_that_is_merged_down_gets_a_warning(rows, merge):
    assert warned(read(xlsx(rows, merge=merge)), "a time is merged down into row 3")


def test_a_task_under_a_merged_time_is_told_so():
    assert "merged with" in refusal(xlsx([["Task", "Time"], ["Seat", 9], ["Glue"]], merge=["B2:B3"]))


def as_models(small, large):
    heads = ["Name", "Time (s)", "Station"]
    return read(xlsx([heads, *small], Large=[heads, *large]), {"sheet": "Line", "sheets": {"Large": "model"}})


def test_a_station_that_only_one_model_has_keeps_its_place():
    answer = as_models(
        [["Set", 5, "In"], ["Box", 6, "Out"]], [["Set", 5, "In"], ["Cool", 9, "Fan"], ["Box", 7, "Out"]]
    )
    assert [station["id"] for station in answer["line"]["stations"]] == ["In", "Fan", "Out"]


def test_work_that_models_have_at_different_stations_stays_at_each():
    answer = as_models([["Set", 5, "In"], ["Box", 6, "Out"]], [["Set", 8, "Out"], ["Box", 7, "Out"]])
    assert {
        (task["name"], task["station"], *task["model_times"].values()) for task in answer["line"]["tasks"]
    } == {
        ("Set", "In", 5, 0),
        ("Set", "Out", 0, 8),
        ("Box", "Out", 6, 7),
    }
    assert warned(answer, "“Set” at different stations")


def test_models_that_pass_the_stations_in_other_orders_get_a_warning():
    rows = [["Set", 5, "In"], ["Box", 6, "Out"]]
    assert warned(as_models(rows, rows[::-1]), "different orders")


@pytest.mark.parametrize(
    "table",
    [
        "Task,Time (s)\nSeat,5\nSpare,6\nGlue,7\nBox,9\nYhteensä,27\n",
        "Id,Task,Time (s)\n1,Seat,5\n2,Spare,6\n3,Glue,7\n4,Box,9\n,Yhteensä,27\n",
    ],
)
def test_a_total_in_unknown_words_may_take_in_a_skipped_row(table):
    assert seconds(read(table, skip_rows="3")) == [5, 7, 9]


def test_numbers_that_repeat_are_not_dropped_without_a_word():
    answer = read("Op,Description,Time (s)\n10,Press,40\n10,Weld,15\n20,Box,4\n")
    assert (seconds(answer), warned(answer, "“Op” has “10” more than once")) == ([40, 15, 4], True)


def test_a_matrix_whose_tasks_share_a_name_is_refused():
    assert "are called “b”" in refusal("Task,Time,A,B\nA,5,0,1\nB,6,0,0\nB,7,0,0\n")


def test_a_remark_under_a_total_is_no_part_of_a_list():
    answer = read("Task,Machine,Time (s)\nSeat,Press,5\nBox,Saw,6\nTotal,,11\n,Checked by Kim,\n")
    assert [entry["row"] for entry in answer["left_out"]] == [4, 5]


def test_nothing_is_asked_about_a_skipped_row():
    assert seconds(read("Task,Time (s)\nSeat,5\nCure,2 days\n", skip_rows="3")) == [5]
