"""A saved line imports back exactly, and what a user edits in it is obeyed."""

import io
import os
import random

import openpyxl
import pytest

from lineshare import read_line, to_dict
from lineshare.importing.saved.template import write_workbook
from tests.tables.support import read, refusal, saved, warned
from tests.tables.test_real_properties import full_line

AWKWARD = [
    *(
        "=1+1",
        "@SUM(A1)",
        "-2",
        "+3",
        "{=A1}",
        '="007"',
        "007",
        "1",
        "1.0",
        "1e5",
        "4-6",
        "4,6",
        "1:30",
        "0",
        "-",
    ),
    *(
        "a, b",
        "a; b",
        ";",
        '"',
        '"quoted"',
        "it's",
        " lead",
        "trail ",
        " ",
        "two\nlines",
        "\r\n",
        "\t",
        "\x00",
    ),
    *(
        "Total",
        "Sum",
        "Station",
        "Task",
        "Time (s)",
        "Demand",
        "s1",
        "S1",
        "S1.",
        "yes",
        "cannot",
        "unlimited",
    ),
    *(
        "#REF!",
        "TRUE",
        "<r>&</r>",
        "_x000D_",
        "_x005F_x0041_",
        "e\u0301",
        "\u200b",
        "\uffff",
        "😀",
        "组装",
        "\\",
    ),
    *("https://example.com", "manual", "none", "Saved by", "lineshare", "long, " * 33, "\xa0x", "a\u2028b"),
]
SMALL = {"tasks": [{"id": n, "time": 5, "station": f"S{n}"} for n in "123"]}


def awkward_line(generator):
    """A line with every field, whose ids and names are then swapped for awkward ones."""
    spare, swaps = generator.sample(AWKWARD, len(AWKWARD)), {}

    def text(old):
        if old not in swaps:
            swaps[old] = spare.pop() if spare else f"plain {old}"
        return swaps[old]

    def swapped(value, field=None):
        if field == "name":
            return generator.choice([*AWKWARD, "", None, "long text " * 100])
        if isinstance(value, dict):
            by_id = field in ("times", "model_times")
            return {text(key) if by_id else key: swapped(item, key) for key, item in value.items()}
        if isinstance(value, list):
            return [swapped(item) for item in value]
        if isinstance(value, float):
            return value * generator.uniform(1, 1.1)
        return text(value) if isinstance(value, str) and field != "time_unit" else value

    line = swapped(full_line(generator))
    if generator.random() < 0.3:
        for task in generator.sample(line["tasks"], generator.choice([1, len(line["tasks"])])):
            task |= {"station": None, "pinned": False}
    return to_dict(read_line(line))


@pytest.mark.parametrize("seed", range(int(os.environ.get("SAVED_RUNS", 25))))
def test_any_line_comes_back_exactly(seed):
    line = awkward_line(random.Random(seed))
    data = write_workbook(line, {})
    answer = read(data)
    assert answer["line"] == line
    assert not warned(answer, "like any other table")
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(data)) for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_a_list_too_long_for_one_cell_comes_back():
    ids = [f"{number:0200}" for number in range(200)]
    tasks = [*({"id": each, "time": 1} for each in ids), {"id": "last", "time": 1, "predecessors": ids}]
    line = to_dict(read_line({"tasks": tasks, "together": [ids]}))
    assert read(write_workbook(line, {}))["line"] == line


def test_the_demand_and_its_time_come_back_beside_the_line():
    answer = read(write_workbook(SMALL, {"demand": 450, "horizon": 27_000}))
    assert (answer["demand"], answer["horizon"], answer["takt"]) == (450, 27_000, 60)


def edited(**cells):
    book = openpyxl.load_workbook(io.BytesIO(write_workbook(SMALL, {"demand": 450, "horizon": 27_000})))
    for place, value in cells.items():
        book["Tasks"][place] = value
    return saved(book)


def test_an_edit_is_obeyed():
    answer = read(edited(C2=7.5, A5=4, C5=2, D5="S3", E5="1; 2"))
    assert [task["time"] for task in answer["line"]["tasks"]] == [7.5, 5, 5, 2]
    assert answer["line"]["tasks"][3]["predecessors"] == ["1", "2"]
    assert not warned(answer, "like any other table")


@pytest.mark.parametrize(
    ("cells", "times"),
    [
        ({"C2": "1 min"}, [60, 5, 5]),
        ({"A5": "Total", "C5": 15}, [5, 5, 5]),
        ({"E4": "1,2"}, [5, 5, 5]),
        ({"P1": "Allowance", "P2": "20%", "P3": "0%", "P4": "0%"}, [6, 5, 5]),
    ],
)
def test_an_edit_in_the_users_own_style_is_read_as_in_any_table(cells, times):
    answer = read(edited(**cells))
    assert [task["time"] for task in answer["line"]["tasks"]] == times
    assert (warned(answer, "like any other table"), answer["takt"]) == (True, 60)


def test_a_faulty_edit_is_refused_with_its_row():
    assert "Row 3, column “Time (s)”" in refusal(edited(C3="soon"))
