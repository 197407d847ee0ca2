"""The Celery worker for one lane."""

import gc
import logging
import os
import warnings
from contextlib import suppress
from multiprocessing.util import get_temp_dir
from pathlib import Path
from typing import Any

from celery import signals
from celery.exceptions import CPendingDeprecationWarning, SecurityWarning

from lineshare.kinds import KINDS
from lineshare_jobs.connection import Connection
from lineshare_jobs.delivery import FORMAT_1_TASK_NAME, TASK_NAME, Delivery, make_celery, queue_name
from lineshare_jobs.health import Heartbeat, member_name
from lineshare_jobs.logs import facts
from lineshare_jobs.records import Claim
from lineshare_jobs.settings import Settings
from lineshare_jobs.work import WorkQueue
from lineshare_worker.consumer import SteadyConsumer, presence_step
from lineshare_worker.runner import Runner
from lineshare_worker.shutdown import Shutdown

log = logging.getLogger(__name__)

_NICENESS = 5


def run_lane(settings: Settings, lane: str) -> None:
    """Serve the lane until SIGTERM. Running jobs then get `drain_seconds`, and are handed back after that."""
    # Loading makes many objects and little garbage, so rare collections save a quarter of the start.
    usual = gc.get_threshold()
    gc.set_threshold(100_000)
    for kind in KINDS.values():
        kind.warm_up(quick_only=lane == "quick")
    gc.set_threshold(*usual)

    _give_way()
    shutdown = Shutdown(settings.drain_seconds)
    celery = make_celery(settings)
    connection, name = Connection.of(settings), member_name(lane, os.getpid())
    queue = WorkQueue(connection, name, settings.lease_seconds)
    threads = 1 if lane == "quick" else settings.threads_per_job
    runner = Runner(queue, Delivery(celery), threads, shutdown)
    parent = os.getpid()
    heartbeat = Heartbeat(connection, lane, name, settings.stall_seconds, settings.workers)

    def run_job(task: Any, lane: str, **_: Any) -> str | None:
        return runner.run_job(lane, lambda claim: _show_job(task, claim) if settings.celery_events else None)

    def on_ready(**_: Any) -> None:
        log.info("Worker ready", extra=facts(lane=lane, processes=settings.workers))

    def end_if_orphaned(**_: Any) -> None:
        """Celery has a pool process die with its parent, unless the parent died before this moment."""
        if os.getppid() != parent:
            os._exit(1)

    for task_name in (TASK_NAME, FORMAT_1_TASK_NAME):
        celery.task(run_job, name=task_name, bind=True)
    celery.steps["consumer"].add(presence_step(heartbeat))
    signals.worker_shutting_down.connect(shutdown.begin, weak=False)
    signals.worker_process_init.connect(end_if_orphaned, weak=False)
    signals.worker_ready.connect(on_ready, weak=False)
    # With a receiver for this signal, Celery leaves logging as it is.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # On every lost connection Celery advises a setting that is off on purpose.
    warnings.simplefilter("ignore", CPendingDeprecationWarning)
    # Its warning of root names a flag that we do not have. `lineshare worker` gives its own.
    warnings.simplefilter("ignore", SecurityWarning)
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
        without_heartbeat=not settings.celery_events,
        quiet=True,
    )
    worker.start()
    # At exit Python removes the pool's temporary folder, and prints a traceback if a cleaner was there first.
    with suppress(OSError):
        os.makedirs(get_temp_dir(), mode=0o700, exist_ok=True)


def _give_way() -> None:
    """On a shared host, a station's question must not wait for the processor behind a job."""
    os.nice(_NICENESS)
    # Linux may share the processors among sessions first, and the supervisor gives each part its own.
    if os.getsid(0) == os.getpid():
        with suppress(OSError):
            Path("/proc/self/autogroup").write_text(str(_NICENESS))


def _show_job(task: Any, claim: Claim) -> None:
    """Tell Celery's monitors which job the task has taken. `result` is the field that all of them show."""
    try:
        task.send_event("task-claimed", result=repr(claim.job_id), job_id=claim.job_id, plant=claim.plant)
    except Exception as error:
        log.warning("An event could not be sent: %s", error, extra=facts(job_id=claim.job_id))
