"""Event logs as they are sent, and POST /v1/logs/preview"""

import json
import re
from collections.abc import Callable
from typing import Any, TypeVar

from flask import Response
from flask_smorest import Blueprint

from lineshare.formats.fields import Part, Text
from lineshare.formats.json_text import parse_json
from lineshare.importing.files import parse_mapping, read_file
from lineshare.importing.logs.request import (
    LogMappingSchema,
    LogOptionsSchema,
    LogPreviewSchema,
    preview,
    study_in,
)
from lineshare.model.errors import Fault, InvalidInput
from lineshare.model.limits import MAX_BODY_BYTES, MAX_LOG_BYTES
from lineshare_api import inputs
from lineshare_api.large_work import admitted, by_helper
from lineshare_api.operations import json_content, json_response, operation
from lineshare_api.problems import Problem, ProblemSchema

_Answer = TypeVar("_Answer")

blueprint = Blueprint("logs", __name__, description="See how an event log is read, before it is fitted.")

_FILE = {"type": "string", "format": "binary"}
_FORM = {
    "type": "object",
    "description": "The log, and a time study in any format that an import reads. Any other field of a fit's "
    "request may be a field of the form, as JSON unless it is text.",
    "properties": {"log": _FILE, "line": _FILE, "mapping": {"type": "string"}},
    "required": ["log"],
}
UPLOADS = {"multipart/form-data": {"schema": _FORM}, "application/octet-stream": {"schema": _FILE}}
_ONE_OBJECT = re.compile(rb"(\xef\xbb\xbf)?\s*\{(?![^\n]*\}\s*\n\s*\{)")


class LogQuerySchema(LogOptionsSchema):
    """For a body that is the log itself."""

    label = Text("A name for the job.")
    line_id = Text("A stored line, as the time study.")


class LogProblemSchema(ProblemSchema):
    """An error, as RFC 9457 has it."""

    mapping = Part(LogMappingSchema, "What was made of the log so far.")


def on_upload(function: Callable[..., _Answer], query: dict[str, Any], *arguments: Any) -> _Answer:
    """`function(document, *arguments)` by a helper, whether the body is a request, a form or just the log."""
    inputs.check_length(0, MAX_LOG_BYTES)
    with admitted():
        answer: _Answer = by_helper(
            _with_document, function, inputs.body_bytes(MAX_LOG_BYTES), inputs.form_type(), query, *arguments
        )

    return answer


def _with_document(
    function: Callable[..., _Answer],
    body: bytes,
    form: dict[str, str] | None,
    query: dict[str, Any],
    *arguments: Any,
) -> _Answer:
    document: dict[str, Any] = {}
    for name, content, filename in () if form is None else inputs.read_form(body, form):
        for field in _fields_of(name, content, filename).items():
            inputs.add_once(document, *field)
    if form is None and _ONE_OBJECT.match(body):
        if len(body) > MAX_BODY_BYTES:
            raise Problem(
                413,
                f"A JSON request may have {MAX_BODY_BYTES // 2**20} MB. Send a larger log as the file of a "
                "form.",
            )
        document = parse_json(body)
    elif form is None:
        document["log"] = body
    for field in query.items():
        inputs.add_once(document, *field)
    return function(document, *arguments)


def _fields_of(name: str, content: bytes, filename: str | None) -> dict[str, Any]:
    if name in ("log", "file"):
        return {"log": content}
    try:
        if name == "line":
            return study_in(read_file(content, filename or "").request)
        if name in ("plan", "stations", "seed", "events", "mapping", "line_version"):
            return {name: parse_mapping(content) if name == "mapping" else parse_json(content)}
    except InvalidInput as error:
        raise InvalidInput(
            Fault(f"/{name}", f"In {name}: {each.detail}", each.code) for each in error.faults
        ) from None
    return {name: content.decode(errors="replace")}


@operation(
    blueprint,
    "POST",
    "/v1/logs/preview",
    "preview_log",
    query=LogOptionsSchema,
    requestBody={
        "required": True,
        "content": {
            **json_content("", {"type": "object", "description": "A fit's request."})["content"],
            **UPLOADS,
        },
    },
    responses={200: json_content("How the log is read.", LogPreviewSchema)},
    problems=(413, 415),
    refusal=LogProblemSchema,
)
def preview_log(**query: Any) -> Response:
    """Read an event log as a fit would, and store nothing.

    As with an import, an answer and a refusal both have the `mapping`, which can be corrected and sent back.
    """
    return json_response(json.dumps(on_upload(preview, query)))
