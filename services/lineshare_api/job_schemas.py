"""Jobs as the spec describes them."""

from datetime import UTC
from typing import Any

from marshmallow import Schema, fields, validate, validates_schema

from lineshare.formats.board import WithBoardSchema
from lineshare.formats.fields import Choice, Flag, Id, Items, Number, Part, Text, Whole
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import StrictSchema, refuse
from lineshare.kinds import KINDS
from lineshare.model.errors import Fault
from lineshare_jobs.records import REASONS_TO_WAIT, STATUSES

DEFAULT_PAGE_SIZE = 50
MAX_PAGE_SIZE = 1_000
MAX_LABEL_LENGTH = 200


class LabelSchema(StrictSchema):
    """What a submit may carry beside its request."""

    label = Text("A name for the job, such as a scenario's.", longest=MAX_LABEL_LENGTH, allow_none=True)


class LineReferenceSchema(StrictSchema):
    """How a submit names a stored line."""

    line_id = Id("Stands for line. The job keeps the version that it ran on.")
    line_version = Whole("With line_id. Default: the latest.", low=1)
    variant_of = Id("With a line of the request's own: the stored line to list the job under.")

    @validates_schema
    def _check_reference(self, data: dict[str, Any], **_: Any) -> None:
        if "line_id" not in data:
            refuse(
                Fault(f"/{name}", "This needs line_id.", "needs_field")
                for name in data.keys() - {"variant_of"}
            )
        elif "variant_of" in data:
            refuse([Fault("/variant_of", "Give either line_id or variant_of.", "conflict")])


class KeptEventsSchema(LineReferenceSchema):
    """Without a log, a fit takes the events that the line's floor has sent."""

    since = fields.AwareDateTime(
        default_timezone=UTC,
        error_messages={"invalid": "Must be a time such as 2026-03-01T08:00:00Z, or a date."},
        metadata={"description": "With line_id and no log: only the events from this time on."},
    )


class JobChangeSchema(LabelSchema):
    """What can be changed about a job. A field that is left out stays as it is."""

    keep = Flag("Whether the job is spared from expiry. It counts against the plant's quota for as long.")


class HeadlineSchema(StrictSchema):
    """A result's main figures: those of its plan, its fastest run or its recommendation."""

    cycle_time = Number("Null if no plan meets the request.", required=True, allow_none=True)
    time_unit = Text(required=True)
    cost = Number(required=True, allow_none=True)
    stations = Whole(required=True, allow_none=True)
    broken_rules = Whole("Of a given plan that breaks any.")


class JobErrorSchema(StrictSchema):
    """Why a job failed."""

    type = Text(required=True)
    title = Text(required=True)
    detail = Text(required=True)


class JobWaitingSchema(StrictSchema):
    """Why a queued job has not started."""

    code = Text(f"One of {', '.join(REASONS_TO_WAIT)}. Later releases may add codes.", required=True)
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
    waiting = Part(JobWaitingSchema, "Null unless it is queued.", allow_none=True)
    label = Text(required=True, allow_none=True)
    keep = Flag("Whether it is spared from expiry.", required=True)
    line_name = Text(required=True, allow_none=True)
    line_id = Text("The stored line that it is for.", allow_none=True)
    line_version = Whole("The version that it ran on; null if its line differs.", allow_none=True)
    headline = Part(HeadlineSchema, "Null while there is no result.", required=True, allow_none=True)
    expires_at = fields.DateTime(
        allow_none=True,
        metadata={"description": "In a list with expiry=true. Null if it is kept, or has not ended."},
    )


# Named as the requests are, since generated clients name their classes after the spec.
SUBMIT_SCHEMAS: dict[str, type[Schema]] = {
    kind.name: type(
        kind.request_schema.__name__,
        (
            LabelSchema,
            *([KeptEventsSchema] if kind.loader else [LineReferenceSchema, WithBoardSchema]),
            kind.request_schema,
        ),
        {} if kind.loader else {"line": Part(LineSchema, "Required, unless line_id stands for it.")},
    )
    for kind in KINDS.values()
}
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
    keep = fields.Boolean(truthy={"true", "True"}, falsy={"false", "False"})
    expiry = fields.Boolean(
        truthy={"true", "True"},
        falsy={"false", "False"},
        metadata={"description": "Adds each job's expires_at."},
    )
    label = Text("Only jobs with exactly this label.", shortest=1, longest=MAX_LABEL_LENGTH)
    line_id = Text("Only jobs of this stored line.", shortest=1, longest=MAX_LABEL_LENGTH)
    since = fields.AwareDateTime(
        default_timezone=UTC,
        error_messages={"invalid": "Must be a time such as 2026-03-01T08:00:00Z, or a date. Send + as %2B."},
        metadata={"description": "Only jobs created at this time or later; UTC unless it says otherwise."},
    )
    limit = fields.Integer(load_default=DEFAULT_PAGE_SIZE, validate=validate.Range(1, MAX_PAGE_SIZE))
    cursor = Text(
        "The `next_cursor` of the page before.",
        validate=validate.Regexp(r"^[0-9]{1,15}$", error="Must be the next_cursor of an earlier page."),
    )
