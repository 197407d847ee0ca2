"""The API behind a proxy with a path prefix, and inside another program's tests."""

import pytest

from lineshare_api.app import create_app
from lineshare_api.service import Service
from lineshare_jobs.settings import Settings
from tests.service.stack import SMALL_SOLVE


@pytest.fixture
def client_with(open_service):
    def make(is_open=True, **settings):
        service = Service(Settings(redis_url=open_service.redis_url, **settings), is_open=is_open)
        return create_app(service).test_client()

    return make


def test_the_api_works_under_flasks_test_client(client_with):
    client = client_with()
    answer = client.post("/v1/jobs/solve", json=SMALL_SOLVE, headers={"Prefer": "wait=30"})
    assert answer.json["result"]["status"] == "optimal"
    with client.post("/v1/jobs/solve", json={}) as refused:
        assert refused.status_code == 422
    assert 'route="/v1/jobs/solve",status="422"' in client.get("/metrics").text


@pytest.mark.parametrize("path", ["/tools/lineshare/v1/jobs/solve", "/v1/jobs/solve"])
def test_a_set_prefix_is_in_location_whether_or_not_the_proxy_strips_it(client_with, path):
    client = client_with(path_prefix="/tools/lineshare")
    location = client.post(path, json=SMALL_SOLVE).headers["Location"]
    assert location.startswith("/tools/lineshare/v1/jobs/")
    assert client.get(location).status_code == 200
    assert client.get("/tools/lineshare").headers["Location"] == "/tools/lineshare/"


def test_keys_are_needed_under_a_prefix_too(client_with):
    assert client_with(is_open=False, path_prefix="/a").get("/a/v1/jobs").status_code == 401


@pytest.mark.parametrize(
    ("prefix", "servers"), [("/a/b/", [{"url": "/a/b"}]), ("//other.example", None), ("/a/../b", None)]
)
def test_a_proxy_may_name_the_prefix_but_no_other_site(client_with, prefix, servers):
    answer = client_with(is_open=False).get("/openapi.json", headers={"X-Forwarded-Prefix": prefix})
    assert answer.json.get("servers") == servers
