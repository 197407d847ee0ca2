"""A mapping: what it can say, how options edit it, and the next file of its kind."""

import datetime

import pytest

import lineshare
from lineshare.importing.options import RefusedTable
from tests.tables.support import each, read, refusal, seconds, warned, xlsx

WEEK = "Code,Wat,Plek,Duur,Deleted\nA1,Fit,P1,2,\nA2,Wire,P2,3,\nA9,Spare,P2,9,\n"


def roles(**by_letter):
    return {"columns": [{"column": letter, "role": role} for letter, role in by_letter.items()]}


@pytest.fixture
def weekly():
    stated = roles(B="name", C="station", D="time") | {"rows": [{"row": 4, "role": "none"}]}
    stated["columns"][-1]["unit"] = "min"
    return read(WEEK, stated)["mapping"]


def test_the_next_file_is_read_the_same_way(weekly):
    answer = read(
        "Code,Wat,Plek,Duur,Deleted\nA9,Spare,P2,8,\nA1,Fit,P1,4,\nA3,Old,P1,1,x\nA2,Wire,P2,5,\n", weekly
    )
    assert (each(answer, "name"), each(answer, "station")) == (["Fit", "Wire"], ["P1", "P2"])
    assert seconds(answer) == [240, 300]


def test_columns_that_moved_came_or_went_are_named(weekly):
    answer = read("Duur,Code,Wat,Plek,Time (s),Deleted\n2,A1,Fit,P1,7,\n", weekly)
    assert seconds(answer) == [120]
    assert warned(answer, "have moved")
    assert warned(answer, "not in the mapping, and were not read: “Time (s)”")
    assert "reads “Duur” as time" in refusal(WEEK.replace("Duur", "Tijd"), mapping=weekly)


def test_an_option_outranks_the_mapping(weekly):
    assert seconds(read(WEEK, weekly, time_unit="s")) == [2, 3]
    assert each(read(WEEK, weekly, station_column="none"), "station") == [None, None]
    assert each(read(WEEK, weekly, station_column="B"), "station") == ["Fit", "Wire"]


def test_what_the_user_says_outranks_a_header():
    table = "Task,Time (s),Station,Rating\nSeat,5,7,2\nBox,6,8,3\n"
    answer = read(table, roles(B="none", C="time", D="frequency"))
    assert (seconds(answer), each(answer, "station")) == ([14, 24], [None, None])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"time_column": "D", "station_column": "D"}, "both name “Duur”"),
        ({"model_columns": "C,D", "frequency_column": "D"}, "both name “Duur”"),
        ({"skip_rows": "2-4", "keep_rows": "3"}, "both name row 3"),
        ({"range": "X:Z"}, "no range"),
        ({"mapping": roles(D="colour")}, "/mapping/columns/0/role"),
        ({"mapping": {"format": 2}}, "/mapping/format"),
        ({"mapping": {"sheets": {"Links": "precedence"}}}, "no sheet “Links”"),
    ],
)
def test_contradictions_and_slips_are_refused(given, words):
    assert words in refusal(WEEK, **given)


def test_a_refusal_has_the_mapping_so_far_and_the_faulty_cells():
    rows = "".join(f"T{n},{'soon' if n == 300 else 5}\n" for n in range(400))
    with pytest.raises(RefusedTable) as caught:
        read(f"Task,Time (s)\n{rows}")
    assert [column["role"] for column in caught.value.mapping["columns"]] == ["id", "time"]
    assert caught.value.grid["row_count"] == 401
    last = caught.value.grid["rows"][-1]
    assert (last["row"], last["cells"], last["faults"]) == (
        302,
        ["T300", "soon"],
        {"B": "“soon” is not a number."},
    )


def test_the_library_proposes_a_mapping_even_for_a_table_that_it_refuses(tmp_path):
    path = tmp_path / "week.csv"
    path.write_text(WEEK)
    mapping = lineshare.propose_mapping(path)
    mapping["columns"][3]["role"] = "time"
    assert lineshare.read_line(path, mapping=mapping).total_time == 14


def test_one_of_two_tables_below_each_other():
    rows = [["Task", "Time (s)"], ["Seat", 5], [], ["Task", "Time (s)"], ["Glue", 7], ["Box", 6]]
    assert seconds(read(xlsx(rows), {"range": "A4:B6"})) == [7, 6]


def test_tasks_across_the_columns_under_unknown_words():
    answer = read("Wat,Seat,Box\nDuur,5,6\n", {"transpose": True} | roles(A="name", B="time"))
    assert (each(answer, "name"), seconds(answer)) == (["Seat", "Box"], [5, 6])


@pytest.mark.parametrize(
    "moments",
    [
        [datetime.time(8, 0), datetime.time(8, 1), datetime.time(8, 3)],
        [datetime.datetime(2026, 3, 1, 23, 59) + datetime.timedelta(minutes=n) for n in (0, 1, 3)],
        ["8:00:00", "8:01:00", "8:03:00"],
    ],
    ids=["time cells", "over midnight", "text"],
)
def test_a_time_is_the_finish_less_the_start(moments):
    rows = [["Vorgang", "Beginn", "Ende"], ["Seat", *moments[:2]], ["Box", *moments[1:]]]
    assert seconds(read(xlsx(rows))) == [60, 120]
    assert "finishes before it starts" in refusal(xlsx(rows), start_column="C", finish_column="B")


def test_days_of_a_given_length():
    stated = {"columns": [{"column": "B", "role": "time", "unit": "d"}]}
    assert "hours_per_day" in refusal("Task,Time\nHull,2\n", mapping=stated)
    assert seconds(read("Task,Time\nHull,2\n", stated, hours_per_day="7,5")) == [15 * 3600]


def test_a_sheet_for_each_model():
    small = [["Id", "Name", "Time (s)", "Predecessors"], [1, "Set", 50], [2, "Fill", 30, 1]]
    large = [
        ["Id", "Name", "Time (min)", "Predecessors"],
        [1, "Set", 1],
        [2, "Cool", 2, 1],
        [3, "Fill", 0.5, 2],
    ]
    answer = read(xlsx(small, Large=large), {"sheet": "Line", "sheets": {"Large": "model"}}, model_mix="3,1")
    assert answer["line"]["models"] == [{"id": "Line", "demand": 3}, {"id": "Large", "demand": 1}]
    assert each(answer, "name") == ["Set", "Cool", "Fill"]
    assert [list(times.values()) for times in each(answer, "model_times")] == [[50, 60], [0, 120], [30, 30]]
    assert each(answer, "predecessors") == [None, ["1"], ["1", "2 (Large)"]]


def test_a_sheet_is_read_as_the_user_says_or_refused():
    content = xlsx([["Task", "Time (s)"], ["A", 5], ["B", 6]], Blad2=[["Eerst", "Dan"], ["B", "A"]])
    assert each(read(content), "predecessors") == [None, None]
    assert each(read(content, {"sheets": {"Blad2": "precedence"}}), "predecessors") == [["B"], None]
    assert "not laid out" in refusal(content, mapping={"sheets": {"Blad2": "equipment"}})


@pytest.mark.parametrize(("how", "times"), [("longest", [4, 2]), ("sum", [7, 2]), ("tasks", [4, 3, 2])])
def test_several_rows_for_one_operation(how, times):
    table = "Sequence,Description,Time (s)\n10,Turn,4\n10,Turn,3\n20,Deburr,2\n"
    answer = read(table, repeated_rows=how)
    assert (seconds(answer), set(each(answer, "cv"))) == (times, {None})


def test_a_renamed_sheet_with_lower_headers_and_a_new_unit_is_read_with_warnings():
    rows = [["Task", "Time", "Station"], ["Seat", 5, "A"], ["Spare", 9, "B"]]
    mapping = read(xlsx([["All times in minutes"], *rows]), skip_rows="4")["mapping"] | {"sheet": "Week 1"}
    answer = read(xlsx([["All times in seconds"], ["Week 2"], *(row[::-1] for row in rows)]), mapping)
    assert seconds(answer) == [300]
    assert all(
        warned(answer, words) for words in ("“Week 1”", "to row 3", "in s, but the mapping made it min")
    )


def test_an_option_stands_in_for_a_column_that_is_gone(weekly):
    assert seconds(read(WEEK.replace("Duur", "Tijd"), weekly, time_column="D")) == [2, 3]


def test_a_mapping_by_hand_needs_no_letters():
    stated = {"columns": [{"header": "Duur", "role": "time"}], "options": {"hours_per_day": 8}}
    assert seconds(read("Task,Duur\nHull,2 days\nRig,1 shift\n", stated)) == [16 * 3600, 8 * 3600]
