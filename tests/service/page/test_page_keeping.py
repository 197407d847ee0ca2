"""What is saved comes back the same, and each tab keeps its own."""

import json

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.service.browser import (
    board,
    cell,
    enter,
    follow,
    keys,
    open_line,
    press,
    saved,
    saved_json,
    state,
    tab,
    task,
    visit,
)
from tests.service.stack import ROOT


def reopen(page, file):
    with page.expect_response("**/v1/lines/check"):
        page.set_input_files("#file", file)


@pytest.mark.parametrize("button", ["Save JSON", "Save workbook"])
def test_a_plan_with_its_crews_takt_and_question_comes_back(page, button):
    press(page, "Shirt bulletin (XLSX)")
    page.locator("[name=goal]").select_option("min_operators")
    enter(page, "Demand (units)", 500)
    enter(page, "Working time (h)", 7.3)
    page.get_by_text("More options").click()
    enter(page, "Time limit (s)", 1)
    press(page, "Run")
    press(page, "Edit on the board")
    expect(page.locator("#board")).to_have_attribute("aria-busy", "false")
    page.get_by_role("group", name="Absent today").get_by_role("checkbox").first.check()
    before, arranged = state(page), board(page)
    reopen(page, saved(page, button))
    after = state(page)
    assert board(page) == arranged
    assert after["question"] == {name: value for name, value in before["question"].items() if value}
    assert [after["work"][part] for part in ("takt", "staff", "places")] == [
        before["work"][part] for part in ("takt", "staff", "places")
    ]
    expect(page.locator("#notice.refused")).to_have_count(0)


def test_a_workbook_that_was_edited_keeps_what_still_fits(pump, tmp_path):
    task(pump, "60").click()
    keys(pump, "s")
    task(pump, "110").click()
    keys(pump, "Shift+ArrowLeft")
    enter(pump, "Takt (s)", 50)
    book = openpyxl.load_workbook(saved(pump, "Save workbook").open("rb"))
    book["Tasks"].delete_rows(book["Tasks"].max_row)
    next(row for row in book["Line"] if row[0].value == "Takt time (s)")[1].value = 45
    book.save(tmp_path / "edited.xlsx")
    reopen(pump, tmp_path / "edited.xlsx")
    expect(pump.locator("#notice")).to_contain_text("which is left out: 110")
    expect(cell(pump, "Takt (s)")).to_have_value("45")
    expect(pump.locator("#cost")).to_contain_text("0 moved, 1 shared")


def test_an_unfinished_line_opens_with_its_faults(scooter):
    enter(scooter, "Predecessors of task 20", "999")
    before = state(scooter)
    reopen(scooter, saved(scooter))
    assert state(scooter) == before
    expect(scooter.locator("#findings")).to_contain_text("999")


def test_a_request_that_was_changed_in_its_file_is_not_overruled_in_silence(pump):
    enter(pump, "Budget", 100)
    open_line(pump, saved_json(pump) | {"budget": 900})
    expect(pump.locator("#notice")).to_contain_text("differs from its “board”")


@pytest.mark.parametrize(
    "sample", sorted((ROOT / "tests/service/page/drafts").glob("*.json")), ids=lambda path: path.stem
)
def test_the_draft_of_each_format_opens(page, sample):
    draft = json.loads(sample.read_text())
    page.evaluate(
        "draft => localStorage.setItem(`lineshare:/:draft:${draft.id}`, JSON.stringify(draft))", draft
    )
    page.reload()
    expect(page.locator(".column .load")).to_have_text(["40", "40"])
    enter(page, "Budget", 5)
    assert state(page) == {"work": draft["work"], "question": draft["question"] | {"budget": "5"}}


def test_tabs_keep_their_own_line_and_history(browser, open_service):
    with browser.new_context() as shared, visit(shared, open_service.url) as one:
        press(one, "Pump")
        enter(one, "Takt (s)", 50)
        with visit(shared, open_service.url) as other:
            enter(other, "Takt (s)", 60)
            enter(one, "Takt (s)", 55)
            for page, now, undone in ((one, "55", "50"), (other, "60", "50")):
                page.reload()
                expect(cell(page, "Takt (s)")).to_have_value(now)
                press(page, "Undo")
                expect(cell(page, "Takt (s)")).to_have_value(undone)
            follow(other, "Open")
            expect(other.locator("#drafts tr")).to_have_count(2)
            press(other, "Desk lamp")
            tab(other, "Tasks")
        one.reload()
        expect(one.locator("#title")).to_have_text("Circulation pump")
