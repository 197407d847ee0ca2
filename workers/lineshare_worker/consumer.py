"""Celery's consumer, fitted to outages of Redis and to the count of live workers."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from celery import bootsteps
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown

from lineshare_jobs.connection import StoreUnavailable

_RECONNECT_SECONDS = 0.5
_ANNOUNCE_SECONDS = 2.0
_ALIVE_SECONDS = 10.0

log = logging.getLogger(__name__)


class SteadyConsumer(Consumer):  # type: ignore[misc]
    """Tries Redis at a short interval. Celery's own waits up to 30 s if it is down, and spins if full."""

    def ensure_connected(self, conn: Any) -> Any:
        return conn.ensure_connection(
            interval_start=_RECONNECT_SECONDS, interval_step=0, callback=maybe_shutdown
        )

    def on_connection_error_before_connected(self, exc: Exception) -> None:
        log.warning("The worker cannot use Redis: %s", exc)
        time.sleep(4 * _RECONNECT_SECONDS)


def presence_step(announce: Callable[[float], None]) -> type:
    """A step that calls `announce` with how long to count the worker as live, while it is connected."""

    def try_to_announce(alive_seconds: float) -> None:
        with suppress(StoreUnavailable):
            announce(alive_seconds)

    class Presence(bootsteps.StartStopStep):  # type: ignore[misc]
        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer: Any = None

        def start(self, consumer: Any) -> None:
            try_to_announce(_ALIVE_SECONDS)
            self.timer = consumer.timer.call_repeatedly(_ANNOUNCE_SECONDS, try_to_announce, (_ALIVE_SECONDS,))

        def stop(self, consumer: Any) -> None:
            if self.timer is not None:
                self.timer.cancel()
                self.timer = None
                try_to_announce(0)

        shutdown = stop

    return Presence
