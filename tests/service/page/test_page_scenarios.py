"""Keeping, listing and comparing scenarios, and handing one on."""

import re
import uuid
from datetime import datetime, timedelta

from playwright.sync_api import expect

import lineshare
from tests.design.helpers import line_of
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
    tab,
    task,
)
from tests.service.stack import ROOT, SMALL_SOLVE
from tests.simulation.support import PAIR

WASHER = ROOT / "tests" / "tables" / "kinds" / "washer_45_stations.xlsx"
SECOND = "ST020 Cabinet prep"


def row(page, part, title):
    """Its cells after the title."""
    return page.locator(f"#{part} tr", has=page.get_by_role("rowheader", name=title, exact=True)).locator(
        "td"
    )


def keep(page):
    with page.expect_response(lambda response: response.request.method == "PATCH"):
        page.get_by_label("Keep", exact=True).check()


def test_from_the_washer_file_to_two_scenarios_side_by_side_and_the_cards(page, local):
    page.set_input_files("#file", WASHER)
    expect(page.locator("#cycle b")).to_have_text("60.9")
    drag(page, "50", SECOND)
    expect(page.locator("#cycle dd > *")).to_have_text(["62.9", "was 60.9", f"set by {SECOND}"])
    enter(page, "Demand (units)", 500)
    enter(page, "Working time (h)", 7.5)
    expect(page.locator("#balance")).to_contain_text("stations over the takt")
    assert_accessible(page)

    page.locator("[name=goal]").select_option("min_cost")
    page.get_by_label("Label").fill("Day shift")
    first = run(page)
    expect(headline(page)).to_contain_text("down from 60.9 s")
    keep(page)
    assert_accessible(page)
    plan = local.job(first)["result"]["plan"]
    assert plan["stations"][1]["tasks"][0] == {"id": "50", "share": 1}
    assert plan["cycle_time"] <= 54

    follow(page, "Line")
    press(page, "Put all back")
    enter(page, "Demand (units)", 480)
    second = run(page)
    enter(page, "Label", "Less demand")
    expect(page.locator("#notice")).to_have_text("The label is saved.")
    keep(page)
    assert {job["id"] for job in local.jobs(keep="true")} >= {first, second}

    follow(page, "Scenarios")
    page.get_by_label("Kept only").check()
    page.get_by_label("Compare Day shift").check()
    page.get_by_label("Compare Less demand").check()
    assert_accessible(page)
    press(page, "Compare 2")
    cheapest = lineshare.solve(lineshare.read_line(WASHER), goal="min_cost", cycle_time=56.25).plan
    expect(row(page, "results", "Cost")).to_have_text([f"{plan['cost']:g}", f"{cheapest.cost:g}"])
    expect(row(page, "results", "As the line stands")).to_have_text(["60.9 s", "60.9 s"])
    expect(row(page, "inputs", "Demand")).to_have_text(["500", "480"])
    expect(page.locator("#inputs th[scope=row]")).to_have_text(
        ["Starts from", "Demand", "Target cycle time", "Task 50 on the board"]
    )
    expect(row(page, "inputs", "Task 50 on the board")).to_have_text([f"pinned at {SECOND}", "–"])
    expect(page.locator("#places td").first).to_have_text(SECOND)
    assert_accessible(page)

    follow(page, "Station cards of Day shift")
    expect(page.locator("#cards")).to_contain_text("ST450 Final trim")
    assert_accessible(page)
    assert len(re.findall(rb"/Type /Page\b", page.pdf())) == 45
    assert page.locator("img").count() == 0

    follow(page, "Back to the result")
    press(page, "Edit on the board")
    expect(page.locator("#cycle b")).to_have_text(f"{round(plan['cycle_time'], 2):g}")
    assert board(page)[SECOND][0] == "50"


def test_a_drag_scrolls_a_long_line_and_escape_calls_it_off(page):
    page.set_input_files("#file", WASHER)
    before = task(page, "50").get_attribute("aria-label")
    task(page, "50").hover()
    page.mouse.down()
    box = page.locator("#columns").bounding_box()
    page.mouse.move(box["x"] + box["width"] - 5, box["y"] + 100)
    expect(page.locator("[data-station='ST450 Final trim']")).to_be_in_viewport()
    page.keyboard.press("Escape")
    page.mouse.up()
    expect(page.locator("#ghost")).to_be_hidden()
    expect(task(page, "50")).to_have_attribute("aria-label", before)


def test_the_downloaded_report_and_cards_are_accessible(pump, browser):
    run(pump)
    report = saved(pump, "Download report")
    follow(pump, "Station cards")
    for file in (report, saved(pump, "Download")):
        with browser.new_page() as paper:
            paper.set_content(file.read_text())
            assert_accessible(paper)


def test_a_margin_gives_the_payback_and_the_cards_come_in_another_language(page, local):
    tasks = [task | {"share_cost": 900} for task in PAIR["tasks"]]
    job = local.run(request={"line": {"name": "Kühler", "tasks": tasks}, "label": "夜班"})
    page.goto(f"{local.url}/#{job['id']}")
    enter(page, "Margin per unit, for the payback", "2,5")
    enter(page, "Currency", "EUR")
    expect(page.locator("#brief")).to_contain_text("2.5 shifts 144 more units at 2.5 EUR each")
    follow(page, "Station cards")
    page.get_by_label("Language").select_option("de")
    expect(page.locator("#cards")).to_contain_text("Geben Sie B bei 1 von 2 Teilen an S2 ab.")
    with page.expect_download() as download:
        press(page, "Download")
    assert "Freigegeben von" in download.value.path().read_text()
    assert download.value.suggested_filename.endswith("solve-cards.html")


def test_a_brigade_is_compared_by_its_own_figures(page, local):
    label = uuid.uuid4().hex
    for rule in ("cyclic", "bucket_brigade"):
        job = local.run("simulate", {"line": PAIR, "rules": [rule], "units": 500, "label": label})
    ids = [each["id"] for each in local.get("/v1/jobs", params={"label": label}).json()["jobs"]]
    page.goto(f"{local.url}/#compare/{'/'.join(ids)}")
    expect(row(page, "results", "Shared tasks")).to_have_text(["0", "1"])
    expect(row(page, "results", "Gain").first).to_contain_text("%")
    load = job["result"]["runs"][0]["stations"][0]["load"]
    expect(row(page, "loads", "S1").first).to_contain_text(f"{round(load, 2):g} s")


def test_all_jobs_are_listed_a_page_at_a_time_and_one_is_deleted(page, local):
    label = uuid.uuid4().hex
    ids = [local.submit("solve", {**SMALL_SOLVE, "label": label}) for _ in range(27)]
    follow(page, "Scenarios")
    enter(page, "With exactly this label", label)
    links = page.locator("#jobs a")
    expect(links).to_have_count(25)
    press(page, "Older")
    expect(links).to_have_count(2)
    expect(links.last).to_have_attribute("href", f"#{ids[0]}")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete").last.click()
    expect(links).to_have_count(1)
    assert local.get(f"/v1/jobs/{ids[0]}").status_code == 404
    enter(page, "Since", "2999-01-01")
    expect(page.locator("main")).to_contain_text("No scenario fits")


def test_a_comparison_names_the_edits_to_the_line(pump):
    first = run(pump)
    follow(pump, "Line")
    tab(pump, "Tasks")
    enter(pump, "Time of task 20", 18)
    tab(pump, "Stations")
    enter(pump, "Operators of station Pack", 2)
    tab(pump, "Improve")
    second = run(pump)
    pump.goto(f"{pump.url.partition('#')[0]}#compare/{first}/{second}")
    expect(pump.locator("#inputs th[scope=row]")).to_have_text(["Station Pack: Operators", "Task 20: Time"])
    expect(pump.locator("#inputs td")).to_have_text(["1", "2", "14", "18"])


def test_the_guides_steps_give_its_figures(page):
    text = " ".join((ROOT / "docs/guides/engineer.md").read_text().split())
    press(page, "Scooter (XLSX)")
    enter(page, "Demand (units)", 360)
    enter(page, "Working time (h)", 7.5)
    expect(page.locator("#balance")).to_contain_text("2 stations over the takt")
    drag(page, "100", "Cockpit")
    expect(page.locator("#cost b")).to_have_text("600")
    page.locator("[name=goal]").select_option("min_cost")
    first = run(page)
    follow(page, "Line")
    press(page, "Put all back")
    enter(page, "Demand (units)", 380)
    second = run(page)
    page.goto(f"{page.url.partition('#')[0]}#compare/{first}/{second}")
    expect(row(page, "results", "Shared tasks").first).to_have_text("2")
    times, costs = (row(page, "results", title).all_inner_texts() for title in ("Cycle time", "Cost"))
    assert [f"{time}, for {cost}" in text for time, cost in zip(times, costs, strict=True)] == [True, True]


def test_the_list_marks_broken_plans_gives_expiries_and_tells_labels_apart(page, local):
    name = uuid.uuid4().hex
    open_line(page, {**line_of({"A": 30, "B": 20}, {"C": 30}, B={"predecessors": ["A"]}), "name": name})
    page.locator("[name=goal]").select_option("given_plan")
    drag(page, "A", "S2")
    for _ in range(2):
        job_id = run(page)
        follow(page, "Line")
    follow(page, "Scenarios")
    rows = page.locator("#jobs tr", has_text=name)
    expect(rows.locator(".mark")).to_have_text(["breaks 1 rule"] * 2)
    label = "The board as it is, 1 change by hand"
    assert [each.input_value() for each in rows.locator(".label").all()] == [f"{label} (2)", label]
    [job] = local.jobs(expiry="true", limit=1)
    assert job["id"] == job_id
    assert datetime.fromisoformat(job["expires_at"]) - datetime.fromisoformat(
        job["finished_at"]
    ) == timedelta(days=7)
    expect(rows.first.locator("td").nth(8)).to_contain_text(job["expires_at"][:4])
    rows.first.get_by_label("Keep").check()
    expect(rows.first.locator("td").nth(8)).to_have_text("never")


def test_back_leads_from_a_point_to_its_frontier_which_the_point_outlives(pump, local):
    pump.locator("[name=goal]").select_option("frontier")
    frontier = run(pump)
    for _ in range(2):
        address = pump.url
        pump.locator("#report .show-plan").first.click()
        expect(pump).not_to_have_url(address)
        expect(pump.locator("#report")).to_be_visible()
    point = pump.url
    pump.go_back()
    expect(pump).to_have_url(re.compile(f"#{frontier}$"))
    expect(pump.get_by_label("Label", exact=True)).to_have_value(re.compile("Every trade-off"))
    assert local.call("DELETE", f"/v1/jobs/{frontier}").status_code == 204
    pump.goto(point)
    expect(pump.get_by_label("Label", exact=True)).to_have_value(re.compile("Least cost"))


def test_most_profit_from_the_board_is_one_job_and_shows_its_profit(pump, local):
    drag(pump, "60", "Close")
    enter(pump, "Working time (h)", 100)
    pump.locator("[name=goal]").select_option("max_profit")
    enter(pump, "Margin per unit", 5)
    profit = local.job(run(pump))["result"]["plan"]["profit"]
    expect(pump.locator("#report")).to_contain_text(f"{int(profit):,}")
