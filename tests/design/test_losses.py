"""Handling, travel, rework and scrap in solve, from a spreadsheet to a report."""

import pytest
import xlsxwriter

import lineshare
from lineshare.design.engines.engine import Query
from lineshare.design.parameters import Parameters
from tests.design import helpers
from tests.design.helpers import assert_frontier, line_of, solved
from tests.design.real_enumeration import Rules, frontier_of, with_losses
from tests.design.test_local_search import context_for, searched

FIELDS = {"handling_time": 4, "transfer_time": 10, "rework_rate": 0.05, "scrap_rate": 0.015}


def pump(*fields):
    stations = [{"id": f"S{number}", **own} for number, own in enumerate(fields, 1)]
    return line_of({"A": 30, "B": 20}, {"C": 30}) | {"stations": stations}


@pytest.mark.parametrize("alone", [False, True])
@pytest.mark.parametrize("seed", range(24))
def test_frontiers_match_enumeration(seed, alone, monkeypatch):
    if alone:
        monkeypatch.setattr(helpers, "forced", Parameters(methods=frozenset({"cp_sat", "linear_program"})))
    request = with_losses(seed)
    assert_frontier(request, frontier_of(Rules(request).options()))


def test_the_local_search_leaves_room_for_handling():
    context = context_for({"line": pump({"handling_time": 2}, {"handling_time": 8})})
    assert searched(context, Query(45.001, 100), 1)
    assert not searched(context, Query(44.9, 100), 1)


def test_each_member_of_a_crew_does_the_handling():
    workers = [
        {"id": "X", "station": "S1"},
        {"id": "Y", "station": "S1", "speed": 0.5},
        {"id": "Z", "station": "S2"},
    ]
    plan = solved(
        pump({"handling_time": 50, "operators": 2}, {}) | {"workers": workers}, max_shared_tasks=0, budget=0
    )["plan"]
    assert plan["cycle_time"] == pytest.approx(1 / (1 / 100 + 1 / 150))


@pytest.mark.parametrize(("buffer", "is_warned"), [(0, True), (1, False), (None, False)])
def test_it_warns_where_travel_slows_the_line(buffer, is_warned):
    line = line_of({"A": 60}, {"B": 60}) | {
        "stations": [{"id": "S1", "buffer": buffer, "transfer_time": 10}, {"id": "S2"}]
    }
    result = solved(line)
    assert result["plan"]["cycle_time"] == 60
    assert any("run at 70 s at best" in warning for warning in result["warnings"]) == is_warned


def test_they_pass_through_the_workbook_and_show_in_the_report(tmp_path):
    result = lineshare.solve(pump(FIELDS, {}))
    for name in ("plan.xlsx", "plan.html"):
        lineshare.report(result, tmp_path / name)
    station = lineshare.read_line(tmp_path / "plan.xlsx").stations[0]
    assert {name: getattr(station, name) for name in FIELDS} == FIELDS
    page = (tmp_path / "plan.html").read_text()
    assert "Handling: 4 s" in page
    assert "Rework and scrap" in page


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Scrap %", (0.5, 3)),
        ("Scrap rate", (0.005, 0.03)),
        ("Ausschuss", ("0.5%", "3%")),
        ("Scrap", (0.5, 3)),
    ],
)
def test_a_rate_is_read_in_percent_or_as_a_part(tmp_path, header, cells):
    with xlsxwriter.Workbook(tmp_path / "line.xlsx") as book:
        sheets = {
            "Tasks": [("Task", "Time (s)", "Station"), ("A", 30, "S1"), ("B", 20, "S2")],
            "Stations": [("Station", header, "Handling (min)"), ("S1", cells[0], 0.1), ("S2", cells[1], 0)],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    stations = lineshare.read_line(tmp_path / "line.xlsx").stations
    assert [(each.scrap_rate, each.handling_time) for each in stations] == [(0.005, 6), (0.03, 0)]
