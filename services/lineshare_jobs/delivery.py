"""Celery's part: one message for each queued job.

A message names a lane, not a job. Its task runs the one job whose turn it is by then, so plants take turns,
a message delivered twice does no harm, and any message can replace a lost one.
"""

import logging
from typing import Any

import redis
from celery import Celery
from kombu.exceptions import KombuError

from lineshare_jobs.connection import PREFIX
from lineshare_jobs.records import FORMAT
from lineshare_jobs.settings import Settings

TASK_NAME = "lineshare.run_job"
FORMAT_1_TASK_NAME = "lineshare.run_jobs"

log = logging.getLogger(__name__)


def queue_name(lane: str) -> str:
    """The Redis list that holds a lane's Celery messages."""
    return f"{PREFIX}celery:{lane}"


def make_celery(settings: Settings) -> Any:
    """The Celery app, the same for senders and workers."""
    app = Celery("lineshare", set_as_current=False, fixups=[])
    # The housekeeper replaces lost messages. For Celery to do so too costs each job two more writes to disk.
    repeats_messages = bool(settings.visibility_timeout_seconds)
    app.conf.update(
        broker_transport="lineshare_jobs.transport:Transport",
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        # A full Redis shows as a channel error.
        broker_channel_error_retry=True,
        broker_transport_options={
            "redis_url": settings.redis_url,
            "ack_emulation": repeats_messages,
            "visibility_timeout": settings.visibility_timeout_seconds,
            "unacked_restore_interval": 1,
            "unacked_restore_throttle": 1,
            # How soon a worker gives up on a host that vanished without closing its connections.
            "health_check_interval": 3,
            # Else a sender would wait for Redis as long as a worker does.
            "max_retries": 0,
            **{
                f"{name}_key": f"{PREFIX}celery:{name}"
                for name in ("unacked", "unacked_index", "unacked_mutex")
            },
        },
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_acks_late=True,
        task_reject_on_worker_lost=repeats_messages,
        task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
        worker_send_task_events=settings.celery_events,
    )
    return app


class Delivery:
    """Sends the messages that wake workers."""

    def __init__(self, celery: Any) -> None:
        self._celery = celery

    def wake(self, lane: str, count: int = 1) -> None:
        """Send `count` messages. A failure loses nothing: the housekeeper sends those that are missing."""
        arguments = {"format": FORMAT, "lane": lane}
        try:
            for _ in range(count):
                self._celery.send_task(
                    TASK_NAME, kwargs=arguments, queue=queue_name(lane), ignore_result=True
                )
        except (KombuError, redis.RedisError, OSError) as error:
            log.warning("A worker could not be woken: %s", error)
