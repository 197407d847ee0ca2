"""The JSON form of a plan: as results give it, and as requests may send it back."""

from math import nan
from typing import Any

from marshmallow import fields, post_dump, post_load

from lineshare.formats.fields import ById, Id, Items, Number, Part, Text, Whole
from lineshare.formats.schema import SparseSchema, StrictSchema
from lineshare.model.limits import MAX_MODELS, MAX_OPERATORS, MAX_STATIONS, MAX_TASKS
from lineshare.model.plan import StationWork, TaskShare

_RECOMPUTED = "Accepted so that a plan can be sent as it came; recomputed from the shares."


class TaskShareSchema(StrictSchema):
    """A task in a result's plan."""

    id = Text(required=True)
    share = Number("Share of the units for which this station does the task.", required=True)


class LoadedStationSchema(StrictSchema):
    """A station in a result's plan."""

    id = Text(required=True)
    station_load = Number("Mean time per unit.", attribute="load", data_key="load", required=True)
    tasks = Items(Part(TaskShareSchema), "In working order; one at two stations is shared.", required=True)
    operators = Whole("People side by side.")
    worker = Text("Null unless the line lists workers, and the station has just one.", allow_none=True)
    workers = Items(Text(), "Its workers; only in a plan in which some station has several.")
    model_loads = ById(Number(), "The load for each model alone.")
    idle = Number("The part of the cycle time for which each of its people waits.")
    equipment = ById(Whole(), "How many its tasks need of each kind.")

    @post_dump
    def _without_crews(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return {key: value for key, value in data.items() if value or key != "workers"}


class AddedEquipmentSchema(StrictSchema):
    """Machines of one kind that must be bought for a station."""

    station = Text(required=True)
    id = Text(required=True)
    count = Whole()
    cost = Number(
        "Of them all. Null only in a given plan, for a kind that cannot be added.",
        required=True,
        allow_none=True,
    )


class MovedEquipmentSchema(StrictSchema):
    """Machines of one kind that go to a station at no cost."""

    id = Text(required=True)
    count = Whole(required=True)
    source = Text("A station; null for spare ones.", data_key="from", required=True, allow_none=True)
    station = Text(data_key="to", required=True)


class LessonSchema(StrictSchema):
    """A task that a worker must learn."""

    task = Text(required=True)
    cost = Number(
        "From the worker's training; null if that has no price for it.", required=True, allow_none=True
    )


class PersonSchema(StrictSchema):
    """A worker in a plan."""

    id = Text(required=True)
    station = Text("Null if the plan does not need them.", required=True, allow_none=True)
    home = Text("Their station as the line stands, if any.", required=True, allow_none=True)
    idle = Number("The part of the cycle time for which they wait.", required=True)
    learns = Items(Part(LessonSchema), "Its costs are part of the plan's.", required=True)


class BoundarySchema(StrictSchema):
    """The work that crosses between two stations."""

    upstream = Text(data_key="from", required=True)
    downstream = Text(data_key="to", required=True)
    shared_time = Number("Time of the tasks that are shared or moved across this boundary.", required=True)
    proportion = Number("The part of that time that is done upstream of the boundary.", required=True)


class PlanSchema(SparseSchema):
    """Dumps a `Plan`."""

    optional = ("profit",)

    cycle_time = Number("The largest load.", required=True)
    throughput_per_hour = Number(required=True)
    efficiency = Number("The ideal cycle time over this one.", required=True)
    cost = Number(required=True)
    shared_time = Number("Time of all shared and moved tasks.", required=True)
    profit = Number("With the goal max_profit only.")
    stations = Items(Part(LoadedStationSchema), required=True)
    boundaries = Items(Part(BoundarySchema), required=True)
    bottlenecks = Items(Items(Text()), "Runs of stations whose load is the cycle time.", required=True)
    equipment_added = Items(Part(AddedEquipmentSchema), "Its costs are part of `cost`.")
    equipment_moved = Items(Part(MovedEquipmentSchema))
    people = Items(Part(PersonSchema), "The line's workers, but for those who are absent.")
    empty_stations = Items(Text(), "Those that are left out for want of people.")


class GivenTaskShareSchema(StrictSchema):
    """A task in a plan that a request sends."""

    id = Id(required=True)
    share = Number("Share of the units for which this station does the task.", low=0, high=1, required=True)

    @post_load
    def _share(self, data: dict[str, Any], **_: Any) -> TaskShare:
        return TaskShare(**data)


class GivenStationSchema(StrictSchema):
    """A station in a plan that a request sends."""

    id = Id(required=True)
    tasks = Items(Part(GivenTaskShareSchema), "In working order.", most=MAX_TASKS, required=True)
    station_load = Number(_RECOMPUTED, data_key="load")
    operators = Whole("Default: as in the line.", low=1, high=MAX_OPERATORS, allow_none=True)
    worker = Id("Default: the one whom the line has there.", allow_none=True)
    workers = Items(Id(), "In place of worker, where there are several.", most=MAX_OPERATORS)
    model_loads = ById(Number(), _RECOMPUTED, most=MAX_MODELS)
    idle = Number(_RECOMPUTED)
    equipment = ById(Whole(), _RECOMPUTED)

    @post_load
    def _work(self, data: dict[str, Any], **_: Any) -> StationWork:
        staff = {name: data[name] for name in ("operators", "worker", "workers") if name in data}
        return StationWork(data["id"], data["tasks"], **staff)


class GivenPlanSchema(StrictSchema):
    """Loads as a tuple of `StationWork`. Whether that fits the line is for the request to check."""

    stations = Items(Part(GivenStationSchema), least=1, most=MAX_STATIONS, required=True)
    cycle_time = Number(_RECOMPUTED)
    throughput_per_hour = Number(_RECOMPUTED)
    efficiency = Number(_RECOMPUTED)
    cost = Number(_RECOMPUTED)
    shared_time = Number(_RECOMPUTED)
    profit = Number(_RECOMPUTED, allow_none=True)
    boundaries = Items(fields.Dict(), _RECOMPUTED, most=MAX_STATIONS)
    bottlenecks = Items(fields.Raw(), _RECOMPUTED, most=MAX_STATIONS)
    equipment_added = Items(fields.Dict(), _RECOMPUTED)
    equipment_moved = Items(fields.Dict(), _RECOMPUTED)
    people = Items(fields.Dict(), _RECOMPUTED)
    empty_stations = Items(Id(), _RECOMPUTED)

    @post_load
    def _stations(self, data: dict[str, Any], **_: Any) -> tuple[StationWork, ...]:
        stations: tuple[StationWork, ...] = data["stations"]
        return stations


class DraftTaskShareSchema(GivenTaskShareSchema):
    """A task in a plan that is made by hand."""

    share = Number(
        "Default: all units, or for a shared task the best share.", low=0, high=1, load_default=lambda: nan
    )


class DraftStationSchema(GivenStationSchema):
    """A station in a plan that is made by hand."""

    tasks = Items(Part(DraftTaskShareSchema), "In working order.", most=MAX_TASKS, required=True)


class DraftPlanSchema(GivenPlanSchema):
    """A plan whose shares may be left out. Those load as NaN."""

    stations = Items(Part(DraftStationSchema), least=1, most=MAX_STATIONS, required=True)
