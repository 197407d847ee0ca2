"""Orders of events that real workers reach only by chance: the test takes the workers' steps itself."""

import pytest

from lineshare_jobs.connection import Connection
from lineshare_jobs.upkeep import Upkeep
from lineshare_jobs.work import WorkQueue
from tests.service.stack import ENDLESS, eventually


@pytest.fixture
def queue(cluster):
    return WorkQueue(Connection(cluster.redis_url), "worker", 600)


@pytest.fixture
def upkeep(cluster):
    return Upkeep(Connection(cluster.redis_url))


def test_a_lease_that_is_gone_can_neither_renew_nor_hand_back_the_job(plant, queue):
    job_id, old = plant.submit(), queue.claim("quick")
    queue.renew(old, 0.5)
    queue.release(old, "shutdown")
    assert plant.job(job_id)["progress"] == 0
    new = queue.claim("quick")
    assert (queue.renew(old, 0.9), queue.renew(new, 0.25)) == ("lost", "held")
    queue.release(old, "shutdown")
    assert {"status": "running", "progress": 0.25, "attempts": 1}.items() <= plant.job(job_id).items()


def test_a_job_that_is_cancelled_in_its_last_attempt_ends_cancelled(cluster, plant, upkeep):
    job_id, dying = plant.submit(), WorkQueue(Connection(cluster.redis_url), "worker", 0.001)
    for attempt in (1, 2, 3):
        assert dying.claim("quick").attempt == attempt
        if attempt == 3:
            plant.cancel(job_id)
        eventually(upkeep.reap)
    assert plant.job(job_id)["status"] == "cancelled"


def test_a_plant_with_nothing_running_goes_first_whatever_it_has_used(cluster, plant, queue):
    heavy = cluster.plant("heavy")
    for each in (heavy, plant, heavy, plant):
        each.submit()
    first = queue.claim("quick")
    cluster.client.hincrby(f"lineshare:job:{first.job_id}", "started_at", -3_600_000)
    queue.release(first, "shutdown")
    assert [first.plant, queue.claim("quick").plant, queue.claim("quick").plant] == [
        "heavy",
        "north",
        "heavy",
    ]


def test_no_job_makes_way_for_a_plant_that_has_one_running(cluster, plant, queue, upkeep):
    other, third = cluster.plant("other"), cluster.plant("third")
    for each in (plant, plant, plant, other):
        each.submit("simulate", ENDLESS)
        queue.claim("long")
    for each in (other, third):
        each.submit("simulate", ENDLESS)
    asked = eventually(lambda: upkeep.reap() or upkeep.make_way("long", 0))
    assert [owner for _, owner in asked] == ["north"]


def test_a_submit_that_would_pass_the_quota_is_refused(cluster, plant):
    plant.submit()
    cluster.admin("plants", "limit", "north", "--max-stored-bytes", "1mb")
    bulky = {
        "line": {"tasks": [{"id": n, "time": 1, "station": "a", "name": "x" * 200} for n in range(6_000)]}
    }
    assert plant.post("solve", bulky).status_code == 429
    plant.submit()
