"""From an event log, through its preview, to the fitted line on the board."""

from playwright.sync_api import expect

from benchmarks.floor import EXAMPLES, on_the_clock
from tests.fitting.support import events
from tests.service.browser import assert_accessible, follow, press, saved_json


def test_a_log_is_fitted_to_the_line_on_the_board_and_opens_there(scooter):
    page = scooter
    follow(page, "Log")
    page.set_input_files("#log", EXAMPLES / "scooter_log.csv.gz")
    expect(page.get_by_label("The role of column Serial number")).to_have_value("unit", timeout=30_000)
    assert_accessible(page)
    press(page, "Fit")
    expect(page.get_by_role("heading", name="The study against the log")).to_be_visible(timeout=120_000)
    assert_accessible(page)
    press(page, "Open the fitted line on the board")
    expect(page.locator(".stack .handling").first).to_be_visible()
    line = saved_json(page)["line"]
    assert (line["tasks"][0]["id"], line["stations"][0]["transfer_time"] > 0) == ("10", True)


def test_what_cannot_be_told_is_asked_and_a_role_can_be_corrected(page):
    rows = (f"{e.unit},<b>{e.station},{on_the_clock(e.time)}\n" for e in events(300) if e.event == "finish")
    follow(page, "Log")
    page.set_input_files(
        "#log",
        {
            "name": "scans.csv",
            "mimeType": "text/csv",
            "buffer": "".join(["Nr,Station,Time\n", *rows]).encode(),
        },
    )
    expect(page.locator("#log-problem")).to_contain_text("serial number", timeout=30_000)
    page.get_by_label("The role of column Nr").select_option("unit")
    press(page, "finish")
    press(page, "Fit")
    expect(page.get_by_role("heading", level=1, name="The bottleneck is <b>S3")).to_be_visible(
        timeout=120_000
    )
