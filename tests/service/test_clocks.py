"""Redis's clock steps, by libfaketime, and old data comes back."""

import time
from glob import glob

import pytest

from tests.service.cluster import Cluster
from tests.service.stack import ENDLESS, eventually

DAY = 24 * 3600
JUMPED = "Redis's clock has jumped, or no housekeeper ran. No job expires early for that"


class SteppingCluster(Cluster):
    def start_redis(self):
        self.step_to(0)
        faked = {
            "LD_PRELOAD": glob("/usr/lib/*/faketime/libfaketime.so.1")[0],
            "FAKETIME_TIMESTAMP_FILE": str(self.folder / "offset"),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        }
        super().start_redis(variables=faked)

    def step_to(self, seconds):
        (self.folder / "next").write_text(f"{seconds:+}")
        (self.folder / "next").replace(self.folder / "offset")


@pytest.fixture
def cluster(tmp_path, program):
    program("faketime")
    with SteppingCluster(tmp_path, lease_seconds=3, api_processes=1, webhook_retry_seconds=2) as started:
        yield started


def housekeeping_rounds(cluster, count=3):
    for _ in range(count):
        before = cluster.client.hget("lineshare:reaper", "last_call")
        eventually(lambda before=before: cluster.client.hget("lineshare:reaper", "last_call") != before)


def test_after_a_step_back_a_dead_job_is_taken_back_and_a_notice_goes_on(cluster, plant):
    cluster.admin("webhooks", "set", "north", "http://127.0.0.1:1/")
    worker = cluster.start_worker()
    job_id = plant.submit("simulate", ENDLESS)
    child = worker.pool_child(job_id)
    plant.run()
    eventually(lambda: worker.log("Webhook failed, and will be sent again", attempt=1))
    child.kill()
    cluster.step_to(-DAY)
    assert cluster.client.time()[0] < time.time() - DAY / 2
    plant.until_running(job_id, attempt=2)
    eventually(lambda: worker.log("Webhook failed, and will be sent again", attempt=2))
    assert plant.run()["status"] == "succeeded"


def test_a_step_forward_erases_nothing_at_once_and_expiry_then_catches_up(cluster, plant):
    worker = cluster.start_worker()
    job_id = plant.run()["id"]
    housekeeping_rounds(cluster)
    cluster.step_to(8 * DAY)
    assert eventually(lambda: worker.log(JUMPED))[0]["seconds"] >= 8 * DAY
    housekeeping_rounds(cluster)
    (listed,) = plant.jobs(expiry="true")
    assert listed["expires_at"] > plant.run()["finished_at"]

    # As if it were two hours later, and the job had 20 s left by the horizon.
    cluster.client.hincrby("lineshare:clock", "jumped_at", -7_200_000)
    cluster.client.zincrby("lineshare:finished", -1000 * (7 * DAY - 20), job_id)
    eventually(lambda: plant.get(f"/v1/jobs/{job_id}").status_code == 404)


def test_an_old_backup_of_an_earlier_release_loses_nothing_at_once(cluster, plant):
    cluster.step_to(-30 * DAY)
    job_id = plant.cancel(plant.submit()).json()["id"]
    cluster.step_to(0)
    cluster.start_worker()
    plant.run()
    housekeeping_rounds(cluster)
    assert plant.job(job_id)["status"] == "cancelled"
