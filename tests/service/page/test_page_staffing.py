"""People and machines on the page."""

from playwright.sync_api import expect

from tests.design.helpers import line_of
from tests.service.browser import (
    assert_accessible,
    board,
    enter,
    headline,
    open_line,
    press,
    run,
    saved_json,
    tab,
    until_checked,
)

LINE = line_of({"A": 60}, {"B": 10}, {"C": 25}, A={"needs": ["M"]}) | {
    "workers": [{"id": f"W{n}", "station": f"S{n or 1}"} for n in range(4)]
}


def test_the_tables_hold_stock_crews_and_training(page):
    open_line(page, LINE)
    tab(page, "Equipment")
    enter(page, "Owned of equipment M", 3)
    page.get_by_label("One for each operator of equipment M").check()
    tab(page, "Workers")
    enter(page, "Can learn for of task B", 400)
    expect(page.get_by_label("Can do of task B")).not_to_be_checked()
    press(page, "Add a worker")
    page.get_by_label("Station of worker W5").select_option("S3")
    expect(page.locator('[data-station="S3"]')).to_contain_text("W3, W5")
    assert_accessible(page)
    line = saved_json(page)
    assert line["equipment"] == [{"id": "M", "cost": 0, "owned": 3, "per_operator": True}]
    assert line["workers"][0]["training"] == {"B": 400}


def test_a_plan_for_an_absence_goes_on_the_board_and_into_a_simulation(page, local):
    open_line(page, LINE)
    page.get_by_role("group", name="Absent today").get_by_label("W2").check()
    enter(page, "Budget", 10)
    plan = local.job(run(page))["result"]["plan"]
    assert (plan["cycle_time"], plan["empty_stations"]) == (35, ["S2"])
    expect(page.locator("#report #people")).to_contain_text("W3")
    press(page, "Edit on the board")
    until_checked(page)
    assert board(page) == {"S1": ["A"], "S2": [], "S3": ["B", "C"]}
    expect(page.locator("#findings .fine")).to_be_visible()
    run(page)
    press(page, "Simulate this plan")
    expect(headline(page)).to_contain_text("In simulation")


def test_a_line_with_no_stations_gets_its_head_count(page):
    open_line(page, {"tasks": [{"id": "A", "time": 50}, {"id": "B", "time": 40, "predecessors": ["A"]}]})
    page.locator("[name=goal]").select_option("min_operators")
    page.locator("[name=cycle_time]").fill("30")
    run(page)
    expect(headline(page)).to_contain_text("3 operators at")
