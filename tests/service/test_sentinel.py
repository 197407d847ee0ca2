"""The service outlives its Redis host."""

import pytest

from tests.service.replicated import ReplicatedCluster
from tests.service.stack import ENDLESS, SMALL_SOLVE, eventually


@pytest.fixture
def replicated(tmp_path, program):
    program("redis-sentinel")
    return lambda **settings: ReplicatedCluster(tmp_path, api_processes=1, stall_seconds=3600, **settings)


def accepted(plant, key):
    def submit():
        response = plant.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": key})
        assert response.status_code in (202, 503), response.text
        return response.ok and response.json()["id"]

    return eventually(submit)


def test_everything_goes_on_when_the_primary_and_a_sentinel_die(replicated):
    with replicated() as cluster:
        cluster.start_worker()
        plant = cluster.plant("north")
        ended, running = plant.run(), plant.submit("simulate", ENDLESS)
        plant.until_running(running)
        eventually(lambda: cluster.replica.client.hget(f"lineshare:job:{running}", "status") == "running")
        cluster.sentinels[0].process.kill_all()
        cluster.primary.process.kill_all()

        assert plant.until_ended(accepted(plant, "after"))["status"] == "succeeded"
        assert plant.job(ended["id"]) == ended
        plant.cancel(running)
        assert plant.until_ended(running)["attempts"] == 1
        assert "north" in cluster.admin("keys", "list")


def test_with_a_replica_asked_for_no_failover_undoes_a_202_or_an_ending(replicated):
    with replicated(min_replicas=1) as cluster:
        cluster.start_worker()
        plant = cluster.plant("north")
        ended, running = plant.run(), plant.submit("simulate", ENDLESS)
        plant.until_running(running)

        # Until the replica thaws, neither a new job nor an ending is confirmed, but older ones can be read.
        replica = cluster.replica
        replica.process.process.suspend()
        assert plant.post("solve", SMALL_SOLVE, headers={"Idempotency-Key": "frozen"}).status_code == 503
        plant.cancel(running)
        eventually(lambda: cluster.primary.client.hget(f"lineshare:job:{running}", "status") == "cancelled")
        assert plant.job(running)["status"] == "running"
        assert plant.job(ended["id"]) == ended
        replica.process.process.resume()
        assert plant.until_ended(running)["status"] == "cancelled"

        cluster.until_whole()
        seen = [plant.until_ended(accepted(plant, "frozen"))]
        cluster.fail_over()
        seen += [plant.until_ended(accepted(plant, str(number))) for number in range(20)]
        cluster.until_whole()
        assert [plant.job(job["id"]) for job in seen] == seen
        assert len(plant.jobs()) == len(seen) + 2

        cluster.replica.process.stop()
        eventually(lambda: plant.get("/readyz").json()["accepts_jobs"] is False)
        assert plant.post("solve", SMALL_SOLVE).status_code == 503
        assert len(plant.jobs()) == len(seen) + 2
