"""The Celery worker for one lane."""

import gc
import logging
import os
import socket
import warnings
from functools import partial
from typing import Any

from celery import signals
from celery.exceptions import CPendingDeprecationWarning

from lineshare.kinds import KINDS
from lineshare_jobs.connection import Connection
from lineshare_jobs.delivery import TASK_NAME, Delivery, make_celery, queue_name
from lineshare_jobs.logs import facts
from lineshare_jobs.settings import Settings
from lineshare_jobs.work import WorkQueue
from lineshare_worker.consumer import SteadyConsumer, presence_step
from lineshare_worker.runner import Runner
from lineshare_worker.shutdown import Shutdown

log = logging.getLogger(__name__)


def run_lane(settings: Settings, lane: str) -> None:
    """Serve the lane until SIGTERM. Running jobs then get `drain_seconds`, and are handed back after that."""
    for kind in KINDS.values():
        kind.warm_up(quick_only=lane == "quick")

    shutdown = Shutdown(settings.drain_seconds)
    celery = make_celery(settings)
    queue = WorkQueue(Connection(settings.redis_url), settings.lease_seconds)
    threads = 1 if lane == "quick" else settings.threads_per_job
    runner = Runner(queue, Delivery(celery), threads, shutdown)
    name = f"{lane}-{os.getpid()}@{socket.gethostname()}"

    def run_jobs(lane: str, **_: Any) -> None:
        runner.run_jobs(lane)

    def on_ready(**_: Any) -> None:
        log.info("Worker ready", extra=facts(lane=lane, processes=settings.workers))

    celery.task(run_jobs, name=TASK_NAME)
    celery.steps["consumer"].add(presence_step(partial(queue.announce, lane, name)))
    signals.worker_shutting_down.connect(shutdown.begin, weak=False)
    signals.worker_ready.connect(on_ready, weak=False)
    # With a receiver for this signal, Celery leaves logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # On every lost connection Celery advises a setting that is off on purpose.
    warnings.simplefilter("ignore", CPendingDeprecationWarning)
    # Keeps the collector from touching, and so copying, the pages that the pool's processes inherit.
    gc.freeze()
    worker = celery.Worker(
        hostname=name,
        queues=[queue_name(lane)],
        concurrency=settings.workers,
        pool="prefork",
        consumer_cls=SteadyConsumer,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        quiet=True,
    )
    worker.start()
