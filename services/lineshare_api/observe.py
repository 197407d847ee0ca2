"""A request id, a log line and metrics for every request."""

import logging
import re
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Response, current_app, g, request
from werkzeug.routing import Rule

from lineshare_jobs.keys import KEY_PREFIX
from lineshare_jobs.logs import facts

_REQUEST_ID = re.compile(r"[A-Za-z0-9_.:-]{1,128}")
_PROBES = ("/healthz", "/readyz", "/metrics")

log = logging.getLogger("lineshare_api.requests")


def begin_request() -> None:
    """Start the clock, and give the request its id."""
    g.started = time.perf_counter()
    given = request.headers.get("X-Request-ID", "")
    g.request_id = given if _REQUEST_ID.fullmatch(given) and KEY_PREFIX not in given else uuid.uuid4().hex


@contextmanager
def waiting() -> Iterator[None]:
    """Wraps time that the client asked to wait, which is no latency of the service's."""
    started = time.perf_counter()
    try:
        yield
    finally:
        g.waited_seconds = time.perf_counter() - started


def route_name(rule: Rule | None) -> str:
    """The route's pattern, not the path: labels stay bounded, and nothing that a caller typed is logged."""
    return re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule) if rule else "unmatched"


def end_request(response: Response) -> Response:
    """Count and log the request."""
    seconds = time.perf_counter() - g.started
    route, own_seconds = route_name(request.url_rule), seconds - g.get("waited_seconds", 0.0)
    current_app.extensions["tally"].count(route, request.method, response.status_code, own_seconds)
    about = facts(
        request_id=g.request_id,
        plant=g.get("plant"),
        job_id=g.get("job_id"),
        method=request.method,
        route=route,
        status=response.status_code,
        seconds=round(seconds, 4),
        failure=g.get("failure"),
    )
    log.log(logging.DEBUG if route in _PROBES else logging.INFO, "Request answered", extra=about)
    response.headers["X-Request-ID"] = g.request_id
    return response
