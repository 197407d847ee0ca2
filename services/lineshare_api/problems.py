"""Every error as RFC 9457 problem+json."""

import json
import logging
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from http import HTTPStatus
from typing import Any

from flask import Flask, Response, g, request
from werkzeug.exceptions import HTTPException

from lineshare.formats.fields import Items, Part, Text, Whole
from lineshare.formats.json_text import BrokenJson
from lineshare.formats.review import ViolationSchema
from lineshare.formats.schema import StrictSchema
from lineshare.importing.mappings.mapping import GridSchema, MappingSchema
from lineshare.importing.options import Ambiguous, RefusedTable
from lineshare.model.errors import Fault, InvalidInput
from lineshare_api.problem_types import type_of
from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.lines import NoSuchLine
from lineshare_jobs.logs import facts
from lineshare_jobs.records import UnknownFormat
from lineshare_jobs.sizes import size_in_words
from lineshare_jobs.store import OverQuota

MEDIA_TYPE = "application/problem+json"

log = logging.getLogger(__name__)


class FaultSchema(ViolationSchema):
    """One fault in the input, and its place."""

    pointer = Text("JSON pointer to the place in the body; for a query parameter, its name.", required=True)


class ProblemSchema(StrictSchema):
    """An error, as RFC 9457 has it."""

    type = Text("The path of a page on this kind of problem. Its last step never changes.", required=True)
    title = Text(required=True)
    status = Whole(required=True)
    detail = Text(required=True)
    errors = Items(Part(FaultSchema), "Every fault in the input.")
    choices = Items(Text(), "For an ambiguous file: the values of the option that settles it.")
    cause = Text("For an ambiguous file: `detail` without its advice on that option.")
    mapping = Part(MappingSchema, "For a table: what was made of it so far.")
    grid = Part(GridSchema)


class Problem(Exception):
    """Raise it in a route to answer with this error."""

    def __init__(
        self,
        status: int,
        detail: str,
        *,
        kind: str | None = None,
        headers: Mapping[str, str] | None = None,
        faults: Iterable[Fault] = (),
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.headers = dict(headers or {})
        self.document: dict[str, Any] = {
            "type": type_of(status, kind),
            "title": HTTPStatus(status).phrase,
            "status": status,
            "detail": detail,
        }
        for fault in faults:
            known = {name: value for name, value in asdict(fault).items() if value or name == "pointer"}
            self.document.setdefault("errors", []).append(known | {"code": fault.code or "refused"})

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (self.status, ""), vars(self)


def answer_errors_as_problems(app: Flask) -> None:
    """Give every error of the application the same form."""
    # Flask prefers the handler of the more exact class, and flask-smorest has one for HTTPException.
    for error_class in (Exception, HTTPException):
        app.register_error_handler(error_class, _answer)


def _answer(error: Exception) -> Response:
    problem = _as_problem(error)
    document = problem.document | {"type": request.script_root + problem.document["type"]}
    return Response(json.dumps(document), problem.status, problem.headers, mimetype=MEDIA_TYPE)


def refusal(error: InvalidInput) -> Problem:
    """The answer to input with faults."""
    faults = error.faults
    more = f" There are {len(faults):,} faults in all; see errors." if len(faults) > 1 else ""
    problem = Problem(400 if isinstance(error, BrokenJson) else 422, f"{faults[0]}{more}", faults=faults)
    if isinstance(error, Ambiguous):
        problem.document["type"] = type_of(422, "ambiguous-file")
        problem.document.update(detail=faults[0].detail, choices=error.choices, cause=error.cause)
    if isinstance(error, RefusedTable) and error.mapping:
        problem.document.update(mapping=error.mapping, grid=error.grid)
    return problem


def _how_to_make_room(over: OverQuota) -> str:
    stored, needed, quota = map(size_in_words, (over.stored, over.needed, over.quota))
    if over.needed > over.quota:
        return f"This needs {needed}, more than the plant's quota of {quota}. Ask the operator to raise it."
    cause = f"and this needs {needed}" if over.needed else "so it cannot keep another job"
    return (
        f"The plant stores {stored} of its quota of {quota}, {cause}. Make room with DELETE /v1/jobs/{{id}} "
        "on jobs that you no longer need, or erase a line. Or wait until jobs that are not kept expire, or "
        "ask the operator to raise the quota."
    )


def _as_problem(error: Exception) -> Problem:
    match error:
        case Problem():
            return error
        case InvalidInput():
            return refusal(error)
        case OverQuota():
            return Problem(429, _how_to_make_room(error), kind="storage-quota", headers={"Retry-After": "60"})
        case NoSuchLine():
            return Problem(404, "The plant has no line with this id, or the line has no such version.")
        case StoreUnavailable() | UnknownFormat():
            g.failure = str(error)
            return Problem(
                503,
                "The job store is down, full or without its replica. Try again shortly.",
                headers={"Retry-After": "2"},
            )
        case HTTPException(code=int(status)):
            headers = {name: value for name, value in error.get_headers() if name != "Content-Type"}
            return Problem(status, error.description or "", headers=headers)
    request_id = g.get("request_id")
    log.error("Request met a fault in lineshare", exc_info=error, extra=facts(request_id=request_id))
    return Problem(500, f"Something went wrong on our side. The log has it under request id {request_id}.")
