import io

import openpyxl
import pytest
from openpyxl.styles import Font

from tests.tables.support import each, read, refusal, saved, seconds, warned, xlsx


@pytest.mark.parametrize(
    "headers",
    [
        "Element;Obs. 1;Obs. 2;Obs. 3",
        "Task;T1;T2;T3",
        "Task;1;2;3",
        "Task;Reading A;Reading B;Reading C",
        "Task;1st;2nd;3rd",
        "Task;Cycle #1 (s);Cycle #2 (s);Cycle #3 (s)",
        "Task;Observed time 1;Observed time 2;Observed time 3",
        "Vorgang;Messung 1 [s];Messung 2 [s];Messung 3 [s]",
        "Операция;Замер 1, с;Замер 2, с;Замер 3, с",
        "Công đoạn;Lần 1;Lần 2;Lần 3",
        "Elemen kerja;Pengamatan ke-1;Pengamatan ke-2;Pengamatan ke-3",
        "工序;第1次;第2次;第3次",
        "作業;1回目;2回目;3回目",
        "Task;Observations (s);;\n;1;2;3",
        "Operazione;Tempo (s);;\n;Rilievo 1;Rilievo 2;Rilievo 3",
        ";Stopwatch;;\nTask;1;2;3",
    ],
)
def test_observations_in_columns_give_the_mean_and_cv(headers):
    answer = read(f"{headers}\nSeat;9;10;11\nGlue;20;;30\nBuff;7;7;7\n")
    assert (seconds(answer), each(answer, "name")) == ([10, 25, 7], ["Seat", "Glue", "Buff"])
    assert each(answer, "cv") == pytest.approx([0.1, 50**0.5 / 25, 0])


def test_columns_that_sum_up_observations():
    rows = "Task,T1,T2,{}\nSeat,8,12,{}\nGlue,19,21,{}\n"
    for header, cells in {"Total time": (20, 40), "Max time": (12, 21), "Average": (10, 20)}.items():
        assert seconds(read(rows.format(header, *cells))) == [10, 20]
    standard = read(rows.format("Standard time (s)", 11, 23))
    assert (seconds(standard), each(standard, "cv")[0]) == ([11, 23], pytest.approx(8**0.5 / 10))


def test_observations_under_any_headers_can_be_named():
    table = "Task,Mon,Tue\nSeat,8,12\nGlue,19,21\n"
    assert "option observation_columns" in refusal(table)
    assert seconds(read(table, observation_columns="B:C")) == [10, 20]


def test_timings_that_are_struck_out_or_hidden_do_not_count():
    book = openpyxl.load_workbook(io.BytesIO(xlsx([["Task", "T1", "T2", "T3"], ["Seat", 9, 11, 70]])))
    book["Line"]["D2"].font = Font(strike=True)
    assert (seconds(read(saved(book))), warned(read(saved(book)), "“T3” is struck out")) == ([10], True)
    rows = [["Cycle", "Task", "Time"], [1, "Seat", 9], [2, "Seat", 70], [3, "Seat", 11]]
    book = openpyxl.load_workbook(io.BytesIO(xlsx(rows)))
    book["Line"].row_dimensions[3].hidden = True
    assert seconds(read(saved(book))) == [10]


def test_a_running_watch_gets_a_warning():
    assert warned(read("Task,T1,T2,T3\nSeat,5,20,36\nGlue,15,31,47\n"), "running watch")


@pytest.mark.parametrize(
    "table",
    [
        "Trial no,Task,Time (s)\n1,Seat,9\n1,Glue,18\n2,Seat,11\n2,Glue,22\n",
        "Czynność,Pomiar,Czas [s]\nSeat,1,9\nSeat,2,11\nGlue,1,20\n",
        "Task,Obs,Time (s)\nSeat,1,9\n,2,11\nGlue,1,18\n,2,22\n",
        "Cycle,ID,Task,Time (s)\n1,A,Seat,9\n,B,Glue,18\n,,Total,27\n2,A,Seat,11\n,B,Glue,22\n,,Total,33\n",
        "Date,Task,Time (s)\nMon,Seat,9\nMon,Glue,18\nTue,Seat,11\nTue,Glue,22\n",
        "Kierros,Task,Time (s)\n1,Seat,9\n1,Glue,18\n2,Seat,11\n2,Glue,22\n",
        "No,Task,Observed time (s)\n1,Seat,9\n2,Glue,18\n3,Seat,11\n4,Glue,22\n",
    ],
)
def test_observations_in_rows_give_the_mean_and_cv(table):
    answer = read(table)
    assert (seconds(answer), each(answer, "name")) == ([10, 20], ["Seat", "Glue"])
    assert each(answer, "cv")[0] == pytest.approx(2**0.5 / 10)
    assert not warned(answer, "add up")


def test_names_that_repeat_are_tasks_unless_the_table_or_the_user_says_otherwise():
    table = "Task,Time (s)\nSeat,9\nGlue,18\nSeat,11\nGlue,22\n"
    assert (seconds(read(table)), warned(read(table), "repeated_rows")) == ([9, 18, 11, 22], True)
    assert seconds(read(table, repeated_rows="mean")) == [10, 20]
    twice = "Cycle,Task,Time (s)\n1,Walk,2\n1,Fit,9\n1,Walk,5\n2,Walk,4\n2,Fit,11\n2,Walk,7\n"
    assert seconds(read(twice)) == [3, 10, 6]
    assert len(read(twice, repeated_rows="tasks")["line"]["tasks"]) == 6
    at_stations = "Station,Task,Time (s),Side\n1,Pick,2,L\n1,Fit,9,L\n2,Pick,5,R\n2,Fit,4,R\n"
    assert seconds(read(at_stations)) == [2, 9, 5, 4]


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Observed time (s);Performance rating;Allowance", "10;1.2;0.1", 13.2),
        ("Time (s);Rating;Allowances", "10;120%;10%", 13.2),
        ("Time (s);Rating factor;Allowance factor", "10;1.2;1.1", 13.2),
        ("Time (s);Personal allowance %;Fatigue allowance %", "10;5;4", 10.9),
        ("Time (s);Allowance (s)", "10;2", 12),
        ("Gemessene Zeit (s);Leistungsgrad;Verteilzeit %", "10;120;10", 13.2),
        ("Tiempo observado (s);Valoración;Suplementos (%)", "10;120;10", 13.2),
        ("Temps relevé (s);Allure", "10;120", 12),
        ("Waktu siklus (detik);Penyesuaian;Kelonggaran (%)", "10;1,2;10", 13.2),
        ("Obs 1 (s);Obs 2 (s);Rating %;PF&D %", "9;11;120;10", 13.2),
        ("Observed time (s);Rating %;Normal time (s);Allowance %", "10;120;12;10", 13.2),
        ("Observed time (s);Rating %;Allowance %;Standard time (s)", "10;120;10;14", 14),
        ("Observed time (s);Rating %;Time incl. allowance (s)", "10;120;14", 14),
        ("SMV;Rating %;Allowance %", "0.5;120;10", 30),
    ],
)
def test_rating_and_allowance_give_the_standard_time_unless_the_table_has_one(headers, cells, expected):
    assert seconds(read(f"Task;{headers}\nSeat;{cells}\n")) == [expected]


def test_rating_and_allowance_can_be_switched_off_or_stand_in_the_title():
    table = "Task,Observed time (s),Rating %,Allowance %\nSeat,10,120,10\n"
    assert seconds(read(table, rating_column="none", allowance_column="none")) == [10]
    assert "no rating" in refusal(table.replace("120", "0"))
    assert seconds(read("Allowance:,15%\nTask,Observed time (s)\nSeat,10\n")) == [11.5]
    unsure = read("Allowance: 15%\nTask,Time (s)\nSeat,10\n")
    assert (seconds(unsure), warned(unsure, "“Allowance” in row 1 was not applied")) == ([10], True)


@pytest.mark.parametrize(
    "table",
    [
        "WBS,Task,Time\n1,Fan,30\n1.1,Pick,10\n1.2,Screw,20\n2,Box,7\n",
        "No,Task,Time\n1,All,37\n1.1,Fan,30\n1.1.1,Pick,10\n1.1.2,Screw,20\n1.2,Box,7\n",
        "Op no,Task,Time\n10,Fan,\n10-1,Pick,10\n10-2,Screw,20\n20,Box,7\n",
        "No,Task,Time\n1,Fan,30\n1a,Pick,10\n1b,Screw,20\n2,Box,7\n",
        "No,Task,Time\n1.0,Fan,30\n1.1,Pick,10\n1.2,Screw,20\n2.0,Box,7\n",
        "No,Task,Time\nA,Fan,30\nA1,Pick,10\nA2,Screw,20\nB,Box,7\n",
        "No,Task,Time\n1,Fan,30\n,Pick,10\n,Screw,20\n2,Box,7\n",
        "Level,Task,Time\n1,Fan,30\n2,Pick,10\n2,Screw,20\n1,Box,7\n",
        "Task,Time\nFan,30\n  Pick,10\n  Screw,20\nBox,7\n",
        "Task,Time\nFan,30\n- Pick,10\n- Screw,20\nBox,7\n",
        "Operation,Element,Time\nFan,,30\n,Pick,10\n,Screw,20\nBox,,7\n",
        "No,Task,Time\n1,Pick,10\n1.1,Reach,\n1.2,Grasp,\n2,Screw,20\n3,Box,7\n",
    ],
)
def test_a_step_is_not_counted_again_with_its_sub_steps(table):
    assert seconds(read(table)) == [10, 20, 7]


def test_a_step_hands_its_links_and_station_to_its_sub_steps():
    rows = [
        ["No", "Task", "Time", "Station", "Predecessors"],
        [1, "Base", 4, "S1"],
        [2, "Fan", 30, "S2", 1],
        [2.1, "Pick", 10],
        [2.2, "Screw", 20],
        [3, "Box", 7, "S2", 2],
    ]
    answer = read(xlsx(rows))
    assert each(answer, "predecessors") == [None, ["1"], ["1"], ["2.1", "2.2"]]
    assert each(answer, "station") == ["S1", "S2", "S2", "S2"]


def test_rows_that_only_look_like_steps_stay():
    inserted = read("No,Task,Time\n1,Fit,30\n1.1,Check,4\n2,Box,7\n")
    assert (seconds(inserted), warned(inserted, "not the sum")) == ([30, 4, 7], True)
    assert warned(read("Task,Time\nFan,30\nPick,10\nScrew,20\nBox,7\nFold,3\nTape,4\n"), "rows 2, 5")
    assert seconds(read("No,Task,Time\n1,Fan,3\n1.1,Pick,3\n2,Box,7\n", keep_rows="2")) == [3, 3, 7]


@pytest.mark.parametrize(
    "table",
    [
        "Task,Time per box of 12 (min)\nHem,6",
        "Task,SAM/dz\nHem,6",
        "Task,Minutes per dozen\nHem,6",
        "Task,Time (min/doz)\nHem,6",
        "Task,Time for 12 pcs (min)\nHem,6",
        "Task,Time (min per 12)\nHem,6",
        "Operación,Minutos por docena\nHem,6",
        "Vorgang,Zeit je Dutzend [min]\nHem,6",
        "Operasi,Waktu per lusin (menit)\nHem,6",
        "Opération,Temps à la douzaine (min)\nHem,6",
        "Task,Hours per gross\nHem,1.2",
        "Task,Time,Unit\nHem,6,min/dozen",
        "Times in minutes per dozen\nTask,Time\nHem,6",
    ],
)
def test_a_time_per_dozen(table):
    assert seconds(read(table)) == [30]


@pytest.mark.parametrize(
    "rate",
    [
        "Pcs/hr",
        "Output per hour",
        "Stück/Schicht",
        "Target/Day",
        "шт/час",
        "Pezzi all'ora",
        "UPH",
        "Units a day",
        "Units/min",
    ],
)
def test_a_rate_of_output_is_neither_a_time_nor_an_id(rate):
    answer = read(f"Task;{rate};Time (s);Predecessors\nSew;120;30;\nBag;60;60;1\n")
    assert (seconds(answer), each(answer, "id")) == ([30, 60], ["1", "2"])


def test_a_rate_gives_times_only_when_asked():
    table = "Task,Pieces per hour\nSew,120\nBag,60\n"
    assert "time_column to “Pieces per hour”" in refusal(table)
    assert seconds(read(table, time_column="B")) == [30, 60]


@pytest.mark.parametrize(
    ("header", "paces"),
    [("Actividad", (100, 105, 110)), ("Attività", ("80%", "95%", "100%")), ("Activity", (1, 1, 0.9))],
)
def test_a_pace_is_no_id(header, paces):
    table = "{};Operation;Time (s);Predecessors\n{};Cut;5;\n{};Sew;6;1\n{};Bag;7;2\n".format(header, *paces)
    answer = read(table)
    assert (seconds(answer), each(answer, "predecessors")) == ([5, 6, 7], [None, ["1"], ["2"]])
    assert warned(answer, f"“{header}” was not used")


@pytest.mark.parametrize(
    ("table", "options", "times"),
    [
        ("Element,Time (s)\nSeat,12\nPhone,40\nBox,47\n", {"skip_rows": "3"}, [12, 7]),
        ("Element,Obs 1,Obs 2\nSeat,0:10,0:42\nBox,0:30,1:04\nTotal,0:30,0:34\n", {}, [11, 21]),
        ("Element,Obs 2,Obs 1\nSeat,42,10\nBox,64,30\n", {}, [11, 21]),
        ("Element,Obs 1,Obs 2\nSeat,10,12\nBox,30,34\n", {}, [11, 21]),
        ("Element,Obs 1,Obs 2\nSeat,10,\nGlue,30,70\nBox,35,77\n", {}, [10, 20, 6]),
        ("Station,Element,Obs 1,Obs 2\nS1,Seat,10,42\nS1,Box,30,62\nS2,Tape,15,32\n", {}, [11, 20, 16]),
        ("Element,Obs 1,Obs 2\nSeat,10,42\nBox,30,62\nPace,1,1\n", {"skip_rows": "4"}, [11, 20]),
        ("Cycle,Element,Time\n1,Seat,10\n1,Box,30\n2,Seat,n/a\n2,Box,60\n", {"skip_rows": "4"}, [10, 20]),
    ],
    ids=[
        "a foreign element",
        "on into the next cycle",
        "columns in another order",
        "reset for each cycle",
        "a missed reading",
        "a watch for each station",
        "a row of other figures",
        "a missed row",
    ],
)
def test_readings_of_a_running_watch_give_the_laps(table, options, times):
    assert seconds(read(table, watch="running", **options)) == times


def test_a_running_watch_is_noticed_in_one_column_and_never_runs_backwards():
    table = "Element,Time (s)\n" + "".join(f"E{n},{n * n}\n" for n in range(1, 7))
    assert warned(read(table), "set the option watch to running")
    assert not warned(read(table, watch="reset"), "watch")
    assert "Row 8, column “Time (s)”: the reading is below" in refusal(table + "E7,30\n", watch="running")


def test_a_watch_that_does_not_start_from_0_says_so():
    table = "Element,Time\nStart,08:00:00\nSeat,08:00:10\nBox,08:00:30\n"
    assert warned(read(table, watch="running"), "timed from 0")
    assert seconds(read(table, watch="running", skip_rows="2")) == [10, 20]
