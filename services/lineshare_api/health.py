"""The routes that ops tools call."""

import hmac
import json

from flask import Response
from flask_smorest import Blueprint
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from lineshare_api.access import bearer_token, unauthorized
from lineshare_api.metrics import render_metrics
from lineshare_api.operations import json_content, json_response, operation
from lineshare_api.problems import Problem
from lineshare_api.service import service
from lineshare_jobs.figures import read_lanes

blueprint = Blueprint("health", __name__, description="For load balancers and Prometheus.")

_STATUS = {"type": "object", "properties": {"status": {"type": "string"}}, "required": ["status"]}


@operation(blueprint, "GET", "/healthz", "healthz", responses={200: json_content("Alive.", _STATUS)})
def healthz() -> Response:
    """Whether this API process is alive."""
    return json_response('{"status": "ok"}')


@operation(
    blueprint, "GET", "/readyz", "readyz", responses={200: json_content("Ready.", _STATUS)}, problems=(503,)
)
def readyz() -> Response:
    """Whether a job would be accepted now."""
    soon = {"Retry-After": "2"}
    if not service().jobs.has_room():
        raise Problem(503, "Redis is too near its memory limit to take new jobs.", headers=soon)
    workers = {lane: state.workers for lane, state in read_lanes(service().connection).items()}
    if service().needs_worker and not workers["quick"]:
        raise Problem(503, "The workers are still starting.", headers=soon)
    return json_response(json.dumps({"status": "ready", "workers": workers}))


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
    return Response(render_metrics(service().connection), content_type=CONTENT_TYPE_PLAIN_0_0_4)
