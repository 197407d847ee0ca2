"""Celery's part: waking workers for queued jobs.

A message names a lane, not a job. The worker that gets it runs that lane's jobs until none is left, so
plants take turns, a message delivered twice does no harm, and any message can replace a lost one.
"""

import logging
import uuid
from typing import Any
from urllib.parse import parse_qs, urlsplit

import redis
from celery import Celery
from kombu.exceptions import KombuError

from lineshare_jobs.connection import PREFIX, TIMEOUT_SECONDS
from lineshare_jobs.records import FORMAT
from lineshare_jobs.settings import Settings

TASK_NAME = "lineshare.run_jobs"

log = logging.getLogger(__name__)


def queue_name(lane: str) -> str:
    return f"{PREFIX}celery:{lane}"


def broker_url(redis_url: str) -> str:
    """Celery spells a socket's address, and TLS checks, in its own way."""
    parts = urlsplit(redis_url)
    query = parse_qs(parts.query)
    if parts.scheme == "unix":
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={query.get('db', ['0'])[0]}"
    if parts.scheme == "rediss" and "ssl_cert_reqs" not in query:
        return f"{redis_url}{'&' if query else '?'}ssl_cert_reqs=required"
    return redis_url


def make_celery(settings: Settings) -> Any:
    app = Celery("lineshare", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=broker_url(settings.redis_url),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        # A full Redis shows as a channel error.
        broker_channel_error_retry=True,
        broker_transport_options={
            "visibility_timeout": settings.visibility_timeout_seconds,
            "unacked_restore_interval": 1,
            "unacked_restore_throttle": 1,
            "socket_timeout": TIMEOUT_SECONDS,
            "socket_connect_timeout": 2.0,
            **{
                f"{name}_key": f"{PREFIX}celery:{name}"
                for name in ("unacked", "unacked_index", "unacked_mutex")
            },
        },
        accept_content=["json"],
        task_serializer="json",
        task_ignore_result=True,
        task_acks_late=True,
        task_reject_on_worker_lost=True,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
    )
    return app


class Delivery:
    def __init__(self, celery: Any) -> None:
        self._celery = celery

    def wake(self, lane: str, count: int = 1) -> None:
        """Send `count` messages. A failure loses nothing: the housekeeper sends those that are missing."""
        try:
            for _ in range(count):
                # Celery's message protocol 1 is one small JSON object. `send_task` takes twice as long.
                task = {"task": TASK_NAME, "id": uuid.uuid4().hex, "kwargs": {"format": FORMAT, "lane": lane}}
                with self._celery.producer_pool.acquire(block=True) as producer:
                    producer.publish(task, exchange="", routing_key=queue_name(lane), serializer="json")
        except (KombuError, redis.RedisError, OSError) as error:
            log.warning("A worker could not be woken: %s", error)
