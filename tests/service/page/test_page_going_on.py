"""A job goes on from the board: its request has the line as it stands, and the board's changes as edits."""

import random

import pytest
from playwright.sync_api import expect

from lineshare.formats.schema import load
from lineshare.formats.solve import SolveRequestSchema
from tests.service.browser import board, drag, enter, follow, headline, open_line, press, run, task

LINE = {
    "stations": [{"id": "S1"}, {"id": "S2"}, {"id": "S3"}],
    "tasks": [
        {"id": name, "time": time, "station": f"S{1 + number // 3}", "predecessors": []}
        for number, (name, time) in enumerate(
            zip("ABCDEFGHI", (20, 20, 20, 10, 10, 10, 5, 5, 5), strict=True)
        )
    ],
}


def sent(local, job_id):
    return local.get(f"/v1/jobs/{job_id}/request").json()


def shares(job, task_id):
    stations = job["result"]["plan"]["stations"]
    return {s["id"]: t["share"] for s in stations for t in s["tasks"] if t["id"] == task_id}


def pins(page):
    return set(page.locator(".task.pinned").evaluate_all("all => all.map(task => task.dataset.task)"))


def choose(page, **choices):
    for name, choice in choices.items():
        page.locator(f"[name={name}]").select_option(choice)


def move_and_share(pump):
    drag(pump, "90", "Pack")
    task(pump, "30").click()
    pump.get_by_label("Share with").select_option(label="Rotor")
    enter(pump, "Units here (%)", 30)


def assert_held(pump, local, job_id):
    job, request = local.job(job_id), sent(local, job_id)
    assert request["edits"] == [
        {"task": "30", "station": "Body", "share": 0.3},
        {"task": "90", "station": "Pack"},
    ]
    assert {each["id"]: each["station"] for each in request["line"]["tasks"]}["90"] == "Close"
    assert shares(job, "90") == {"Pack": 1}
    assert shares(job, "30") == pytest.approx({"Body": 0.3, "Rotor": 0.7})
    expect(pump.locator("#report #changes")).to_contain_text("(task 90) · from Close")
    press(pump, "Edit on the board")
    expect(pump.locator("#board")).to_be_visible()
    assert pins(pump) == {"30", "90"}


@pytest.mark.parametrize(
    "choices",
    [{"layout": "resequence"}, {"goal": "min_cost", "layout": "rebalance"}, {"goal": "min_stations"}],
    ids=lambda choices: " ".join(choices.values()),
)
def test_a_move_and_a_share_hold_in_every_layout(pump, local, choices):
    move_and_share(pump)
    enter(pump, "Takt (s)", 50)
    choose(pump, **choices)
    assert_held(pump, local, run(pump))


def test_the_frontier_and_its_points_go_on_from_the_board(pump, local):
    move_and_share(pump)
    choose(pump, goal="frontier")
    frontier = run(pump)
    assert local.job(frontier)["result"]["frontier"][0]["cost"] == 750
    pump.locator("#report [data-cycle-time]").last.click()
    expect(pump.get_by_label("Label", exact=True)).to_have_value("Least cost for 47 s")
    assert_held(pump, local, pump.url.partition("#")[2].partition("/")[0])


def test_recommend_goes_on_from_the_board(pump, local):
    move_and_share(pump)
    pump.get_by_role("radio", name="Recommend").check()
    pump.get_by_text("More options").click()
    enter(pump, "Time limit (s)", 2)
    enter(pump, "Units per replication", 300)
    assert_held(pump, local, run(pump))


def test_a_new_order_is_one_edit_and_is_among_the_changes(page, local):
    open_line(page, LINE)
    drag(page, "C", "S1")
    expect(page.locator("#basis")).to_contain_text("Goes on from the board")
    enter(page, "Budget", 0)
    assert sent(local, run(page))["edits"] == [{"task": "C", "before": "A", "fixed": False}]
    expect(page.locator("#report #changes")).to_contain_text("Reorder the tasks to C, A, B")


def test_a_plans_operators_are_edits_unless_they_are_chosen_anew(pump, local):
    enter(pump, "Takt (s)", 30)
    choose(pump, goal="min_operators")
    stations = local.job(run(pump))["result"]["plan"]["stations"]
    press(pump, "Edit on the board")
    assert not [edit for edit in sent(local, run(pump)).get("edits", ()) if "operators" in edit]
    follow(pump, "Line")
    choose(pump, goal="min_cycle_time")
    assert [edit for edit in sent(local, run(pump))["edits"] if "operators" in edit] == [
        {"station": s["id"], "operators": s["operators"]} for s in stations if s["operators"] > 1
    ]
    expect(pump.locator("#report #changes")).to_contain_text("instead of 1")


def test_a_station_that_the_board_leaves_out_is_closed(page, local):
    stations = [{"id": s, "tasks": [{"id": t} for t in own]} for s, own in (("S1", "ABC"), ("S3", "DEFGHI"))]
    open_line(page, {"line": LINE, "goal": "given_plan", "plan": {"stations": stations}})
    request = sent(local, run(page))
    assert (request["closed_stations"], request["layout"]) == (["S2"], "rebalance")
    expect(page.locator("#report #changes")).to_contain_text("Close the station")


def test_a_requests_edits_open_on_the_board(page):
    edits = [
        {"task": "A", "station": "S2", "after": "D"},
        {"task": "I", "before": "F", "fixed": False},
        {"task": "B", "station": "S1", "share": 0.25},
        {"station": "S3", "operators": 2},
    ]
    open_line(page, {"line": LINE, "edits": edits})
    expect(page.locator(".column .load")).to_have_text(["25", "70", "5"])
    assert board(page) == {"S1": list("CB"), "S2": list("BDAEIF"), "S3": list("GH")}
    assert pins(page) == {"A", "B"}


@pytest.mark.parametrize("layout", ["keep", "rebalance"])
def test_the_edits_of_any_board_give_that_board(page, layout):
    draw, works = random.Random(1), []
    for _ in range(200):
        places = [
            {"id": each["id"], "station": station, "pinned": draw.random() < 0.3}
            for each in draw.sample(LINE["tasks"], draw.randrange(6))
            if (station := f"S{draw.randint(1, 3)}") != each["station"]
        ]
        works.append({"line": LINE, "places": places, "order": draw.sample("ABCDEFGHI", 9), "staff": []})
    derive = "([works, layout]) => import('./static/page/draft/edits.js').then(({ editsOf }) => "
    found = page.evaluate(derive + "works.map(work => editsOf(work, { layout })))", [works, layout])
    for work, edits in zip(works, found, strict=True):
        edits = [{name: value for name, value in edit.items() if value is not None} for edit in edits]
        request = load(SolveRequestSchema, {"line": LINE, "edits": edits})
        at = {each["id"]: each["station"] for each in (*LINE["tasks"], *work["places"])}
        assert [[each.id for each in own] for own in request.start.station_tasks] == [
            [name for name in work["order"] if at[name] == station] for station in ("S1", "S2", "S3")
        ]
        assert set(request.placed_by_hand) == {place["id"] for place in work["places"] if place["pinned"]}


def test_a_pin_does_not_tie_down_its_neighbour_in_a_free_layout(page, local):
    open_line(page, LINE)
    drag(page, "A", "S3", height=0.9)
    assert sent(local, run(page))["edits"] == [{"task": "A", "station": "S3", "after": "I"}]
    follow(page, "Line")
    choose(page, layout="rebalance")
    edits = sent(local, run(page))["edits"]
    assert [edit for edit in edits if edit.get("fixed", True)] == [{"task": "A", "station": "S3"}]


def test_a_search_that_an_earlier_release_left_half_done_is_finished(page, local):
    parts = [
        {"id": name, "station": station, "time": 10, "pinned": True}
        for name, station in (("C", "S1"), ("C part 1", "S2"))
    ]
    stand_in = {**LINE, "tasks": [*LINE["tasks"][:2], *parts, *LINE["tasks"][3:]]}
    first = local.submit("solve", {"line": stand_in, "label": "Searching: Old"})
    search = {
        "measured": {"line": LINE, "goal": "given_plan"},
        "shares": [{"id": "C", "restId": "C part 1", "share": 0.5}],
        "start": {"cycleTime": 50, "cost": 20, "asked": {"goal": "min_cycle_time"}},
        "label": "Old",
    }
    note = {"id": first, "pins": ["C"], "search": search, "savedAt": 1}
    page.evaluate("note => localStorage.setItem(`lineshare:/:job:${note.id}`, JSON.stringify(note))", note)
    page.goto(f"{page.url.partition('#')[0]}#{first}")
    expect(headline(page)).to_contain_text("50 s, down from 60 s")
    page.reload()
    expect(page.locator("#searched")).to_contain_text("at 50 s and a cost of 20, and kept 1 pinned change")
    press(page, "Edit on the board")
    expect(page.locator("#cycle b")).to_have_text("50")
    assert pins(page) == {"C"}


def test_a_files_fixed_order_is_not_loosened_without_a_word(page):
    open_line(page, {"line": LINE, "edits": [{"task": "A", "after": "B"}]})
    expect(page.locator("#notice")).to_contain_text("a plan may change it")
