"""The JSON form of a line."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import fsum, nan
from typing import Any

from marshmallow import post_load, validates_schema

from lineshare.formats.fields import (
    ById,
    Choice,
    Flag,
    Id,
    Items,
    Metadata,
    Name,
    Number,
    Part,
    Records,
    Whole,
)
from lineshare.formats.line_checks import line_faults
from lineshare.formats.real_line_checks import real_line_faults, station_ids, stock_faults
from lineshare.formats.schema import StrictSchema, TerseSchema, refuse
from lineshare.model import limits
from lineshare.model.errors import name_some
from lineshare.model.line import (
    CATEGORIES,
    DEFAULT_BUFFER,
    SECONDS_PER_UNIT,
    Equipment,
    Line,
    Model,
    Station,
    Task,
    Worker,
    mix_of,
)
from lineshare.model.precedence import working_order


def _time(doc: str = "", **options: Any) -> Number:
    return Number(doc, low=0, high=limits.MAX_TIME, unit="time", **options)


def _cost(doc: str, **options: Any) -> Number:
    return Number(doc, low=0, high=limits.MAX_COST, allow_none=True, **options)


def _speed(doc: str) -> Number:
    return Number(f"{doc} Default: 1.", low=limits.MIN_SPEED, high=limits.MAX_SPEED)


def _away_factor(default: str, **options: Any) -> Number:
    doc = f"Multiplies a shared task's time at its helper. Default: {default}."
    options["label"] = "Helper's time factor"
    return Number(doc, low=limits.MIN_AWAY_FACTOR, high=limits.MAX_AWAY_FACTOR, **options)


def _groups(doc: str, least: int) -> Items:
    return Items(Items(Id(), least=least, most=limits.MAX_GROUP_SIZE), doc, most=limits.MAX_GROUPS)


class TaskSchema(TerseSchema):
    """A task. A dump leaves out the fields that are at their defaults."""

    record = Task

    id = Id("Unique among the tasks.", required=True)
    name = Name(allow_none=True)
    time = _time("Mean time per unit, at speed 1. Required, unless model_times lists every model.")
    station = Id("The task's home station.", allow_none=True)
    predecessors = Items(Id(), "Tasks that must be done first.", most=limits.MAX_TASKS)
    shareable = Flag("Whether the task may be shared. Default: true.")
    pinned = Flag("Whether the task must stay at its home station. Default: false.")
    share_cost = _cost("Cost of sharing it. Default: its mean time.")
    move_cost = _cost("Cost of moving it for good. Default: its share_cost.")
    cv = Number(
        "Standard deviation of its time over the mean.",
        low=0,
        high=limits.MAX_CV,
        allow_none=True,
        header="CV",
        label="Variation (cv)",
    )
    model_times = ById(
        _time(), "Times of the models that do not take `time`; 0 skips the task.", most=limits.MAX_MODELS
    )
    away_factor = _away_factor("the line's", allow_none=True)
    handover_time = _time("Added at its helper when it is shared. Default: the line's.", allow_none=True)
    needs = Items(Id(), "The kinds of equipment that it takes.", most=limits.MAX_NEEDS)
    allowed_stations = Items(
        Id(), "The only stations that may do it.", least=1, most=limits.MAX_STATIONS, allow_none=True
    )
    strain = Number(
        "An ergonomic score, which max_strain limits. Default: 0.",
        low=0,
        high=limits.MAX_COST,
        synonyms="ergonomic score, ergo score, ergonomics, strain score, strain index, RULA, REBA, EAWS",
    )
    category = Choice(CATEGORIES, "value_added, necessary or waste. It colours the charts.", allow_none=True)
    metadata = Metadata()


def _task(data: dict[str, Any]) -> Task:
    for name in ("predecessors", "needs"):
        if name in data:
            data[name] = tuple(dict.fromkeys(data[name]))
    # A time that is left out comes from the models, once the line is known.
    data.setdefault("time", nan)
    return Task(**data)


class StationSchema(TerseSchema):
    """Loads as a `Station`."""

    record, always = Station, ("speed", "buffer")

    id = Id("Unique among the stations.", required=True, header="Station")
    speed = _speed("Divides the time of all it does.")
    buffer = Whole(
        "Waiting places after it; null is unlimited. Default: 2.",
        low=0,
        high=limits.MAX_BUFFER,
        unit="places after it",
        blank="unlimited",
        allow_none=True,
    )
    operators = Whole(
        "People side by side, each on a unit of their own. Default: 1.", low=1, high=limits.MAX_OPERATORS
    )
    max_operators = Whole(
        "The most people that solve may put there.",
        low=1,
        high=limits.MAX_OPERATORS,
        allow_none=True,
        label="Most operators",
    )
    max_buffer = Whole(
        "The floor space after it: the most places that recommend may put there.",
        low=0,
        high=limits.MAX_BUFFER,
        allow_none=True,
        label="Most buffer places",
        synonyms="maximum buffer, most buffer places, floor space",
    )
    mtbf = _time(
        "Mean working time between stops.",
        positive=True,
        allow_none=True,
        header="MTBF",
        label="Time between stops",
        blank="no stops",
    )
    mttr = _time("Mean length of a stop.", allow_none=True, header="MTTR", label="Length of a stop")
    handling_time = _time(
        "A fixed time before each unit's tasks, such as fetching or clamping. Default: 0.",
        synonyms="handling, load and unload time, Handhabungszeit, Nebenzeit",
    )
    transfer_time = _time(
        "Travel to the next station. Default: 0.",
        synonyms="transfer, travel time, transport time, conveyor time, Transportzeit",
    )
    rework_rate = Number(
        "The chance that it does its work on a unit again at once. Default: 0.",
        low=0,
        high=limits.MAX_REWORK_RATE,
        unit="0.05 is 5%",
        synonyms="rework, Nacharbeit, Nacharbeitsquote",
    )
    scrap_rate = Number(
        "The chance that a unit is thrown out when its work is done. Default: 0.",
        low=0,
        high=1 - limits.MIN_YIELD,
        unit="0.05 is 5%",
        synonyms="scrap, reject rate, Ausschuss, Ausschussquote",
    )
    equipment = Items(Id(), "What it has, besides all that its tasks need.", most=limits.MAX_EQUIPMENT_KINDS)
    metadata = Metadata()

    @post_load
    def _station(self, data: dict[str, Any], **_: Any) -> Station:
        if data.get("max_buffer") is not None:
            data.setdefault("buffer", min(DEFAULT_BUFFER, data["max_buffer"]))
        return Station(**data)


class ModelSchema(StrictSchema):
    """Loads as a `Model`."""

    id = Id("Unique among the models.", required=True, header="Model")
    demand = Number("Relative to the other models.", low=0, high=limits.MAX_AMOUNT, required=True)

    @post_load
    def _model(self, data: dict[str, Any], **_: Any) -> Model:
        return Model(**data)


class EquipmentSchema(TerseSchema):
    """Loads as an `Equipment`."""

    record, always = Equipment, ("cost",)

    id = Id("A kind of machine or tool.", required=True, header="Equipment")
    cost = _cost("The price of one more; null if none can be added.", required=True, label="Price")
    per_operator = Flag("Whether each operator at a station needs one of their own. Default: false.")
    owned = Whole(
        "How many the plant has for this line, standing or spare. They go where needed at no cost.",
        low=0,
        high=limits.MAX_OPERATORS * limits.MAX_STATIONS,
        allow_none=True,
        blank="each stays where it is",
    )

    @post_load
    def _equipment(self, data: dict[str, Any], **_: Any) -> Equipment:
        return Equipment(**data)


class WorkerSchema(TerseSchema):
    """Loads as a `Worker`."""

    record = Worker

    id = Id("Unique among the workers.", required=True, header="Worker")
    station = Id("Without one, solve places the worker.", allow_none=True)
    speed = _speed("Divides the times of the tasks that `times` does not list.")
    times = ById(
        _time(allow_none=True), "This worker's mean time for a task; null for cannot.", most=limits.MAX_TASKS
    )
    training = ById(
        Number(low=0, high=limits.MAX_COST),
        "The price of learning each task that this worker cannot do yet.",
        most=limits.MAX_TASKS,
    )

    @post_load
    def _worker(self, data: dict[str, Any], **_: Any) -> Worker:
        return Worker(**data)


class LineSchema(TerseSchema):
    """Loads as a checked `Line`, with each station's tasks in working order."""

    record, always = Line, ("time_unit", "stations")

    name = Name(allow_none=True)
    time_unit = Choice(SECONDS_PER_UNIT, "Unit of every time in the request and the result. Default: s.")
    tasks = Records(TaskSchema, _task, "In working order.", least=1, most=limits.MAX_TASKS, required=True)
    stations = Items(
        Part(StationSchema),
        "In line order. Default: the tasks' stations, in order of first appearance.",
        most=limits.MAX_STATIONS,
    )
    models = Items(Part(ModelSchema), "The products that the line makes.", most=limits.MAX_MODELS)
    away_factor = _away_factor("1")
    handover_time = _time("Added to a shared task's time at its helper. Default: 0.")
    equipment = Items(
        Part(EquipmentSchema), "Prices; a kind that is not listed is free.", most=limits.MAX_EQUIPMENT_KINDS
    )
    together = _groups("Each group of tasks is at one station, and is not shared.", least=1)
    apart = _groups("No station does two tasks of a group.", least=2)
    workers = Items(Part(WorkerSchema), "Those at one station are its operators.", most=limits.MAX_WORKERS)
    planned_efficiency = Number(
        "Divides every time, as a bulletin's planned efficiency does. Default: 1.",
        low=limits.MIN_PLANNED_EFFICIENCY,
        high=limits.MAX_PLANNED_EFFICIENCY,
        unit="1 is 100%",
        synonyms="planned eff, plan efficiency, plan eff, target efficiency, target eff, "
        "expected efficiency, planned line efficiency, target line efficiency",
    )
    metadata = Metadata()

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _check(self, data: Any, original: Any, **_: Any) -> None:
        refuse([*line_faults(original), *real_line_faults(data, original)])

    @post_load
    def _line(self, data: dict[str, Any], **_: Any) -> Line:
        mix = mix_of(data.get("models", ()))
        tasks = [task if task.model_times is None else _with_mean_time(task, mix) for task in data["tasks"]]
        stations = data.get("stations") or tuple(map(Station, station_ids(data)))
        warnings = (
            *_reorder_within_stations(tasks),
            *(() if data.get("stations") else _look_alikes(station.id for station in stations)),
            *_unneeded_equipment(data),
            *_cramped_buffers(stations),
        )
        line = Line(**{**data, "tasks": tuple(tasks), "stations": stations, "warnings": warnings})
        refuse(stock_faults(line))
        return line


def _with_mean_time(task: Task, mix: dict[str, float]) -> Task:
    if not task.model_times:
        return replace(task, model_times=None)
    times = {model: task.model_times.get(model, task.time) for model in mix}
    return replace(task, time=fsum(part * times[model] for model, part in mix.items()), model_times=times)


def _unneeded_equipment(data: dict[str, Any]) -> Iterator[str]:
    """A kind that is not listed is free, so a slip in typing one would silently take its price away."""
    if kinds := data.get("equipment"):
        needed = {kind for task in data["tasks"] for kind in task.needs}
        unneeded, unpriced = (
            [kind.id for kind in kinds if kind.id not in needed],
            needed - {k.id for k in kinds},
        )
        if unneeded and unpriced:
            yield (
                f"No task needs {name_some(unneeded)}, while {name_some(sorted(unpriced))} has no price "
                "and so is free. If they are the same equipment, spell them alike."
            )


def _cramped_buffers(stations: Iterable[Station]) -> Iterator[str]:
    if cramped := [
        s.id for s in stations if s.max_buffer is not None and (s.buffer is None or s.buffer > s.max_buffer)
    ]:
        yield f"The buffer after {name_some(cramped)} is larger than its max_buffer says there is room for."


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
