"""Celery's consumer, fitted to outages of Redis and to the count of live workers."""

import logging
import time
from contextlib import suppress
from typing import Any

from celery import bootsteps
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.health import BEAT_SECONDS, Heartbeat

_RECONNECT_SECONDS = 0.5

log = logging.getLogger(__name__)


class SteadyConsumer(Consumer):  # type: ignore[misc]
    """Tries Redis at a short interval. Celery's own waits up to 30 s if it is down, and spins if full."""

    def ensure_connected(self, conn: Any) -> Any:
        """Wait for Redis, unless the worker is told to shut down."""
        return conn.ensure_connection(
            interval_start=_RECONNECT_SECONDS, interval_step=0, callback=maybe_shutdown
        )

    def on_connection_error_before_connected(self, exc: Exception) -> None:
        """Pause, since a Redis that refuses at once would be asked in a tight loop."""
        log.warning("The worker cannot use Redis: %s", exc)
        time.sleep(4 * _RECONNECT_SECONDS)


def presence_step(heartbeat: Heartbeat) -> type:
    """A step that beats in the consumer's own loop, and so only while that is connected and turning."""

    def beat() -> None:
        with suppress(StoreUnavailable):
            heartbeat.beat()

    class Presence(bootsteps.StartStopStep):  # type: ignore[misc]
        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            beat()
            self.timer = consumer.timer.call_repeatedly(BEAT_SECONDS, beat)

        def stop(self, consumer: Any) -> None:
            if self.timer is not None:
                self.timer.cancel()
                self.timer = None
                with suppress(StoreUnavailable):
                    heartbeat.leave()

        shutdown = stop

    return Presence
