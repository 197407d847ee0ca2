"""The workbook for people, and what importing a report gives."""

import io
import random
import zipfile

import openpyxl
import pytest

from lineshare import read_line, to_dict
from lineshare.reports.formats import FORMATS
from tests.reports.support import LINE, SHORT, study, workbook
from tests.reports.test_changes import COFFEE, HOMELESS
from tests.reports.test_sheets_and_text import HOSTILE
from tests.tables.support import read, refusal, saved, warned
from tests.tables.test_saved_line import awkward_line


def homes(line):
    return sorted((task["id"], task["time"], task["station"]) for task in line["tasks"])


def test_it_opens_on_the_overview_and_programs_find_their_sheets_first():
    book = workbook(study())
    visible = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert visible == ["Summary", "Plan", "Stations", "Frontier", "Overview", "Changes", "Loads", "Work"]
    assert book.active.title == "Overview"


@pytest.mark.parametrize(("kind", "fields"), [("solve", {}), ("simulate", SHORT)])
def test_every_figure_has_a_format_and_every_table_a_filter(kind, fields):
    book = workbook(study(kind, COFFEE, **fields))
    for sheet in (sheet for sheet in book if sheet.sheet_state == "visible"):
        assert all(c.number_format != "General" for row in sheet for c in row if isinstance(c.value, float))
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        if sheet.title not in ("Summary", "Overview"):
            assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    assert not any("_" in cell.value for name in ("Changes", "Loads", "Work") for cell in book[name][1])


def test_the_charts_columns_add_up_to_the_plans_loads():
    stops = [station | {"mtbf": 900, "mttr": 100} for station in COFFEE["stations"]]
    found = study(line=COFFEE | {"stations": stops})
    header, *rows = workbook(found)["Loads"].values
    parts = [header.index(f"{part} (s)") for part in ("Tasks that stay", "Moved here", "Shared", "Stops")]
    for row, station in zip(rows, found.plan["stations"], strict=True):
        assert sum(row[at] or 0 for at in parts) == pytest.approx(station["load"])
        assert row[header.index("Model Pro alone (s)")] == pytest.approx(station["model_loads"]["Pro"])
    chart = zipfile.ZipFile(io.BytesIO(FORMATS["xlsx"].write(found))).read("xl/charts/chart1.xml").decode()
    assert all(f"Loads!${'ABCDEFGHIJ'[at]}$2" in chart for at in parts)


@pytest.mark.parametrize(
    ("kind", "line", "fields"),
    [
        ("solve", LINE, {"goal": "min_cost", "demand": 600, "horizon": 27_000}),
        ("solve", LINE, {"goal": "min_cost", "cycle_time": 1}),
        ("simulate", COFFEE, SHORT),
        ("solve", HOSTILE, {}),
        *(
            ("solve", awkward_line(random.Random(seed)), {"layout": "rebalance", "time_limit": 1})
            for seed in (1, 2)
        ),
    ],
)
def test_importing_a_report_gives_its_line_back(kind, line, fields):
    answer = read(FORMATS["xlsx"].write(study(kind, line, **fields)))
    assert answer["line"] == to_dict(read_line(line))
    assert answer["takt"] == (45 if "demand" in fields else fields.get("cycle_time"))
    assert warned(answer, "without the plan's changes")


def of_the_release(found):
    """It had only the sheets for programs, and fewer columns."""
    book = openpyxl.Workbook()
    for name, width in {"Summary": 2, "Plan": 11, "Stations": 5}.items():
        sheet = book.create_sheet(name)
        for row in workbook(found)[name].values:
            sheet.append(row[:width])
    return saved(book)


@pytest.mark.parametrize(
    "fields", [{}, {"direction": "both"}, {"layout": "rebalance", "closed_stations": ["S1"]}]
)
def test_a_plan_as_a_table_gives_each_task_once_at_its_home(fields):
    stations = [{"id": f"S{number}", "speed": speed} for number, speed in enumerate((1, 1.25, 1, 1), 1)]
    found = study(line=LINE | {"stations": stations}, **fields)
    assert any(piece.change == "shared" for place in found.after for piece in place.pieces)
    answers = [
        read(FORMATS["csv"].write(found)),
        read(FORMATS["xlsx"].write(found), sheet="Plan"),
        read(of_the_release(found)),
    ]
    for answer in answers:
        assert homes(answer["line"]) == homes(LINE)
        assert [station["id"] for station in answer["line"]["stations"]] == ["S1", "S2", "S3", "S4"]
        assert warned(answer, "each task was read once")
    assert [answer["line"]["stations"][1]["speed"] for answer in answers] == [1, 1.25, 1.25]


def test_a_plans_own_stations_and_loads_can_be_asked_for():
    table = FORMATS["csv"].write(study())
    planned = {task["id"]: task["station"] for task in read(table, station_column="station")["line"]["tasks"]}
    assert (len(planned), planned["C"], planned["E"]) == (11, "S2", "S2")
    assert sum(
        task["time"] for task in read(table, time_column="load", station_column="station")["line"]["tasks"]
    ) == pytest.approx(176)


@pytest.mark.parametrize(("line", "fields"), [(HOMELESS, {"station_count": 3}), (HOSTILE, {})])
def test_a_csv_keeps_the_work_and_the_names(line, fields):
    tasks = read(FORMATS["csv"].write(study(line=line, **fields)))["line"]["tasks"]
    assert {t["id"]: t["time"] for t in tasks} == {t["id"]: t["time"] for t in line["tasks"]}


def test_a_plan_is_known_under_retyped_headers_and_a_users_column_share_is_no_plan():
    table = FORMATS["csv"].write(study()).replace(b"home_station", b"Home Station").replace(b"task", b"TASK")
    assert homes(read(table)["line"]) == homes(LINE)
    own = read("Station,Task,Time,Share\nS1,Seat,5,0.5\nS2,Seat,5,0.5\n")
    assert len(own["line"]["tasks"]) == 2


def test_the_sheet_work_is_refused_for_its_repeated_tasks():
    assert "id" in refusal(FORMATS["xlsx"].write(study()), sheet="Work", time_column="Time (s)")
