"""Real Chromium, and the steps that the tests of the web page take in it."""

import json
import os
import shutil
from contextlib import contextmanager

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Browser, expect, sync_playwright

_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        reason = f"no browser to test the page in: none of {', '.join(_NAMES)} is on PATH"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    # The limit only keeps a failing test from hanging.
    expect.set_options(timeout=90_000)
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--no-proxy-server"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@contextmanager
def visit(browser, url, **options):
    """Fails if a script breaks, the content policy blocks something, or anything is loaded from outside."""
    if isinstance(browser, Browser):
        options = {"viewport": {"width": 1366, "height": 900}, **options}
    page, faults = browser.new_page(**options), []
    page.set_default_timeout(90_000)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda entry: "Content Security" in entry.text and faults.append(entry.text))
    page.on("request", lambda call: call.url.startswith((url, "blob:", "data:")) or faults.append(call.url))
    page.goto(url)
    try:
        yield page
    finally:
        page.close()
    assert faults == []


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


def tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def enter(page, label, value):
    field = page.get_by_label(label, exact=True)
    field.fill(str(value))
    field.blur()


def paste(page, cells):
    page.get_by_label("Or paste cells").fill(cells)
    press(page, "Read cells")


def open_line(page, line):
    file = {"name": "line.json", "mimeType": "application/json", "buffer": json.dumps(line).encode()}
    with page.expect_response("**/v1/lines/check"):
        page.set_input_files("#file", file)


def saved(page, button="Save JSON"):
    with page.expect_download() as download:
        press(page, button)
    return download.value.path()


def saved_json(page):
    return json.loads(saved(page).read_text())


def cell(page, label):
    return page.get_by_label(label, exact=True)


def keys(page, *names):
    """Names of keys, or text in a list to be typed."""
    for name in names:
        page.keyboard.type(name[0]) if isinstance(name, list) else page.keyboard.press(name)


def paste_cells(page, text):
    """Through the real clipboard."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def state(page):
    """The draft's work and question."""
    return page.evaluate(
        "import('./static/page/draft/draft.js').then(({draft: {work, question}}) => ({work, question}))"
    )


def headline(page):
    return page.locator("#report h1")


def run(page):
    """The id of the job that ends up on show."""
    press(page, "Run")
    expect(page.locator("#report, #job-problem")).to_be_visible()
    assert page.locator("#job-problem").all_inner_texts() == []
    return page.url.partition("#")[2]


def task(page, task_id):
    return page.locator(f'.task[data-task="{task_id}"]').first


def until_checked(page):
    expect(page.locator("#board")).to_have_attribute("aria-busy", "false")


def board(page):
    """Each station's tasks, in working order."""
    ids = "c => [c.dataset.station, [...c.querySelectorAll('.task')].map(task => task.dataset.task)]"
    return dict(page.locator(".column").evaluate_all(f"columns => columns.map({ids})"))


def drag(page, task_id, station, height=0.01):
    """`height` is the part of the chart's height at which the task is let go."""
    until_checked(page)
    task(page, task_id).hover()
    page.mouse.down()
    box = page.locator(f'[data-station="{station}"] .stack').bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] * (1 - height), steps=4)
    page.mouse.up()


def assert_accessible(page):
    found = Axe().run(page).response["violations"]
    assert [(rule["id"], [node["html"] for node in rule["nodes"][:3]]) for rule in found] == []
