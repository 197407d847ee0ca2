"""The tables work as a spreadsheet does, and change no figure behind the user's back."""

import pytest
from playwright.sync_api import expect

from tests.service.browser import assert_accessible, cell, enter, keys, paste_cells, press, run, state, tab


def column(page, field, count=4):
    return [task.get(field) for task in state(page)["work"]["line"]["tasks"][:count]]


@pytest.mark.parametrize("label", ["Time", "Station", "Shareable"])
def test_arrows_move_and_change_nothing(scooter, label):
    before = state(scooter)
    cell(scooter, f"{label} of task 20").focus()
    keys(scooter, "ArrowDown", "ArrowDown", "ArrowDown", "ArrowRight", "ArrowUp", "ArrowLeft")
    expect(cell(scooter, f"{label} of task 40")).to_be_focused()
    assert state(scooter) == before


def test_typing_replaces_enter_goes_down_and_escape_reverts(scooter):
    cell(scooter, "Time of task 10").click()
    keys(scooter, ["15"], "Enter", ["33"], "Enter", ["28"], "Enter", ["99"], "Escape", "Tab")
    assert column(scooter, "time") == [15, 33, 28, 16]
    keys(scooter, ["dr"], "Enter", ["Nowhere"], "Enter", "Shift+Tab", "F2", "ArrowLeft", ["0"], "Enter")
    assert column(scooter, "station", 5) == ["Frame", "Frame", "Frame", "Drive", "Drive"]
    assert column(scooter, "time", 6)[5] == 202
    expect(scooter.locator("#tasks .reason")).to_have_text(
        "“Nowhere” is not in the list. Nothing was changed."
    )
    assert_accessible(scooter)


def test_a_block_is_pasted_copied_and_filled_down_each_as_one_step(scooter):
    cell(scooter, "Time of task 10").click()
    paste_cells(scooter, "15\r\n33,5\r\n1:05\r\n")
    assert column(scooter, "time") == [15, 33.5, 65, 16]
    keys(scooter, "Shift+ArrowDown", "Shift+ArrowLeft", "Control+c")
    assert (
        scooter.evaluate("navigator.clipboard.readText()")
        == "Clamp frame in stand\t15\nPress in headset\t33.5\n"
    )
    cell(scooter, "Time of task 20").click()
    cell(scooter, "Time of task 40").click(modifiers=["Shift"])
    keys(scooter, "Control+d")
    assert column(scooter, "time") == [15, 33.5, 33.5, 33.5]
    keys(scooter, "Control+z")
    assert column(scooter, "time") == [15, 33.5, 65, 16]
    keys(scooter, "Control+z")
    assert column(scooter, "time") == [14, 32, 27, 16]


@pytest.mark.parametrize(
    ("task", "cells", "words"),
    [
        ("10", "1\nsoon\n3", "Time of task 20: “soon” is not a number"),
        ("150", "1\n2", "1 row more than the table"),
    ],
)
def test_a_block_that_does_not_fit_is_refused_whole(scooter, task, cells, words):
    before = state(scooter)
    cell(scooter, f"Time of task {task}").click()
    paste_cells(scooter, cells)
    expect(scooter.locator("#tasks .reason")).to_contain_text(words)
    assert state(scooter) == before


def test_rows_that_are_pasted_with_their_ids_are_added(scooter):
    cell(scooter, "Id of task 150").click()
    paste_cells(scooter, '150\tBox\t24\n160\t"Say ""go""\nand wave"\t5')
    assert state(scooter)["work"]["line"]["tasks"][-1] == {
        "id": "160",
        "name": 'Say "go" and wave',
        "time": 5,
        "station": "Test and pack",
    }


def test_every_field_reads_numbers_as_the_import_does_or_refuses_them(scooter, local):
    for label, typed, read in [
        ("Working time (h)", "7,5", "7.5"),
        ("Working time (h)", "7:15", "7.25"),
        ("Demand (units)", "1 200", "1200"),
        ("Demand (units)", "1,300", "1200"),
        ("Demand (units)", "1.300", "1200"),
        ("Time of task 20", "12,5", "12.5"),
        ("Time of task 20", "1:05", "65"),
        ("Time of task 20", "1.5 min", "90"),
        ("Time of task 20", "12.345", "12.345"),
        ("Time of task 20", "1:75", "12.345"),
        ("Share cost of task 20", "€1.234,50", "1234.5"),
        ("Share cost of task 20", "5.000", "1234.5"),
        ("Variation (cv) of task 20", "20%", "0.2"),
    ]:
        enter(scooter, label, typed)
        expect(cell(scooter, label)).to_have_value(read, timeout=5000)
    cell(scooter, "Demand (units)").click()
    paste_cells(scooter, "15\n330")
    expect(cell(scooter, "Demand (units)")).to_have_value("1200")
    tab(scooter, "Improve")
    enter(scooter, "Budget", "1,500")
    expect(scooter.locator("#question .reason")).to_contain_text("Write 1500 or 1.5.")
    enter(scooter, "Budget", "750,5")
    assert local.get(f"/v1/jobs/{run(scooter)}/request").json()["budget"] == 750.5


def test_a_row_stays_under_the_hands_when_it_is_renamed(scooter):
    tab(scooter, "Equipment")
    for name, price in (("Press", "5000"), ("Crimper", "300")):
        press(scooter, "Add equipment")
        keys(scooter, [name], "Tab", [price], "Enter")
    assert state(scooter)["work"]["line"]["equipment"] == [
        {"id": "Press", "cost": 5000},
        {"id": "Crimper", "cost": 300},
    ]
    scooter.get_by_label("Search tasks").fill("fit")
    tab(scooter, "Tasks")
    cell(scooter, "Name of task 30").click()
    keys(scooter, ["Fork"], "Tab", ["5"], "Enter")
    assert column(scooter, "time") == [14, 32, 5, 16]


def test_there_is_one_history_for_cells_the_takt_and_the_form(scooter):
    enter(scooter, "Demand (units)", 360)
    enter(scooter, "Working time (h)", 7.5)
    tab(scooter, "Improve")
    cell(scooter, "Budget").press_sequentially("900")
    before = state(scooter)
    tab(scooter, "Tasks")
    cell(scooter, "Time of task 10").click()
    keys(scooter, ["1"], "Enter", ["2"], "Enter", ["3"], *["Control+z"] * 3)
    assert state(scooter) == before
    keys(scooter, "Control+z")
    assert state(scooter) == {**before, "question": {}}
    expect(cell(scooter, "Working time (h)")).to_have_value("7.5")
    keys(scooter, ["4"], "Enter")
    assert column(scooter, "time") == [14, 32, 4, 16]


def test_a_double_click_acts_once(scooter, local):
    scooter.get_by_role("button", name="Remove: task 20").dblclick()
    assert column(scooter, "id") == ["10", "30", "40", "50"]
    tab(scooter, "Improve")
    run(scooter)
    before = len(local.jobs())
    simulate = scooter.get_by_role("button", name="Simulate this plan")
    simulate.evaluate("button => { button.click(); button.click() }")
    expect(scooter.locator("#report .runs")).to_be_visible()
    assert len(local.jobs()) == before + 1


def test_models_times_come_back_after_a_time_of_zero(page):
    press(page, "Coffee machines")
    tab(page, "Tasks")
    enter(page, "Time of task F", 0)
    expect(cell(page, "Time for Pro of task F")).to_have_value("0")
    page.reload()
    tab(page, "Tasks")
    enter(page, "Time of task F", 15.8)
    assert column(page, "model_times", 6)[5] == {"Basic": 0, "Milk": 30, "Pro": 34}


def test_a_fault_that_the_service_finds_stands_beside_its_cell(scooter):
    enter(scooter, "Predecessors of task 20", "10, 999")
    expect(cell(scooter, "Predecessors of task 20")).to_have_accessible_description(
        scooter.locator("#findings li").inner_text().removesuffix(" Show")
    )


def test_a_time_that_is_pasted_beside_its_models_times_counts_or_is_refused(page):
    press(page, "Coffee machines")
    tab(page, "Tasks")
    cell(page, "Time of task A").click()
    paste_cells(page, "20\t14\t14\t14")
    expect(cell(page, "Time for Pro of task A")).to_have_value("20")
    paste_cells(page, "30\t10\t10\t10")
    expect(page.locator("#notice")).to_contain_text("is given as 30, but the other cells make it 10")
    tab(page, "Models")
    press(page, "Remove: model Pro")
    expect(page.locator("#notice")).to_contain_text("task D from 26.8 to 24")


def test_a_box_takes_words_and_gives_back_the_figure_that_it_took(page):
    press(page, "Coffee machines")
    tab(page, "Equipment")
    cell(page, "Can be added of equipment crimper").focus()
    keys(page, ["no"], "Enter")
    expect(page.locator("#notice")).to_contain_text("price of crimper, 450, is gone")
    cell(page, "Can be added of equipment crimper").check()
    expect(cell(page, "Price of equipment crimper")).to_have_value("450")
    keys(page, ["Fit seal"], "Enter")
    expect(cell(page, "Can be added of equipment crimper")).to_be_checked()
