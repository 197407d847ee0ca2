"""Bringing a table to its line on the sheet, with the mouse alone."""

import pytest
from playwright.sync_api import expect

from tests.service.browser import assert_accessible, press
from tests.tables.test_kinds import EXPECTED, KINDS

# A button's name, or a select's id and its choice, which takes two clicks.
STEPS = {
    "blank_form_hidden_data.xlsx": ["Archive"],
    "cells_offered_as_headers.xlsx": ["Duur", ("role-C", "station")],
    "cycle_holds_times.csv": ["Cycle"],
    "days.csv": ["24"],
    "laps_with_average.xlsx": ["mm:ss"],
    "log_one_single.csv": [("repeated_rows", "mean")],
    "man_hours_slash.csv": ["Затраты труда, чел/час"],
    "predecessor_upstream.csv": ["Leave out those links"],
    "resource_rows.csv": ["longest"],
    "routing_by_itemcode.csv": ["K100"],
    "sheet_per_model.xlsx": ["Small"],
    "spaces_and_commas.txt": [
        "There are no headers",
        ("role-C", "time"),
        ("role-A", "id"),
        ("role-B", "predecessors"),
    ],
    "two_lines_same_ids.xlsx": ["Line 1"],
    "unknown_headers.xlsx": [("role-E", "time"), ("role-B", "station"), ("role-F", "frequency")],
}
WEEK = "Wat,Plek,Duur\nFit,P1,2\nWire,P2,soon\nBox,P2,4\n"


def take(page, step):
    with page.expect_response("**/v1/lines/import*") as answered:
        if isinstance(step, str):
            page.get_by_role("button", name=step, exact=True).click()
        else:
            page.locator(f"#{step[0]}").select_option(step[1])
    expect(page.locator("[aria-busy=true]")).to_have_count(0)
    return answered.value.json()


@pytest.mark.parametrize("name", STEPS)
def test_a_table_that_needs_a_choice_comes_to_its_line_in_ten_clicks(page, name):
    page.set_input_files("#file", KINDS / name)
    page.locator("#sheet").wait_for()
    line = [take(page, step) for step in STEPS[name]][-1]["line"]
    expected, tasks = EXPECTED[name].get("retry", EXPECTED[name]), line["tasks"]
    found = {
        "tasks": len(tasks),
        "seconds": sum(task["time"] for task in tasks) * {"s": 1, "min": 60, "h": 3600}[line["time_unit"]],
        "stations": len(line["stations"]),
        "arcs": sum(len(task.get("predecessors", ())) for task in tasks),
    }
    assert found == pytest.approx({figure: expected.get(figure, 0) for figure in found})
    assert sum(1 if isinstance(step, str) else 2 for step in STEPS[name]) <= 10
    expect(page.locator("#read")).to_contain_text(f"{len(tasks)} tasks")


def test_faults_are_marked_and_the_mapping_outlasts_a_reload_and_the_file(page, tmp_path):
    path = tmp_path / "week.csv"
    path.write_text(WEEK)
    page.set_input_files("#file", path)
    page.locator("#sheet").wait_for()
    take(page, ("role-C", "time"))
    expect(page.locator("#sheet td.faulty")).to_have_text("soon“soon” is not a number.")
    assert_accessible(page)
    take(page, "Strike row 3")
    take(page, ("unit-C", "min"))
    expect(page.locator("#read")).to_contain_text("2 tasks with 6 min of work")

    page.reload()
    expect(page.locator("#warnings")).to_contain_text("Row 3 was left out")
    page.locator("#role-B").select_option("station")
    expect(page.locator("#import-problem")).to_contain_text("Choose it again")
    page.set_input_files("#file", path)
    expect(page.locator("#reading")).to_contain_text("2 tasks at 2 stations, 6 min")

    path.write_text(WEEK.replace("Box,P2,4", "Box,P3,5\nWrap,P4,1"))
    page.locator("#unit-C").select_option("h")
    expect(page.locator("#import-problem")).to_contain_text("has changed")
    page.set_input_files("#file", {"name": "next.csv", "mimeType": "text/csv", "buffer": path.read_bytes()})
    expect(page.locator("#reading")).to_contain_text("3 tasks at 3 stations, 8 min")
    press(page, "Forget my choices")
    expect(page.locator("#import-problem")).to_contain_text("No column of task times")
