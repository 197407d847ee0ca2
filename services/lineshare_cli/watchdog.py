"""Restarts a worker or housekeeper that lives but makes no progress."""

import logging
import math
import time
from collections.abc import Mapping
from contextlib import suppress

from lineshare_cli.supervisor import Part
from lineshare_jobs.connection import Connection, StoreUnavailable
from lineshare_jobs.health import BEAT_SECONDS, Health, count_restart, member_name, read_health
from lineshare_jobs.logs import facts
from lineshare_jobs.settings import Settings

# A first start compiles the solvers before the worker shows itself.
_START_SECONDS = 600.0

log = logging.getLogger(__name__)


class Watchdog:
    """A part that shows as silent or stalled for another `stall_seconds` is restarted."""

    def __init__(self, settings: Settings, parts_by_role: Mapping[str, Part]) -> None:
        self._connection = Connection.of(settings)
        self._patience = settings.stall_seconds
        self._parts = parts_by_role
        self._look_at = 0.0
        self._trusted_from = 0.0
        self._last_seen_as: dict[str, str] = {}
        self._well_at = dict.fromkeys(parts_by_role, math.inf)

    def look(self) -> None:
        """Call it often; it asks Redis once a beat."""
        if time.monotonic() < self._look_at:
            return
        health = None
        try:
            health = read_health(self._connection)
        except StoreUnavailable:
            pass
        except Exception:
            log.exception("The watchdog cannot read the service's health")
        now = time.monotonic()
        self._look_at = now + BEAT_SECONDS
        if health is None or health.is_past_memory_limit:
            # A restart cannot mend Redis, and when that is back the parts need time to find it.
            self._trusted_from = now + self._patience
            return
        for role, part in self._parts.items():
            trouble = self._trouble(role, part, health)
            if trouble is None:
                self._well_at[role] = now
            elif now - max(self._well_at[role], self._trusted_from) > self._patience:
                log.error(
                    "Part makes no progress, and will be restarted",
                    extra=facts(part=part.name, trouble=trouble),
                )
                part.restart()
                with suppress(StoreUnavailable):
                    count_restart(self._connection, role)

    def _trouble(self, role: str, part: Part, health: Health) -> str | None:
        if part.process is None or part.is_restarting:
            return None
        name = member_name(role, part.process.pid)
        if name in health.live(role):
            self._last_seen_as[role] = name
            return "idle while jobs wait" if health.is_stalled(name) else None
        is_starting = (
            self._last_seen_as.get(role) != name and time.monotonic() - part.started_at < _START_SECONDS
        )
        return None if is_starting else "silent"
