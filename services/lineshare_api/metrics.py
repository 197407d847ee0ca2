"""Prometheus metrics.

Request figures belong to one API replica, summed over its processes. Job figures come from Redis when
scraped, so every replica reports the same ones.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from prometheus_client import CollectorRegistry, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from lineshare.kinds import KINDS
from lineshare.operating.deciding import FALLBACKS
from lineshare_api.service import Service
from lineshare_jobs import figures
from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.figures import Figures
from lineshare_jobs.health import ROLES, PlantQueue
from lineshare_jobs.records import FINAL_STATUSES, LANES


def render_metrics(service: Service, tally: Collector) -> bytes:
    """All metrics, in Prometheus's text format."""
    registry = CollectorRegistry()
    registry.register(tally)
    registry.register(_JobCollector(service))
    return generate_latest(registry)


class _JobCollector(Collector):
    def __init__(self, service: Service) -> None:
        self._service = service

    def collect(self) -> Iterator[Metric]:
        try:
            stored = figures.read_figures(
                self._service.connection, int(self._service.settings.max_stored_bytes)
            )
        except StoreUnavailable:
            stored = None
        yield GaugeMetricFamily(
            "lineshare_redis_up", "Whether a Redis primary answers.", int(stored is not None)
        )
        if stored is not None:
            yield from _queue_gauges(stored)
            yield from _storage_gauges(stored)
            yield from _floor_gauges(stored)
            yield from _counters(stored)
            yield from _histograms(stored)


def _queue_gauges(stored: Figures) -> Iterator[Metric]:
    by_queue = ["plant", "lane"]
    depth = GaugeMetricFamily("lineshare_queue_depth", "Jobs that wait for a worker.", labels=by_queue)
    oldest = GaugeMetricFamily(
        "lineshare_queue_oldest_seconds", "Age of the oldest of them.", labels=by_queue
    )
    workers = GaugeMetricFamily("lineshare_workers", "Live workers.", labels=["lane"])
    stalled = GaugeMetricFamily("lineshare_workers_stalled", "Workers idle while jobs wait.", labels=["lane"])
    for lane, state in stored.health.lanes.items():
        workers.add_metric([lane], len(state.workers))
        stalled.add_metric([lane], len(state.stalled_workers))
        for plant in stored.plants:
            queue = state.queues.get(plant, PlantQueue())
            depth.add_metric([plant, lane], queue.depth)
            oldest.add_metric([plant, lane], queue.oldest_seconds)
    yield from (depth, oldest, workers, stalled)
    yield GaugeMetricFamily("lineshare_housekeepers", "Live housekeepers.", len(stored.health.housekeepers))
    yield GaugeMetricFamily("lineshare_jobs_running", "Jobs that a worker holds.", stored.running)


def _storage_gauges(stored: Figures) -> Iterator[Metric]:
    used = GaugeMetricFamily(
        "lineshare_stored_bytes", "What a plant's jobs and lines take.", labels=["plant"]
    )
    quota = GaugeMetricFamily("lineshare_stored_bytes_limit", "What they may take.", labels=["plant"])
    for plant, storage in stored.storage.items():
        used.add_metric([plant], storage.used)
        quota.add_metric([plant], storage.quota)
    yield from (used, quota)
    yield GaugeMetricFamily(
        "lineshare_accepts_jobs", "Whether Redis takes new jobs.", stored.health.accepts_jobs
    )
    yield GaugeMetricFamily("lineshare_redis_memory_bytes", "Memory that Redis uses.", stored.memory_used)
    yield GaugeMetricFamily(
        "lineshare_redis_memory_limit_bytes", "Its limit; 0 for none.", stored.memory_limit
    )


def _floor_gauges(stored: Figures) -> Iterator[Metric]:
    for shelf, name, meaning in (
        ("owing", "units_owing", "Units in a line that still lack a shared task."),
        ("overdue", "units_overdue", "Units that have left a line, and lack a shared task."),
        ("quiet", "stations_quiet", "Stations whose scans a rule lacks."),
        ("drifting", "lines_drifting", "Lines whose floor differs from the model."),
    ):
        family = GaugeMetricFamily(f"lineshare_floor_{name}", meaning, labels=["plant"])
        for plant in stored.plants:
            family.add_metric([plant], stored.floors[plant, shelf])
        yield family


def _counters(stored: Figures) -> Iterator[Metric]:
    def counter(figure: str, name: str, meaning: str, **labels: Iterable[str]) -> Metric:
        # Every series is there from the start, at 0, so that Prometheus sees its first increase.
        family = CounterMetricFamily(f"lineshare_{name}", meaning, labels=list(labels))
        for values in product(*labels.values()):
            family.add_metric(values, stored.counts.get((figure, *values), 0))
        return family

    plants = stored.plants
    yield counter("submitted", "jobs_submitted", "Jobs accepted.", plant=plants, kind=KINDS)
    yield counter(
        "finished", "jobs_finished", "Jobs ended.", plant=plants, kind=KINDS, outcome=FINAL_STATUSES
    )
    reasons = ("worker_lost", "shutdown", "made_way")
    yield counter("retries", "job_retries", "Running jobs queued again.", reason=reasons)
    yield counter("missing", "jobs_missing", "Jobs whose record vanished from Redis.")
    yield counter("restarts", "stall_restarts", "Parts restarted for making no progress.", part=ROLES)
    tries = ("delivered", "failed", "abandoned", "expired")
    yield counter("webhooks", "webhook_tries", "Tries to deliver a webhook.", plant=plants, outcome=tries)
    yield counter("floor_events", "floor_events", "Events from floors.", plant=plants)
    yield counter(
        "floor_decisions", "floor_decisions", "New decisions.", plant=plants, answer=("keep", "pass")
    )
    meaning = "Decisions by the plan's pattern, in place of the rule."
    yield counter("floor_fallbacks", "floor_fallbacks", meaning, plant=plants, reason=FALLBACKS)
    meaning = "Units that lacked a task when their record gave way to another's."
    yield counter("floor_forgotten", "floor_units_forgotten", meaning, plant=plants)


def _histograms(stored: Figures) -> Iterator[Metric]:
    def histogram(
        figure: figures.Histogram, name: str, meaning: str, label: str, values: Sequence[str]
    ) -> Metric:
        family = HistogramMetricFamily(f"lineshare_{name}", meaning, labels=[label])
        for value in values:
            family.add_metric([value], *figure.read(stored.counts, value))
        return family

    yield histogram(figures.RUN_SECONDS, "job_run_seconds", "Time that jobs ran.", "kind", list(KINDS))
    yield histogram(figures.WAIT_SECONDS, "job_wait_seconds", "Time from submit to start.", "lane", LANES)
    meaning = "Throughput that a plan adds to its line, as a fraction."
    yield histogram(figures.THROUGHPUT_GAIN, "plan_throughput_gain_ratio", meaning, "plant", stored.plants)
