"""Editing the line in its tables, and losing none of it."""

import json

import pytest
from playwright.sync_api import expect

import lineshare
from tests.service.browser import (
    assert_accessible,
    board,
    drag,
    enter,
    follow,
    headline,
    open_line,
    press,
    run,
    saved,
    saved_json,
    tab,
    task,
    until_checked,
)

LINE = {
    "name": "Fan",
    "models": [{"id": "Small", "demand": 3}, {"id": "Large", "demand": 1}],
    "equipment": [{"id": "press", "cost": 100}],
    "stations": [
        {"id": "S1", "mtbf": 900, "mttr": 100},
        {"id": "S2", "equipment": ["press"], "buffer": None},
    ],
    "workers": [{"id": "Ann", "station": "S1", "times": {"A": 27}}, {"id": "Bo", "station": "S2"}],
    "away_factor": 1.2,
    "apart": [["A", "C"]],
    "tasks": [
        {"id": "A", "time": 30, "station": "S1", "allowed_stations": ["S1"], "cv": 0.123456789},
        {"id": "B", "time": 8, "station": "S1", "predecessors": ["A"], "model_times": {"Large": 12}},
        {"id": "C", "time": 30, "station": "S2", "needs": ["press"], "handover_time": 2},
    ],
}


def plain(line):
    return lineshare.to_dict(lineshare.read_line(line))


def test_a_station_is_picked_and_never_added_by_a_slip(pump):
    tab(pump, "Tasks")
    choices = pump.get_by_label("Station of task 60").locator("option")
    expect(choices).to_have_text(["no station", "Body", "Rotor", "Close", "Pack"])
    pump.get_by_label("Station of task 60").select_option("Body")
    expect(pump.locator("#cycle b")).to_have_text("62")
    enter(pump, "Time of task 60", 10)
    expect(pump.locator("#reading")).to_have_text("11 tasks at 4 stations, 178 s of work per unit")

    tab(pump, "Stations")
    enter(pump, "New station's name", "rotor ")
    press(pump, "Add the station")
    expect(pump.locator("#notice")).to_have_text("There is a station “Rotor” already.")
    enter(pump, "Name of station Close", "Pack")
    expect(pump.get_by_label("Name of station Close")).to_have_value("Close")

    enter(pump, "New station's name", "Seal")
    pump.get_by_label("Its place").select_option(label="before Rotor")
    press(pump, "Add the station")
    expect(pump.locator("#findings")).to_contain_text("Seal has no task as the line stands")
    assert list(board(pump)) == ["Body", "Seal", "Rotor", "Close", "Pack"]
    press(pump, "Remove: station Pack")
    expect(pump.locator("#reading")).to_contain_text("11 tasks at 4 stations")
    assert board(pump)["Close"] == ["70", "80", "90", "100", "110"]


def test_a_new_name_keeps_its_place_every_reference_and_all_else(page):
    open_line(page, LINE)
    names = {"S1": "Press, left", "A": "__proto__", "Large": "XL", "press": "ram", "Ann": "Anna"}
    for (old, new), (table, field) in zip(
        names.items(),
        [
            ("Stations", "Name of station"),
            ("Tasks", "Id of task"),
            ("Models", "Name of model"),
            ("Equipment", "Name of equipment"),
            ("Workers", "Name of worker"),
        ],
        strict=True,
    ):
        tab(page, table)
        enter(page, f"{field} {old}", new)
    expected = json.dumps(LINE)
    for old, new in names.items():
        expected = expected.replace(f'"{old}"', f'"{new}"')
    assert plain(saved_json(page)) == plain(json.loads(expected))

    tab(page, "Tasks")
    enter(page, "Allowed stations of task B", "s2, press,left")
    assert saved_json(page)["tasks"][1]["allowed_stations"] == ["S2", "Press, left"]
    press(page, "Remove: task __proto__")
    assert [task["id"] for task in plain(saved_json(page))["tasks"]] == ["B", "C"]


def test_models_operators_stops_equipment_and_groups_are_edited(pump):
    cycle, findings = pump.locator("#cycle b"), pump.locator("#findings")
    tab(pump, "Stations")
    enter(pump, "Operators of station Body", 2)
    enter(pump, "Time between stops of station Rotor", 800)
    expect(findings).to_contain_text("has “Time between stops”, so it needs “Length of a stop” too")
    enter(pump, "Length of a stop of station Rotor", 200)
    expect(cycle).to_have_text("57.5")

    tab(pump, "Models")
    press(pump, "Add a model")
    press(pump, "Add a model")
    enter(pump, "Demand of model Model 2", 300)
    tab(pump, "Tasks")
    enter(pump, "Time for Model 1 of task 50", 28)
    expect(pump.get_by_label("Time of task 50", exact=True)).to_have_value("16")
    expect(cycle).to_have_text("62.5")

    enter(pump, "Needs of task 60", "gasket gun")
    tab(pump, "Equipment")
    enter(pump, "Price of equipment gasket gun", 1000)
    drag(pump, "60", "Close")
    expect(pump.locator("#cost b")).to_have_text("1,200")
    pump.get_by_label("Can be added of equipment gasket gun").uncheck()
    expect(findings).to_contain_text("Close would need equipment gasket gun, which cannot be added")

    tab(pump, "Together and apart")
    enter(pump, "Tasks to keep together", "50, 60")
    press(pump, "Keep them together")
    expect(findings).to_contain_text("Tasks 50, 60 must be together")


def test_every_tab_is_accessible(page):
    assert_accessible(page)
    open_line(page, LINE)
    task(page, "B").click()
    page.keyboard.press("s")
    page.get_by_text("More options").click()
    for kind in ("Simulate", "Recommend"):
        page.get_by_role("radio", name=kind).check()
        assert_accessible(page)
    for each in page.get_by_role("tab").all()[1:]:
        each.click()
        assert_accessible(page)
    follow(page, "Open")
    expect(page.locator("#drafts")).to_be_visible()
    assert_accessible(page)


def test_no_edit_is_lost_to_a_reload_back_or_an_example(pump):
    def expect_the_edits():
        expect(pump.locator(".column .load")).to_have_text(["54", "38", "49", "40"])
        expect(pump.get_by_label("Takt (s)")).to_have_value("50")
        expect(pump.get_by_label("Budget")).to_have_value("2000")

    drag(pump, "60", "Close")
    enter(pump, "Takt (s)", 50)
    enter(pump, "Budget", 2000)
    tab(pump, "Tasks")
    # The cell is not even left.
    pump.get_by_label("Time of task 110", exact=True).fill("20")
    pump.reload()
    expect_the_edits()

    run(pump)
    pump.reload()
    expect(headline(pump)).to_contain_text("down from 54 s")
    pump.go_back()
    expect_the_edits()

    pump.go_back()
    press(pump, "Pump")
    expect(pump.locator("#notice")).to_contain_text("Your edits to Circulation pump are kept")
    expect(pump.locator(".column .load")).to_have_text(["54", "46", "41", "35"])
    follow(pump, "Open")
    pump.locator("#drafts tr", has_text="edited").get_by_role("button", name="Continue").click()
    expect_the_edits()


def test_a_browser_without_room_says_so(pump):
    pump.evaluate("() => { Storage.prototype.setItem = () => { throw new DOMException('full') } }")
    drag(pump, "60", "Close")
    expect(pump.get_by_role("alert")).to_contain_text("no room to keep this line")


@pytest.mark.parametrize("button", ["Save JSON", "Save workbook"])
def test_a_saved_line_reads_back_the_same(page, button):
    open_line(page, LINE)
    read = plain(saved(page, button))
    for task_read, task_given in zip(read["tasks"], plain(LINE)["tasks"], strict=True):
        assert task_read.pop("cv", None) == pytest.approx(task_given.pop("cv", None))
        assert task_read == task_given
    assert {**read, "tasks": None} == {**plain(LINE), "tasks": None}


def test_the_saved_files_hold_the_board(pump, local):
    drag(pump, "60", "Close")
    task(pump, "30").click()
    pump.keyboard.press("s")
    enter(pump, "Demand (units)", 540)
    enter(pump, "Working time (h)", 7.5)
    until_checked(pump)
    line = lineshare.read_line(saved(pump, "Save workbook"))
    assert line.task_by_id["60"].station == "Rotor"
    assert any("“Board” holds changes by hand" in warning for warning in line.warnings)

    pump.locator("[name=goal]").select_option("given_plan")
    arranged, loads, content = board(pump), pump.locator(".load").all_inner_texts(), saved_json(pump)
    assert lineshare.solve(content).plan.cost == 800
    assert local.job(local.submit("solve", content), wait=30)["result"]["plan"]["cost"] == 800
    press(pump, "Put all back")
    open_line(pump, content)
    expect(pump.locator(".load")).to_have_text(loads)
    expect(pump.get_by_label("Takt (s)")).to_have_value("50")
    assert board(pump) == arranged


def test_a_share_ends_when_its_station_becomes_the_last(pump):
    task(pump, "90").click()
    pump.keyboard.press("s")
    expect(pump.locator("#cost")).to_contain_text("1 shared")
    tab(pump, "Stations")
    press(pump, "Remove: station Pack")
    expect(pump.locator("#cost")).to_contain_text("no changes yet")
