"""Stored lines, their versions, and jobs that name them."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.operating.live_floor import ServedLine, scan
from tests.operating.support import THREE
from tests.service.stack import PUMP, Plant

LINE = "/v1/lines/pump"


def store(plant, line=PUMP, path=LINE, **headers):
    return plant.call(
        "PUT", path, json={"line": line}, headers={k.replace("_", "-"): v for k, v in headers.items()}
    )


def test_a_line_gets_a_version_if_it_differs_and_each_comes_back_as_it_was_sent(new_plant):
    plant = new_plant()
    first = PUMP | {"metadata": {"erp": "=4711 ü"}}
    respelled = first | {"tasks": [task | {"time": float(task["time"])} for task in PUMP["tasks"]]}
    answers = [store(plant, line) for line in (first, respelled, PUMP | {"name": "New"})]
    assert [(each.status_code, each.json()["version"]) for each in answers] == [(201, 1), (200, 1), (200, 2)]
    assert plant.get(LINE, params={"version": 1}).json()["line"] == first
    assert plant.get(LINE).headers["ETag"] == answers[2].headers["ETag"]
    assert plant.get("/v1/lines").json() == {"lines": [answers[2].json()]}
    assert plant.get(LINE, params={"version": 3}).status_code == 404
    assert store(plant, {"tasks": []}).json()["errors"][0]["pointer"] == "/line/tasks"
    assert [store(plant, path=f"/v1/lines/{id}").status_code for id in ("import", "a b")] == [405, 422]


def test_of_editors_who_start_from_one_version_only_one_gets_through(new_plant):
    plant = new_plant()
    long = PUMP | {
        "metadata": {"a": "x" * 1_900},
        "tasks": [t | {"metadata": {"a": "x" * 900}} for t in PUMP["tasks"]],
    }
    store(plant, long)
    tag = plant.get(LINE).headers["ETag"]
    assert tag.startswith("W/")

    def edit(number):
        return store(Plant(plant.url, plant.key), PUMP | {"name": str(number)}, If_Match=tag).status_code

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(edit, range(8))) == [200] + [412] * 7
    assert store(plant, If_None_Match="*").status_code == 412
    assert plant.call("DELETE", LINE, headers={"If-Match": tag}).status_code == 412
    assert plant.call("DELETE", LINE).status_code == 204
    assert store(plant, long, If_Match=tag).status_code == 412


@pytest.mark.parametrize("kind", ["solve", "simulate", "recommend"])
def test_a_job_keeps_the_version_that_it_ran_on(new_plant, kind):
    plant, request = new_plant(), {"line_id": "pump", **({"time_limit": 1} if kind == "recommend" else {})}
    store(plant)
    first = plant.post(kind, request, headers={"Idempotency-Key": "k"}).json()
    store(plant, PUMP | {"name": "New"})
    assert plant.post(kind, request, headers={"Idempotency-Key": "k"}).json()["id"] == first["id"]
    plant.submit(kind, request | {"line_version": 1})
    plant.submit(kind, request)
    plant.submit("solve", {"line": PUMP, "variant_of": "pump"})
    plant.submit()
    assert [job["line_version"] for job in plant.jobs(line_id="pump")] == [None, 2, 1, 1]
    plant.call("DELETE", LINE)
    assert plant.until_ended(first["id"])["status"] == "succeeded"
    assert plant.get(f"/v1/jobs/{first['id']}/request").json()["line"] == PUMP


def test_a_reference_that_contradicts_itself_is_refused(new_plant):
    plant = new_plant()
    store(plant)
    for kind, request, pointer in (
        ("solve", {"line_id": "pump", "line": PUMP}, "/line_id"),
        ("solve", {"line_version": 1, "line": PUMP}, "/line_version"),
        ("solve", {"line_id": "pump", "since": "2026-01-01"}, "/since"),
        ("fit", {"line_id": "pump", "since": "2026-01-01", "events": []}, "/since"),
        ("fit", {"line_id": "pump"}, "/line_id"),
    ):
        assert plant.post(kind, request).json()["errors"][0]["pointer"] == pointer


def test_another_plants_line_is_a_404_on_every_route(new_plant):
    line, other = ServedLine("pump", new_plant()).operate(THREE), new_plant()
    line.ask(unit="U", station="S1")
    bodies = {
        "/operation": {"job": line.operation["job"]},
        "/events": {"events": [scan("U", "S1", "leave", 1)]},
        "/decisions": {"unit": "U", "station": "S1"},
    }
    paths = other.get("/openapi.json").json()["paths"]
    routes = [
        (method, path.removeprefix("/v1/lines/{id}").replace("{unit}", "U"))
        for path, methods in paths.items()
        for method in methods.keys() - {"parameters"}
        if path.startswith("/v1/lines/{id}") and (method, path) != ("put", "/v1/lines/{id}")
    ]
    assert len(routes) == 9
    for method, path in routes:
        assert other.call(method, LINE + path, json=bodies.get(path)).status_code == 404, (method, path)
    for kind in ("solve", "simulate", "recommend", "fit"):
        assert other.post(kind, {"line_id": "pump"}).status_code == 404
    store(other, THREE["line"])
    assert other.call("PUT", f"{LINE}/operation", json=bodies["/operation"]).status_code == 404
    assert (other.get(f"{LINE}/units/U").status_code, line.unit("U")["owed"]) == (404, ["B"])


def test_lines_count_towards_the_quota_and_are_audited_and_purged(keyed_service, new_plant):
    plant, scraper = new_plant(), Plant(keyed_service.url, "scraper-token")
    line = ServedLine("pump", plant).operate(THREE)
    line.floor(30).simulate()
    keyed_service.admin("plants", "purge", plant.name, "--ended", "--yes")
    stored = scraper.metric("lineshare_stored_bytes", plant=plant.name)
    keyed_service.admin("plants", "limit", plant.name, "--max-stored-bytes", int(stored))
    assert store(plant, path="/v1/lines/other").json()["type"].endswith("storage-quota")
    assert line.call("POST", "/decisions", json={"unit": "V", "station": "S1"}).ok

    keyed_service.admin("plants", "purge", plant.name, "--yes")
    assert scraper.metric("lineshare_stored_bytes", plant=plant.name) == 0
    assert keyed_service.redis().keys(f"*{plant.name}:pump*") == []
    audit = keyed_service.admin("audit", "--plant", plant.name)
    assert all(action in audit for action in ("line.store", "operation.start", "line.delete"))
