"""The spec, and its browser, which loads nothing from outside."""

from importlib.resources import files

from flask import Blueprint, Response, current_app

from lineshare_api.operations import json_response

blueprint = Blueprint(
    "docs", __name__, static_folder=str(files("flask_swagger_ui") / "dist"), static_url_path="/docs/assets"
)


@blueprint.get("/openapi.json")
def openapi() -> Response:
    return json_response(current_app.extensions["openapi_json"])


@blueprint.get("/docs")
def docs() -> Response:
    return current_app.send_static_file("docs.html")
