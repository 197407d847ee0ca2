"""A number that a schema declares has its control on the page, and is sent."""

import pytest
from playwright.sync_api import expect

from lineshare.formats.line import LineSchema, StationSchema, TaskSchema
from lineshare.formats.restrictions import RestrictionsSchema
from lineshare.importing.captions import captions
from lineshare.importing.options import ImportOptionsSchema
from tests.figures import BARE_LINE, LIMIT_VALUES, OF_A_LINE, OF_A_STATION, OF_A_TASK, assert_full
from tests.service.browser import enter, open_line, paste, press, saved_json, tab, until_checked


def labelled(schema, name):
    caption = captions(schema)[name]
    unit = "s" if caption.is_time else caption.unit
    return f"{caption.label} ({unit})" if unit else caption.label


def test_every_figure_of_a_line_is_edited_and_outlasts_a_reload(page):
    open_line(page, BARE_LINE)
    for title, schema, values, owner in (
        ("Tasks", TaskSchema, OF_A_TASK, "task A"),
        ("Stations", StationSchema, OF_A_STATION, "station S1"),
    ):
        tab(page, title)
        for name, value in values.items():
            expect(page.get_by_role("columnheader", name=labelled(schema, name), exact=True)).to_be_visible()
            enter(page, f"{captions(schema)[name].label} of {owner}", value)
    tab(page, "General")
    for name, value in OF_A_LINE.items():
        enter(page, labelled(LineSchema, name), value)
    page.reload()
    until_checked(page)
    assert_full(saved_json(page))


@pytest.mark.parametrize("kind", ["Plan", "Recommend"])
def test_every_limit_is_sent_with_the_check_and_the_job(page, kind):
    open_line(page, BARE_LINE)
    page.get_by_role("radio", name=kind).first.check()
    page.get_by_text("More options").click()
    with page.expect_request(
        lambda call: call.url.endswith("/check") and call.post_data_json.items() >= LIMIT_VALUES.items()
    ):
        for name, value in LIMIT_VALUES.items():
            enter(page, labelled(RestrictionsSchema, name), value)
    # The request is all that counts here, so no search is started.
    page.route("**/v1/jobs/*", lambda route: route.abort())
    with page.expect_request(lambda call: call.method == "POST" and "/check" not in call.url) as sent:
        press(page, "Run")
    assert sent.value.post_data_json.items() >= LIMIT_VALUES.items()


def test_every_option_of_the_import_has_a_control(page):
    paste(page, "Nothing to read")
    page.locator("#options").wait_for(state="attached")
    names = page.locator("#options [name]").evaluate_all("controls => controls.map(({ name }) => name)")
    assert set(names) == set(ImportOptionsSchema().fields)
