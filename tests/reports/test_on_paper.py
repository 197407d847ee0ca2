"""The documents in a real browser: what they print on, and what axe-core finds."""

import re
from dataclasses import replace

import pytest
from axe_playwright_python.sync_playwright import Axe

from lineshare.reports.formats import FORMATS
from lineshare.reports.language import LANGUAGES
from lineshare.reports.options import ReportOptions
from tests.reports.support import SHORT, long_line, study
from tests.reports.test_changes import COFFEE
from tests.service.browser import chromium


@pytest.fixture(scope="module")
def tab():
    with chromium() as browser:
        yield browser.new_page()


def printed_pages(tab, paper):
    return len(re.findall(rb"/Type /Page\b", tab.pdf(format=paper)))


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize("tasks", [1, 6, 12, 18, 25, 32, 36])
def test_each_card_prints_on_one_page(tab, tasks, paper):
    tab.set_content(FORMATS["cards"].write(study(line=long_line(3, tasks))).decode())
    assert printed_pages(tab, paper) == 3


@pytest.mark.parametrize("language", LANGUAGES)
def test_cards_with_patterns_by_model_print_on_one_page_in_every_language(tab, language):
    found = study("simulate", COFFEE, rules=["cyclic"], wip_limit=12, **SHORT)
    tab.set_content(FORMATS["cards"].write(replace(found, options=ReportOptions(language=language))).decode())
    assert printed_pages(tab, "Letter") == 5


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_managers_page_is_one_sheet_at_45_stations_with_long_names(tab, paper):
    line = long_line(45)
    line["tasks"] = [
        task | {"station": f"Pre-assembly of the drum and its rear bearing, {task['station']}"}
        for task in line["tasks"]
    ]
    found = study(line=line, goal="min_cost", demand=440, horizon=28_800)
    options = ReportOptions("A scenario with a long name, " * 6, 12.5, "EUR")
    tab.set_content(FORMATS["html"].write(replace(found, options=options)).decode())
    assert tab.locator("#brief .largest tr").count() == 5
    tab.evaluate("document.querySelectorAll('article > section').forEach((each) => each.remove())")
    assert printed_pages(tab, paper) == 1


def test_a_station_too_long_for_a_page_goes_on_under_its_name(tab):
    tab.set_content(FORMATS["cards"].write(study(line=long_line(1, 200))).decode())
    assert printed_pages(tab, "Letter") == tab.locator("h2").count() > 1
    assert tab.locator("li").count() == 200


@pytest.mark.parametrize("format", ["html", "cards"])
@pytest.mark.parametrize(
    ("kind", "line", "fields"), [("solve", long_line(12), {}), ("simulate", COFFEE, SHORT)]
)
def test_axe_finds_nothing_and_a_phone_does_not_scroll_sideways(tab, format, kind, line, fields):
    tab.set_viewport_size({"width": 380, "height": 700})
    tab.set_content(FORMATS[format].write(study(kind, line, **fields)).decode())
    assert [found["id"] for found in Axe().run(tab).response["violations"]] == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= 380
