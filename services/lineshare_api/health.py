"""The routes that ops tools call."""

import hmac
import json

from flask import Response, current_app
from flask_smorest import Blueprint
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from lineshare_api.access import bearer_token, unauthorized
from lineshare_api.metrics import render_metrics
from lineshare_api.operations import json_content, json_response, operation
from lineshare_api.problems import Problem
from lineshare_api.service import service
from lineshare_jobs.health import read_health

blueprint = Blueprint("health", __name__, description="For load balancers and Prometheus.")

_STATUS = {"type": "object", "properties": {"status": {"type": "string"}}, "required": ["status"]}
_READY = {
    **_STATUS,
    "properties": {
        "status": {"type": "string"},
        "accepts_jobs": {"type": "boolean"},
        "workers": {"type": "object", "additionalProperties": {"type": "integer"}},
    },
}


@operation(blueprint, "GET", "/healthz", "healthz", responses={200: json_content("Alive.", _STATUS)})
def healthz() -> Response:
    """Whether this API process is alive."""
    return json_response('{"status": "ok"}')


@operation(
    blueprint, "GET", "/readyz", "readyz", responses={200: json_content("Ready.", _READY)}, problems=(503,)
)
def readyz() -> Response:
    """Whether jobs can be read and deleted now. `accepts_jobs` says whether a new one would be taken."""
    health = read_health(service().connection)
    workers = {lane: len(state.workers) for lane, state in health.lanes.items()}
    # No worker connects to a Redis that is past its limit, and deletes must still get through.
    if service().needs_worker and not workers["quick"] and not health.is_past_memory_limit:
        raise Problem(503, "The workers are still starting.", kind="starting", headers={"Retry-After": "2"})
    return json_response(
        json.dumps({"status": "ready", "accepts_jobs": health.accepts_jobs, "workers": workers})
    )


@operation(
    blueprint,
    "GET",
    "/metrics",
    "metrics",
    responses={
        200: {"description": "The metrics.", "content": {"text/plain": {"schema": {"type": "string"}}}}
    },
    problems=(401,),
)
def metrics() -> Response:
    """Metrics for Prometheus.

    If LINESHARE_METRICS_TOKEN is set, send it as a bearer token.
    """
    token = service().settings.metrics_token
    if token and not hmac.compare_digest(bearer_token().encode(), token.encode()):
        raise unauthorized("Send the metrics token in the header Authorization: Bearer TOKEN.")
    return Response(
        render_metrics(service(), current_app.extensions["tally"]), content_type=CONTENT_TYPE_PLAIN_0_0_4
    )
