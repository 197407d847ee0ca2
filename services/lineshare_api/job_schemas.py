"""Jobs as the spec describes them."""

from marshmallow import Schema, fields, validate

from lineshare.formats.fields import Choice, Items, Number, Part, Text, Whole
from lineshare.formats.schema import StrictSchema
from lineshare.kinds import KINDS
from lineshare_jobs.records import STATUSES

DEFAULT_PAGE_SIZE = 50
MAX_PAGE_SIZE = 1_000


class JobErrorSchema(StrictSchema):
    """Why a job failed."""

    type = Text(required=True)
    title = Text(required=True)
    detail = Text(required=True)


class JobSummarySchema(StrictSchema):
    """A job without its result."""

    id = Text(required=True)
    kind = Choice(KINDS, required=True)
    plant = Text(required=True)
    status = Choice(STATUSES, required=True)
    created_at = fields.DateTime(required=True)
    started_at = fields.DateTime(required=True, allow_none=True)
    finished_at = fields.DateTime(required=True, allow_none=True)
    progress = Number("How much of the work is done.", low=0, high=1, required=True)
    attempts = Whole("How often a worker has started it.", required=True)
    error = Part(JobErrorSchema, "Why a failed job failed.", required=True, allow_none=True)


JOB_SCHEMAS: dict[str, type[Schema]] = {
    kind.name: type(
        f"{kind.name.title()}JobSchema",
        (JobSummarySchema,),
        {
            "kind": Choice([kind.name], required=True),
            "result": Part(
                kind.result_schema,
                "Set once the job has succeeded. A cancelled job keeps its best result so far, if any.",
                required=True,
                allow_none=True,
            ),
        },
    )
    for kind in KINDS.values()
}
ANY_JOB = {"oneOf": list(JOB_SCHEMAS.values())}


class JobPageSchema(StrictSchema):
    """One page of a plant's jobs."""

    jobs = Items(Part(JobSummarySchema), "Newest first.", required=True)
    next_cursor = Text(
        "Send it as `cursor` for the next page; null on the last.", required=True, allow_none=True
    )


class JobQuerySchema(StrictSchema):
    """Which jobs to list."""

    status = Choice(STATUSES)
    kind = Choice(KINDS)
    limit = fields.Integer(load_default=DEFAULT_PAGE_SIZE, validate=validate.Range(1, MAX_PAGE_SIZE))
    cursor = Text(
        "The `next_cursor` of the page before.",
        validate=validate.Regexp(r"^[0-9]{1,15}$", error="Must be the next_cursor of an earlier page."),
    )
