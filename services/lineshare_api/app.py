"""Puts the Flask application together."""

import json

from flask import Flask, Response, request

from lineshare_api import checks, docs, floor, health, imports, jobs, logs, page, reports, stored_lines
from lineshare_api.access import check_access, leave
from lineshare_api.compression import compress
from lineshare_api.inputs import discard_unread_body
from lineshare_api.observe import begin_request, end_request, route_name
from lineshare_api.prefix import under_prefix
from lineshare_api.problems import answer_errors_as_problems
from lineshare_api.service import Service
from lineshare_api.spec import make_api, openapi_document
from lineshare_api.tally import RequestTally

_CONTENT_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; frame-ancestors 'none'"
)


def create_app(service: Service) -> Flask:
    """The application, with all routes and hooks."""
    app = Flask(__package__)
    app.url_map.merge_slashes = False
    api = make_api(app)
    for routes in (jobs, reports, imports, logs, checks, stored_lines, floor, health):
        api.register_blueprint(routes.blueprint)
    app.register_blueprint(docs.blueprint)
    app.register_blueprint(page.blueprint)
    tally = RequestTally(map(route_name, (*app.url_map.iter_rules(), None)), service.settings.api_processes)
    app.extensions.update(lineshare=service, tally=tally, openapi_json=json.dumps(openapi_document(api)))

    answer_errors_as_problems(app)
    app.before_request(begin_request)
    app.before_request(check_access)
    app.teardown_request(leave)
    app.after_request(end_request)
    app.after_request(compress)
    app.after_request(_add_safety_headers)
    app.after_request(discard_unread_body)
    app.wsgi_app = under_prefix(app.wsgi_app, service.settings.path_prefix)  # type: ignore[assignment]
    return app


def _add_safety_headers(response: Response) -> Response:
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Content-Security-Policy", _CONTENT_POLICY)
    if request.path.startswith("/v1/"):
        response.headers["Cache-Control"] = "no-store"
    return response
