"""The spec, and its browser, which loads nothing from outside."""

import json
from importlib.resources import files

from flask import Blueprint, Response, current_app, request

from lineshare_api.operations import json_response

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
