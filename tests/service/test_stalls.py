"""The service gets on again by itself, and shows it while it does not."""

import sys
import time

import pytest

from tests.service.cluster import Cluster
from tests.service.proxies import movable_address
from tests.service.replicated import redis_pair
from tests.service.stack import ENDLESS, SMALL_SOLVE, eventually, is_gone

NO_WATCHDOG = {"stall_seconds": 3600}
RESTARTING = "Part makes no progress, and will be restarted"

# Its first quick worker is connected and beats, but never has a place for a message.
WORKER_THAT_STOPS_POLLING = """
import pathlib, sys
from kombu.transport import virtual
from lineshare_cli import main, parts
folder = pathlib.Path(sys.argv[0]).parent
if len(sys.argv) == 1:
    parts._RUN_PART = (sys.executable, sys.argv[0])
    main.main(["worker"])
if sys.argv[-1] == "quick" and not (folder / "restarted").exists():
    (folder / "restarted").touch()
    virtual.QoS.can_consume = lambda self: False
parts._run(sys.argv[1:])
"""


def test_restarts_of_redis_under_a_backlog_stop_no_lane(tmp_path):
    with Cluster(tmp_path, api_processes=1, workers=1, lease_seconds=3, **NO_WATCHDOG) as cluster:
        plant, worker = cluster.plant("north"), cluster.start_worker()
        for _ in range(3):
            worker.part("worker-quick").suspend()
            last = [plant.submit() for _ in range(150)][-1]
            ended = len(worker.log("Job ended"))
            worker.part("worker-quick").resume()
            eventually(lambda ended=ended: len(worker.log("Job ended")) > ended)
            cluster.redis.stop()
            time.sleep(1)
            cluster.start_redis()
            assert plant.until_ended(last)["status"] == "succeeded"
        eventually(lambda: len(plant.jobs(status="succeeded")) == 450)


def test_a_pool_process_killed_during_an_outage_stops_no_lane(cluster, plant):
    worker = cluster.start_worker(workers=1, **NO_WATCHDOG)
    job_id = plant.submit("simulate", ENDLESS)
    child = worker.pool_child(job_id)
    cluster.redis.stop()
    child.kill()
    eventually(lambda: "exited with" in worker.output())
    time.sleep(6)  # Celery gives the message back some seconds later, and Redis must still be away.
    cluster.start_redis()
    plant.until_running(job_id, attempt=2)


@pytest.mark.parametrize("old_primary", ["stays up as a replica", "vanishes"])
def test_a_failover_behind_one_address_needs_no_restart(tmp_path, program, old_primary):
    program("redis-server")
    cluster = Cluster(tmp_path, api_processes=1, **NO_WATCHDOG)
    old, new = redis_pair(cluster)
    with movable_address(old.port) as address:
        cluster.redis_url = cluster.settings["redis_url"] = f"redis://127.0.0.1:{address.port}/0"
        with cluster:
            cluster.start_worker()
            plant = cluster.plant("north")
            before = plant.run()
            old.client.execute_command("FAILOVER")
            eventually(new.has_replica)
            if old_primary == "vanishes":
                address.vanished_ports.add(old.port)
            else:
                assert plant.metric("lineshare_redis_up") == 0
            address.target_port = new.port
            eventually(lambda: plant.get("/v1/jobs").ok)
            assert plant.job(before["id"]) == before
            assert plant.run()["status"] == "succeeded"


def test_missing_records_harm_no_other_job(cluster, plant):
    cluster.admin("webhooks", "set", "north", "http://127.0.0.1:1/")
    worker = cluster.start_worker(workers=1, **NO_WATCHDOG)
    kept, ended = plant.run()["id"], plant.run()["id"]
    running = plant.submit("simulate", ENDLESS)
    plant.until_running(running)
    queued = plant.post("simulate", ENDLESS, headers={"Idempotency-Key": "k"}).json()["id"]
    last = plant.submit("simulate", ENDLESS)
    cluster.client.delete(*(f"lineshare:job:{job_id}" for job_id in (ended, running, queued)))

    plant.until_running(last)
    assert [job["id"] for job in plant.jobs(limit=2)] == [last, kept]
    again = plant.post("simulate", ENDLESS, headers={"Idempotency-Key": "k"}).json()["id"]
    assert again != queued
    assert worker.log("Part died, and will be restarted") == []
    eventually(lambda: plant.metric("lineshare_jobs_missing_total") == 3)
    for job_id in (kept, last, again):
        plant.call("DELETE", f"/v1/jobs/{job_id}")
    (usage,) = cluster.admin("plants", "list", "--json")
    assert (usage["stored_bytes"], sum(usage["jobs"].values())) == (0, 0)


def test_expiry_goes_on_past_a_missing_record(cluster, plant):
    lost, kept = (plant.cancel(plant.submit()).json()["id"] for _ in range(2))
    cluster.client.delete(f"lineshare:job:{lost}")
    cluster.start_worker(wait=False, retention_seconds=1)
    eventually(lambda: plant.get(f"/v1/jobs/{kept}").status_code == 404, 30)


def test_lost_indexes_are_built_again_from_the_records(cluster, plant):
    job_ids = [plant.submit() for _ in range(3)]
    indexes = ("queue", "turns", "jobs", "celery")
    cluster.client.delete(*(key for name in indexes for key in cluster.client.keys(f"lineshare:{name}:*")))
    cluster.start_worker(wait=False)
    assert {plant.until_ended(job_id)["status"] for job_id in job_ids} == {"succeeded"}
    assert len(plant.jobs()) == 3


def test_a_worker_that_is_idle_while_jobs_wait_shows_and_is_restarted(cluster, plant):
    (script := cluster.folder / "stalling.py").write_text(WORKER_THAT_STOPS_POLLING)
    worker = cluster.start([sys.executable, script], "worker", stall_seconds=6)
    eventually(lambda: cluster.command("worker", "--check").returncode == 0, 240)
    job_id = plant.submit("solve", SMALL_SOLVE)

    eventually(lambda: plant.metric("lineshare_workers_stalled", lane="quick") == 1)
    assert cluster.command("worker", "--check").returncode == 1
    assert plant.until_ended(job_id)["status"] == "succeeded"
    assert [(entry["part"], entry["trouble"]) for entry in worker.log(RESTARTING)] == [
        ("worker-quick", "idle while jobs wait")
    ]
    assert plant.metric("lineshare_stall_restarts_total", part="quick") == 1
    eventually(lambda: cluster.command("worker", "--check").returncode == 0)


@pytest.mark.parametrize(
    ("name", "metric", "live"), [("housekeeper", "housekeepers", 1), ("worker-long", "workers", 2)]
)
def test_a_frozen_part_shows_and_is_restarted(cluster, plant, name, metric, live):
    worker = cluster.start_worker(stall_seconds=5)
    eventually(lambda: cluster.command("worker", "--check").returncode == 0)
    frozen = worker.part(name)
    frozen.suspend()
    eventually(lambda: plant.metric(f"lineshare_{metric}") == live - 1)
    assert cluster.command("worker", "--check").returncode == 1
    eventually(lambda: is_gone(frozen) and plant.metric(f"lineshare_{metric}") == live)
    assert [entry["part"] for entry in worker.log(RESTARTING)] == [name]


def test_busy_workers_and_an_outage_of_redis_are_no_reason_for_a_restart(cluster, plant):
    worker = cluster.start_worker(workers=1, stall_seconds=4)
    running, _ = plant.submit("simulate", ENDLESS), plant.submit("simulate", ENDLESS)
    plant.until_running(running)
    cluster.redis.stop()
    time.sleep(6)
    cluster.start_redis()
    time.sleep(11)  # More than it takes to find a stall, and to act on it.
    assert cluster.command("worker", "--check").returncode == 0
    assert worker.log(RESTARTING) == []
