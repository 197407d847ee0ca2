"""The requests that one API replica has answered, counted in memory that its processes share.

prometheus-client would keep them in files, which fail a request when their folder is full or cleaned.
"""

import mmap
import threading
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from http import HTTPStatus
from itertools import accumulate, product

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "other")
_BOUNDS = (0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)
_BUCKETS = (*(str(float(bound)) for bound in _BOUNDS), "+Inf")
# The figures of one route and method: the sum of seconds, a count for each bucket, and one for each status.
_FIRST_STATUS = 1 + len(_BUCKETS)
_STATUSES = {int(status): place for place, status in enumerate(HTTPStatus, _FIRST_STATUS)}
_WIDTH = _FIRST_STATUS + len(_STATUSES)


class RequestTally(Collector):
    """Make it before the fork. Each process writes a `row` of its own, and its successor counts on there."""

    def __init__(self, routes: Iterable[str], processes: int) -> None:
        pairs = product(dict.fromkeys(routes), _METHODS)
        self._starts = {pair: _WIDTH * number for number, pair in enumerate(pairs)}
        # On a reload, the old processes and the new ones overlap.
        self._rows = [
            memoryview(mmap.mmap(-1, 8 * _WIDTH * len(self._starts))).cast("d") for _ in range(2 * processes)
        ]
        self._lock = threading.Lock()
        self.row = 0

    def count(self, route: str, method: str, status: int, seconds: float) -> None:
        """Add one answered request."""
        start = self._starts[route, method if method in _METHODS else "other"]
        row = self._rows[self.row % len(self._rows)]
        with self._lock:
            row[start] += seconds
            row[start + 1 + bisect_left(_BOUNDS, seconds)] += 1
            row[start + _STATUSES[status]] += 1

    def collect(self) -> Iterator[Metric]:
        """The totals over all processes."""
        requests = CounterMetricFamily(
            "lineshare_http_requests", "Requests answered.", labels=["route", "method", "status"]
        )
        latency = HistogramMetricFamily(
            "lineshare_http_request_duration_seconds",
            "Time to answer, less the time that the client asked to wait for a job.",
            labels=["route", "method"],
        )
        for labels, start in self._starts.items():
            if not any(row[start] for row in self._rows):
                continue
            totals = list(map(sum, zip(*(row[start : start + _WIDTH] for row in self._rows), strict=True)))
            buckets = zip(_BUCKETS, accumulate(totals[1:_FIRST_STATUS]), strict=True)
            latency.add_metric(labels, list(buckets), totals[0])
            for status, place in _STATUSES.items():
                if totals[place]:
                    requests.add_metric([*labels, str(status)], totals[place])
        yield from (requests, latency)
