import pytest

from tests.service.browser import chromium, visit


@pytest.fixture(scope="package")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def page(browser, open_service):
    with visit(browser, open_service.url) as opened:
        yield opened


@pytest.fixture
def pump(page):
    """The page with the example Pump on the board: loads of 54, 46, 41 and 35 s."""
    page.get_by_role("button", name="Pump").click()
    page.locator("#findings .fine").wait_for()
    return page


@pytest.fixture
def scooter(page):
    """The page with the example Scooter, and its table of tasks. Tasks 10, 20 and 30 are at Frame."""
    page.get_by_role("button", name="Scooter").click()
    page.locator("#findings .fine").wait_for()
    page.get_by_role("tab", name="Tasks").click()
    return page
