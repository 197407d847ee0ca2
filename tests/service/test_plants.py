"""Many plants on one service: keys, isolation, fair turns and limits."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from http.client import HTTPConnection
from select import select

import pytest

from lineshare_api.waiting import SEATS
from tests.service.cluster import Cluster
from tests.service.stack import ENDLESS, PUMP, PUMP_FILE, SMALL_SOLVE, Plant, Up, eventually, lineshare


def v1_routes(plant):
    paths = plant.get("/openapi.json").json()["paths"]
    methods = ("get", "post", "put", "patch", "delete")
    return [
        (m.upper(), path) for path in paths if path.startswith("/v1/") for m in methods if m in paths[path]
    ]


@pytest.mark.parametrize("key", [None, "lsk_wrong", "é"])
def test_every_v1_route_needs_a_key(keyed_service, key):
    stranger = Plant(keyed_service.url, key)
    for method, path in v1_routes(stranger):
        response = stranger.call(method, path.format(id="0" * 32, unit="U1"))
        assert response.status_code == 401, path
        assert response.headers["WWW-Authenticate"].startswith("Bearer")


def test_another_plants_job_is_a_404_on_every_route(new_plant):
    owner, other = new_plant(), new_plant()
    job, unfinished = owner.run(), owner.submit("simulate", ENDLESS)
    assert other.cancel(unfinished).status_code == 404
    routes = [route for route in v1_routes(other) if "/jobs/{id}" in route[1]]
    assert len(routes) >= 4
    for method, path in routes:
        theirs, missing = (
            other.call(method, path.format(id=job_id), json={"keep": True})
            for job_id in (job["id"], "0" * 32)
        )
        assert (theirs.status_code, theirs.text) == (404, missing.text), path
    assert other.jobs() == []
    assert owner.job(job["id"]) == job
    assert owner.job(unfinished, wait=1)["status"] in ("queued", "running")
    assert owner.get("/v1/jobs", headers={"Authorization": f"Basic {owner.key}"}).status_code == 401


def test_a_key_is_stored_only_as_a_hash_and_can_be_revoked(keyed_service):
    plant = keyed_service.plant("Werk-Süd")
    assert lineshare("solve", PUMP_FILE, "--url", plant.url, settings={"key": plant.key}).returncode == 0
    assert plant.jobs()[0]["plant"] == "Werk-Süd"

    secret = plant.key.rpartition("_")[2]
    listing = keyed_service.admin("keys", "list")
    files = [path for path in keyed_service.data_dir.rglob("*") if path.is_file()]
    assert not any(secret.encode() in path.read_bytes() for path in files)
    assert secret not in listing + keyed_service.output()

    (key_id,) = [row.split()[0] for row in listing.splitlines() if "Werk-Süd" in row]
    keyed_service.admin("keys", "revoke", key_id)
    assert plant.get("/v1/jobs").status_code == 401
    assert lineshare("solve", PUMP_FILE, "--url", plant.url, "--key", plant.key).returncode == 4


@pytest.mark.parametrize("arguments", [("add", "a:b"), ("add", ""), ("revoke", "nobody")])
def test_a_bad_name_is_refused(keyed_service, arguments):
    done = lineshare("keys", *arguments, "--data-dir", keyed_service.data_dir)
    assert (done.returncode, done.stdout) == (2, "")


def test_a_key_made_before_the_service_starts_works(tmp_path):
    first, second = (lineshare("keys", "add", "north", "--data-dir", tmp_path / "data") for _ in range(2))
    assert (f"Made a new store in {tmp_path / 'data'}" in first.stderr, second.stderr) == (True, "")
    key = first.stdout
    assert len(key.splitlines()) == 1
    with Up(tmp_path, "--auth") as up:
        assert Plant(up.url, key.strip()).get("/v1/jobs").ok


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "other.example"}, 403),
        ({"Host": "127.0.0.1.other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Forwarded": "for=192.0.2.1"}, 403),
        ({"X-Forwarded-For": "127.0.0.1"}, 403),
        ({"x-forwarded-prefix": "/lineshare"}, 403),
        ({"X-Real-IP": "192.0.2.1"}, 403),
        ({"Via": "1.1 proxy"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "localhost:9", "Origin": "http://localhost:90"}, 403),
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),
        ({"Host": "[::1]:9"}, 200),
    ],
)
def test_the_open_mode_refuses_other_sites_and_proxies(local, headers, status):
    assert local.get("/v1/jobs", headers=headers).status_code == status


def test_plants_take_turns_and_quick_jobs_skip_the_long_ones(keyed_service, new_plant):
    busy, second, third = new_plant(), new_plant(), new_plant()
    blocker = busy.submit("simulate", ENDLESS)
    busy.until_running(blocker)
    short = {**ENDLESS, "replications": 1}
    waiting = [
        (plant, plant.submit("simulate", short)) for plant in (busy, busy, busy, second, second, third)
    ]

    assert busy.run()["status"] == "succeeded"
    assert len(busy.jobs(status="queued")) == 3

    busy.cancel(blocker)
    jobs = sorted((plant.until_ended(job_id) for plant, job_id in waiting), key=lambda job: job["started_at"])
    assert [job["plant"] for job in jobs[:2]] == [second.name, third.name]
    assert [job["id"] for job in jobs if job["plant"] == busy.name] == [job_id for _, job_id in waiting[:3]]


def test_a_plant_past_its_queue_limit_gets_429_and_others_do_not(new_plant):
    greedy, other = new_plant(), new_plant()
    job_ids = [greedy.submit("simulate", ENDLESS) for _ in range(40)]
    refused = greedy.post("solve", SMALL_SOLVE)
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "5")
    assert "40 unfinished" in refused.json()["detail"]
    assert other.run()["status"] == "succeeded"
    greedy.cancel(job_ids[-1])
    assert greedy.run()["status"] == "succeeded"


def test_a_plant_past_its_request_rate_gets_429_and_others_do_not(tmp_path):
    with Cluster(tmp_path, requests_per_second=3) as cluster:
        hasty, other = cluster.plant("hasty"), cluster.plant("other")
        refused = next(r for r in (hasty.get("/v1/jobs") for _ in range(200)) if not r.ok)
        assert (refused.status_code, refused.headers["Retry-After"]) == (429, "1")
        assert "3 requests a second" in refused.json()["detail"]
        assert other.get("/v1/jobs").ok
        eventually(lambda: hasty.get("/v1/jobs").ok)
        # As if it had been quiet for an hour.
        cluster.client.hincrby("lineshare:allowance:hasty", "counted_at", -3_600_000)
        assert not all(hasty.get("/v1/jobs").ok for _ in range(200))


def test_waiting_clients_starve_neither_health_checks_nor_other_plants(tmp_path):
    clients = SEATS + 200
    with Cluster(tmp_path, api_processes=1, requests_per_second=10_000) as cluster, ExitStack() as stack:
        crowd, other = cluster.plant("crowd"), cluster.plant("other")
        job_id = crowd.submit()
        headers = {"Authorization": f"Bearer {crowd.key}", "Prefer": "wait=60"}
        connections = [HTTPConnection(cluster.url.removeprefix("http://")) for _ in range(clients)]
        for connection in connections:
            stack.callback(connection.close)
            connection.request("GET", f"/v1/jobs/{job_id}", headers=headers)

        def unanswered():
            return clients - len(select([connection.sock for connection in connections], [], [], 0)[0])

        eventually(lambda: unanswered() == SEATS // 2, 30)
        assert other.get("/readyz").ok
        other_id = other.submit()
        with ThreadPoolExecutor() as pool:
            waited = pool.submit(Plant(cluster.url, other.key).job, other_id, wait=60)
            assert other.job(other_id, wait=0.3)["status"] == "queued"
            other.cancel(other_id)
            assert waited.result()["status"] == "cancelled"
        assert unanswered() == SEATS // 2


def test_an_idempotency_key_gives_one_job_even_when_sent_at_once(new_plant):
    plant, other = new_plant(), new_plant()
    key = {"Idempotency-Key": "order 17"}

    def send(_):
        return Plant(plant.url, plant.key).post("solve", SMALL_SOLVE, headers=key).json()["id"]

    with ThreadPoolExecutor(16) as pool:
        (job_id,) = set(pool.map(send, range(32)))
    assert [job["id"] for job in plant.jobs()] == [job_id]

    reordered = {"line": dict(reversed(PUMP.items()))}
    repeated = plant.post("solve", reordered, wait=60, headers=key).json()
    assert (repeated["id"], repeated["result"]["status"]) == (job_id, "optimal")
    assert plant.post("solve", {**SMALL_SOLVE, "budget": 1}, headers=key).status_code == 422
    assert plant.post("simulate", SMALL_SOLVE, headers=key).status_code == 422
    assert other.post("solve", SMALL_SOLVE, headers=key).json()["id"] != job_id
