"""The spec, its browser, which loads nothing from outside, and a page on each kind of problem."""

import json
from importlib.resources import files

from flask import Blueprint, Response, abort, current_app, request

from lineshare_api.operations import json_response
from lineshare_api.problem_types import PATH, PROBLEM_TYPES

blueprint = Blueprint(
    "docs", __name__, static_folder=str(files("flask_swagger_ui") / "dist"), static_url_path="/docs/assets"
)


@blueprint.get("/openapi.json")
def openapi() -> Response:
    """The spec, with the path prefix as its server if there is one."""
    document = current_app.extensions["openapi_json"]
    if request.script_root:
        document = json.dumps({**json.loads(document), "servers": [{"url": request.script_root}]})
    return json_response(document)


@blueprint.get("/docs")
def docs() -> Response:
    """The page that shows the spec."""
    return current_app.send_static_file("docs.html")


@blueprint.get(f"{PATH}<name>")
def problem_type(name: str) -> Response:
    """What an error's `type` leads to."""
    status, meaning, advice = PROBLEM_TYPES.get(name) or abort(404)
    return Response(f"{name} (status {status})\n\n{meaning} {advice}\n", mimetype="text/plain")
