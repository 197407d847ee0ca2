"""The board's keys and marks, the precedence diagram, categories, and the replay."""

import pytest
from playwright.sync_api import expect

from tests.design.helpers import line_of
from tests.service.browser import (
    assert_accessible,
    board,
    cell,
    drag,
    enter,
    follow,
    keys,
    open_line,
    press,
    run,
    state,
    tab,
    task,
    until_checked,
    visit,
)
from tests.service.page.test_page_scenarios import WASHER

OPPOSITES = [
    ("s", "s"),
    ("p", "p"),
    ("Shift+ArrowRight", "Shift+ArrowLeft"),
    ("Shift+ArrowLeft", "Shift+ArrowRight"),
]


@pytest.mark.parametrize("name", ["50", "60", "70", "90"])
def test_a_key_and_its_opposite_restore_the_board(scooter, name):
    before = state(scooter)
    task(scooter, name).focus()
    for key, opposite in OPPOSITES:
        keys(scooter, key)
        assert state(scooter) != before
        keys(scooter, opposite)
        assert state(scooter) == before, key


def test_a_share_ends_where_most_of_the_task_is(scooter):
    task(scooter, "40").click()
    keys(scooter, "s")
    enter(scooter, "Units here (%)", "12,5")
    scooter.get_by_label("Share with").select_option(label="nobody")
    assert board(scooter)["Drive"] == ["40", "50", "60", "70"]


def test_a_new_name_reaches_the_form(page):
    workers = [{"id": "Ann", "station": "S1"}, {"id": "Bo", "station": "S2"}]
    line = line_of({"A": 30, "B": 20}, {"C": 30}) | {
        "workers": workers,
        "models": [{"id": "Big one", "demand": 1}],
    }
    open_line(
        page,
        {
            "line": line,
            "absent": ["Bo"],
            "closed_stations": ["S2"],
            "shared_tasks": ["B"],
            "sequence": [{"model": "Big one", "units": 5}],
        },
    )
    for table, label in {
        "Workers": "Name of worker Bo",
        "Stations": "Name of station S2",
        "Tasks": "Id of task B",
        "Models": "Name of model Big one",
    }.items():
        tab(page, table)
        enter(page, label, "New")
    assert (
        state(page)["question"].items()
        >= {"absent": ["New"], "closed_stations": ["New"], "shared_tasks": "New", "batches": "New 5"}.items()
    )


@pytest.mark.parametrize(
    ("button", "said"),
    [
        (
            "Add the station",
            "Station X added. No longer shared: task B, now wholly at S1. It has a new worker, W3.",
        ),
        (
            "Later: station S1",
            "Station S1 moved. No longer shared: task B, now wholly at S1. With it go its tasks and Ann.",
        ),
        (
            "Remove: station S2",
            "Its 1 task went to S1. No longer shared: task B, now wholly at S1. "
            "No longer among the workers: Bo.",
        ),
    ],
)
def test_a_change_of_stations_says_what_became_of_shares_and_workers(page, button, said):
    open_line(
        page,
        line_of({"A": 30, "B": 20}, {"C": 30})
        | {"workers": [{"id": "Ann", "station": "S1"}, {"id": "Bo", "station": "S2"}]},
    )
    task(page, "B").click()
    keys(page, "s")
    tab(page, "Stations")
    enter(page, "New station's name", "X")
    page.get_by_label("Its place").select_option(label="before S2")
    press(page, button)
    expect(page.locator("#notice")).to_contain_text(said)


def test_a_board_out_of_order_cannot_become_the_line(scooter):
    drag(scooter, "20", "Drive")
    before = state(scooter)
    press(scooter, "Make this the line as it stands")
    expect(scooter.locator("#notice")).to_contain_text("Task 30 would come before task 20")
    assert state(scooter) == before


def test_loads_look_pending_and_recover_with_the_key(browser, keyed_service):
    key = keyed_service.plant("pending").key
    with visit(browser, keyed_service.url) as page:
        page.get_by_label("Key", exact=True).fill(key)
        press(page, "Use this key")
        press(page, "Pump")
        until_checked(page)
        held = []
        page.route("**/v1/lines/check", lambda route: held.append(route), times=1)
        page.evaluate("sessionStorage.setItem('lineshare-key', 'revoked')")
        with page.expect_request("**/v1/lines/check"):
            drag(page, "30", "Rotor")
        for figure in (page.locator("#cycle b"), page.locator(".load").first):
            expect(figure).to_have_css("font-style", "italic")
        held[0].continue_()
        expect(page.locator("#key-dialog")).to_be_visible()
        keys(page, "Escape")
        press(page, "Give the key")
        page.get_by_label("Key", exact=True).fill(key)
        press(page, "Use this key")
        expect(page.locator("#cycle b")).to_have_text("56")
        expect(page.locator("#cycle b")).to_have_css("font-style", "normal")


def test_a_small_screen_shows_the_bottleneck_and_all_45_names(browser, open_service):
    with visit(browser, open_service.url, viewport={"width": 1280, "height": 800}) as page:
        page.set_input_files("#file", WASHER)
        until_checked(page)
        expect(page.locator(".column.peak").first).to_contain_text("Bottleneck")
        names = page.locator(".bar-name")
        expect(names).to_have_count(45)
        for name in (names.first, names.last, page.locator(".column .name").first):
            expect(name).to_be_in_viewport(ratio=1)


def test_links_are_added_and_removed_in_the_diagram(scooter):
    def predecessors(name):
        return next(each for each in state(scooter)["work"]["line"]["tasks"] if each["id"] == name)[
            "predecessors"
        ]

    def node(name):
        return scooter.locator(f'[data-node="{name}"]')

    press(scooter, "Precedence diagram")
    expect(scooter.locator("#diagram g")).to_have_count(21)
    colours = [
        node(name).evaluate("node => getComputedStyle(node).backgroundColor") for name in ("10", "40", "50")
    ]
    assert colours[0] == colours[1] != colours[2]
    node("40").drag_to(node("30"))
    assert predecessors("30") == ["20", "40"]
    node("30").drag_to(node("10"))
    expect(scooter.locator("#notice")).to_contain_text("would close a circle")
    link = scooter.locator('#diagram g[data-from="10"][data-to="20"] .reach').bounding_box()
    scooter.mouse.click(link["x"] + link["width"] / 2, link["y"] + link["height"] / 2)
    press(scooter, "Remove this link")
    assert predecessors("20") == []

    node("60").click()
    enter(scooter, "Also waits for", "10, 20")
    press(scooter, "Remove the link from 50 to 60")
    assert predecessors("60") == ["10", "20"]
    until_checked(scooter)
    assert_accessible(scooter)


def test_categories_colour_the_bars_and_split_each_load(page):
    page.get_by_label("Or paste cells").fill(
        "Task\tTime (s)\tStation\tVA/NVA\nA\t30\tS1\tVA\nB\t10\tS1\tNVA\nC\t30\tS2\tNNVA"
    )
    press(page, "Read cells")
    until_checked(page)
    expect(page.locator(".split").first).to_have_accessible_name("Value added 75%, Waste 25%")
    assert (
        len({task(page, name).evaluate("bar => getComputedStyle(bar).backgroundColor") for name in "ABC"})
        == 3
    )
    tab(page, "Tasks")
    cell(page, "Category of task B").select_option(label="Necessary")
    expect(page.locator(".legend")).to_contain_text("Necessary 57.1%")
    until_checked(page)
    assert_accessible(page)


@pytest.mark.parametrize("kind", ["Simulate", "Recommend"])
def test_a_replay_shows_units_kept_and_passed_and_leaves_no_job(page, local, kind):
    open_line(page, line_of({"A": 30, "B": 20}, {"C": 30}))
    page.get_by_role("radio", name=kind).check()
    page.get_by_text("More options").click()
    enter(page, "Units per replication", 500)
    run(page)
    jobs = len(local.jobs())
    follow(page, "Replay")
    expect(page.locator("#floor")).to_contain_text("Keeps B")
    expect(page.locator("#floor")).to_contain_text("Also does B")
    page.get_by_label("Time").fill("360")
    kept, passed = (int(word.strip(",")) for word in page.locator(".desk > small").inner_text().split()[1::2])
    assert min(kept, passed) > 8
    assert kept + passed == pytest.approx(30, abs=6)
    assert_accessible(page)
    page.get_by_label("Run to replay").select_option(index=0)
    expect(page.locator("#floor .unit").first).to_be_visible()
    expect(page.locator(".desk > small")).to_have_count(0)
    assert len(local.jobs()) == jobs


def test_long_names_that_begin_alike_are_told_apart(page):
    names = [f"Final assembly underbody left side {n:02}" for n in range(1, 13)]
    open_line(page, {"tasks": [{"id": n, "time": 10 + n, "station": name} for n, name in enumerate(names)]})
    expect(page.locator(".bar-name")).to_have_text([f"…{n:02}" for n in range(1, 13)])
    expect(page.locator("#cycle")).to_contain_text("set by …12")
