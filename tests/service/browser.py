"""Real Chromium, for the tests of the web page."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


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
def visit(browser, url):
    """Fails if a script breaks, the content policy blocks something, or anything is loaded from outside."""
    page, faults = browser.new_page(viewport={"width": 1140, "height": 900}), []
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
