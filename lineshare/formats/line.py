"""The JSON form of a line."""

import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

from marshmallow import post_dump, post_load, validates_schema

from lineshare.formats.fields import Choice, Flag, Id, Items, Name, Number, Part, Records, Whole
from lineshare.formats.line_checks import line_faults
from lineshare.formats.schema import SparseSchema, StrictSchema, refuse
from lineshare.model import limits
from lineshare.model.errors import name_some
from lineshare.model.line import SECONDS_PER_UNIT, Line, Station, Task
from lineshare.model.precedence import working_order

_TASK_DEFAULTS: dict[str, Any] = {"predecessors": [], "shareable": True, "pinned": False}


class TaskSchema(StrictSchema):
    """A task. A dump leaves out the fields that are at their defaults."""

    id = Id("Unique among the tasks.", required=True)
    name = Name(allow_none=True)
    time = Number("Mean time per unit, at speed 1.", low=0, high=limits.MAX_TIME, required=True)
    station = Id("The task's home station.", allow_none=True)
    predecessors = Items(Id(), "Tasks that must be done first.", most=limits.MAX_TASKS)
    shareable = Flag("Whether the task may be shared. Default: true.")
    pinned = Flag("Whether the task must stay at its home station. Default: false.")
    share_cost = Number(
        "Cost of sharing it. Default: its time.", low=0, high=limits.MAX_COST, allow_none=True
    )
    move_cost = Number(
        "Cost of moving it for good. Default: its share_cost.", low=0, high=limits.MAX_COST, allow_none=True
    )
    cv = Number("Standard deviation of its time over the mean.", low=0, high=limits.MAX_CV, allow_none=True)

    @post_dump
    def _leave_out_defaults(self, data: dict[str, Any], **_: Any) -> dict[str, Any]:
        return {key: value for key, value in data.items() if value != _TASK_DEFAULTS.get(key)}


def _task(data: dict[str, Any]) -> Task:
    return Task(**{**data, "predecessors": tuple(dict.fromkeys(data.get("predecessors", ())))})


class StationSchema(StrictSchema):
    """Loads as a `Station`."""

    id = Id("Unique among the stations.", required=True)
    speed = Number(
        "Divides the time of all it does. Default: 1.", low=limits.MIN_SPEED, high=limits.MAX_SPEED
    )
    buffer = Whole(
        "Waiting places after it; null is unlimited. Default: 2.",
        low=0,
        high=limits.MAX_BUFFER,
        allow_none=True,
    )

    @post_load
    def _station(self, data: dict[str, Any], **_: Any) -> Station:
        return Station(**data)


class LineSchema(SparseSchema):
    """Loads as a checked `Line`, with each station's tasks in working order."""

    optional = ("name",)

    name = Name(allow_none=True)
    time_unit = Choice(SECONDS_PER_UNIT, "Unit of every time in the request and the result. Default: s.")
    tasks = Records(TaskSchema, _task, "In working order.", least=1, most=limits.MAX_TASKS, required=True)
    stations = Items(
        Part(StationSchema),
        "In line order. Default: the tasks' stations, in order of first appearance.",
        most=limits.MAX_STATIONS,
    )

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _check(self, data: Any, original: Any, **_: Any) -> None:
        refuse(line_faults(original))

    @post_load
    def _line(self, data: dict[str, Any], **_: Any) -> Line:
        tasks = list(data["tasks"])
        homes = dict.fromkeys(task.station for task in tasks if task.station is not None)
        stations = data.get("stations") or tuple(map(Station, homes))
        warnings = (*_reorder_within_stations(tasks), *(() if data.get("stations") else _look_alikes(homes)))
        return Line(**{**data, "tasks": tuple(tasks), "stations": stations, "warnings": warnings})


def _look_alikes(station_ids: Iterable[str]) -> Iterator[str]:
    """Without a list of stations, a slip in typing one's id would silently add a station."""
    first_spelling: dict[str, str] = {}
    for station_id in station_ids:
        folded = unicodedata.normalize("NFKC", station_id).casefold().strip().rstrip(".")
        if (first := first_spelling.setdefault(folded, station_id)) != station_id:
            yield f"“{first}” and “{station_id}” are read as two stations. If they are one, spell them alike."


def _reorder_within_stations(tasks: list[Task]) -> Iterator[str]:
    """Put each station's tasks behind their predecessors, in place, with a warning for each change."""
    positions: dict[str, list[int]] = {}
    for position, task in enumerate(tasks):
        if task.station is not None:
            positions.setdefault(task.station, []).append(position)
    for station, own_positions in positions.items():
        own = {tasks[position].id: tasks[position] for position in own_positions}
        order = working_order({task.id: task.predecessors for task in own.values()})
        if order != list(own):
            for position, task_id in zip(own_positions, order, strict=True):
                tasks[position] = own[task_id]
            yield f"Station {station} was reordered to follow predecessors: {name_some(order)}."
