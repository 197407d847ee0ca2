"""Labels, kept jobs and the list's filters; and compressed answers."""

import gzip
import json
from datetime import datetime, timedelta, timezone

import pytest

from lineshare.kinds import KINDS
from tests.service.stack import ENDLESS, PUMP, SMALL_SOLVE, eventually


def change(plant, job_id, **marks):
    return plant.call("PATCH", f"/v1/jobs/{job_id}", json=marks)


def listed(plant, **query):
    """Page by page, so that the filters must hold across cursors."""
    ids, cursor = [], None
    while True:
        page = plant.get("/v1/jobs", params={"limit": 2, "cursor": cursor, **query}).json()
        ids += [job["id"] for job in page["jobs"]]
        if not (cursor := page["next_cursor"]):
            return ids


def test_a_label_comes_with_the_submit_and_can_be_changed_or_removed(new_plant):
    plant, label = new_plant(), '=Früh "B" <b>\n\U0001f527'
    job = plant.post("solve", {**SMALL_SOLVE, "label": label}, wait=60).json()
    assert (job["status"], job["label"], job["keep"]) == ("succeeded", label, False)
    assert plant.get(f"/v1/jobs/{job['id']}/request").json() == SMALL_SOLVE
    assert listed(plant, label=label) == [job["id"]]

    assert change(plant, job["id"], keep=True).json()["label"] == label
    assert change(plant, job["id"], label="late").json() == plant.jobs()[0]
    assert plant.job(job["id"]) == job | {"label": "late", "keep": True}
    assert (listed(plant, label=label), listed(plant, label="late")) == ([], [job["id"]])
    assert change(plant, job["id"], label=None).json()["label"] is None
    assert listed(plant, label="late") == []

    assert change(new_plant(), job["id"], label="mine").status_code == 404
    assert plant.job(job["id"])["label"] is None


@pytest.mark.parametrize(
    ("marks", "pointer"),
    [
        ({"label": 7}, "/label"),
        ({"label": "x" * 201}, "/label"),
        ({"keep": 1}, "/keep"),
        ({"id": "a"}, "/id"),
    ],
)
def test_a_bad_change_is_refused_whole(new_plant, marks, pointer):
    plant = new_plant()
    job_id = plant.submit()
    response = change(plant, job_id, **{"label": "good", "keep": True, **marks})
    assert [error["pointer"] for error in response.json()["errors"]] == [pointer]
    assert (plant.job(job_id)["label"], plant.job(job_id)["keep"]) == (None, False)


def test_a_bad_label_is_listed_among_the_faults_of_a_submit(new_plant):
    plant = new_plant()
    for more, pointers in [({}, ["/label"]), ({"budget": -1}, ["/label", "/budget"])]:
        errors = plant.post("solve", {**SMALL_SOLVE, "label": [], **more}).json()["errors"]
        assert [error["pointer"] for error in errors] == pointers
    assert plant.jobs() == []


def test_an_idempotency_key_covers_the_label(new_plant):
    plant, key = new_plant(), {"Idempotency-Key": "one"}
    first, again, other = (plant.post("solve", {**SMALL_SOLVE, "label": name}, headers=key) for name in "aab")
    assert (again.json()["id"], other.status_code) == (first.json()["id"], 422)


def test_the_list_names_the_line_and_the_headline_of_each_kind(new_plant):
    plant = new_plant()
    solved, simulated, advised = (
        plant.run(kind.name, kind.example)["result"] for kind in KINDS.values() if not kind.loader
    )
    missed = plant.run("solve", {"line": PUMP | {"time_unit": "min"}, "goal": "min_cost", "cycle_time": 1})
    assert missed["headline"] == {"cycle_time": None, "cost": None, "stations": None, "time_unit": "min"}
    assert [(job["line_name"], job["headline"]["cycle_time"]) for job in plant.jobs()[1:]] == [
        ("Pump", advised["simulated"]["cycle_time"]["mean"]),
        ("Pump", min(run["cycle_time"]["mean"] for run in simulated["runs"])),
        ("Pump", solved["plan"]["cycle_time"]),
    ]
    assert plant.job(plant.submit("simulate", ENDLESS))["headline"] is None


def test_filters_combine_over_more_jobs_than_one_step_looks_at(plant):
    jobs = []
    for number in range(130):
        request = {**SMALL_SOLVE, "label": "rare" if number % 60 == 0 else "common"}
        jobs.insert(0, plant.post("solve", request).json())
        if number % 64 != 1:
            jobs[0] = change(plant, jobs[0]["id"], keep=True).json()
        if number % 55 == 0:
            jobs[0] = plant.cancel(jobs[0]["id"]).json()
    since = jobs[70]["created_at"]
    elsewhere = datetime.fromisoformat(since).astimezone(timezone(timedelta(hours=9))).isoformat()
    for query, passes in [
        ({"keep": "false"}, lambda job: not job["keep"]),
        ({"keep": "true", "status": "cancelled"}, lambda job: job["status"] == "cancelled"),
        ({"label": "rare"}, lambda job: job["label"] == "rare"),
        ({"label": "common", "keep": "false"}, lambda job: not job["keep"]),
        ({"label": "rare", "kind": "simulate"}, lambda job: False),
        ({"since": elsewhere}, lambda job: job["created_at"] >= since),
        ({"since": "2001-01-01", "status": "cancelled"}, lambda job: job["status"] == "cancelled"),
    ]:
        assert listed(plant, **query) == [job["id"] for job in jobs if passes(job)], query
    assert plant.get("/v1/jobs?since=yesterday").json()["errors"][0]["pointer"] == "/since"


def test_a_kept_job_outlives_the_others_until_it_is_let_go(cluster, plant):
    kept_early, kept_late, passing = plant.submit(), plant.submit(), plant.submit()
    change(plant, kept_early, keep=True, label="early")
    for job_id in (kept_early, kept_late, passing):
        plant.cancel(job_id)
    change(plant, kept_late, keep=True)
    cluster.start_worker(wait=False, retention_seconds=1)
    eventually(lambda: listed(plant) == [kept_late, kept_early])

    change(plant, kept_early, keep=False)
    eventually(lambda: listed(plant) == [kept_late])
    plant.call("DELETE", f"/v1/jobs/{kept_late}")
    assert cluster.client.keys("lineshare:kept:*") + cluster.client.keys("lineshare:labelled:*") == []
    assert plant.metric("lineshare_stored_bytes") == 0


def test_a_plant_past_its_quota_can_keep_no_more(cluster, plant):
    first, second = plant.submit(), plant.submit()
    change(plant, first, keep=True)
    cluster.admin("plants", "limit", "north", "--max-stored-bytes", "3000")
    refused = change(plant, second, keep=True, label="second")
    assert (refused.status_code, "DELETE" in refused.json()["detail"]) == (429, True)
    assert plant.job(second)["label"] is None
    assert change(plant, first, keep=False).ok


@pytest.mark.parametrize(
    ("accepted", "encoding"),
    [("gzip", "gzip"), ("br, *;q=0.5", "gzip"), ("gzip;q=0", None), ("identity", None), ("br", None)],
)
def test_a_large_answer_is_compressed_when_asked(local, accepted, encoding):
    request = {"line": {"tasks": [{"id": n, "time": 1 + n % 7, "station": n // 9} for n in range(300)]}}
    job = local.run("solve", request)
    response = local.get(f"/v1/jobs/{job['id']}", headers={"Accept-Encoding": accepted}, stream=True)
    body = response.raw.read()
    assert (response.headers.get("Content-Encoding"), response.headers["Vary"]) == (
        encoding,
        "Accept-Encoding",
    )
    assert json.loads(gzip.decompress(body) if encoding else body) == job
    assert "Content-Encoding" not in local.get("/healthz", headers={"Accept-Encoding": accepted}).headers
