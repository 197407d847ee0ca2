"""The Celery worker for one lane."""

import ctypes
import gc
import logging
import mmap
import os
import socket
import time
import warnings
from contextlib import suppress
from typing import Any

from celery import bootsteps, signals

from lineshare.kinds import KINDS
from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.delivery import TASK_NAME, Delivery, make_celery, queue_name
from lineshare_jobs.logs import facts
from lineshare_jobs.settings import Settings
from lineshare_jobs.work import WorkQueue
from lineshare_worker.runner import Runner

_ANNOUNCE_SECONDS = 2.0
_ALIVE_SECONDS = 10.0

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
    celery.steps["consumer"].add(_presence_step(queue, lane, name))
    signals.worker_shutting_down.connect(on_shutdown, weak=False)
    signals.worker_ready.connect(on_ready, weak=False)
    # With a receiver for this signal, Celery leaves logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    warnings.filterwarnings("ignore", module="celery")
    # Keeps the collector from touching, and so copying, the pages that the pool's processes inherit.
    gc.freeze()
    worker = celery.Worker(
        hostname=name,
        queues=[queue_name(lane)],
        concurrency=settings.workers,
        pool="prefork",
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
        quiet=True,
    )
    worker.start()


def _presence_step(queue: WorkQueue, lane: str, name: str) -> type:
    def announce(alive_seconds: float) -> None:
        with suppress(StoreUnavailable):
            queue.announce(lane, name, alive_seconds)

    class Presence(bootsteps.StartStopStep):  # type: ignore[misc]
        """Counts the worker as live for as long as its consumer is connected."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            announce(_ALIVE_SECONDS)
            self.timer = consumer.timer.call_repeatedly(_ANNOUNCE_SECONDS, announce, (_ALIVE_SECONDS,))

        def stop(self, consumer: Any) -> None:
            if self.timer is not None:
                self.timer.cancel()
                self.timer = None
                announce(0)

        shutdown = stop

    return Presence
