"""The yardstick for the service: a Celery task that does nothing, with its result kept in Redis."""

import os

from celery import Celery


def do_nothing():
    pass


def make_app(redis_url, queue):
    """The queue `safe` has Celery's settings for not losing a task; `plain` has Celery's defaults."""
    made = Celery(queue, broker=redis_url, backend=redis_url, set_as_current=False)
    made.conf.task_default_queue = queue
    if queue == "safe":
        made.conf.update(task_acks_late=True, task_reject_on_worker_lost=True, worker_prefetch_multiplier=1)
    made.task(do_nothing, name="noop")
    return made


if __name__ == "__main__":
    app = make_app(os.environ["LINESHARE_REDIS_URL"], os.environ["LINESHARE_NOOP_QUEUE"])
    app.worker_main(["worker", "--concurrency=2", "--without-gossip", "--without-heartbeat"])
