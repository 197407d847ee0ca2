"""Stored lines on the page, the view of a running line, and a station's screen."""

import json
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.operating.live_floor import ServedLine, scan
from tests.operating.support import CHAIN, THREE
from tests.service.browser import assert_accessible, enter, follow, keys, press, run, tab, task, visit
from tests.service.stack import PUMP, ROOT, eventually


@contextmanager
def engineer(browser, plant, address=""):
    with visit(browser, f"{plant.url}/") as page:
        page.get_by_label("Key", exact=True).fill(plant.key)
        press(page, "Use this key")
        page.goto(f"{plant.url}/#{address}")
        yield page


@pytest.fixture
def screen(browser, keyed_service):
    @contextmanager
    def opened(line, station, scans=True):
        plant = line.plants[0]
        key = keyed_service.admin("keys", "add", plant.name, "--scope", "floor", "--line", "pump")
        with visit(browser, plant.url) as page:
            page.goto(f"{plant.url}/station?line=pump")
            expect(page.locator("#problem")).to_have_text("This service needs a key.")
            page.get_by_label("Key").fill(key)
            press(page, "Go on")
            page.get_by_label("Station").select_option(station)
            page.get_by_role("checkbox").set_checked(scans)
            press(page, "Go on")
            expect(words(page)).to_have_text(["Scan"])
            yield page

    return opened


def words(page):
    return page.locator(".order strong")


def scan_in(page, unit, *expected):
    keys(page, [unit], "Enter")
    expect(page.locator("#unit")).to_have_text(f"Unit {unit}")
    expect(words(page)).to_have_text(list(expected))


def store(page):
    press(page, "Store for the plant…")
    press(page, "Store")


def test_two_editors_cannot_overwrite_each_other(browser, new_plant):
    plant = new_plant()
    line = ServedLine("pümp", plant)
    line.answer("PUT", json={"line": PUMP | {"metadata": {"mes": "L-7"}}})
    with engineer(browser, plant) as one, engineer(browser, plant) as other:
        for page in (one, other):
            assert_accessible(page)
            press(page, "Open Circulation pump (pümp)")
        task(one, "60").click()
        keys(one, "s")
        store(one)
        expect(one.locator("#notice")).to_contain_text("is at version 2")
        tab(other, "Tasks")
        enter(other, "Time of task 10", 99)
        store(other)
        expect(other.locator("#storing-problem")).to_contain_text("has version 2")
        assert_accessible(other)
        assert line.answer("GET")["version"] == 2

        press(other, "Open version 2")
        expect(other.locator("#cost")).to_contain_text("1 shared")
        follow(other, "Open")
        other.get_by_role("button", name="Continue").last.click()
        store(other)
        press(other, "Store mine as version 3")
        expect(other.locator("#notice")).to_contain_text("is at version 3")
    latest = line.answer("GET")["line"]
    assert (latest["tasks"][0]["time"], latest["metadata"]) == (99, {"mes": "L-7"})


def test_a_line_is_stored_simulated_put_to_work_and_deleted(browser, new_plant):
    plant = new_plant()
    plant.run()
    with engineer(browser, plant) as page:
        press(page, "Pump")
        store(page)
        expect(page.locator("#notice")).to_contain_text("circulation-pump is at version 1")
        solved = run(page)
        press(page, "Simulate this plan")
        press(page, "Put to work…")
        page.locator("[name=run]").select_option('{"rule":"cyclic"}')
        page.get_by_label("is owed until").check()
        assert_accessible(page)
        press(page, "Put to work")
        expect(page.locator("#design")).to_contain_text("Design 1 has been at work")
        operation = ServedLine("circulation-pump", plant).answer("GET", "/operation")
        assert (operation["rule"], operation["confirm"]) == ("cyclic", True)

        follow(page, "Scenarios")
        groups = page.locator("#jobs [scope=rowgroup]")
        expect(groups).to_have_text(["Circulation pump (circulation-pump)", "Lines that are not stored"])
        page.get_by_label("Stored line").select_option("circulation-pump")
        expect(page.locator("#jobs .name")).to_have_text(["Circulation pump version 1"] * 2)

        follow(page, "Open")
        page.on("dialog", lambda dialog: dialog.accept())
        press(page, "Delete Circulation pump (circulation-pump)")
        expect(page.locator("#lines")).to_have_count(0)
        follow(page, "Line")
        assert (plant.job(solved)["line_id"], plant.job(run(page))["line_id"]) == ("circulation-pump", None)


def test_the_view_shows_a_drift_and_fits_its_events(browser, new_plant):
    line = ServedLine("pump", new_plant()).operate(THREE)
    with engineer(browser, line.plants[0], "floor/pump") as page:
        line.send([scan("<b>U", "S1", "leave", -900)])
        expect(page.locator("#floor-stations tbody tr").first).to_contain_text("1 of 4, keeps from 2")
        expect(page.locator("#floor-stations")).to_contain_text("<b>U")
        line.floor(200, slow={"D": 1.5}, scans=("start", "leave")).simulate()
        expect(page.locator("#drift")).to_contain_text("and the model says")
        expect(page.locator("#floor-output")).to_contain_text("less output")
        assert_accessible(page)
        press(page, "Fit the line to this design's events")
        expect(page.get_by_role("button", name="Open the fitted line on the board")).to_be_visible()


def test_screens_alone_run_a_line_and_an_operator_overrules(screen, new_plant):
    line = ServedLine("pump", new_plant()).operate(THREE, confirm=True)
    with screen(line, "S1") as first, screen(line, "S2") as second:
        for unit, order in (("a/1", "Pass"), ("U2", "Pass"), ("U3", "Keep"), ("U4", "Keep")):
            scan_in(first, unit, order)
            if unit in ("U2", "U4"):
                press(first, "I did it here" if order == "Pass" else "Pass it instead")
                expect(words(first)).to_have_text(["Done" if order == "Pass" else "Pass"])
            first.locator("#done").click()
        assert_accessible(first)
        eventually(lambda: line.unit("U4")["station"] == "S2")
        for unit, order in (("a/1", "Do"), ("U2", "As usual"), ("U3", "As usual"), ("U4", "Do")):
            scan_in(second, unit, order)
            assert_accessible(second)
            if unit != "U4":
                second.locator("#done").click()
        assert [line.unit(unit)["owed"] for unit in ("a/1", "U2", "U3", "U4")] == [[], [], [], ["B"]]
    with screen(line, "S3", scans=False) as last:
        scan_in(last, "U4", "Check")
        press(last, "I did it here")
        eventually(lambda: line.unit("U4")["owed"] == [])


def test_without_the_service_the_operator_does_the_task_and_that_is_sent_later(screen, new_plant):
    line = ServedLine("pump", new_plant()).operate({**CHAIN, "rules": ["threshold"]})
    with screen(line, "S2") as page:
        # The service has decided to pass, but its answer never arrives.
        assert not line.ask(unit="U", station="S2")["keep"]
        page.route("**/v1/**", lambda route: route.abort())
        scan_in(page, "U", "Check", "Check", "Keep")
        page.locator("#done").click()
        page.reload()
        expect(page.locator("#problem")).to_have_text(
            "No service. Go on as this screen says. Waiting to be sent: 3 reports."
        )
        page.unroute("**/v1/**")
        eventually(lambda: page.title() and line.unit("U")["owed"] == [])
        expect(page.locator("#problem")).to_be_empty()
        assert (line.unit("U")["passed"], line.unit("U")["station"]) == ([], "S3")


def test_what_a_screen_has_stored_is_sent_and_a_refused_report_holds_up_no_other(screen, new_plant):
    line = ServedLine("pump", new_plant()).operate(THREE)
    stored = json.loads((ROOT / "tests/service/page/screens/1.json").read_text())
    line.ask(unit="U", station="S1")
    with screen(line, "S1") as page:
        page.evaluate(
            "all => all.forEach(([key, own]) => localStorage.setItem(key, JSON.stringify(own)))", stored
        )
        expect(page.locator("#problem")).to_contain_text(
            "A report on V was refused: The line has no station S9"
        )
        eventually(lambda: page.title() and line.unit("U")["owed"] == [])


def test_a_misread_id_settles_nothing_and_an_owed_task_outlasts_the_design(screen, new_plant):
    line = ServedLine("pump", new_plant()).operate(THREE)
    for unit in "UV":
        line.ask(unit=unit, station="S1")
    line.send([scan("U", "S1", "leave", 1), scan("V", "S1", "leave", 2)])
    with screen(line, "S2") as page:
        scan_in(page, "U", "Do")
        scan_in(page, "PART9", "Scan again", "Check")
        expect(page.locator("#problem")).to_contain_text("Unit U was not confirmed")
        assert (line.unit("U")["owed"], line.call("GET", "/units/PART9").status_code) == (["B"], 404)

        line.call("DELETE", "/operation")
        page.evaluate(
            "key => localStorage.setItem(key, JSON.stringify({key: JSON.parse(localStorage[key]).key}))",
            "lineshare:/station:line:pump",
        )
        page.reload()
        expect(words(page)).to_have_text(["Scan"])
        scan_in(page, "V", "Do")
        press(page, "It was done already")
        eventually(lambda: page.title() and line.unit("V")["passed"] == [])
