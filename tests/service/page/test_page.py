"""Opening a line, running each kind of job, keys and proxies."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.service.browser import assert_accessible, enter, follow, headline, paste, press, tab, visit
from tests.service.proxies import http_proxy
from tests.service.stack import ENDLESS, ROOT
from tests.tables.support import SAMPLES

CELLS = "Task\tTime (s)\tStation\n<img src=x onerror=boom()>\t30\tS1\nB\t20\tS1\nC\t30\tS2"


def test_from_a_spreadsheet_to_a_downloaded_report(page, tmp_path):
    page.set_input_files("#file", ROOT / "examples" / "scooter.xlsx")
    expect(page.locator("#reading")).to_contain_text("15 tasks at 5 stations, 354 s")
    expect(page.locator("#warnings")).to_contain_text("Row 19 was left out (a total)")
    page.locator("[name=goal]").select_option("frontier")
    press(page, "Run")
    expect(headline(page)).to_contain_text("cycle time 70.8 s, down from 89 s")

    page.locator("#report circle.point").nth(1).click()
    expect(headline(page)).to_contain_text("cycle time 82 s")
    with page.expect_download() as download:
        press(page, "Download report")
    assert "This plan: 82 s for 150" in download.value.path().read_text()
    with page.expect_download() as download:
        press(page, "Workbook")
    download.value.save_as(tmp_path / download.value.suggested_filename)
    book = openpyxl.load_workbook(tmp_path / "scooter-least-cost-for-82-s-solve.xlsx")
    assert book["Plan"]["D2"].value == "Clamp frame in stand"

    press(page, "Simulate this plan")
    expect(page.locator("#report .runs tbody tr")).to_have_count(4)
    expect(page.locator("#report #loads")).to_contain_text("After · largest load 82")


def test_by_keyboard_alone_and_with_markup_kept_as_text(page):
    def tab_to(selector):
        for _ in range(40):
            page.keyboard.press("Tab")
            if page.locator(f"{selector}:focus").count():
                return
        pytest.fail(f"Tab never reaches {selector}")

    tab_to("#cells")
    page.keyboard.insert_text(CELLS)
    tab_to("#paste button")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Pasted cells")).to_be_focused()
    tab_to(".heading .primary")
    page.keyboard.press("Enter")
    tab_to("#run")
    page.keyboard.press("Enter")
    expect(headline(page)).to_contain_text("cycle time 40 s")
    expect(page.locator("#report")).to_contain_text("<img src=x")
    assert page.locator("img").count() == 0
    tab_to("#frontier button")
    page.keyboard.press("Enter")
    expect(headline(page)).to_contain_text("stays at 50 s")


def test_an_ambiguous_file_asks_and_a_dropped_one_is_read(page):
    dropped = page.evaluate_handle(
        "text => { const d = new DataTransfer(); d.items.add(new File([text], 'odoo.csv')); return d }",
        (SAMPLES / "odoo_two_products.csv").read_text(),
    )
    page.dispatch_event("body", "drop", {"dataTransfer": dropped})
    expect(page.locator("#import-problem")).to_contain_text("holds 2 products")
    assert_accessible(page)
    press(page, "Table")
    expect(page.locator("#reading")).to_contain_text("3 tasks at 2 stations, 17 min")
    page.locator("#how").evaluate("details => details.open = true")
    page.get_by_text("Change the sheet, columns or unit").click()
    page.get_by_label("Time unit").select_option("s")
    press(page, "Read again")
    expect(page.locator("#reading")).to_contain_text("3 tasks at 2 stations, 17 s")


def test_advice_in_the_pages_labels_a_takt_on_request_and_the_template(page):
    paste(page, "Takt time (s)\t25\nTask\tStation\tSedan\tCoupe\nSeat\t1\t10\t30\nTrim\t2\t4\t6")
    expect(page.locator("#import-problem")).to_contain_text("option “Time column” picks one")
    press(page, "C,D")
    expect(page.locator("#warnings")).to_contain_text("option “Model mix”")
    expect(page.get_by_label("Takt (s)")).to_have_value("")
    press(page, "Use 25 s as the takt")
    expect(page.get_by_label("Takt (s)")).to_have_value("25")
    follow(page, "Open")
    with page.expect_download() as download:
        press(page, "Download a template with every field")
    page.set_input_files("#file", download.value.path())
    expect(page.locator("#reading")).to_contain_text("6 tasks at 3 stations")


def test_a_correction_is_used_and_a_faulty_one_is_marked(page):
    paste(page, CELLS)
    tab(page, "Tasks")
    enter(page, "Time of task B", -1)
    expect(page.locator("#findings")).to_contain_text("“Time” of Task B: Must be at least 0")
    tab(page, "Improve")
    press(page, "Run")
    page.locator("#job-problem").get_by_role("button", name="Show").click()
    time = page.get_by_label("Time of task B", exact=True)
    expect(time).to_be_focused()
    expect(time).to_have_attribute("aria-invalid", "true")
    assert_accessible(page)
    time.fill("40")
    tab(page, "Improve")
    press(page, "Run")
    expect(headline(page)).to_contain_text("cycle time 50 s, down from 70 s")


def test_an_example_is_recommended_for_and_reopened(page):
    press(page, "Pump")
    page.get_by_role("radio", name="Recommend").check()
    page.get_by_text("More options").click()
    page.get_by_label("Time limit").fill("2")
    press(page, "Run")
    expect(page.locator("#report")).to_contain_text("The design and its alternatives")
    found = headline(page).inner_text()

    assert_accessible(page)

    follow(page, "Open")
    press(page, "Desk lamp")
    expect(page.locator("#reading")).to_be_visible()
    follow(page, "Scenarios")
    follow(page, "Open Recommendation")
    expect(headline(page)).to_have_text(found)
    expect(page.locator("#stale")).to_be_visible()
    press(page, "Edit on the board")
    expect(page.locator("#title")).to_have_text("Circulation pump")
    expect(page.get_by_label("Time limit")).to_have_value("2")


def test_a_running_job_is_watched_and_cancelled(page, local):
    job_id = local.submit("simulate", ENDLESS)
    try:
        page.goto(f"{local.url}/#{job_id}")
        expect(page.locator("#state")).to_have_text(re.compile("under way"))
        assert_accessible(page)
        press(page, "Cancel")
        expect(page.locator("#working")).to_be_hidden()
        assert local.job(job_id)["status"] == "cancelled"
    finally:
        local.cancel(job_id)


def test_the_key_is_asked_for_until_it_is_right(browser, keyed_service):
    with visit(browser, keyed_service.url) as page:
        page.get_by_label("Key", exact=True).fill("wrong")
        press(page, "Use this key")
        expect(page.locator("#key-problem")).to_contain_text("unknown")
        assert_accessible(page)
        page.get_by_label("Key", exact=True).fill(keyed_service.plant("page").key)
        press(page, "Use this key")
        press(page, "Pump")
        press(page, "Run")
        expect(headline(page)).to_contain_text("cycle time 44 s")


def test_the_page_and_the_docs_work_behind_a_proxy_with_a_path_prefix(browser, keyed_service):
    key = keyed_service.plant("prefixed").key
    with http_proxy(keyed_service.port, "/tools/lineshare") as proxy:
        url = f"http://127.0.0.1:{proxy.port}/tools/lineshare/"
        with visit(browser, url) as page:
            page.get_by_label("Key", exact=True).fill(key)
            press(page, "Use this key")
            press(page, "Pump")
            press(page, "Run")
            expect(headline(page)).to_contain_text("cycle time 44 s")
            follow(page, "Station cards")
            expect(page.locator("#cards")).to_contain_text("Seat housing")

            page.get_by_role("link", name="API").click()
            page.get_by_text("Whether this API process is alive.").click()
            press(page, "Try it out")
            with page.expect_response(f"{url}healthz") as answer:
                press(page, "Execute")
            assert answer.value.ok


def test_a_line_without_stations_is_balanced_and_a_searched_frontier_stays(page):
    page.set_input_files("#file", SAMPLES / "apron_bulletin.csv")
    page.get_by_label("Number of stations").fill("3")
    page.locator("[name=goal]").select_option("frontier")
    press(page, "Run")
    expect(headline(page)).to_contain_text("3 stations reach a cycle time of 0.8333 min")
    points = page.locator("#report #frontier tbody tr")
    count = points.count()
    points.first.get_by_role("button").click()
    expect(points.first).to_contain_text("this plan")
    assert points.count() == count
    press(page, "Simulate this plan")
    expect(headline(page)).to_contain_text("In simulation")
    assert_accessible(page)
    press(page, "Edit on the board")
    expect(page.locator("#reading")).to_contain_text("5 tasks at 3 stations")
    expect(page.locator("#unplaced")).to_be_hidden()
