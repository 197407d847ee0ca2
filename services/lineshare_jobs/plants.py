"""The operator's side of a plant: what it uses, its limits, and clearing its jobs away."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from lineshare_jobs.audit import AuditLog, Entry
from lineshare_jobs.connection import PREFIX, Connection
from lineshare_jobs.keys import KeyStore
from lineshare_jobs.lines import LineStore, NoSuchLine
from lineshare_jobs.listing import JobFilter
from lineshare_jobs.records import FINAL_STATUSES, READABLE_FROM, STATUSES, Job, read_record
from lineshare_jobs.settings import Settings
from lineshare_jobs.store import JobStore

LIMIT_NAMES = ("max_unfinished_jobs", "max_stored_bytes", "requests_per_second")
"""Settings of the API that the operator can set apart for a plant."""

_ALL_PLANTS = "*"
_LIMITS = f"{PREFIX}limits"
_PAGE = 500


@dataclass(frozen=True)
class Usage:
    """What a plant has in the store, and what it may have."""

    plant: str
    jobs: dict[str, int]
    stored_bytes: int
    limits: dict[str, int]
    """Those that are in force."""
    own_limits: list[str]
    """The names of those that are not the default."""


def default_limits(settings: Settings) -> dict[str, int]:
    """Those of a plant without its own."""
    return {name: int(getattr(settings, name)) for name in LIMIT_NAMES}


class PlantStore:
    """`actor` is who the audit log names for a change."""

    def __init__(self, connection: Connection, actor: str = "") -> None:
        self._connection = connection
        self._actor = actor
        self._audit = AuditLog(connection)
        self._jobs = JobStore(connection)

    def names(self) -> list[str]:
        """Every plant that has a key, a webhook or a limit, or has ever had a job."""
        with self._connection.commands() as client:
            names = {
                name for kept in ("sequence", "webhooks", "limits") for name in client.hkeys(PREFIX + kept)
            }
        return sorted((names | {key.plant for key in KeyStore(self._connection).records()}) - {_ALL_PLANTS})

    def usage(self, plants: Sequence[str], defaults: Mapping[str, int]) -> list[Usage]:
        """`defaults` stand in for those of the API, until one has started."""
        with self._connection.commands() as client:
            stored = {plant: _limits_in(text) for plant, text in client.hgetall(_LIMITS).items()}
        defaults = stored.get(_ALL_PLANTS, defaults)
        rows = self._connection.run("usage", defaults["max_stored_bytes"], *plants)
        return [
            Usage(
                plant,
                dict(zip(STATUSES, jobs, strict=True)),
                stored_bytes,
                {**defaults, **stored.get(plant, {}), "max_stored_bytes": quota},
                sorted(stored.get(plant, {})),
            )
            for plant, (jobs, stored_bytes, quota) in zip(plants, rows, strict=True)
        ]

    def set_limits(self, plant: str, changes: Mapping[str, int | None]) -> None:
        """None gives a limit back to the default."""
        while True:
            with self._connection.commands() as client:
                text = client.hget(_LIMITS, plant)
            before = _limits_in(text) if text else {}
            after = {name: value for name, value in (before | dict(changes)).items() if value is not None}
            detail = ", ".join(
                f"{name} {before.get(name, 'default')} to {after.get(name, 'default')}"
                for name in LIMIT_NAMES
                if before.get(name) != after.get(name)
            )
            record = {"format": READABLE_FROM, **after} if after else None
            entry = Entry(self._actor, "limits.set", plant, detail)
            if not detail:
                self._connection.confirm()
            if not detail or self._audit.change("limits", plant, text, record, entry):
                return

    def publish_defaults(self, settings: Settings) -> None:
        """Tell workers and the operator's commands the limits that the API applies."""
        self.set_limits(_ALL_PLANTS, default_limits(settings))

    def cancel_jobs(self, plant: str) -> int:
        """Cancel all of the plant's unfinished jobs. Returns how many."""
        return self._for_each(plant, "jobs.cancel", ("queued", "running"), self._jobs.cancel)

    def purge_jobs(self, plant: str, *, ended_only: bool = False) -> int:
        """Erase the plant's jobs. Returns how many."""
        statuses = FINAL_STATUSES if ended_only else STATUSES
        return self._for_each(
            plant, "jobs.purge_ended" if ended_only else "jobs.purge", statuses, self._jobs.erase
        )

    def purge_lines(self, plant: str) -> int:
        """Erase the plant's stored lines, with their events. Returns how many."""
        lines = LineStore(self._connection)
        heads = lines.heads(plant)
        for head in heads:
            with suppress(NoSuchLine):
                lines.erase(plant, head.id, self._actor)
        return len(heads)

    def _for_each(
        self, plant: str, action: str, statuses: Sequence[str], act: Callable[[str, str], None]
    ) -> int:
        job_ids = [job.id for job in self._newest_first(plant, statuses)]
        # The entry comes first, so that a command that is cut short has left one too.
        self._audit.add(Entry(self._actor, action, plant, f"{len(job_ids)} job{'s' * (len(job_ids) != 1)}"))
        for job_id in job_ids:
            act(plant, job_id)
        return len(job_ids)

    def _newest_first(self, plant: str, statuses: Sequence[str]) -> Iterator[Job]:
        below = None
        while page := self._jobs.newest(plant, JobFilter(statuses=statuses), _PAGE, below):
            yield from page
            below = page[-1].sequence


def _limits_in(text: str) -> dict[str, int]:
    return {name: value for name, value in read_record(text).items() if name in LIMIT_NAMES}
