import pytest

from tests.service.stack import Up


@pytest.fixture(scope="package")
def open_service(tmp_path_factory):
    with Up(tmp_path_factory.mktemp("open")) as up:
        yield up


@pytest.fixture(scope="package")
def keyed_service(tmp_path_factory):
    """One job at a time in each lane, so that the order of turns can be seen."""
    settings = {"max_unfinished_jobs": 40, "webhook_retry_seconds": 0.02, "metrics_token": "scraper-token"}
    with Up(tmp_path_factory.mktemp("keyed"), "--auth", "--workers", "1", **settings) as up:
        yield up


@pytest.fixture
def local(open_service):
    return open_service.local
