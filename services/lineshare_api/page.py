"""The web page, and the example files that it offers."""

import json
from pathlib import Path

from flask import Blueprint, Response, current_app, send_from_directory

from lineshare_api.operations import json_response

blueprint = Blueprint("page", __name__)

_HERE = Path(__file__).parent
# A wheel holds the examples inside the package; a checkout has them at its root.
_EXAMPLES = _HERE / "examples" if (_HERE / "examples").is_dir() else _HERE.parents[1] / "examples"
_LINE_SUFFIXES = (".json", ".csv", ".xlsx")


@blueprint.get("/")
def page() -> Response:
    """The web page."""
    return current_app.send_static_file("page/index.html")


@blueprint.get("/examples")
def examples() -> Response:
    """The names of the example files."""
    names = sorted(path.name for path in _EXAMPLES.glob("*") if path.suffix in _LINE_SUFFIXES)
    return json_response(json.dumps(names))


@blueprint.get("/examples/<name>")
def example(name: str) -> Response:
    """One example file."""
    return send_from_directory(_EXAMPLES, name, as_attachment=True)
