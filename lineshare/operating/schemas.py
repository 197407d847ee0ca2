"""The JSON forms of the floor's requests and answers."""

from contextlib import suppress
from datetime import datetime
from typing import Any

from marshmallow import ValidationError, fields, post_load, validate, validates_schema

from lineshare.formats.fields import ById, Choice, Flag, Id, Items, Number, Part, Records, Text, Whole
from lineshare.formats.schema import StrictSchema, refuse
from lineshare.formats.simulate import BoundaryRuleSchema
from lineshare.model.errors import Fault
from lineshare.model.limits import MAX_BUFFER, MAX_EVENTS_AT_ONCE
from lineshare.model.simulate import DECISION_POINTS
from lineshare.operating.deciding import REASONS, Question
from lineshare.operating.tracking import STEPS
from lineshare.operating.units import Event
from lineshare.operating.views import MOST_LISTED
from lineshare.simulation.rules import RULES

STAMPS = ("leave", "finish")


class Instant(Text):
    """A time with its offset from UTC. Without one, an hour of each year would come twice."""

    def __init__(self, doc: str, **options: Any) -> None:
        super().__init__(doc, **options)
        self.metadata = {**self.metadata, "format": "date-time"}

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        with suppress(ValueError, TypeError):
            moment = datetime.fromisoformat(value)
            if moment.tzinfo and 1970 < moment.year < 2200:
                return moment
        raise ValidationError(
            f"Must be a time with its offset, such as 2026-02-02T06:00:52+01:00, not {value!r:.40}."
        )


class OperateSchema(StrictSchema):
    """Which design to put to work, and how the floor reports."""

    job = Text(
        "A simulate or recommend job that has a result.",
        required=True,
        validate=validate.Regexp("^[0-9a-f]{32}$", error="Must be a job's id."),
    )
    rule = Choice(
        RULES, "One that the job ran. Default: the recommended one, or the fastest that can run live."
    )
    buffer = Whole(
        "If the job compared sizes: that of the run to take. Default: the line's own, or else the fastest.",
        low=0,
        high=MAX_BUFFER,
        allow_none=True,
    )
    stamp = Choice(STAMPS, "The last event of a visit that the floor sends.", load_default="leave")
    confirm = Flag("Whether each shared task is owed until its event done comes.", load_default=False)


class OperationSchema(StrictSchema):
    """The design at work, with all that a controller needs to decide by itself."""

    version = Whole("Rises with each new design.", required=True)
    started_at = fields.DateTime(required=True)
    job = Text(required=True)
    rule = Choice(RULES, required=True)
    stamp = Choice(STAMPS, required=True)
    confirm = Flag(required=True)
    decide_at = Choice(DECISION_POINTS, "When the simulation had stations ask.", required=True)
    stations = Items(Text(), required=True)
    buffers = Items(Whole(allow_none=True), "Places at each boundary; null is unlimited.", required=True)
    wip_limit = Whole(required=True, allow_none=True)
    rule_data = Items(Part(BoundaryRuleSchema), "Each boundary that has shared tasks.", required=True)
    task_names = ById(Text(), "Of the shared tasks that have one.", required=True)
    time_unit = Text(required=True)
    cycle_time = Number("As predicted.", required=True)
    warnings = Items(Text(), required=True)


class EventSchema(StrictSchema):
    """One scan."""

    unit = Id("A serial number or a pallet.", required=True)
    station = Id(required=True)
    event = Choice((*STEPS, "scrap", "remove", "done"), "Default: the operation's stamp.")
    time = Instant("When it happened.", required=True)
    model = Id(allow_none=True)
    task = Id("With the event done: the shared task.", allow_none=True)


def _event(data: dict[str, Any]) -> Event:
    moment = data.pop("time")
    return Event(moment.timestamp(), event=data.pop("event", None), stated_time=moment.isoformat(), **data)


class EventsSchema(StrictSchema):
    """They may be repeated, late or out of order."""

    events = Records(EventSchema, _event, most=MAX_EVENTS_AT_ONCE, required=True)

    @validates_schema
    def _check(self, data: dict[str, Any], **_: Any) -> None:
        refuse(
            Fault(
                f"/events/{number}/task", "The event done needs a task, and no other takes one.", "conflict"
            )
            for number, event in enumerate(data["events"])
            if (event.event == "done") != (event.task is not None)
        )


class AcceptedSchema(StrictSchema):
    """The events are safe."""

    accepted = Whole("How many the batch held.", required=True)


class QuestionSchema(StrictSchema):
    """Loads as a `Question`."""

    unit = Id(required=True)
    station = Id("The one that could pass the task on.", required=True)
    task = Id("It may be left out where the station shares one.", allow_none=True)
    model = Id("Default: that of the unit's events.", allow_none=True)
    time = Instant("When the station asks. It tells a pallet's new unit where no start is sent.")
    overrule = Choice(("pass",), "The operator passes the task anyway. To keep one, send the event done.")

    @post_load
    def _question(self, data: dict[str, Any], **_: Any) -> Question:
        return Question(**data | ({"time": data["time"].timestamp()} if "time" in data else {}))


class DecisionSchema(StrictSchema):
    """The same question always gets the same answer, unless an event done or an operator outranks it."""

    keep = Flag("Whether the station that asks does the task.", required=True)
    task = Text(required=True)
    to = Text("The station that gets it if it is passed.", required=True)
    backlog = Whole(
        "The units that had left the station, and not yet the next.", required=True, allow_none=True
    )
    reason = Text(required=True)
    basis = Text(f"The reason as a code: {', '.join(REASONS)}. Later releases may add codes.", required=True)
    fallback = Flag("Whether the plan's pattern decided, in place of the rule.", required=True)
    skipped = Flag("Whether the unit's model does not have the task, so that nobody does it.", required=True)
    version = Whole("Of the operation that decided.", required=True, allow_none=True)


class PassedSchema(StrictSchema):
    """A task that went on."""

    task = Text(required=True)
    upstream = Text(data_key="from", required=True)
    downstream = Text(data_key="to", required=True)


class UnitSchema(StrictSchema):
    """What is known of a unit."""

    unit = Text(required=True)
    model = Text(required=True, allow_none=True)
    status = Choice(("unseen", "in_line", "removed", "scrapped", "finished"), required=True)
    station = Text("Where it is or waits, or was last.", required=True, allow_none=True)
    passed = Items(Part(PassedSchema), required=True)
    owed = Items(Text(), "The tasks that it still lacks.", required=True)
    owed_at = ById(Text(), "The station that is to do each of those.", required=True)
    had = ById(
        Text(), "Tasks that it got before a new design moved them downstream, and where.", required=True
    )


class ObservedShareSchema(StrictSchema):
    """The part of the latest units for which a task was kept."""

    task = Text(required=True)
    observed = Number(required=True, allow_none=True)
    predicted = Number(required=True)
    units = Whole(required=True)


class StationStateSchema(StrictSchema):
    """A station now."""

    id = Text(required=True)
    units = Items(Text(), f"The first {MOST_LISTED} that are at it or wait for it.", required=True)
    backlog = Whole("The units that have left it, and not yet the next.", required=True)
    room = Whole("The largest backlog that can be; null is unlimited.", required=True, allow_none=True)
    threshold = Number("In units, or for workload in time.", required=True, allow_none=True)
    quiet = Flag("Whether a rule lacks its scans.", required=True)
    shares = Items(Part(ObservedShareSchema), required=True)


class OutputSchema(StrictSchema):
    """Good units off the end of the line."""

    units = Whole("Since the design began.", required=True)
    measured_units = Whole("The latest ones, which the figures below are of.", required=True)
    cycle_time = Number("Without pauses.", required=True, allow_none=True)
    predicted_cycle_time = Number(required=True, allow_none=True)
    paused = Number("The part of their time that was left out as pauses.", required=True, allow_none=True)
    per_hour = Number(required=True, allow_none=True)
    predicted_per_hour = Number(required=True, allow_none=True)


class OverdueSchema(StrictSchema):
    """A unit that left the line while it lacked a task."""

    unit = Text(required=True)
    owed = Items(Text(), required=True)


class DriftSchema(StrictSchema):
    """How the floor differs from the model."""

    findings = Items(Text(), required=True)
    fit = fields.Dict(required=True, metadata={"description": "A request to fit the kept events."})


class StateSchema(StrictSchema):
    """The line now, against the prediction."""

    version = Whole("Of the operation; null without one.", required=True, allow_none=True)
    rule = Text(required=True, allow_none=True)
    time_unit = Text(required=True)
    stations = Items(Part(StationStateSchema), required=True)
    output = Part(OutputSchema, required=True)
    overdue = Items(Part(OverdueSchema), f"The latest {MOST_LISTED}.", required=True)
    drift = Part(DriftSchema, "Null while the floor agrees with the model.", required=True, allow_none=True)
