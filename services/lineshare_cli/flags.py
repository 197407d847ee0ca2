"""A request schema's fields as command-line flags."""

from itertools import chain
from pathlib import Path
from typing import Any

import click
from marshmallow import Schema, fields

from lineshare.formats.fields import Choice, Id
from lineshare.formats.json_text import parse_json
from lineshare.model.errors import InvalidInput

_PLAN_ALONE = (
    "Warning: The file is a recommendation, and only its plan was taken. Its rule, thresholds and buffers "
    "were not; docs/recommend.md shows how to run the whole design."
)
_NULL_WORDS = ("null", "unlimited")


class _FieldValue(click.ParamType[Any]):
    """Turns a flag's text into the field's JSON value. Whether that is allowed is for the schema to say."""

    def __init__(self, field: fields.Field[Any]) -> None:
        self.field = field
        self.name = _placeholder(field)

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return _json_value(self.field, value, param.name if param else "")
        except (OSError, InvalidInput) as error:
            self.fail(str(error), param, ctx)


def request_flags(schema: type[Schema]) -> list[click.Option]:
    """A flag for each field of the request but its line and its log."""
    return [
        _flag(name, field) for name, field in schema().fields.items() if name not in ("line", "log", "events")
    ]


def _flag(name: str, field: fields.Field[Any]) -> click.Option:
    word, description = name.replace("_", "-"), field.metadata.get("description")
    if isinstance(field, fields.Boolean):
        return click.Option([f"--{word}/--no-{word}"], help=description)
    is_repeatable = isinstance(field, fields.List) and isinstance(field.inner, Id)
    return click.Option([f"--{word}"], type=_FieldValue(field), help=description, multiple=is_repeatable)


def with_flags(request: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """The flags override the request. A flag that lists ids may come several times."""
    lists = {name: list(chain(*value)) for name, value in given.items() if isinstance(value, tuple)}
    if (
        "absent" in lists
        and isinstance(line := request["line"], dict)
        and isinstance(line.get("workers"), list)
    ):
        names = [str(worker.get("id")) for worker in line["workers"] if isinstance(worker, dict)]
        lists["absent"] = _rejoined(lists["absent"], names)
    return request | given | lists


def _rejoined(parts: list[Any], names: list[str]) -> list[Any]:
    """A name such as Khan, Amina was split at its comma."""
    for name in (name for name in names if "," in name):
        pieces = [piece.strip() for piece in name.split(",")]
        for at in (at for at in range(len(parts)) if parts[at : at + len(pieces)] == pieces):
            parts[at : at + len(pieces)] = [name]
    return parts


def _placeholder(field: fields.Field[Any]) -> str:
    match field:
        case fields.List(inner=fields.Nested()):
            return "FILE|JSON"
        case fields.List():
            return f"{_placeholder(field.inner)},..."
        case Choice():
            return f"[{'|'.join(field.choices)}]"
        case fields.Nested():
            return "FILE"
        case fields.Number():
            return "NUMBER"
    return "TEXT"


def _json_value(field: fields.Field[Any], text: str, name: str | None) -> Any:
    text = text.strip()
    is_records = isinstance(field, fields.List) and isinstance(field.inner, fields.Nested)
    if isinstance(field, fields.Nested) or (is_records and not text.startswith(("[", "{"))):
        document = parse_json(Path(text).read_bytes())
        # A saved job holds a result, and a result holds its plan.
        for wrapper in ("result", name):
            if isinstance(document, dict) and wrapper in document:
                if wrapper == "plan" and {"rule", "buffers"} <= document.keys():
                    click.echo(_PLAN_ALONE, err=True)
                document = document[wrapper]
        return document
    if isinstance(field, fields.List) and not (is_records or text.startswith("[")):
        return [_json_value(field.inner, item, name) for item in text.split(",") if item.strip()]
    if isinstance(field, fields.String):
        return text
    if text.lower() in _NULL_WORDS:
        return None
    for read in (int, float, lambda text: parse_json(text.encode(errors="replace"))):
        try:
            return read(text)
        except ValueError:
            continue
    return text
