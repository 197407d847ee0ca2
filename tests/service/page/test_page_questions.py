"""The form reaches all that the API offers, and messages speak the page's words."""

import re

import pytest
from playwright.sync_api import expect

from lineshare.formats.fields import Choice
from lineshare.formats.line import LineSchema, StationSchema, TaskSchema
from lineshare.importing.options import ImportOptionsSchema
from lineshare.kinds import KINDS
from tests.service.browser import enter, follow, headline, paste, press, run

API_WORDS = re.compile(r"\b[a-z]+_[a-z_]+\b|\b(?:mtbf|mttr|horizon|violations|null)\b|`|(?:^|\s)/\w")

ON_A_LINE = [name for name, kind in KINDS.items() if not kind.loader]


def from_module(page, path, expression, argument=None):
    return page.evaluate(f"x => import('./static/page/{path}').then(module => {expression})", argument)


@pytest.mark.parametrize("kind", ON_A_LINE)
def test_every_field_and_choice_of_a_request_has_a_control(page, kind):
    offered = from_module(page, "jobs/request.js", "module.FIELDS.map(field => field.name)")
    choices = from_module(page, "words.js", "module.CHOICES")
    for name, field in KINDS[kind].request_schema().load_fields.items():
        assert name in (*offered, "line", "plan", "edits")
        if isinstance(choice := getattr(field, "inner", field), Choice):
            assert set(choices[name]) == set(choice.choices)


def test_every_name_of_the_api_has_words(page):
    schemas = (LineSchema, TaskSchema, StationSchema, ImportOptionsSchema)
    names = [
        name
        for each in (*schemas, *(k.request_schema for k in map(KINDS.get, ON_A_LINE)))
        for name in each().fields
    ]
    assert API_WORDS.findall(from_module(page, "words.js", "module.inWords(x)", " ".join(names))) == []


def test_refusals_warnings_and_reports_name_only_what_the_page_shows(page):
    press(page, "Coffee machines")
    page.get_by_text("More options").click()
    page.get_by_role("checkbox", name="Wiring").check()
    page.locator("[name=layout]").select_option("keep")
    enter(page, "Smallest share (0 to 0.5)", 0.9)
    press(page, "Run")
    problem = page.locator("#job-problem")
    expect(problem).to_contain_text("“Closed stations” needs layout “Rebalance the whole line”.")
    expect(problem).to_contain_text("“Smallest share”: Must be at least 0 and at most 0.5")

    page.get_by_role("checkbox", name="Wiring").uncheck()
    enter(page, "Smallest share (0 to 0.5)", "")
    enter(page, "Highest load for one model (s)", 100)
    expect(page.locator("#findings")).to_contain_text("for Pro, over “Highest load for one model”, 100")
    page.locator("[name=goal]").select_option("given_plan")
    run(page)
    assert API_WORDS.findall(page.locator("#report article").first.inner_text()) == []
    follow(page, "Station cards")
    expect(page.locator("#cards")).to_contain_text("“Highest load for one model”")


def test_the_takt_is_the_target_of_the_fewest_operators(pump, local):
    pump.locator("[name=goal]").select_option("min_operators")
    press(pump, "Run")
    expect(pump.locator("#job-problem")).to_contain_text("This goal needs a takt")
    enter(pump, "Demand (units)", 900)
    enter(pump, "Working time (h)", 7.5)
    job_id = run(pump)
    request, plan = local.get(f"/v1/jobs/{job_id}/request").json(), local.job(job_id)["result"]["plan"]
    assert (request["demand"], request["horizon"]) == (900, 27_000)
    # 176 s of work at a takt of 30 s.
    assert sum(station["operators"] for station in plan["stations"]) >= 6
    press(pump, "Edit on the board")
    expect(pump.locator("#board")).to_contain_text("2 operators")
    expect(pump.locator("#balance")).to_contain_text("the takt is met")


def test_a_closed_station_stays_out_of_use_on_the_board(pump, local):
    pump.get_by_text("More options").click()
    pump.get_by_role("checkbox", name="Rotor").check()
    run(pump)
    press(pump, "Edit on the board")
    expect(pump.locator("[data-station=Rotor]")).to_contain_text("not in use")
    expect(pump.locator("#findings")).to_contain_text("No rule is broken")
    plan = local.job(run(pump))["result"]["plan"]
    assert [station["id"] for station in plan["stations"]] == ["Body", "Close", "Pack"]


def test_a_simulation_gets_its_rules_settings_and_batches(page, local):
    press(page, "Coffee machines")
    page.get_by_role("radio", name="Simulate").check()
    page.get_by_role("checkbox", name="Floater").check()
    enter(page, "Floaters", 2)
    enter(page, "Buffer sizes to compare", "1, unlimited")
    page.get_by_text("More options").click()
    enter(page, "Order of models, in batches", "Basic 5, Pro 2")
    enter(page, "Thresholds", "2, auto, 3, 1")
    enter(page, "Units per replication", 200)
    request = local.get(f"/v1/jobs/{run(page)}/request").json()
    expect(headline(page)).to_contain_text("with 7 people instead of 5")
    assert {**request, "line": None} == {
        "line": None,
        "rules": ["none", "cyclic", "threshold", "workload", "floater"],
        "floaters": 2,
        "buffers": [1, None],
        "sequence": [{"model": "Basic", "units": 5}, {"model": "Pro", "units": 2}],
        "thresholds": [2, None, 3, 1],
        "units": 200,
    }


def test_a_doubt_about_a_file_ends_in_the_question(page):
    paste(page, "Task\tTime (s)\tCV\tcv\nA\t5\t0.1\t0.2")
    expect(page.locator("#import-problem li")).to_have_text(
        "More than one column could give the cv, and they disagree. Choose one:"
    )


def test_a_fault_of_one_field_is_named_with_its_owner(page):
    faults = [
        {"pointer": "/line/models/0/demand", "detail": "Model M: Too low.", "code": "invalid"},
        {
            "pointer": "/line/tasks/0/time",
            "detail": "Task A: Must be so.",
            "code": "model_times",
            "task": "A",
        },
    ]
    words = from_module(page, "words.js", "x.map(module.faultInWords)", faults)
    assert words == ["“Demand” of Model M: Too low.", "Task A: Must be so."]
