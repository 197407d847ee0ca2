"""The JSON form of a plan: as results give it, and as requests may send it back."""

from math import nan
from typing import Any

from marshmallow import fields, post_load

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
    worker = Text("Null unless the line lists workers.", allow_none=True)
    model_loads = ById(Number(), "The load for each model alone.")


class AddedEquipmentSchema(StrictSchema):
    """A kind of equipment that a station gets."""

    station = Text(required=True)
    id = Text(required=True)
    cost = Number(
        "Null only in a given plan, for a kind that cannot be added.", required=True, allow_none=True
    )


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
    model_loads = ById(Number(), _RECOMPUTED, most=MAX_MODELS)

    @post_load
    def _work(self, data: dict[str, Any], **_: Any) -> StationWork:
        return StationWork(
            data["id"], data["tasks"], operators=data.get("operators"), worker=data.get("worker")
        )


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
