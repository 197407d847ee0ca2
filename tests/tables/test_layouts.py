import io

import openpyxl
import pytest
import xlwt
from odf import style, table
from odf.opendocument import OpenDocumentSpreadsheet
from openpyxl.styles import Font

from tests.tables.support import each, ods_cell, read, refusal, saved, seconds, warned, xlsx


@pytest.mark.parametrize(
    "title",
    [
        "Product,Kettle,Time unit,minutes,Station,all",
        "Operation:,Final,Workstation:,All,Unit:,min",
        "Process,Assembly,Duration,minutes,Operator,Kim\nLine,North",
    ],
)
def test_a_title_block_is_not_the_headers(title):
    answer = read(f"{title}\nTask,Time\nSeat,2\nBox,3\n")
    assert (seconds(answer), each(answer, "name")) == ([120, 180], ["Seat", "Box"])


@pytest.mark.parametrize(
    "content",
    [
        "Task,Time\nKettle,18\nSeat,5\nGlue,6\nBox,7\n",
        "ID,Name,Time\n0,Kettle,18\n1,Seat,5\n2,Glue,6\n3,Box,7\n",
        "Task,Station,Time\nWhole line,,18\nSeat,1,5\nGlue,1,6\nBox,2,7\n",
        "Task,Station,Time\nKettle,All,18\nSeat,1,5\nGlue,1,6\nBox,2,7\n",
        "Task,Time\nKX-200,18\nA,5\nB,6\nC,7\n",
    ],
)
def test_a_total_on_top_under_any_label(content):
    assert seconds(read(content)) == [5, 6, 7]
    assert seconds(read(content, keep_rows="2")) == [18, 5, 6, 7]


def test_a_task_with_its_unit_in_the_cell_is_not_the_headers():
    assert seconds(read("Task,Time,Station,Note\nOperation,22 s,Station,Name\nBox,5 s,Pack,\n")) == [22, 5]


def test_a_task_that_equals_the_others_by_chance_stays():
    assert seconds(read("ID,Time\n1,18\n2,5\n3,6\n4,7\n")) == [18, 5, 6, 7]
    assert seconds(read("Task,Time\nSeat,10\nGlue,4\nBox,6\n")) == [10, 4, 6]


@pytest.mark.parametrize(
    "content",
    [
        "Prep,,,Fit,,,Pack,\nTask,Sec,,Task,Sec,,Task,Sec\nCut,5,,Seat,7,,Box,8\nBend,6,,,,,,\n"
        "Total,11,,Total,7,,Total,8\n",
        "Prep;;;Fit;;;Pack;;\nNr;Vorgang;Zeit (s);Nr;Vorgang;Zeit (s);Nr;Vorgang;Zeit (s)\n"
        "1;Cut;5;1;Seat;7;1;Box;8\n2;Bend;6\n",
        "Prep,,Fit,\nTask,Time,Task,Time\nCut,5,Seat,7\nBend,6,,\n\nPack,,,\nTask,Time,,\nBox,8,,\n",
        "Prep,,Fit,,Pack,\nTime,Task,Time,Task,Time,Task\n5,Cut,7,Seat,8,Box\n6,Bend\n",
        "Station,Task,Time,Station,Task,Time\nPrep,Cut,5,Fit,Seat,7\nPrep,Bend,6,Pack,Box,8\n",
    ],
)
def test_stations_side_by_side(content):
    answer = read(content)
    assert (seconds(answer), each(answer, "station")) == ([5, 6, 7, 8], ["Prep", "Prep", "Fit", "Pack"])
    assert not warned(answer, "add up")


def test_side_by_side_keeps_the_sheets_row_numbers():
    content = "Station 1,Time,Station 2,Time\nCut,5,Seat,7\nBend,6,Box,ten\n"
    assert refusal(content).startswith("/rows/3: Row 3, column “Time”")
    answer = read(content, skip_rows="3")
    assert (each(answer, "station"), answer["left_out"][0]["row"]) == (["Station 1", "Station 2"], 3)


@pytest.mark.parametrize(
    ("headers", "first"),
    [("S1 task,S1 time (s),S2 task,S2 time (s)", "S1"), ("Task 1,Time 1,Task 2,Time 2", "Station 1")],
)
def test_side_by_side_with_the_station_in_each_header(headers, first):
    answer = read(f"{headers}\nCut,5,Seat,7\nBend,6,,\n")
    assert (seconds(answer), each(answer, "station")[:2]) == ([5, 6, 7], [first, first])


def test_a_line_before_and_after_is_not_two_stations():
    assert "time_column" in refusal("Now,,New,\nTask,Time,Task,Time\nCut,5,Cut,4\nBox,6,Box,6\n")


def test_a_sheet_of_targets_is_not_the_tasks():
    targets = [["Line", "Cycle time (s)"], ["North", 40], ["South", 55]]
    assert read(xlsx(targets, Work=[["Task", "Time"], ["A", 5]]))["sheet"] == "Work"
    book = xlsx(targets, Work=[["Operation", "Kesto"], ["A", 5], ["B", 6]])
    assert "Sheet “Work”: No column of task times" in refusal(book)
    answer = read(book, time_column="Kesto")
    assert (seconds(answer), warned(answer, "may change the times, the head count or the order: “Line”")) == (
        [5, 6],
        True,
    )
    assert "“Work”" in refusal(xlsx(targets, Work=[["Vaihe", "Kesto"], ["A", 5], ["B", 6], ["C", 7]]))


@pytest.mark.parametrize(
    "content",
    [
        "Task Time Predecessors\nA 5\nB 6.5 A\nC 7 A B\n",
        "ID Task name Time (s) Predecessors\nA Seat the lens 5 -\nB Glue 6,5 A\nC Box it 7 A, B\n",
        "Line 4\n\nID   Description     Predecessors   Time (s)\n--   ---   ---\n"
        "A    Seat the lens                         5\n"
        "B    Glue            A                   6.5\nC    Box it          A, B                  7\n",
        'Task  Time  Predecessors\nA 5\n"B" 6.5 A\nC 7 A,B\n',
    ],
)
def test_text_separated_by_spaces(content):
    answer = read(content)
    assert (seconds(answer), each(answer, "predecessors")) == ([5, 6.5, 7], [None, ["A"], ["A", "B"]])


def test_spaces_within_names_and_where_nothing_tells():
    answer = read("Task Station Time\nFit 2 screws S1 5\nBox S2 6\n")
    assert (each(answer, "name"), seconds(answer)) == (["Fit 2 screws", "Box"], [5, 6])
    assert seconds(read("a 5\nb 6\n", separator="space", header_row="0", time_column="B")) == [5, 6]
    assert "quotation marks" in refusal("Task Time Predecessors\nFit 2 screws 5\nBox 6 1\n")


ROWS = [["Task", "Time", "Station"], ["Seat", 5, "S1"], ["Tape", 9, "S1"], ["Old", 8, "S1"], ["Box", 6, "S2"]]


def marked_xlsx():
    book = openpyxl.load_workbook(io.BytesIO(xlsx(ROWS)))
    book["Line"].row_dimensions[3].hidden = True
    book["Line"]["A4"].font = Font(strike=True)
    return saved(book)


def marked_xls(error=False):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Line", cell_overwrite_ok=True)
    for number, row in enumerate(ROWS):
        for index, value in enumerate(row):
            sheet.write(number, index, value, xlwt.easyxf(f"font: struck_out {int(number == 3)}"))
    sheet.row(2).hidden = True
    if error:
        sheet.row(4).set_cell_error(2, "#N/A!")
    return saved(book)


def marked_ods():
    book, sheet = OpenDocumentSpreadsheet(), table.Table(name="Line")
    struck = style.Style(name="struck", family="table-cell")
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    book.automaticstyles.addElement(struck)
    for number, row in enumerate(ROWS):
        element = table.TableRow(visibility="filter" if number == 2 else "visible")
        for value in row:
            element.addElement(ods_cell(value, **({"stylename": struck} if number == 3 else {})))
        sheet.addElement(element)
    book.spreadsheet.addElement(sheet)
    return saved(book)


@pytest.mark.parametrize("write", [marked_xlsx, marked_xls, marked_ods])
def test_hidden_and_struck_out_rows_are_left_out_with_a_warning(write):
    answer = read(write())
    assert seconds(answer) == [5, 6]
    assert (warned(answer, "Row 3 was left out (hidden"), warned(answer, "Row 4 was left out (struck")) == (
        True,
        True,
    )
    assert seconds(read(write(), hidden_rows="read", keep_rows="4")) == [5, 9, 8, 6]


@pytest.mark.parametrize(
    ("content", "place"),
    [
        (xlsx([*ROWS[:2], ["Box", 6, "#N/A"]]), "Row 3, column “Station”"),
        (xlsx([*ROWS[:2], ["Box", "#DIV/0!", "S2"]]), "Row 3, column “Time”"),
        (xlsx([["Task", "T1", "T2"], ["Seat", 5, 6], ["Box", 6, "#VALUE!"]]), "Row 3, column “T2”"),
        (marked_xls(error=True), "Row 5, column “Station”"),
        ("Nr;Zeit;Vorgänger\n1;5;\n2;6;#NV\n", "Row 3, column “Vorgänger”"),
    ],
    ids=range(5),
)
def test_an_error_cell_is_a_fault_of_its_row(content, place):
    (line,) = refusal(content).splitlines()
    assert f"{place}: the cell holds the error #" in line


def test_an_error_in_a_column_that_is_not_read_does_no_harm():
    assert seconds(read(xlsx([["Task", "Time", "Remark"], ["Seat", 5, "#REF!"]]))) == [5]


def test_stray_punctuation_makes_no_new_station():
    answer = read("Task;Time;Station\na;1;St. 1\nb;1;St 1,\nc;1;1.1\nd;1;11\n")
    assert (each(answer, "station"), warned(answer, "“St 1,”")) == (["St. 1", "St. 1", "1.1", "11"], True)


def test_each_station_may_have_a_table_of_its_own():
    table = "Station 1,\nTask,Time (s)\nSeat,5\nStation 2,\nTask,Time (s)\nBox,6\n"
    assert each(read(table), "station") == ["Station 1", "Station 2"]


def test_headers_in_another_order_head_another_table():
    table = "Task,Time (s),Operators\nSeat,5,1\nTask,Operators,Time (s)\nBox,1,6\n"
    assert "“A1:C2”, “A3:C4”" in refusal(table)


def test_rows_that_name_no_product_are_not_lost_with_another():
    rows = "Station 1,,\nSeat,5,EU\nPlug,6,US\nStation 2,,\nLabel,4,\nFuse,3,US\nBox,7,EU\nTape,2,EU\n"
    answer = read("Task,Time (s),Variant\n" + rows, product="EU")
    assert each(answer, "station") == ["Station 1", "Station 2", "Station 2"]
    assert warned(answer, "Rows 6 name no product")


def test_set_up_is_none_of_an_operations_rows():
    rows = "10,Turn,Setup,600\n10,Turn,Labor,4\n10,Turn,Machine,3\n20,Deburr,Labor,2\n"
    assert seconds(read("Op,Description,Type,Time (s)\n" + rows, repeated_rows="longest")) == [4, 2]


def test_a_skipped_task_takes_the_rest_of_its_lists_along():
    table = "Id,Time (s),Predecessors\nA,1,\nB,2,\nC,3,\nD,4,A\n,,B\n"
    assert each(read(table, skip_rows="5"), "predecessors") == [None] * 3


def test_a_row_may_be_for_several_products_or_for_all():
    table = (
        "Model;Task;Time (s)\nn/a;Load;1\nX1;Press;2\nX2;Bend;3\nAll;Screw;4\nX1, X2;Test;5\nX2, X3;Wash;6\n"
    )
    assert seconds(read(table, product="X1")) == [1, 2, 4, 5]
    assert seconds(read(table, product="All")) == [1, 4]
    assert "one of “X1”, “X2”, “X3”." in refusal(table)
