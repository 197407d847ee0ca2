"""The routes by which a floor runs a design. They are answered from Redis, without a job."""

import json
from typing import Any

from flask import Response, g
from flask_smorest import Blueprint
from marshmallow import Schema

from lineshare.formats.json_text import parse_json
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import load
from lineshare.kinds import KINDS
from lineshare.model.errors import Fault, InvalidInput
from lineshare.operating import schemas
from lineshare.operating.deciding import NoOperation
from lineshare.operating.designs import from_result
from lineshare_api.jobs import found
from lineshare_api.large_work import admitted, by_helper, on_json_body
from lineshare_api.operations import json_content, json_response, no_content, operation
from lineshare_api.problems import Problem
from lineshare_api.service import plant, service
from lineshare_api.stored_lines import LINE_RULE
from lineshare_jobs.records import Job

blueprint = Blueprint(
    "floor", __name__, description="Run a design: send events, and ask whether to keep or pass."
)

_NO_DESIGN = "No design is at work on this line."
_EVENT = {"unit": "SN17", "station": "S1", "event": "leave", "time": "2026-02-02T06:00:52+01:00"}


def _body(description: str, schema: type[Schema], example: dict[str, Any]) -> dict[str, Any]:
    return {**json_content(description, schema, example=example), "required": True}


def _loaded(body: bytes, schema: type[Schema]) -> Any:
    return load(schema, parse_json(body))


def _published(design: dict[str, Any]) -> Response:
    response = json_response(json.dumps(design))
    response.set_etag(f"{design['version']}-{design['job']}")
    return response


@operation(
    blueprint,
    "PUT",
    f"{LINE_RULE}/operation",
    "start_operation",
    requestBody=_body("The design.", schemas.OperateSchema, {"job": "0" * 32}),
    responses={200: json_content("It is at work.", schemas.OperationSchema)},
    problems=(404, 409, 413, 415),
)
def start_operation(id: str) -> Response:
    """Put a simulated or recommended design to work. Units in the line keep their decisions."""
    _, stored = service().lines.get(plant(), id)
    wishes = on_json_body(_loaded, schemas.OperateSchema)
    with admitted():
        job = found(service().jobs.get(plant(), wishes["job"], "request", "result"))
        if job.kind not in ("simulate", "recommend"):
            detail = (
                f"This is a {job.kind} job. Only simulate and recommend give a rule, and predict its output."
            )
            raise InvalidInput([Fault("/job", detail, "conflict")])
        if job.result_json is None:
            raise Problem(409, f"The job has no result: it is {job.status}.")
        design_json = by_helper(_design_json, stored, job, wishes)
    return _published(service().floors.start(plant(), id, design_json, g.caller))


def _design_json(stored: str, job: Job, wishes: dict[str, Any]) -> str:
    line, request = load(LineSchema, json.loads(stored)["line"]), json.loads(job.request_json or "")
    return from_result(
        line, KINDS[job.kind].load(request), json.loads(job.result_json or ""), wishes
    ).to_json()


@operation(
    blueprint,
    "GET",
    f"{LINE_RULE}/operation",
    "get_operation",
    responses={200: json_content("The design at work.", schemas.OperationSchema)},
    problems=(404,),
)
def get_operation(id: str) -> Response:
    """Get the rule as data, for a controller that decides by itself."""
    if not (design := service().floors.design(plant(), id)).rule:
        raise Problem(404, _NO_DESIGN)
    return _published(design.published)


@operation(
    blueprint,
    "DELETE",
    f"{LINE_RULE}/operation",
    "end_operation",
    responses={204: {"description": "It has ended."}},
    problems=(404,),
)
def end_operation(id: str) -> Response:
    """Make no new decisions. Earlier ones still hold, and events are still taken."""
    if not service().floors.end(plant(), id, g.caller):
        raise Problem(404, _NO_DESIGN)
    return no_content()


@operation(
    blueprint,
    "POST",
    f"{LINE_RULE}/events",
    "send_events",
    requestBody=_body("The scans.", schemas.EventsSchema, {"events": [_EVENT]}),
    responses={200: json_content("They are safe.", schemas.AcceptedSchema)},
    problems=(404, 413, 415),
)
def send_events(id: str) -> Response:
    """Tell of scans, in any order and as often as need be. A batch with a faulty event is refused whole."""
    events = on_json_body(_loaded, schemas.EventsSchema)["events"]
    service().floors.record(plant(), id, events)
    return json_response(json.dumps({"accepted": len(events)}))


@operation(
    blueprint,
    "POST",
    f"{LINE_RULE}/decisions",
    "decide",
    requestBody=_body("Who asks, and about what.", schemas.QuestionSchema, {"unit": "SN18", "station": "S1"}),
    responses={200: json_content("The decision, which is stored.", schemas.DecisionSchema)},
    problems=(404, 409, 413, 415),
)
def decide(id: str) -> Response:
    """Ask whether to keep a shared task or pass it. A station that gets no answer does the task."""
    question = on_json_body(_loaded, schemas.QuestionSchema)
    try:
        return json_response(json.dumps(service().floors.decide(plant(), id, question)))
    except NoOperation:
        raise Problem(409, _NO_DESIGN, kind="no-operation") from None


@operation(
    blueprint,
    "GET",
    f"{LINE_RULE}/units/<path:unit>",
    "get_unit",
    responses={200: json_content("The unit.", schemas.UnitSchema)},
    problems=(404,),
)
def get_unit(id: str, unit: str) -> Response:
    """Get the tasks that were passed with a unit, and those that it still lacks."""
    if (view := service().floors.unit(plant(), id, unit)) is None:
        raise Problem(404, "No event and no question has named this unit, or that was long ago.")
    return json_response(json.dumps(view))


@operation(
    blueprint,
    "GET",
    f"{LINE_RULE}/state",
    "get_state",
    responses={200: json_content("The line now.", schemas.StateSchema)},
    problems=(404,),
)
def get_state(id: str) -> Response:
    """Get each station's units and backlog, and output and shares against the prediction."""
    return json_response(json.dumps(service().floors.state(plant(), id)))
