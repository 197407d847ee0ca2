"""The routes of a plant's stored lines."""

import json
from collections.abc import Iterator
from contextlib import contextmanager

from flask import Response, g, request
from flask_smorest import Blueprint
from marshmallow import fields, validate

from lineshare.formats.board import BoardSchema
from lineshare.formats.fields import Flag, Items, Part, Text, Whole
from lineshare.formats.json_text import parse_json
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import StrictSchema, load
from lineshare.formats.solve import SOLVE_EXAMPLE
from lineshare.model.errors import Fault, InvalidInput
from lineshare.operating.designs import as_it_stands
from lineshare_api.large_work import on_json_body
from lineshare_api.operations import json_content, json_response, no_content, operation
from lineshare_api.problems import Problem
from lineshare_api.service import plant, service
from lineshare_jobs.line_steps import MOST_LINES, TooManyLines
from lineshare_jobs.lines import CheckedLine, Head, Outdated, checked_line_id
from lineshare_jobs.records import compact_json

blueprint = Blueprint(
    "stored_lines", __name__, description="Keep a line and its versions for the whole plant."
)

LINE_RULE = "/v1/lines/<line_id:id>"
_TAGGED = {
    "headers": {"ETag": {"description": "Send it as If-Match with a change.", "schema": {"type": "string"}}}
}
_IF_MATCH = {
    "in": "header",
    "name": "If-Match",
    "description": "The ETag of the version that the change was made to.",
    "schema": {"type": "string"},
}
_IF_NONE_MATCH = {**_IF_MATCH, "name": "If-None-Match", "description": "With *, only if the id is free."}


class StoreLineSchema(StrictSchema):
    """A line to store. It comes back as it was sent."""

    line = Part(LineSchema, required=True)
    board = Part(BoardSchema, "What the page keeps beside it. No job reads it.")


class StoredLineSummarySchema(StrictSchema):
    """A stored line without its content."""

    id = Text(required=True)
    name = Text(required=True, allow_none=True)
    version = Whole("From 1.", required=True)
    updated_at = fields.DateTime(required=True)
    operating = Flag("Whether a design is at work on it.", required=True)


class StoredLineSchema(StoreLineSchema):
    """One version of a stored line."""

    id = Text(required=True)
    version = Whole(required=True)
    latest_version = Whole(required=True)
    updated_at = fields.DateTime(required=True)
    operating = Flag("Whether a design is at work on the line.", required=True)


class StoredLinesSchema(StrictSchema):
    """All of a plant's lines."""

    lines = Items(Part(StoredLineSummarySchema), "By id.", required=True)


class VersionQuerySchema(StrictSchema):
    """Which version to get."""

    version = fields.Integer(validate=validate.Range(1), metadata={"description": "Default: the latest."})


@operation(
    blueprint,
    "GET",
    "/v1/lines",
    "list_lines",
    responses={200: json_content("The lines.", StoredLinesSchema)},
)
def list_lines() -> Response:
    """List the plant's stored lines."""
    return json_response(json.dumps({"lines": [head.summary() for head in service().lines.heads(plant())]}))


@operation(
    blueprint,
    "PUT",
    LINE_RULE,
    "store_line",
    parameters=[_IF_MATCH, _IF_NONE_MATCH],
    requestBody={
        **json_content("The line.", StoreLineSchema, example={"line": SOLVE_EXAMPLE["line"]}),
        "required": True,
    },
    responses={
        200: {**json_content("Its latest version.", StoredLineSummarySchema), **_TAGGED},
        201: {**json_content("Its first version.", StoredLineSummarySchema), **_TAGGED},
    },
    problems=(412, 413, 415),
)
def store_line(id: str) -> Response:
    """Store a line as a new version, if it differs from the latest."""
    try:
        checked_line_id(id)
    except ValueError as error:
        raise InvalidInput([Fault("/id", str(error), "invalid")]) from None
    line = on_json_body(_checked)
    with _refusals():
        head, is_new = service().lines.put(plant(), id, line, _is_expected, g.caller)
    response = json_response(json.dumps(head.summary()), 201 if is_new else 200)
    response.set_etag(head.tag)
    return response


def _checked(body: bytes) -> CheckedLine:
    document = parse_json(body)
    line = load(StoreLineSchema, document)["line"]
    # So that 30.0 and 30 are no change.
    document = json.loads(json.dumps(document), parse_float=lambda text: _plain(float(text)))
    return CheckedLine(compact_json(document, sort_keys=True), line.name, as_it_stands(line).to_json())


def _plain(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


@operation(
    blueprint,
    "GET",
    LINE_RULE,
    "get_line",
    query=VersionQuerySchema,
    responses={200: {**json_content("The line.", StoredLineSchema), **_TAGGED}},
    problems=(404,),
)
def get_line(id: str, version: int | None = None) -> Response:
    """Get a stored line, or an earlier version of it."""
    head, stored = service().lines.get(plant(), id, version)
    version = version or head.version
    about = {"id": id, "version": version, "latest_version": head.version, "operating": head.is_operating}
    response = json_response(f"{json.dumps(about)[:-1]}, {stored[1:]}")
    response.set_etag(head.tag if version == head.version else str(version))
    return response


@operation(
    blueprint,
    "DELETE",
    LINE_RULE,
    "delete_line",
    parameters=[_IF_MATCH],
    responses={204: {"description": "It is gone."}},
    problems=(404, 412),
)
def delete_line(id: str) -> Response:
    """Erase a line with its versions, its events and its decisions. Its jobs stay."""
    with _refusals():
        service().lines.erase(plant(), id, g.caller, _is_expected)
    return no_content()


def _is_expected(head: Head) -> bool:
    """A tag is weak once its answer was compressed, and still names the one version."""
    if "If-Match" in request.headers and not (head.version and request.if_match.contains_weak(head.tag)):
        return False
    return not (head.version and request.if_none_match.contains_weak(head.tag))


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except Outdated as outdated:
        head: Head = outdated.args[0]
        now = f"is at version {head.version}, of {head.updated_at}" if head.version else "does not exist"
        raise Problem(412, f"The line is not as you expect: it {now}. Nothing was changed.") from None
    except TooManyLines:
        detail = f"The plant is at its limit of {MOST_LINES:,} lines."
        raise Problem(429, detail, kind="storage-quota", headers={"Retry-After": "60"}) from None
