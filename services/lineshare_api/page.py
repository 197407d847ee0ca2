"""The web pages, the fields that they show, and the example files."""

import json
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, current_app, send_from_directory

from lineshare.formats.line import LineSchema, StationSchema, TaskSchema
from lineshare.importing.captions import (
    LIMITS,
    LINE_FIGURES,
    STATION_FIGURES,
    TASK_FIGURES,
    Caption,
)
from lineshare.model.line import CATEGORIES
from lineshare.reports.labels import CHOICES, LABELS
from lineshare.reports.language import LANGUAGES, language
from lineshare.simulation.rules import RULES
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


@blueprint.get("/station")
def station() -> Response:
    """A station's screen."""
    return current_app.send_static_file("page/station/index.html")


@blueprint.get("/fields.js")
def fields() -> Response:
    """The schemas' labels and figures, as a module, so that the page has them before it first draws."""
    figures = {
        "tasks": _described(TASK_FIGURES, TaskSchema().defaults),
        "stations": _described(STATION_FIGURES, StationSchema().defaults),
        "line": _described(LINE_FIGURES, LineSchema().defaults),
        "limits": _described(LIMITS, {}),
    }
    exports = {
        "LABELS": LABELS,
        "CHOICES": CHOICES,
        "FIGURES": figures,
        "CATEGORIES": CATEGORIES,
        "PLAN_RULES": [name for name, rule in RULES.items() if rule.follows_plan],
        "LIVE_RULES": [name for name, rule in RULES.items() if not rule.movement],
        "LANGUAGES": {code: language(code).name for code in LANGUAGES},
    }
    module = "".join(f"export const {name} = {json.dumps(value)};\n" for name, value in exports.items())
    return Response(module, mimetype="text/javascript", headers={"Cache-Control": "no-cache"})


def _described(figures: dict[str, Caption], defaults: dict[str, Any]) -> list[dict[str, Any]]:
    return [
        {
            "name": name,
            "label": own.label,
            "unit": own.unit,
            "hint": own.blank or defaults.get(name),
            "usual": defaults.get(name),
        }
        for name, own in figures.items()
    ]


@blueprint.get("/examples")
def examples() -> Response:
    """The names of the example files."""
    names = sorted(path.name for path in _EXAMPLES.glob("*") if path.suffix in _LINE_SUFFIXES)
    return json_response(json.dumps(names))


@blueprint.get("/examples/<name>")
def example(name: str) -> Response:
    """One example file."""
    return send_from_directory(_EXAMPLES, name, as_attachment=True)
