"""No plant can keep the processes, or Redis's memory, from another."""

import json

from tests.service.cluster import Cluster
from tests.service.stack import BRIEF, ENDLESS, PUMP, SMALL_SOLVE, eventually

# Some 200 kB to store, and little to solve.
BULKY = {"line": {"tasks": [{"id": n, "time": 1, "station": "a", "name": "ж" * 200} for n in range(450)]}}


def test_a_plant_that_holds_every_process_gives_up_its_youngest_job(cluster, plant):
    cluster.start_worker()
    other, jobs = cluster.plant("other"), []
    for _ in range(2):
        jobs.append(plant.until_running(plant.submit("simulate", ENDLESS)))
    oldest, youngest = jobs
    plant.submit("simulate", ENDLESS)

    for job_id in [other.submit("simulate", {**BRIEF, "replications": 1}) for _ in range(3)]:
        assert other.until_ended(job_id)["status"] == "succeeded"
    assert plant.job(oldest["id"])["started_at"] == oldest["started_at"]
    assert plant.until_running(youngest["id"], attempt=1)["started_at"] > youngest["started_at"]
    assert plant.metric("lineshare_job_retries_total") == 1
    assert plant.metric("lineshare_job_retries_total", reason="made_way") == 1


def test_a_job_makes_way_only_twice_and_says_why_it_waits(cluster, plant):
    first = plant.post("simulate", ENDLESS).json()
    assert first["waiting"]["code"] == "no_worker"
    cluster.start_worker()
    other = cluster.plant("other")
    assert plant.until_running(first["id"])["waiting"] is None
    youngest = plant.submit("simulate", ENDLESS)
    for _ in range(2):
        plant.until_running(youngest)
        guest = other.until_running(other.submit("simulate", ENDLESS))
        assert plant.job(youngest)["waiting"]["code"] == "made_way"
        other.cancel(guest["id"])
    started = plant.until_running(youngest)["started_at"]
    assert other.job(other.submit("simulate", ENDLESS), wait=4)["waiting"]["code"] == "turn"
    assert plant.job(youngest)["started_at"] == started


def test_turns_go_by_seconds_used(cluster):
    heavy, light = cluster.plant("heavy"), cluster.plant("light")
    heavy_ids = [heavy.submit("simulate", ENDLESS) for _ in range(2)]
    light_ids = [light.submit("simulate", ENDLESS) for _ in range(4)]
    cluster.start_worker(workers=1)
    heavy.until_running(heavy_ids[0])
    # As if it had run for an hour.
    cluster.client.hincrby(f"lineshare:job:{heavy_ids[0]}", "started_at", -3_600_000)
    heavy.cancel(heavy_ids[0])
    for job_id in light_ids:
        light.until_running(job_id)
        assert heavy.job(heavy_ids[1])["status"] == "queued"
        light.cancel(job_id)
    heavy.until_running(heavy_ids[1])


def test_time_that_kept_nobody_waiting_is_no_debt_and_absence_earns_no_credit(cluster):
    early, late = cluster.plant("early"), cluster.plant("late")
    cluster.start_worker(workers=1)
    alone = early.until_running(early.submit("simulate", ENDLESS))["id"]
    cluster.client.hincrby(f"lineshare:job:{alone}", "started_at", -3_600_000)
    early.cancel(alone)
    early.until_ended(alone)

    first, _ = (late.submit("simulate", ENDLESS) for _ in range(2))
    late.until_running(first)
    waiting = early.submit("simulate", ENDLESS)
    late.cancel(first)
    early.until_running(waiting)


def fill(plant):
    return next(r for r in (plant.post("solve", BULKY) for _ in range(200)) if r.status_code != 202)


def test_one_plant_cannot_fill_redis_and_is_told_how_to_make_room(cluster, plant):
    cluster.client.config_set("maxmemory", "16mb")
    refused = fill(plant)
    assert (refused.status_code, refused.headers["Retry-After"]) == (429, "60")
    assert "of its quota of 4 MB" in refused.json()["detail"]
    assert "DELETE /v1/jobs/{id}" in refused.json()["detail"]
    assert cluster.plant("other").post("solve", BULKY).status_code == 202

    (request := cluster.folder / "bulky.json").write_text(json.dumps(BULKY))
    by_command = cluster.command("solve", request, "--url", cluster.url, key=plant.key)
    assert (by_command.returncode, "Make room" in by_command.stderr) == (4, True)

    job_ids = [job["id"] for job in plant.jobs()]
    assert plant.get(f"/v1/jobs/{job_ids[0]}/request").json() == BULKY
    really = sum(cluster.client.memory_usage(f"lineshare:job:{job_id}", samples=0) for job_id in job_ids)
    assert 0.8 < plant.metric("lineshare_stored_bytes", plant="north") / really < 1.25
    assert really / len(job_ids) < 300_000, "text outside ASCII is stored as it is"
    plant.call("DELETE", f"/v1/jobs/{job_ids[0]}")
    assert plant.post("solve", BULKY).status_code == 202


def test_a_plant_whose_results_double_its_quota_waits_until_it_makes_room(tmp_path):
    # The results are several times the size of the requests.
    request = {"line": PUMP, "units": 1000, "buffers": [0, 1, 2, 3]}
    with Cluster(tmp_path, max_stored_bytes="12k", workers=1, api_processes=1) as cluster:
        plant, other = cluster.plant("north"), cluster.plant("other")
        job_ids = [plant.submit("simulate", request) for _ in range(4)]
        cluster.start_worker()
        eventually(lambda: plant.metric("lineshare_stored_bytes", plant="north") >= 24 * 1024)
        assert {other.run("solve", SMALL_SOLVE)["status"] for _ in range(2)} == {"succeeded"}
        assert plant.job(job_ids[-1])["waiting"]["code"] == "storage_quota"
        cluster.admin("plants", "limit", "north", "--max-stored-bytes", "1mb")
        assert plant.until_ended(job_ids[-1])["status"] == "succeeded"


def test_the_embedded_redis_has_a_memory_limit(open_service, keyed_service):
    assert open_service.local.metric("lineshare_redis_memory_limit_bytes") == 2 * 2**30
    assert keyed_service.redis().info("memory")["maxmemory"] == 900 * 2**20
