"""No accepted job is lost: each ends in one final state with one result, whatever dies."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

import lineshare
from tests.service.stack import BRIEF, ENDLESS, SMALL_SOLVE, Plant, eventually, free_port, is_gone

API_THAT_DIES_BEFORE_QUEUEING = """
import os, signal
from lineshare_cli.main import main
from lineshare_jobs.delivery import Delivery
Delivery.wake = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
main(["api"])
"""

WORKER_WHOSE_SIMULATOR_FAILS = """
import lineshare.simulation.simulate as module
from lineshare_cli.parts import _run
def fail(request, monitor):
    raise (MemoryError if request.seed == 1 else ZeroDivisionError)
module.simulate, module.warm_up = fail, lambda quick_only: None
_run(["worker", "quick"])
"""


@pytest.fixture(scope="module")
def undisturbed_result():
    return lineshare.to_dict(lineshare.simulate(BRIEF))


def assert_each_ended_once(plant, job_ids):
    jobs = [plant.until_ended(job_id) for job_id in job_ids]
    assert {job["status"] for job in jobs} == {"succeeded"}
    assert plant.metric("lineshare_jobs_finished_total") == len(job_ids)
    return jobs


def test_a_killed_pool_child_loses_no_job(cluster, plant, undisturbed_result):
    worker = cluster.start_worker()
    job_id = plant.submit("simulate", BRIEF)
    worker.pool_child(job_id).kill()
    (job,) = assert_each_ended_once(plant, [job_id])
    assert (job["attempts"], job["result"]) == (2, undisturbed_result)
    assert plant.metric("lineshare_job_retries_total", reason="worker_lost") == 1


def test_a_killed_worker_loses_no_job(cluster, plant, undisturbed_result):
    worker = cluster.start_worker()
    job_id = plant.submit("simulate", BRIEF)
    plant.until_running(job_id)
    worker.kill_all()
    cluster.start_worker()
    (job,) = assert_each_ended_once(plant, [job_id])
    assert (job["attempts"], job["result"]) == (2, undisturbed_result)


def test_a_worker_that_was_frozen_past_its_lease_stores_no_second_result(cluster, plant):
    worker = cluster.start_worker()
    job_id = plant.submit("simulate", BRIEF)
    frozen = worker.pool_child(job_id)
    frozen.suspend()
    ended = plant.until_ended(job_id)
    frozen.resume()
    eventually(lambda: [entry for entry in worker.log(pid=frozen.pid) if "let go" in entry["message"]])
    assert assert_each_ended_once(plant, [job_id]) == [ended]


def test_an_api_killed_between_storing_and_queueing_loses_no_job(cluster, plant):
    cluster.start_worker()
    port = free_port()
    cluster.start([sys.executable, "-c", API_THAT_DIES_BEFORE_QUEUEING], "doomed-api", port=port)
    doomed = Plant(f"http://127.0.0.1:{port}", plant.key)
    eventually(lambda: doomed.get("/healthz").ok)
    with pytest.raises(requests.ConnectionError):
        doomed.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": "order-1"})
    repeated = plant.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": "order-1"}).json()
    assert [job["id"] for job in plant.jobs()] == [repeated["id"]]
    assert_each_ended_once(plant, [repeated["id"]])


def test_a_killed_redis_loses_no_queued_job_and_callers_get_503_meanwhile(cluster, plant):
    job_ids = [plant.submit() for _ in range(50)]
    cluster.redis.kill_all()
    for response in (
        plant.post("solve", SMALL_SOLVE),
        plant.get(f"/v1/jobs/{job_ids[0]}"),
        plant.get("/readyz"),
    ):
        assert (response.status_code, response.headers["Retry-After"]) == (503, "2")
    assert plant.get("/healthz").ok
    assert "lineshare_redis_up 0" in plant.get("/metrics").text
    cluster.start_worker(wait=False)
    cluster.start_redis()
    assert_each_ended_once(plant, job_ids)


def test_a_job_that_ends_while_redis_is_down_is_stored_later_and_not_run_again(cluster, plant):
    worker = cluster.start_worker()
    ending, outlasting = plant.submit("simulate", BRIEF), plant.submit("simulate", ENDLESS)
    plant.until_running(ending)
    plant.until_running(outlasting)
    cluster.redis.kill_all()
    eventually(
        lambda: [entry for entry in worker.log(job_id=ending) if "waits for Redis" in entry["message"]]
    )
    cluster.start_redis()
    (job,) = assert_each_ended_once(plant, [ending])
    assert job["attempts"] == 1
    assert plant.run()["status"] == "succeeded"

    # The reaper has been back at work for longer than a lease, and has left the living worker its job.
    def reaper_has_looked():
        reaper = cluster.client.hgetall("lineshare:reaper")
        return int(reaper.get("last_call", 0)) - int(reaper.get("steady_since", 0)) > 4000

    eventually(reaper_has_looked)
    assert plant.job(outlasting)["attempts"] == 1


def test_a_full_redis_answers_503_and_the_service_recovers(cluster, plant):
    cluster.start_worker()
    running = plant.submit("simulate", BRIEF)
    plant.until_running(running)
    cluster.client.config_set("maxmemory", 1)
    refused = plant.post("solve", SMALL_SOLVE)
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "2")
    assert plant.get("/readyz").json()["accepts_jobs"] is False
    assert plant.until_ended(running)["status"] == "succeeded"
    assert plant.call("DELETE", f"/v1/jobs/{running}").status_code == 204
    cluster.client.config_set("maxmemory", 0)
    assert plant.run()["status"] == "succeeded"


def test_jobs_that_were_queued_when_redis_filled_up_run_afterwards(cluster, plant):
    job_ids = [plant.submit() for _ in range(10)]
    cluster.client.config_set("maxmemory", 1)
    cluster.start_worker(wait=False)
    eventually(lambda: "errorstat_OOM" in cluster.client.info("errorstats"), 240)
    cluster.client.config_set("maxmemory", 0)
    assert_each_ended_once(plant, job_ids)


def test_a_job_that_outlasts_the_visibility_timeout_runs_once(cluster, plant):
    worker = cluster.start_worker(visibility_timeout_seconds=1, log_level="DEBUG")
    job_id = plant.submit("simulate", ENDLESS)
    plant.until_running(job_id)
    eventually(lambda: worker.log("No job to claim", lane="long"))
    assert plant.cancel(job_id).ok
    assert plant.until_ended(job_id)["attempts"] == 1
    assert len(worker.log("Job started")) == 1


def test_a_rolling_restart_loses_no_job_and_counts_no_attempt(cluster, plant):
    old_workers = [cluster.start_worker(wait=False), cluster.start_worker()]
    long_job = plant.submit("simulate", ENDLESS)
    plant.until_running(long_job)
    job_ids = []

    def restart_everything():
        for old in old_workers:
            cluster.start_worker()
            family = old.family()
            assert old.stop() == 0
            assert all(map(is_gone, family))
        cluster.api.stop()
        cluster.start_api()

    def submit_one():
        response = plant.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": str(len(job_ids))})
        job_ids.append(response.json()["id"])
        return restart.done()

    with ThreadPoolExecutor() as pool:
        restart = pool.submit(restart_everything)
        eventually(submit_one, 240)
        restart.result()
    assert {job["attempts"] for job in assert_each_ended_once(plant, job_ids)} == {1}
    plant.until_running(long_job, attempt=1)
    assert plant.metric("lineshare_job_retries_total", reason="shutdown") >= 1


def test_a_job_that_kills_its_worker_three_times_fails_with_a_reason(cluster, plant):
    worker = cluster.start_worker()
    job_id = plant.submit("simulate", ENDLESS)
    for attempt in (1, 2, 3):
        worker.pool_child(job_id, attempt).kill()
    job = plant.until_ended(job_id)
    assert (job["status"], job["result"]) == ("failed", None)
    assert "died 3 times" in job["error"]["detail"]


def test_a_job_cancelled_after_its_worker_died_is_not_run_again(cluster, plant):
    worker = cluster.start_worker()
    job_id = plant.submit("simulate", ENDLESS)
    worker.pool_child(job_id).kill()
    assert plant.cancel(job_id).ok
    job = plant.until_ended(job_id)
    assert (job["status"], job["attempts"]) == ("cancelled", 1)


def test_an_error_in_the_engine_fails_its_job_alone(cluster, plant):
    cluster.start([sys.executable, "-c", WORKER_WHOSE_SIMULATOR_FAILS], "worker")
    errors = [plant.run("simulate", {**SMALL_SOLVE, "seed": seed})["error"]["type"] for seed in (1, 2)]
    assert errors == ["urn:lineshare:out-of-memory", "urn:lineshare:internal-error"]
    assert plant.run()["status"] == "succeeded"
