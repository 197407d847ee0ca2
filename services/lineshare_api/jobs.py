"""The routes under /v1/jobs."""

import json
from contextlib import nullcontext, suppress
from typing import Any

from flask import Response, g, request
from flask_smorest import Blueprint

from lineshare.formats.json_text import parse_json
from lineshare.formats.schema import load
from lineshare.kinds import KINDS, Kind
from lineshare.model.errors import Fault
from lineshare_api import inputs, logs
from lineshare_api.job_schemas import (
    ANY_JOB,
    JOB_SCHEMAS,
    SUBMIT_SCHEMAS,
    JobChangeSchema,
    JobPageSchema,
    JobQuerySchema,
    JobSummarySchema,
)
from lineshare_api.large_work import admitted, by_helper, on_json_body
from lineshare_api.observe import waiting
from lineshare_api.operations import json_content, json_response, no_content, operation
from lineshare_api.problems import Problem, ProblemSchema
from lineshare_api.service import plant, service
from lineshare_api.submissions import checked_submission
from lineshare_jobs.connection import StoreUnavailable
from lineshare_jobs.listing import JobFilter
from lineshare_jobs.records import STATUSES, Job
from lineshare_jobs.store import IdempotencyConflict, Marks, QueueFull, Submission

blueprint = Blueprint("jobs", __name__, description="Submit work, and fetch its result.")

# The pattern keeps /v1/jobs/solve from reading as a job's address.
JOB_RULE = "/v1/jobs/<job_id:id>"
_CANCEL_WAIT_SECONDS = 2.0

_PREFER = {
    "in": "header",
    "name": "Prefer",
    "description": f"`wait=SECONDS` waits for the job to end, for at most {inputs.MAX_WAIT_SECONDS} s.",
    "schema": {"type": "string"},
    "example": "wait=10",
}
_IDEMPOTENCY_KEY = {
    "in": "header",
    "name": "Idempotency-Key",
    "description": "The same key with the same request gives the same job; another request is refused.",
    "schema": {"type": "string", "minLength": 1, "maxLength": 255},
}
_LOCATION = {"headers": {"Location": {"description": "The job's address.", "schema": {"type": "string"}}}}


def found(job: Job | None) -> Job:
    """The job, or a 404 if there is none."""
    if job is None:
        raise Problem(404, "The plant has no job with this id. It may have been deleted, or have expired.")
    g.job_id = job.id
    return job


def _wait_for(job_id: str, seconds: float) -> Job | None:
    with waiting() if seconds else nullcontext():
        return service().waiting_room.wait(plant(), job_id, seconds)


def _store(submission: Submission) -> Job:
    settings = service().settings
    try:
        job = service().jobs.submit(submission, settings.max_unfinished_jobs, settings.max_stored_bytes)
    except QueueFull as full:
        detail = f"The plant is at its limit of {full.limit:,} unfinished jobs."
        raise Problem(429, detail, kind="too-many-jobs", headers={"Retry-After": "5"}) from None
    except IdempotencyConflict as conflict:
        if respelled := _as_first_sent(submission, str(conflict)):
            return _store(respelled)
        detail = f"This Idempotency-Key was used for another request, as job {conflict}."
        raise Problem(
            422, detail, kind="idempotency-key-reused", faults=[Fault("", detail, "conflict")]
        ) from None
    if job.id == submission.job_id:
        service().delivery.wake(submission.lane)
    return found(job)


def _as_first_sent(submission: Submission, job_id: str) -> Submission | None:
    """If the job's request differs only in the spelling of its numbers, as 47.0 does from 47."""
    job = service().jobs.get(submission.plant, job_id, "request")
    if job is None or job.request_json in (None, submission.request_json):
        return None
    with admitted():
        return by_helper(_respelled, submission, job.request_json)


def _respelled(submission: Submission, first_json: str) -> Submission | None:
    first = json.loads(first_json)
    respelled = submission.holding(first)
    is_same = first == json.loads(submission.request_json)
    return respelled if is_same and respelled.fingerprint != submission.fingerprint else None


def _submit(kind: Kind, query: dict[str, Any]) -> Response:
    wait, room = inputs.preferred_wait(), service().waiting_room
    submission = Submission(plant(), kind.name, g.request_id, inputs.idempotency_key())
    submission = checked_submission(submission, query)
    with room.seat(submission.plant, submission.job_id, wait) as bell:
        job = _store(submission)
        is_repeat = job.id != submission.job_id
        # The job is stored. A 503 now would make the caller send it a second time.
        with suppress(StoreUnavailable), waiting():
            job = found(room.follow(job, None if is_repeat else bell, wait))
    if is_repeat:
        job = found(_wait_for(job.id, wait))
    response = json_response(job.to_json(), 200 if wait and job.is_final else 202)
    response.headers["Location"] = f"{request.script_root}/v1/jobs/{job.id}"
    return response


def _add_submit_route(kind: Kind) -> None:
    schema, body = (
        JOB_SCHEMAS[kind.name],
        json_content("The request.", SUBMIT_SCHEMAS[kind.name], example=kind.example),
    )
    body["content"] |= logs.UPLOADS if kind.loader else {}

    @operation(
        blueprint,
        "POST",
        f"/v1/jobs/{kind.name}",
        kind.name,
        summary=kind.summary,
        parameters=[_PREFER, _IDEMPOTENCY_KEY],
        query=logs.LogQuerySchema if kind.loader else None,
        requestBody={**body, "required": True},
        responses={
            200: {**json_content("The job ended within the wait.", schema), **_LOCATION},
            202: {**json_content("The job is on disk.", schema), **_LOCATION},
        },
        problems=(404, 413, 415),
        refusal=logs.LogProblemSchema if kind.loader else ProblemSchema,
    )
    def submit(**query: Any) -> Response:
        return _submit(kind, query)


for _kind in KINDS.values():
    _add_submit_route(_kind)


@operation(
    blueprint,
    "GET",
    "/v1/jobs",
    "list_jobs",
    query=JobQuerySchema,
    responses={200: json_content("A page of jobs.", JobPageSchema)},
)
def list_jobs(
    limit: int, status: str = "", kind: str = "", cursor: str = "", expiry: bool = False, **filters: Any
) -> Response:
    """List the plant's jobs, newest first, without their results."""
    kinds, statuses = [kind] if kind else list(KINDS), [status] if status else STATUSES
    wanted = JobFilter(kinds=kinds, statuses=statuses, **filters)
    jobs = service().jobs.newest(plant(), wanted, limit + 1, int(cursor) if cursor else None)
    next_cursor = str(jobs[limit - 1].sequence) if len(jobs) > limit else None
    listed = [job.summary() for job in jobs[:limit]]
    if expiry and listed:
        times = service().jobs.expiries(jobs[:limit], service().settings.retention_seconds)
        listed = [job | {"expires_at": time} for job, time in zip(listed, times, strict=True)]
    return json_response(json.dumps({"jobs": listed, "next_cursor": next_cursor}))


@operation(
    blueprint,
    "GET",
    JOB_RULE,
    "get_job",
    parameters=[_PREFER],
    responses={200: json_content("The job.", ANY_JOB)},
    problems=(404,),
)
def get_job(id: str) -> Response:
    """Get a job, with its result once it has one."""
    return json_response(found(_wait_for(id, inputs.preferred_wait())).to_json())


@operation(
    blueprint,
    "PATCH",
    JOB_RULE,
    "change_job",
    requestBody={**json_content("What to change.", JobChangeSchema), "required": True},
    responses={200: json_content("The job, without its result.", JobSummarySchema)},
    problems=(404, 413, 415),
)
def change_job(id: str) -> Response:
    """Label a job, or keep it from expiring."""
    marks = on_json_body(_marks)
    if "label" in marks:
        marks["label"] = marks["label"] or ""
    service().jobs.mark(plant(), id, marks, service().settings.max_stored_bytes)
    return json_response(json.dumps(found(service().jobs.get(plant(), id)).summary()))


def _marks(body: bytes) -> Marks:
    marks: Marks = load(JobChangeSchema, parse_json(body))
    return marks


@operation(
    blueprint,
    "GET",
    f"{JOB_RULE}/request",
    "get_job_request",
    responses={200: json_content("The request, which can be submitted again.", {"type": "object"})},
    problems=(404,),
)
def get_job_request(id: str) -> Response:
    """Get the request that a job was submitted with."""
    return json_response(found(service().jobs.get(plant(), id, "request")).request_json or "")


@operation(
    blueprint,
    "POST",
    f"{JOB_RULE}/cancel",
    "cancel_job",
    responses={
        200: json_content("The job has ended. One that had ended before is unchanged.", ANY_JOB),
        202: json_content("The job is still stopping.", ANY_JOB),
    },
    problems=(404,),
)
def cancel_job(id: str) -> Response:
    """Stop a job, and keep its best result so far."""
    service().jobs.cancel(plant(), id)
    job = found(_wait_for(id, _CANCEL_WAIT_SECONDS))
    return json_response(job.to_json(), 200 if job.is_final else 202)


@operation(
    blueprint,
    "DELETE",
    JOB_RULE,
    "delete_job",
    responses={204: {"description": "It is gone."}},
    problems=(404,),
)
def delete_job(id: str) -> Response:
    """Erase a job with its request and result, stopping it if need be."""
    job = service().jobs.get(plant(), id)
    # A 404 is confirmed too: it may follow from an earlier try that a failover could undo.
    service().jobs.erase(plant(), id, g.caller)
    found(job)
    return no_content()
