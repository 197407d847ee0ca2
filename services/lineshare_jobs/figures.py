"""Figures about all jobs. They are kept in Redis, so they cover workers on every host."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from lineshare_jobs.connection import PREFIX, Connection
from lineshare_jobs.health import Health, read_health

SHELVES = ("owing", "overdue", "quiet", "drifting")

Counts = dict[tuple[str, ...], float]
"""Totals by a figure's name and labels."""


@dataclass(frozen=True)
class Histogram:
    """A figure that is counted in buckets with these upper bounds."""

    name: str
    bounds: tuple[float, ...]

    def observation(self, label: str, value: float) -> dict[str, float]:
        """What to add to the stored figures for one value."""
        bucket = self._bucket_names[bisect_left(self.bounds, value)]
        return {f"{self.name}|{label}|{bucket}": 1, f"{self.name}|{label}|sum": value}

    def read(self, counts: Counts, label: str) -> tuple[list[tuple[str, float]], float]:
        """Cumulative buckets, and the sum."""
        totals = accumulate(counts.get((self.name, label, bucket), 0.0) for bucket in self._bucket_names)
        return list(zip(self._bucket_names, totals, strict=True)), counts.get((self.name, label, "sum"), 0.0)

    @property
    def _bucket_names(self) -> list[str]:
        return [*(str(float(bound)) for bound in self.bounds), "+Inf"]


_SECONDS = (0.005, 0.025, 0.1, 0.5, 1, 2.5, 10, 30, 60, 300, 900, 3600)
RUN_SECONDS = Histogram("run_seconds", _SECONDS)
WAIT_SECONDS = Histogram("wait_seconds", _SECONDS)
THROUGHPUT_GAIN = Histogram("throughput_gain", (0, 0.01, 0.025, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1))


class Storage(NamedTuple):
    """A plant's stored bytes, and the most that it may store."""

    used: int
    quota: int


@dataclass(frozen=True)
class Figures:
    """All that one scrape reports from Redis."""

    plants: list[str]
    counts: Counts
    health: Health
    storage: dict[str, Storage]
    floors: Counter[tuple[str, str]]
    """The lengths of the `SHELVES`, by plant and shelf."""
    running: int
    memory_used: int
    memory_limit: int


def read_figures(connection: Connection, default_quota: int) -> Figures:
    """`default_quota` is that of a plant without its own."""
    health = read_health(connection)
    with connection.commands() as client:
        batch = client.pipeline(transaction=False)
        batch.hkeys(f"{PREFIX}sequence").hgetall(f"{PREFIX}figures").zcard(f"{PREFIX}leases").info("memory")
        plants, stored, running, memory = batch.execute()
    counts = {tuple(name.split("|")): float(total) for name, total in stored.items()}
    plants.sort()
    rows = connection.run("usage", default_quota, *plants)
    storage = {plant: Storage(used, quota) for plant, (_, used, quota) in zip(plants, rows, strict=True)}
    floors = Counter[tuple[str, str]]()
    for plant, *lengths in connection.run("line_figures", *SHELVES):
        floors.update({(plant, shelf): length for shelf, length in zip(SHELVES, lengths, strict=True)})
    return Figures(
        plants, counts, health, storage, floors, running, memory["used_memory"], memory["maxmemory"]
    )
