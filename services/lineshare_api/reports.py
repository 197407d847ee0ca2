"""GET /v1/jobs/{id}/report"""

import json
from datetime import datetime
from typing import Any

from flask import Response
from flask_smorest import Blueprint
from marshmallow import validate

from lineshare.formats.fields import Choice, Text
from lineshare.model.errors import Fault, InvalidInput
from lineshare.reports.formats import FORMATS, written
from lineshare.reports.options import ReportOptions, ReportOptionsSchema, options_for
from lineshare.reports.study import Study
from lineshare_api.downloads import disposition
from lineshare_api.jobs import JOB_RULE, found
from lineshare_api.large_work import admitted, by_helper
from lineshare_api.operations import operation
from lineshare_api.problems import Problem
from lineshare_api.service import plant, service
from lineshare_api.spec import JobIdConverter
from lineshare_jobs.records import Job

blueprint = Blueprint("reports", __name__, description="A job's result for people.")

_CONTENT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"


class ReportQuerySchema(ReportOptionsSchema):
    """Which report to make."""

    format = Choice(
        FORMATS,
        "csv holds the plan alone, and cards the station cards, as HTML to print.",
        load_default="html",
    )
    frontier = Text(
        "For a solve: the id of a job with the goal frontier on the same line, to show the plan on it.",
        validate=validate.Regexp(f"^{JobIdConverter.regex}$", error="Must be the id of a job."),
    )


@operation(
    blueprint,
    "GET",
    f"{JOB_RULE}/report",
    "get_job_report",
    query=ReportQuerySchema,
    responses={
        200: {
            "description": "The report.",
            "content": {
                each.media_type: {"schema": {"type": "string", "format": "binary"}}
                for each in FORMATS.values()
            },
        }
    },
    problems=(404, 409),
)
def get_job_report(id: str, format: str, frontier: str | None = None, **given: Any) -> Response:
    """Get a job's report: one self-contained HTML file, a workbook, the plan as CSV, or station cards."""
    with admitted():
        job = found(service().jobs.get(plant(), id, "request", "result"))
        if job.result_json is None:
            ending = "failed" if job.status == "failed" else "been cancelled"
            state = f"has {ending}" if job.is_final else "has not ended"
            raise Problem(409, f"The job {state}, and has no result to report.")
        options = options_for([format], ({"scenario": job.label} if job.label else {}) | given)
        others = [service().jobs.get(plant(), frontier, "request", "result")] if frontier else []
        content, name = by_helper(_written, job, format, options, *others)
    response = Response(content, mimetype=FORMATS[format].media_type)
    response.headers["Content-Disposition"] = disposition(
        "inline" if response.mimetype == "text/html" else "attachment",
        [name, options.scenario],
        job.kind + FORMATS[format].ending,
    )
    response.headers["Content-Security-Policy"] = _CONTENT_POLICY
    return response


def _written(
    job: Job, format: str, options: ReportOptions, *frontier_job: Job | None
) -> tuple[Any, str | None]:
    """The report, and its line's name."""
    request, result = json.loads(job.request_json or ""), json.loads(job.result_json or "")
    points = _frontier_of(frontier_job[0], job.kind, request) if frontier_job else None
    day = datetime.fromisoformat(job.finished_at or job.created_at).astimezone().date()
    study = Study(job.kind, request, result, job.status == "cancelled", points, day, options)
    return written(study, format), study.line.name


def _frontier_of(other: Job | None, kind: str, request: dict[str, Any]) -> list[dict[str, Any]]:
    if kind == "solve" and other and other.result_json:
        points: list[dict[str, Any]] | None = json.loads(other.result_json).get("frontier")
        if points and json.loads(other.request_json or "")["line"] == request["line"]:
            return points
    raise InvalidInput(
        [
            Fault(
                "/frontier", "Both jobs must be solves of one line, and this one hold a frontier.", "conflict"
            )
        ]
    )
