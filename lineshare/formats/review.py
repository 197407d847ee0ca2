"""The JSON forms of a request to check a line, and of its answer."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from marshmallow import post_load, validates_schema

from lineshare.design.review import faults_in_shape
from lineshare.formats.fields import ById, Items, Number, Part, Text, Whole
from lineshare.formats.line import LineSchema
from lineshare.formats.plan import AddedEquipmentSchema, GivenPlanSchema
from lineshare.formats.restrictions import RestrictionsSchema
from lineshare.formats.schema import SparseSchema, StrictSchema, refuse
from lineshare.formats.solve_checks import restriction_faults
from lineshare.model.errors import Fault
from lineshare.model.line import Line
from lineshare.model.solve import SolveRequest


class ReviewRequestSchema(RestrictionsSchema):
    """A line, a plan for it, and the limits to hold it against. Loads as a `SolveRequest`."""

    line = Part(LineSchema, required=True)
    plan = Part(
        GivenPlanSchema, "It may leave out tasks that have no station. Default: the line as it stands."
    )

    @validates_schema
    def _check(self, data: dict[str, Any], **_: Any) -> None:
        refuse(_faults(data["line"], data))

    @post_load
    def _request(self, data: dict[str, Any], **_: Any) -> SolveRequest:
        return SolveRequest(goal="given_plan", **data)


def _faults(line: Line, data: Mapping[str, Any]) -> Iterator[Fault]:
    yield from restriction_faults(line, "given_plan", data)
    for fault in faults_in_shape(line, data["plan"]) if "plan" in data else ():
        yield replace(fault, pointer=f"/plan{fault.pointer}")


class ReviewedTaskSchema(SparseSchema):
    """What a task adds to one station."""

    optional = ("model_work",)

    id = Text(required=True)
    share = Number("Share of the units for which this station does the task.", required=True)
    task_load = Number("Its part of the station's load.", attribute="load", data_key="load", required=True)
    work = Number("The same before the station's speed, operators and losses count.", required=True)
    model_work = ById(Number(), "For a shared task on a line with models: the work for each model alone.")


class ReviewedStationSchema(StrictSchema):
    """A station's load, and the tasks that make it up."""

    id = Text(required=True)
    station_load = Number("Mean time per unit.", attribute="load", data_key="load", required=True)
    operators = Whole(required=True)
    worker = Text("Null unless it has just one.", required=True, allow_none=True)
    workers = Items(Text())
    availability = Number("The part of its working time in which it is not stopped.", required=True)
    handling = Number("The part of the load that is handling.", required=True)
    model_loads = ById(Number(), "The load for each model alone.", required=True)
    tasks = Items(Part(ReviewedTaskSchema), "In working order.", required=True)


class ViolationSchema(SparseSchema):
    """A rule that the plan breaks."""

    optional = ("task", "station")

    pointer = Text("To the task or station within the plan; empty for the plan as a whole.", required=True)
    detail = Text(required=True)
    code = Text("The kind of fault, for programs. Later releases may add kinds.")
    task = Text("The id of the task that it is about, if any.")
    station = Text("The id of the station that it is about, if any.")


class ReviewSchema(StrictSchema):
    """Dumps a `Review`."""

    cycle_time = Number("The largest load; null while a task has no place.", required=True, allow_none=True)
    throughput_per_hour = Number(required=True, allow_none=True)
    efficiency = Number("The ideal cycle time over this one.", required=True, allow_none=True)
    cost = Number("Of the shared and moved tasks, the added equipment and the training.", required=True)
    baseline_cycle_time = Number(
        "Of the line as it stands; null if a task or worker has no station.", required=True, allow_none=True
    )
    stations = Items(Part(ReviewedStationSchema), required=True)
    unplaced = Items(Text(), "The tasks that have no place yet.", required=True)
    equipment_added = Items(Part(AddedEquipmentSchema), required=True)
    violations = Items(Part(ViolationSchema), required=True)
    warnings = Items(Text(), required=True)
