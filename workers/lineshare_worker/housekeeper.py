"""Looks after the queue: dead workers' jobs, lost messages, fair turns, old results and webhooks.

Every `lineshare worker` runs one. Each step is atomic or harmless to repeat, so they need no leader.
"""

import logging
import os
import signal
import threading
import time
from collections.abc import Iterator

from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.delivery import Delivery, make_celery
from lineshare_jobs.health import HOUSEKEEPER, Heartbeat, member_name, read_health
from lineshare_jobs.inspection import inspect
from lineshare_jobs.logs import facts
from lineshare_jobs.records import LANES
from lineshare_jobs.settings import Settings
from lineshare_jobs.upkeep import Upkeep
from lineshare_worker.notifier import Notifier

_ROUND_SECONDS = 0.5
# A round that took long would count as silence, so bulk work gets this much of each.
_SLICE_SECONDS = 0.2
_MESSAGES_PER_ROUND = 200
_MEND_EVERY_SECONDS = 600.0
# Long enough for a short job to end by itself; with a round and a stop, still under 5 s.
_MAKE_WAY_AFTER_SECONDS = 1.5

log = logging.getLogger(__name__)


class Housekeeper:
    """Does each chore twice a second."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._connection = Connection.of(settings)
        self._upkeep = Upkeep(self._connection)
        self._delivery = Delivery(make_celery(settings))
        self._notifier = Notifier(self._connection, settings)
        name = member_name(HOUSEKEEPER, os.getpid())
        self._heartbeat = Heartbeat(self._connection, HOUSEKEEPER, name, settings.stall_seconds)
        self._jobs_without_message: dict[str, set[str]] = {lane: set() for lane in LANES}
        self._mending: Iterator[None] | None = None
        self._mend_at = 0.0
        self._failing_chores: set[str] = set()

    def run(self) -> None:
        """Work until SIGTERM."""
        stop = threading.Event()
        signal.signal(signal.SIGTERM, lambda *_: stop.set())
        reachable = True
        while not stop.wait(_ROUND_SECONDS):
            try:
                if not reachable:
                    self._inspect_redis()
                self._round()
                reachable = True
            except StoreUnavailable as error:
                if reachable:
                    log.warning("%s", error)
                reachable = False

    def _inspect_redis(self) -> None:
        """What answers after an outage may be another server, with other settings."""
        findings = inspect(self._connection, celery_events=self._settings.celery_events)
        if findings.faults:
            raise StoreUnavailable(findings.message)
        if findings.risks:
            log.warning("%s", findings.message)

    def _round(self) -> None:
        """A chore that fails holds up no other, but keeps the housekeeper silent, so that it is noticed."""
        for chore in (
            self._keep_time,
            self._reap,
            self._replace_lost_messages,
            self._make_way,
            self._expire,
            self._note_replication,
            self._notifier.send_due,
            self._mend,
        ):
            try:
                chore()
                self._failing_chores.discard(chore.__name__)
            except StoreUnavailable:
                raise
            except Exception:
                if chore.__name__ not in self._failing_chores:
                    log.exception("A chore of the housekeeper fails")
                self._failing_chores.add(chore.__name__)
        if not self._failing_chores:
            self._heartbeat.beat()

    def _keep_time(self) -> None:
        if seconds := self._upkeep.keep_time(self._settings.retention_seconds):
            log.info(
                "Redis's clock has jumped, or no housekeeper ran. No job expires early for that",
                extra=facts(seconds=round(seconds)),
            )

    def _reap(self) -> None:
        for job_id, plant, status in self._upkeep.reap():
            log.warning("A job's worker died", extra=facts(job_id=job_id, plant=plant, status=status))

    def _replace_lost_messages(self) -> None:
        # While any message is left, the lane gets on. A message on its way is missing only for an instant,
        # so the same job must be without one in two rounds.
        for lane, state in read_health(self._connection).lanes.items():
            stuck = (
                {} if state.messages else {q.next_job: q.depth for q in state.queues.values() if q.next_job}
            )
            if stuck.keys() & self._jobs_without_message[lane]:
                self._delivery.wake(lane, min(sum(stuck.values()), _MESSAGES_PER_ROUND))
                stuck.clear()
            self._jobs_without_message[lane] = set(stuck)

    def _make_way(self) -> None:
        for job_id, plant in self._upkeep.make_way("long", _MAKE_WAY_AFTER_SECONDS):
            log.info("Job asked to make way for another plant", extra=facts(job_id=job_id, plant=plant))

    def _expire(self) -> None:
        deadline = time.monotonic() + _SLICE_SECONDS
        while self._upkeep.expire(self._settings.retention_seconds) and time.monotonic() < deadline:
            pass

    def _note_replication(self) -> None:
        self._upkeep.note_replication(_SLICE_SECONDS)

    def _mend(self) -> None:
        if time.monotonic() < self._mend_at:
            return
        # A pass that fails starts afresh in the next round.
        steps, self._mending = self._mending or self._upkeep.mend(), None
        deadline = time.monotonic() + _SLICE_SECONDS / 4
        for _ in steps:
            if time.monotonic() > deadline:
                self._mending = steps
                return
        self._mend_at = time.monotonic() + _MEND_EVERY_SECONDS
