"""The Celery worker for one lane."""

import ctypes
import gc
import logging
import mmap
import os
import socket
import time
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

log = logging.getLogger(__name__)


def run_lane(settings: Settings, lane: str) -> None:
    """Serve the lane until SIGTERM. Running jobs then get `drain_seconds`, and are handed back after that."""
    for kind in KINDS.values():
        kind.warm_up(quick_only=lane == "quick")

    # Memory that the pool's processes share with this one.
    leave_at = ctypes.c_double.from_buffer(mmap.mmap(-1, ctypes.sizeof(ctypes.c_double)))
    leave_at.value = float("inf")

    celery = make_celery(settings)
    queue = WorkQueue(Connection(settings.redis_url), settings.lease_seconds)
    threads = 1 if lane == "quick" else settings.threads_per_job
    runner = Runner(queue, Delivery(celery), threads, must_leave=lambda: time.monotonic() >= leave_at.value)
    name = f"{lane}-{os.getpid()}@{socket.gethostname()}"

    def run_next_job(lane: str, **_: Any) -> None:
        runner.run_next_job(lane)

    def on_shutdown(**_: Any) -> None:
        leave_at.value = min(leave_at.value, time.monotonic() + settings.drain_seconds)

    def on_ready(**_: Any) -> None:
        log.info("Worker ready", extra=facts(lane=lane, processes=settings.workers))

    celery.task(run_next_job, name=TASK_NAME)
    celery.steps["consumer"].add(presence_step(partial(queue.announce, lane, name)))
    signals.worker_shutting_down.connect(on_shutdown, weak=False)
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
