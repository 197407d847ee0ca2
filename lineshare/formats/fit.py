"""The result of a fit. Its request is in `importing.logs.request`."""

from marshmallow import fields

from lineshare.formats.fields import Choice, Flag, Items, Number, Part, Text, Whole
from lineshare.formats.line import LineSchema
from lineshare.formats.plan import PlanSchema
from lineshare.formats.schema import StrictSchema
from lineshare.formats.simulate import EstimateSchema

FIT_EXAMPLE = {
    "events": [
        {
            "unit": f"SN{unit}",
            "station": station,
            "event": event,
            "time": f"2026-02-02T06:{unit + late:02}:{second}+01:00",
        }
        for unit in range(1, 7)
        for late, station, finish in ((0, "S1", 55), (1, "S2", 35))
        for event, second in (("start", "05"), ("finish", finish))
    ]
}


class ObservedStationSchema(StrictSchema):
    """A station as the log shows it. Its four states are parts of its operators' running time."""

    id = Text(required=True)
    units = Whole(required=True)
    operators = Whole(required=True)
    time = Number("One operator's for a unit, with the handling and without stops or rework.", required=True)
    study_time = Number("The same by the request's line.", required=True, allow_none=True)
    busy = Number(required=True)
    down = Number(required=True)
    blocked = Number(required=True)
    starved = Number(required=True)
    stops = Whole("How many were long enough to tell from slow work.", required=True)
    buffer_filled = Flag(
        "If not, its size is a lower bound. Null at the last station.", required=True, allow_none=True
    )


class PauseSchema(StrictSchema):
    """A silence of the whole line that was cut out."""

    start = Text("On the plant's clock.", required=True)
    end = Text(required=True)
    length = Number(required=True)
    kind = Choice(
        ("break", "closed", "stall"), "It comes each day; it lasts over an hour; or neither.", required=True
    )


class PeriodSchema(StrictSchema):
    """A day, or one hour of all days."""

    start = Text("A date, or a time of day.", required=True)
    units = Whole(required=True)
    running_time = Number(required=True)


class ObservedSchema(StrictSchema):
    """What the log shows, without its pauses."""

    start = Text("On the plant's clock.", required=True)
    end = Text(required=True)
    events = Whole(required=True)
    units = Whole("Good units off the end of the line.", required=True)
    scrapped = Whole(required=True)
    running_time = Number(required=True)
    cycle_time = Number(required=True)
    throughput_per_hour = Number(required=True)
    flow_time = Number(required=True)
    wip = Number(required=True)
    bottleneck = Text("The station that was busy or down most.", required=True)
    stations = Items(Part(ObservedStationSchema), required=True)
    pauses = Items(Part(PauseSchema), "The last 500.", required=True)
    hours = Items(Part(PeriodSchema), "Output through the day.", required=True)
    days = Items(Part(PeriodSchema), "The last 500.", required=True)


class BackTestSchema(StrictSchema):
    """Cycle times of the later part of the log."""

    split_at = Text("Where that part begins.", required=True)
    observed = Part(EstimateSchema, required=True)
    predicted = Part(EstimateSchema, "By a fit to the earlier part, simulated.", required=True)
    error = Number("Predicted over observed, less 1.", required=True)
    study = Part(EstimateSchema, "By the request's line alone, simulated.", required=True, allow_none=True)
    study_error = Number(required=True, allow_none=True)


class FitResultSchema(StrictSchema):
    """The line that a log shows, and how far to trust it. Times are in that line's unit."""

    verdict = Choice(("holds", "too_short", "changed", "misses"), required=True)
    explanation = Text(required=True)
    warnings = Items(Text(), "What changed, what was left out, and what this log cannot show.", required=True)
    line = Part(LineSchema, "Ready for any job.", required=True)
    plan = Part(
        PlanSchema,
        "The plan that ran; null if that was the line as it stands.",
        required=True,
        allow_none=True,
    )
    observed = Part(ObservedSchema, required=True)
    back_test = Part(
        BackTestSchema, "Null if the earlier part is too short to fit.", required=True, allow_none=True
    )
    mapping = fields.Dict(
        required=True, metadata={"description": "How the log was read. Send it with the next."}
    )
