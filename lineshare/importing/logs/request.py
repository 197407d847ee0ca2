"""A fit's request. Loading one reads its log, so that a log that cannot be read is refused at once."""

from typing import Any, ClassVar

from marshmallow import ValidationError, fields, validates_schema

from lineshare.formats.fields import Choice, Id, Items, Part, Text, Whole
from lineshare.formats.line import LineSchema
from lineshare.formats.plan import GivenPlanSchema
from lineshare.formats.schema import StrictSchema, load, refuse
from lineshare.importing.mappings.mapping import FORMAT, GUESS, GridSchema
from lineshare.importing.options import NO_COLUMN, UNIT_SECONDS, ImportOptionsSchema, option, refusal
from lineshare.model.checker import plan_faults
from lineshare.model.errors import Fault
from lineshare.model.fit import FitRequest
from lineshare.model.limits import MAX_STATIONS
from lineshare.model.simulate import MAX_SEED
from lineshare.simulation.rules import RULES

STAMPS = ("time", "start", "finish", "leave")
_HOLDS = {
    "unit": "serial numbers or pallets",
    "station": "stations",
    "time": "times, where a row has one",
    "start": "starts, where a row is a visit",
    "finish": "finishes",
    "leave": "times at which the unit left",
    "date": "dates, where the times have none",
    "duration": "lengths of the visits, where a row has only a start",
    "event": "events, such as start, finish and scrap",
    "result": "results, such as OK and NOK",
    "line": "lines, where it has several",
    "model": "models",
    "task": "shared tasks, for the event done",
}
ROLES = tuple(_HOLDS)


class LogOptionsSchema(StrictSchema):
    """Each settles one way of reading a log."""

    class Meta:
        """Each role and each event has an option too."""

        include: ClassVar = {
            **{f"{role}_column": option(f"The log's column of {holds}.") for role, holds in _HOLDS.items()},
            **{
                f"{name}_events": option(f"The log's own words for the event {name}, with commas between.")
                for name in ("start", "finish", "leave", "scrap", "remove")
            },
            **{
                name: ImportOptionsSchema._declared_fields[name]
                for name in ("sheet", "header_row", "encoding", "separator")
            },
        }

    stamp = Choice(("finish", "leave"), "What the stamp at the end of a visit means: done there, or gone.")
    date_order = Choice(("day_first", "month_first", "year_first"), "How to read a date such as 02/03/26.")
    time_zone = option("The plant's, such as Europe/Berlin. It is that of the times that state none.")
    time_unit = Choice(UNIT_SECONDS, "The unit of times and durations that are plain numbers.")
    only_line = option("The line to read, where the log has several.")
    clock_offsets = Text(
        "The seconds by which stations' clocks are ahead, as in OP30=40,OP50=-3.", longest=2_000
    )


OPTIONS = tuple(LogOptionsSchema._declared_fields)


class LogColumnSchema(StrictSchema):
    """What one column of a log holds."""

    column = Text("Its letter. It may be left out if there is a header.", shortest=1, longest=3)
    header = Text("If given, the column is found by it.")
    role = Choice((NO_COLUMN, GUESS, *ROLES), required=True)


class LogMappingSchema(StrictSchema):
    """As the mapping of an import, with the roles of a log."""

    format = Whole("The version of this form.", low=1, high=FORMAT)
    sheet = option("The sheet of the log.")
    header_row = Whole("0 if there are no headers.", low=0)
    columns = Items(Part(LogColumnSchema), most=1_000)
    other_columns = Choice((GUESS, NO_COLUMN), "The role of columns that are not listed. Default: guess.")
    options = Part(LogOptionsSchema, "Any other options.")


class LogPreviewSchema(StrictSchema):
    """How a log is read."""

    events = Whole(required=True)
    stations = Items(Text(), "As they first appear.", required=True)
    warnings = Items(Text(), required=True)
    mapping = Part(LogMappingSchema, required=True)
    grid = Part(GridSchema, required=True)


class _Log(Text):
    """In a form or a call of the library it is a file's bytes."""

    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        return (
            value if isinstance(value, bytes) else super()._deserialize(value, attr, data, **kwargs).encode()
        )


class _Events(fields.List[Any]):
    def _deserialize(self, value: Any, attr: str | None, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, list) or not all(isinstance(each, dict) for each in value):
            raise ValidationError("Must be a list of objects.")
        return value


class FitRequestSchema(LogOptionsSchema):
    """A log, and what is known of its line. The log is not kept."""

    log = _Log("The log as text: CSV, JSON lines or XES. Send a large one as a file.")
    events = _Events(
        fields.Dict(),
        metadata={"description": "In place of log: objects with unit, station, event and time."},
    )
    mapping = Part(
        LogMappingSchema, "What each column of the log holds, as an earlier fit or preview gave it."
    )
    line = Part(LineSchema, "A time study. Its tasks, costs and restrictions are kept.", allow_none=True)
    plan = Part(GivenPlanSchema, "With line: the plan that ran, if the line already shares tasks.")
    rule = Choice(
        (name for name, rule in RULES.items() if rule.follows_plan),
        "The rule by which the line shared, for the back-test. Default: cyclic.",
    )
    stations = Items(
        Id(),
        "The log's stations in line order. Join two that are one with +. Others are left out.",
        most=MAX_STATIONS,
    )
    seed = Whole("Of the back-test's simulation. Default: 1.", low=0, high=MAX_SEED)

    @validates_schema
    def _check(self, data: dict[str, Any], **_: Any) -> None:
        if {"log", "events"} <= data.keys():
            refuse([Fault("/events", "Give either log or events.", "conflict")])
        if not (line := data.get("line")):
            refuse(
                Fault(f"/{name}", "This needs line.", "needs_field")
                for name in ("plan", "rule")
                if name in data
            )
        elif lack := line.unplaced():
            refuse([Fault("/line", f"A fit needs the line as it stands, but {lack}.", "needs_field")])
        elif "plan" in data:
            refuse(plan_faults(line, data["plan"]), "/plan")


def study_in(request: dict[str, Any]) -> dict[str, Any]:
    """What a fit takes from a file that holds a line, or a whole request or result."""
    return {
        name: request[name] for name in ("line", "plan") if request.get(name) is not None or name == "line"
    }


def load_fit(document: Any, packed_log: str = "") -> FitRequest:
    """A stored request comes with its log as that was read."""
    given = load(FitRequestSchema, document)
    if not packed_log and given.keys().isdisjoint({"log", "events"}):
        raise refusal("/log", "Give a log, or events.", "required")
    from lineshare.model.events import EventLog

    log = EventLog.unpacked(packed_log) if packed_log else _read(given)[0]
    known = {name: given[name] for name in ("line", "plan", "rule", "stations", "seed") if name in given}
    return FitRequest(log=log, stamp=log.mapping["options"].get("stamp"), **known)


def detach_log(document: dict[str, Any], request: FitRequest) -> str:
    """The rows leave the document. What a worker needs of them names no unit and no person."""
    for name in ("log", "events"):
        document.pop(name, None)
    return request.log.packed()


def preview(document: Any) -> dict[str, Any]:
    """In the form of `LogPreviewSchema`."""
    log, grid = _read({"log": b""} | load(FitRequestSchema, document))
    return {
        "events": len(log.events),
        "stations": log.stations,
        "warnings": log.warnings,
        "mapping": log.mapping,
        "grid": grid,
    }


def _read(given: dict[str, Any]) -> Any:
    from lineshare.importing.logs.reader import read_log

    options = {name: given[name] for name in OPTIONS if name in given}
    return read_log(given.get("events", given.get("log")), options, given.get("mapping", {}))
