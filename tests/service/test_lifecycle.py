"""Progress, cancel, delete and expiry."""

from tests.service.stack import ENDLESS, SMALL_SOLVE, Up, eventually


def traces(up, job_id):
    """The Redis keys whose name or content holds the id."""
    client = up.redis()
    readers = {"hash": client.hgetall, "zset": lambda key: client.zrange(key, 0, -1)}
    contents = {key: readers.get(client.type(key), str)(key) for key in client.scan_iter()}
    return [key for key, content in contents.items() if job_id in f"{key}{content}"]


def test_a_running_job_shows_progress_and_keeps_its_best_result_when_cancelled(new_plant):
    plant = new_plant()
    job_id = plant.submit("simulate", {**ENDLESS, "units": 1_000_000})
    first = eventually(lambda: plant.job(job_id)["progress"])
    eventually(lambda: plant.job(job_id)["progress"] > first + 0.005)
    assert plant.cancel(job_id).ok
    job = plant.until_ended(job_id)
    assert (job["status"], job["error"]) == ("cancelled", None)
    assert job["progress"] < 1
    assert 44 < job["result"]["runs"][0]["cycle_time"]["mean"] < 54


def test_a_cancelled_queued_job_never_starts(new_plant):
    plant = new_plant()
    running, queued = plant.submit("simulate", ENDLESS), plant.submit("simulate", ENDLESS)
    cancelled = plant.cancel(queued).json()
    assert (cancelled["status"], cancelled["started_at"], cancelled["result"]) == ("cancelled", None, None)
    plant.cancel(running)
    plant.run("simulate", {**ENDLESS, "replications": 1})
    assert plant.job(queued) == cancelled


def test_cancelling_an_ended_job_changes_nothing(new_plant):
    plant = new_plant()
    job = plant.run()
    assert plant.cancel(job["id"]).json() == job


def test_deleting_leaves_no_trace_and_frees_the_worker(keyed_service, new_plant):
    plant = new_plant()
    ended = plant.post("solve", SMALL_SOLVE, wait=60, headers={"Idempotency-Key": "k"}).json()["id"]
    running, queued = plant.submit("simulate", ENDLESS), plant.submit("simulate", ENDLESS)
    plant.until_running(running)
    for job_id in (ended, queued, running):
        assert traces(keyed_service, job_id)
        assert plant.call("DELETE", f"/v1/jobs/{job_id}").status_code == 204
        assert plant.get(f"/v1/jobs/{job_id}").status_code == 404
    assert plant.run("simulate", {**ENDLESS, "replications": 1})["status"] == "succeeded"
    assert [traces(keyed_service, job_id) for job_id in (ended, queued, running)] == [[], [], []]
    assert keyed_service.redis().hget("lineshare:unfinished", plant.name) == "0"


def test_ended_jobs_expire_with_their_indexes_and_unfinished_ones_stay(tmp_path):
    with Up(tmp_path, retention_seconds=1, drain_seconds=0) as up:
        running = up.local.submit("simulate", ENDLESS)
        job_id = up.local.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": "k"}).json()["id"]
        eventually(lambda: up.local.get(f"/v1/jobs/{job_id}").status_code == 404)
        assert traces(up, job_id) == []
        assert [job["id"] for job in up.local.jobs()] == [running]
