"""Looks after the queue: takes back dead workers' jobs, replaces lost messages, and expires old results.

Every `lineshare worker` runs one. Each step is atomic or harmless to repeat, so they need no leader.
"""

import logging
import signal
import threading

from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.delivery import Delivery, make_celery
from lineshare_jobs.figures import read_lanes
from lineshare_jobs.logs import facts
from lineshare_jobs.records import LANES
from lineshare_jobs.settings import Settings
from lineshare_jobs.work import WorkQueue
from lineshare_worker.notifier import Notifier

_ROUND_SECONDS = 0.5

log = logging.getLogger(__name__)


class Housekeeper:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._connection = Connection(settings.redis_url)
        self._queue = WorkQueue(self._connection, settings.lease_seconds)
        self._delivery = Delivery(make_celery(settings))
        self._notifier = Notifier(self._connection, settings.webhook_retry_seconds)
        self._missing_messages = dict.fromkeys(LANES, 0)

    def run(self) -> None:
        """Work until SIGTERM."""
        stop = threading.Event()
        signal.signal(signal.SIGTERM, lambda *_: stop.set())
        reachable: bool | None = None
        while not stop.wait(_ROUND_SECONDS):
            try:
                self._round()
            except StoreUnavailable as error:
                if reachable is not False:
                    log.warning("%s", error)
                reachable = False
            else:
                if not reachable:
                    self._connection.warn_unless_durable()
                reachable = True

    def _round(self) -> None:
        for job_id, plant, status in self._queue.reap():
            log.warning("A job's worker died", extra=facts(job_id=job_id, plant=plant, status=status))
        self._replace_lost_messages()
        self._queue.expire(self._settings.retention_seconds)
        self._notifier.send_due()

    def _replace_lost_messages(self) -> None:
        # A message on its way is missing only for an instant, so a shortfall must last two rounds.
        for lane, state in read_lanes(self._connection).items():
            lost = min(state.missing_messages, self._missing_messages[lane])
            self._missing_messages[lane] = state.missing_messages - lost
            self._delivery.wake(lane, lost)
