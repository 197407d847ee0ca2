"""Balancing by hand, and solve going on from there."""

import json
import re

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
    tab,
    task,
    until_checked,
)
from tests.service.stack import ROOT

COFFEE = json.loads((ROOT / "examples" / "coffee_machines.json").read_text())


def loads(page):
    return page.locator(".column .load")


def shares(plan, task_id):
    return {s["id"]: t["share"] for s in plan["stations"] for t in s["tasks"] if t["id"] == task_id}


def test_the_chart_and_the_summary_follow_a_drag_a_takt_and_undo(pump):
    enter(pump, "Demand (units)", 540)
    enter(pump, "Working time (h)", 7.5)
    expect(pump.get_by_label("Takt (s)")).to_have_value("50")
    expect(pump.locator("#balance")).to_contain_text("1 station over the takt")

    drag(pump, "30", "Rotor")
    expect(loads(pump)).to_have_text(["44", "56", "41", "35"])
    drag(pump, "60", "Close", height=0.35)
    expect(loads(pump)).to_have_text(["44", "48", "49", "35"])
    assert board(pump)["Close"] == ["70", "60", "80", "90"]
    expect(pump.locator("#findings")).to_contain_text("Task 70 comes before its predecessors: 60")
    expect(pump.locator(".task.broken")).to_have_attribute("data-task", "70")
    assert_accessible(pump)
    press(pump, "Run")
    expect(pump.locator("#job-problem")).to_contain_text("The board breaks a rule")

    drag(pump, "60", "Close")
    expect(pump.locator("#findings")).to_contain_text("No rule is broken")
    expect(pump.locator("#cycle b")).to_have_text("49")
    expect(pump.locator("#cost b")).to_have_text("800")
    expect(pump.locator("#balance")).to_contain_text("the takt is met")
    for _ in range(3):
        press(pump, "Undo")
    expect(loads(pump)).to_have_text(["54", "46", "41", "35"])
    press(pump, "Redo")
    expect(pump.locator("#cycle b")).to_have_text("56")


def test_a_task_is_moved_shared_and_pinned_by_keyboard(pump):
    def keys(*names):
        for name in names:
            pump.keyboard.press(name)
            until_checked(pump)

    pump.get_by_label("Search tasks").focus()
    keys("Tab", "ArrowRight", "ArrowUp", "ArrowUp", "Shift+ArrowDown")
    assert board(pump)["Rotor"] == ["40", "60", "50"]
    keys("Shift+ArrowRight")
    assert board(pump)["Close"] == ["60", "70", "80", "90"]
    expect(task(pump, "60")).to_be_focused()
    keys("Control+z", "Control+z", "s")
    expect(task(pump, "60")).to_have_accessible_name(re.compile("69% here, shared with Close, pinned"))
    enter(pump, "Units here (%)", 25)
    expect(loads(pump)).to_have_text(["54", "40", "47", "35"])
    task(pump, "60").focus()
    keys("p")
    expect(pump.locator(".task.pinned")).to_have_count(0)
    keys("s")
    assert board(pump)["Close"][0] == "60"
    keys("ArrowLeft", "p", "Shift+ArrowRight")
    expect(pump.locator("#findings")).to_contain_text("Task 40 is pinned to station Rotor")


def test_a_slow_answer_about_an_earlier_board_is_dropped(pump):
    held = []
    pump.route("**/v1/lines/check", lambda route: held.append(route))
    with pump.expect_request("**/v1/lines/check"):
        drag(pump, "30", "Rotor")
    press(pump, "Undo")
    with pump.expect_request("**/v1/lines/check"):
        held[0].continue_()
    assert pump.locator("#cycle b").inner_text() == "54"


def test_solve_keeps_a_move_and_a_share_and_is_measured_against_the_line_as_it_stands(pump, local):
    before = {job["id"] for job in local.jobs()}
    drag(pump, "90", "Pack")
    task(pump, "30").click()
    pump.get_by_label("Share with").select_option(label="Rotor")
    enter(pump, "Units here (%)", 30)
    enter(pump, "Budget", 949)
    # 750 is spent, and sharing task 60 would take 200 more.
    assert local.job(run(pump))["result"]["plan"]["cycle_time"] == pytest.approx(53)

    follow(pump, "Line")
    enter(pump, "Budget", 950)
    job = local.job(run(pump))
    plan = job["result"]["plan"]
    assert (shares(plan, "90"), shares(plan, "30")) == (
        {"Pack": 1},
        pytest.approx({"Body": 0.3, "Rotor": 0.7}),
    )
    assert (plan["cycle_time"], plan["cost"]) == (pytest.approx(47), 950)
    expect(headline(pump)).to_contain_text("47 s, down from 54 s")
    expect(pump.locator("#searched")).to_contain_text("from the board, and kept 2 pinned changes")
    expect(pump.locator("#searched")).to_contain_text("perhaps in the way: 30")
    assert len({job["id"] for job in local.jobs()} - before) == 2

    press(pump, "Edit on the board")
    expect(pump.locator("#cycle b")).to_have_text("47")
    task(pump, "30").click()
    press(pump, "Unpin")
    assert local.job(run(pump))["result"]["plan"]["cycle_time"] == pytest.approx(46)


def test_a_pinned_share_holds_with_models_a_helpers_extra_and_workers(page, local):
    workers = [
        {"id": f"W{n}", "station": s["id"], "speed": 1 + n / 20} for n, s in enumerate(COFFEE["stations"])
    ]
    line = {**COFFEE, "workers": workers}
    open_line(page, line)
    task(page, "G").click()
    page.get_by_label("Share with").select_option(label="Wiring")
    enter(page, "Units here (%)", 10)
    plan = local.job(run(page))["result"]["plan"]
    assert shares(plan, "G") == pytest.approx({"Hydraulics": 0.1, "Wiring": 0.9})
    # Hydraulics can pass on no more, and the search saw the same loads as the real line has.
    assert plan["cycle_time"] == pytest.approx((26.8 + 22 + 15.8 + 1.6) / 1.05)
    assert plan["stations"][2]["load"] == pytest.approx(plan["cycle_time"])
    assert lineshare.solve(line, goal="given_plan", plan=plan).violations == ()


def test_a_pin_at_home_is_obeyed(pump, local):
    task(pump, "30").click()
    press(pump, "Pin")
    run(pump)
    expect(headline(pump)).to_contain_text("stays at 54 s")


def test_the_board_becomes_the_line_on_request(pump):
    drag(pump, "60", "Close")
    press(pump, "Make this the line as it stands")
    expect(pump.locator("#cost b")).to_have_text("0")
    tab(pump, "Tasks")
    expect(pump.get_by_label("Station of task 60")).to_have_value("Close")


def test_tasks_without_a_station_are_placed_by_hand_and_solve_places_the_rest(page, local):
    tasks = [{"id": name, "time": time} for name, time in zip("ABCD", (10, 20, 30, 40), strict=True)]
    open_line(page, {"tasks": tasks, "stations": [{"id": "S1"}, {"id": "S2"}]})
    drag(page, "D", "S2")
    drag(page, "B", "S2")
    expect(loads(page)).to_have_text(["0", "60"])
    assert_accessible(page)
    plan = local.job(run(page))["result"]["plan"]
    assert [{task["id"] for task in station["tasks"]} for station in plan["stations"]] == [
        {"A", "C"},
        {"B", "D"},
    ]


def test_the_search_finds_tasks_on_the_board_and_in_the_table(pump):
    pump.get_by_label("Search tasks").fill("FIT")
    expect(pump.locator("#found")).to_contain_text("2 tasks found")
    expect(pump.locator("#inspector h3")).to_have_text("30 Fit shaft seal")
    pump.keyboard.press("Enter")
    expect(pump.locator("#inspector h3")).to_have_text("50 Fit impeller")
    tab(pump, "Tasks")
    expect(pump.locator("#tasks tbody tr")).to_have_count(2)
    assert_accessible(pump)
