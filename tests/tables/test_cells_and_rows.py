from datetime import date, time

import openpyxl
import pytest

from tests.tables.support import each, read, refusal, saved, seconds, warned, xlsx


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("TMU", ["1000", "250"], [36, 9]),
        ("SMV", ["0,5", "1.250"], [30, 75000]),
        ("Time [h]", ["0.5", "1:30"], [1800, 5400]),
        ("Time", ["1:16", "0:02:05.5"], [76, 125.5]),
        ("Time", ["1m 30s", "45 sec"], [90, 45]),
        ("Time", ["1分30秒", "1'05\""], [90, 65]),
        ("Time (s)", ["1,234.5", "1,000"], [1234.5, 1000]),
        ("Time (s)", ["1 234,5", "0"], [1234.5, 0]),
        ("Time (s)", ["１２", "1E+01"], [12, 10]),
        ("Time (min/100 pcs)", ["50", "25"], [30, 15]),
    ],
)
def test_units_and_spellings_of_times(header, cells, expected):
    assert seconds(read(f"Task\t{header}\nA\t{cells[0]}\nB\t{cells[1]}\n")) == expected


def test_a_mark_that_may_group_thousands_is_not_guessed():
    table = "Task;Time (s)\nA;1.250\nB;30\n"
    assert "option decimal" in refusal(table)
    assert seconds(read(table, decimal="comma")) == [1250, 30]
    assert seconds(read(table, decimal="point")) == [1.25, 30]


def test_an_unstated_unit_is_a_warning_and_an_unread_one_a_refusal():
    assert warned(read("Task,Time\nA,5\n"), "seconds were assumed")
    assert "time_unit" in refusal("Task,Duration (weeks)\nA,5\n")
    assert "“timmar”, which is no known unit" in refusal("Task,Time (timmar)\nA,5\n")
    assert seconds(read("Task,Time (estimated),Curing duration (days)\nA,5,2\n")) == [5]


def test_minutes_that_a_spreadsheet_took_for_hours():
    book = xlsx([["Task", "Time"], ["A", time(1, 16)], ["B", time(0, 45)]])
    assert "option clock" in refusal(book)
    assert seconds(read(book, clock="mm:ss")) == [76, 45]
    assert seconds(read(book, clock="h:mm")) == [4560, 2700]


def test_every_faulty_cell_is_named_at_once():
    rows = [
        ["id", "time", "pred"],
        ["A", None],
        ["B", "ten"],
        ["C", -1],
        ["D", date(2024, 5, 1)],
        ["E", 1, "Z"],
    ]
    message = refusal(xlsx(rows))
    for row, words in enumerate(["blank", "not a number", "negative", "a date", "“Z” is not a task"], 2):
        assert any(f"Row {row}, column" in line and words in line for line in message.splitlines())


@pytest.mark.parametrize(
    "table", ["Task,Time\nSeat,5\nFit seal,\nBox,3\n", "id,name,time\n1,a,5\n,Fit,\n3,c,3\n"]
)
def test_a_forgotten_time_does_not_pass_for_a_heading(table):
    assert "Row 3, column" in refusal(table)
    assert seconds(read(table, skip_rows="3")) == [5, 3]


@pytest.mark.parametrize(
    "cell", ["4,6", "4;6", "4 6", "[4, 6]", "['4', '6']", "4 and 6", "4.6", "04、6", 4.6, "4-6"]
)
def test_lists_of_predecessors(cell):
    rows = [["id", "time", "predecessors"], [4, 1, "-"], [6, 1, 0], [7, 1, "[]"], [8, 1, cell]]
    table = xlsx(rows) if cell == 4.6 else "\n".join("\t".join(map(str, row)) for row in rows)
    assert each(read(table), "predecessors") == [None, None, None, ["4", "6"]]


def test_a_list_that_became_a_decimal_lost_its_zeros():
    rows = [["id", "time", "predecessors"], [10, 1], [20, 1], [30, 1, 10.2]]
    assert each(read(xlsx(rows)), "predecessors")[2] == ["10", "20"]
    assert "semicolons" in refusal(xlsx([*rows, [2, 1]]))


def test_links_by_name_by_successor_and_past_a_deleted_row():
    assert each(read("Task,Time,After\nSeat body,1,\nFit seal,2,Seat body\n"), "predecessors") == [
        None,
        ["1"],
    ]
    assert each(read("id,time,successors\nA,1,B\nB,2,\n"), "predecessors") == [None, ["A"]]
    table = "id,time,pred,deleted\nA,1,,\nB,2,A,x\nC,3,B,\n"
    assert each(read(table), "predecessors") == [None, ["A"]]


def test_predecessors_tell_which_column_holds_the_ids():
    answer = read("No.,Task,Time,Predecessor\n1,A,5,\n2,B,6,A\n")
    assert each(answer, "id") == ["A", "B"]


def test_repeated_ids_are_refused_with_both_rows():
    assert "Row 3, column “id”: the id “A” is in row 2 too" in refusal("id,time\nA,1\nA,2\n")


def test_totals_are_left_out_and_checked():
    rows = "Station,Task,Time (s)\nS1,Seat,5\n,Total torque check,6\nS1 Total,,11\nS2,Box,4\n,Subtotal,4\n"
    answer = read(f"{rows}Grand total,,15\n,Takt time,12\n\nChecked by the line lead,,\n")
    assert each(answer, "name") == ["Seat", "Total torque check", "Box"]
    assert each(answer, "station") == ["S1", "S1", "S2"]
    assert [entry["row"] for entry in answer["left_out"]] == [4, 6, 7, 8, 10]
    assert not warned(answer, "add up")
    assert warned(read(f"{rows}Grand total,,16\n"), "is 16 s, but the tasks add up to 15 s")


def test_a_total_without_a_label():
    assert seconds(read("id,name,time\n1,a,5\n2,b,6\n,,11\n")) == [5, 6]


def test_stations_from_merged_cells_and_headings():
    rows = [["Station", "Task", "Time"], ["A", "a", 1], [None, "b", 2], ["B", "c", 3], ["B", "d", 3]]
    assert each(read(xlsx(rows, merge=["A2:A3"])), "station") == ["A", "A", "B", "B"]
    assert warned(read(xlsx(rows)), "no station: 3")
    answer = read("Task,Time\nStation 1,\nSeat,5\nStation 2,\nBox,6\n")
    assert each(answer, "station") == ["Station 1", "Station 2"]


def test_a_merged_time_is_not_counted_twice():
    assert "Row 3" in refusal(xlsx([["Task", "Time"], ["a", 9], ["b", None], ["c", 1]], merge=["B2:B3"]))


def test_the_order_of_stations():
    def order(table, **options):
        return [
            station["id"] for station in read(f"id,time,station,pred\n{table}", **options)["line"]["stations"]
        ]

    assert order("A,1,Station 10,\nB,1,Station 2,\n") == ["Station 2", "Station 10"]
    assert order("A,1,Station 10,\nB,1,Station 2,\n", station_order="rows") == ["Station 10", "Station 2"]
    assert order("A,1,2,\nB,1,1,A\n") == ["2", "1"]
    assert order("A,1,Pack,B\nB,1,Prep,\n") == ["Prep", "Pack"]


def test_a_column_for_each_station():
    assert each(read("Task,Prep,Pack\nA,5,\nB,6,\nC,,7\n"), "station") == ["Prep", "Prep", "Pack"]
    assert each(read("Task,Time,WS1,WS2\nA,5,x,\nB,6,,x\n"), "station") == ["WS1", "WS2"]
    assert read("Task,S2,S1\nA,5,\nB,,6\n")["line"]["stations"][0]["id"] == "S1"
    table = "Task,Operator 1,Operator 2\nWalk,5,4\nFit,6,\n"
    assert "station_columns" in refusal(table)
    assert seconds(read(table, station_columns="B,C")) == [5, 4, 6]


def test_other_figures_of_a_task():
    answer = read('id,time (min),SD (s),share cost,shareable\nA,0.5,6,"$1,200.00",no\nB,1,,,yes\n')
    assert answer["line"]["tasks"][0] == {
        "id": "A",
        "time": 0.5,
        "cv": 0.2,
        "share_cost": 1200,
        "shareable": False,
    }
    assert each(read("id,time,CV %\nA,5,20\nB,5,30%\n"), "cv") == [0.2, 0.3]


def test_a_count_multiplies_the_time_only_when_asked():
    table = "Task,Time (s),Qty\nScrew,3,4\n"
    assert warned(read(table), "“Qty” was not applied")
    assert seconds(read(table, frequency_column="Qty")) == [12]


def test_odoo_with_its_product_on_the_first_row_only():
    table = (
        "Product,Operations/Operation,Operations/Work Center,Operations/Duration\n"
        "Stool,Cut,Saw,3\n,Glue,Bench,5\nTable,Cut,Saw,4\n,Join,Bench,7\n"
    )
    assert seconds(read(table, product="table")) == [240, 420]
    assert "no product “Desk”" in refusal(table, product="Desk")


def test_sap_with_labels_and_a_set_up_row():
    table = (
        "Material;Activity;Work center;Operation short text;Base Quantity;Setup;Unit;Labor;Unit\n"
        "M1;0030;B;Pack;1.000;0;MIN;2,5;H\nM1;0010;A;Mount die;1;20;MIN;0;MIN\n"
        "M1;0020;A;Press;10;0;MIN;5;MIN\n"
    )
    answer = read(table)
    assert (each(answer, "id"), seconds(answer)) == (["0020", "0030"], [30, 9])
    assert warned(answer, "Row 3 was left out (set-up")


def test_erpnext_with_labels():
    answer = read("Operation,Workstation,Operation Time,Batch Size,Sequence ID\nCut,A,4,2,1\nSew,B,3,1,2\n")
    assert (seconds(answer), each(answer, "predecessors")) == ([120, 180], [None, ["1"]])


def test_times_in_several_columns_are_added_up_when_asked():
    table = "Task,VA (s),NVA (s)\nFit,5,\nWalk,,2\nBox,6,1\n"
    assert "“VA (s)+NVA (s)”" in refusal(table)
    assert seconds(read(table, time_column="VA (s)+NVA (s)")) == [5, 2, 7]
    assert seconds(read("Task,Minutes,Seconds\nFit,1,30\n", time_column="B+C")) == [90]


def test_precedence_in_several_columns_or_under_an_unknown_header():
    answer = read("id,time,Predecessor 1,Predecessor 2\n1,5,,\n2,6,1,\n3,7,1,2\n")
    assert each(answer, "predecessors") == [None, ["1"], ["1", "2"]]
    assert each(read("id,time,Precedes\nA,5,B\nB,6,\n"), "predecessors") == [None, ["A"]]
    assert warned(read("id,time,Edeltäjä\nA,5,\nB,6,A\n"), "“Edeltäjä” holds ids of tasks")


@pytest.mark.parametrize(
    "table",
    [
        "No,Operation,M/C,Time\n,Front,,\n1,Hem,SN,5\n,Sub Total,,5\n,Back,,\n2,Yoke,OL,6\n,Total time,,11\n",
        "ID,Name,Time\n1,Fit,5\n2,Box,6\n,Total,11\n,Available time,28800\n,Daily demand,400\n",
        "Name,Time,Station\nFit,5,S1\nBox,6,S2\nTotal,11,\n\nAvailable time,28800,\n",
        "Task,Time\nBalance,5\nBox,6\nAverage,5.5\n",
    ],
)
def test_sections_and_figures_around_the_tasks_are_no_tasks(table):
    assert seconds(read(table)) == [5, 6]


def test_a_task_below_the_total_is_read_with_a_warning():
    answer = read("Task,Time\nFit,5\nBox,6\nTotal,11\nTape,2\n")
    assert (seconds(answer), warned(answer, "below the last total")) == ([5, 6, 2], True)


def test_units_that_are_easy_to_mistake():
    assert seconds(read("Tâche;Temps (centièmes de minute)\nA;50\n")) == [30]
    assert seconds(read("Task,Min time\nA,50\n")) == [50]
    assert "not written as 1:30" in refusal("Task,Time (mm:ss)\nA,0:45\nB,1.10\n")
    spanned = [["Task", "Time (min)"], [None, "Station 1", "Station 2"], ["a", 1], ["b", None, 2]]
    assert seconds(read(xlsx(spanned, merge=["A1:A2", "B1:C1"]))) == [60, 120]


def test_odoo_with_paths_to_related_records():
    table = (
        "name,workcenter_id/name,time_cycle_manual,bom_id/display_name\nCut,Saw,3,Stool\nCut,Saw,4,Table\n"
    )
    assert read(table, product="Table")["line"]["tasks"] == [
        {"id": "1", "name": "Cut", "time": 4, "station": "Saw"}
    ]


@pytest.mark.parametrize("missing", ["n/a", "N/A", "k.A.", "NaN", "NULL"])
def test_a_missing_value_is_a_blank_in_any_column(missing):
    def table(text):
        return read(text.replace("?", missing))

    answer = table("Task,Station,Time (s),Rating,CV\nSeat,S1,5,?,0.1\nBox,?,6,200,?\n")
    assert (seconds(answer), each(answer, "station"), each(answer, "cv")) == (
        [5, 12],
        ["S1", None],
        [0.1, None],
    )
    assert seconds(table("Task,Obs 1,Obs 2,Obs 3\nSeat,4,?,8\nBox,5,?,5\nTape,1,4,1\n")) == [6, 5, 2]
    models = table("Task,Time (s),Model A (s),Model B (s)\nSeat,5,?,\nBox,6,7,8\n")
    assert each(models, "model_times")[0] == ({"A": 0, "B": 5} if "/" in missing else None)


@pytest.mark.parametrize(
    "moments",
    [
        "2026-01-06 23:59:50,2026-01-07 00:00:20",
        "3/4/2026 11:59:50 PM,3/5/2026 12:00:20 AM",
        "04/03/2026 23:59:50,05/03/2026 00:00:20",
        "04-Mar-2026 08:00,04-Mar-2026 08:00:30",
        "2026年3月4日 08:00:00,2026年3月4日 08:00:30",
        "06.01.2026 08:00,06.01.2026 08:00:30",
        "2026-01-06T08:00:00+01:00,2026-01-06T07:00:30Z",
    ],
)
def test_starts_and_finishes_may_be_dates_in_text(moments):
    assert seconds(read(f"Task,Start,End\nSeat,{moments}\n")) == [30]


def test_a_faulty_start_is_named_in_its_own_column():
    assert "column “Start”: “soon”" in refusal("Task,Start,End\nSeat,soon,5\n")


def test_bold_cells_of_markdown_and_estimated_days_are_read():
    table = "| Task | Duration |\n|---|---|\n| **Seat** | **1.5 days?** |\n"
    assert seconds(read(table, hours_per_day="8")) == [12 * 3600]


def test_a_struck_link_is_left_out_and_days_may_be_a_number_format():
    book = openpyxl.Workbook()
    for row in (["Id", "Duration", "Predecessors"], ["A", 1, "B"], ["B", 2, "A"]):
        book.active.append(row)
    book.active["C2"].font = openpyxl.styles.Font(strike=True)
    book.active["B2"].number_format = book.active["B3"].number_format = '0.0" d"'
    answer = read(saved(book), hours_per_day="1")
    assert (each(answer, "predecessors"), seconds(answer)) == ([None, ["A"]], [3600, 7200])


def test_a_machine_with_no_price_to_be_had_cannot_be_added():
    content = xlsx(
        [["Task", "Time (s)", "Machine"], ["Seat", 5, "Press"]],
        Stock=[["Machine", "Price"], ["Press", "n/a"]],
    )
    assert read(content)["line"]["equipment"] == [{"id": "Press", "cost": None}]


def test_dates_without_a_time_of_day_or_a_format_give_no_time():
    assert "lost their format" in refusal("Task,Start,End\nSeat,46048.333333,46048.333681\n")
    assert "is not a number" in refusal("Task,Start,End\nSeat,3/4/26,3/4/26\n")
