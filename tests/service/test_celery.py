"""One job is one message and one task, which Celery's own tools can see."""

import sys
from collections import Counter

from tests.service.stack import ENDLESS, eventually


def test_each_queued_job_has_one_message(cluster, plant):
    job_ids = [plant.submit() for _ in range(20)]
    assert cluster.client.llen("lineshare:celery:quick") == 20
    plant.cancel(job_ids[0])
    plant.call("DELETE", f"/v1/jobs/{job_ids[1]}")
    assert cluster.client.llen("lineshare:celery:quick") == 18


def test_celery_events_shows_each_task_with_its_job(cluster, plant):
    command = [sys.executable, "-u", "-m", "celery", "-A", "lineshare_worker.monitor", "events", "--dump"]
    monitor = cluster.start(command, "events")
    eventually(cluster.client.pubsub_numpat)
    job_ids = [plant.submit() for _ in range(12)]
    running = plant.submit("simulate", ENDLESS)
    cluster.start_worker(wait=False, celery_events=True)

    def tasks_by_job(event):
        lines = [line for line in monitor.output().splitlines() if f"task {event}:" in line]
        return {
            job: [line.split("(")[1][:36] for line in lines if job in line] for job in [*job_ids, running]
        }

    eventually(lambda: all(tasks_by_job("succeeded")[job_id] for job_id in job_ids), 240)
    claimed = eventually(lambda: (tasks := tasks_by_job("claimed"))[running] and tasks)
    assert tasks_by_job("succeeded") == claimed | {running: []}
    assert set(Counter(task for tasks in claimed.values() for task in tasks).values()) == {1}
    assert sum(map(len, claimed.values())) == 13
