"""The sheets and columns that hold every field of a line: in the template, a saved line and a report."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from lineshare.formats.board import AnswerSchema, BoardStationSchema, BoardTaskSchema
from lineshare.formats.fields import ById
from lineshare.formats.line import (
    EquipmentSchema,
    LineSchema,
    ModelSchema,
    StationSchema,
    TaskSchema,
    WorkerSchema,
)
from lineshare.formats.schema import StrictSchema
from lineshare.importing import vocabulary
from lineshare.importing.captions import LINE_FIGURES, captions
from lineshare.importing.saved.spelling import spelled, spelled_list

Json = Mapping[str, Any]


class Column(NamedTuple):
    """A header with its note, and the cells under it."""

    header: str
    note: str
    cells: Sequence[str | float | None]


class Listing(NamedTuple):
    """A sheet with a row for each item of one of the line's lists."""

    field: str
    schema: type[StrictSchema]
    headers: dict[str, str]
    """By the item's field; `{}` stands for the time unit."""


def _headers(schema: type[StrictSchema], names: Iterable[str]) -> dict[str, str]:
    return {name: captions(schema)[name].heading for name in names}


def _listing(field: str, schema: type[StrictSchema]) -> Listing:
    # Times by model or by task take a column for each model or worker.
    names = [name for name, own in schema._declared_fields.items() if type(own) is not ById]
    return Listing(field, schema, _headers(schema, names))


LISTINGS = {
    "Tasks": _listing("tasks", TaskSchema),
    "Stations": _listing("stations", StationSchema),
    "Models": _listing("models", ModelSchema),
    "Equipment": _listing("equipment", EquipmentSchema),
    "Workers": _listing("workers", WorkerSchema),
}
BOARD = {
    "Board": _listing("tasks", BoardTaskSchema),
    "Board stations": _listing("stations", BoardStationSchema),
    "Board form": _listing("form", AnswerSchema),
}
GROUPS = _headers(LineSchema, ("together", "apart"))
SETTINGS = _headers(LineSchema, ("name", *LINE_FIGURES, "metadata"))
TARGETS = {"cycle_time": "Takt time ({})", "demand": "Demand", "horizon": "Available time ({})"}
SETTING_HEADERS = ("Setting", "Value")
SAVED_MARK = ("Saved by", "lineshare")
"""A last row of the sheet Line, which tells a saved line from a table that only looks like one."""
SHEETS = ("Tasks", "Stations", "Models", "Equipment", "Groups", "Workers", "Skills", "Training costs", "Line")
IN_A_REPORT = {name: name if name == "Line" else f"Line {name.lower()}" for name in SHEETS}
"""A report has a sheet Stations of its own."""
WORD_FOR_NULL = {"buffer": "unlimited", "cost": "cannot"}
CAN, CANNOT = "yes", "cannot"
PRICE = "cost"
"""Stands for the unit in a header of the sheet Training costs."""
LIST_NOTE = " Separate several with semicolons."


def model_header(model: str, unit: str) -> str:
    """Of a model's times, on the sheet Tasks."""
    return f"Model {spelled(model)} ({unit})"


def worker_header(worker: str, unit: str) -> str:
    """Of a worker's times, on the sheet Skills, or of their prices."""
    return f"{spelled(worker)} ({unit})"


def cells_of(field: str, value: Any) -> Sequence[str | float]:
    """A field's value as it is written: in one cell, unless it is an empty or a very long list."""
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    if isinstance(value, list):
        return spelled_list(value)
    if isinstance(value, dict):
        text = json.dumps(value, ensure_ascii=False)
        return [text if spelled(text) == text else json.dumps(value).replace("_x", "\\u005fx")]
    if isinstance(value, str):
        # The quotes tell an id from the label of a total that someone adds.
        return [spelled(value, in_quotes=field == "id" and vocabulary.total_label(value) == "")]
    return [WORD_FOR_NULL[field] if value is None else value]


def line_sheets(line: Json, target: Json | None = None) -> dict[str, list[Column]]:
    """A line's JSON form, sheet by sheet. With a `target`, even an empty one, it is marked as saved."""
    unit, tasks = line.get("time_unit", "s"), line["tasks"]
    sheets = {name: _listed(listing, line, unit) for name, listing in LISTINGS.items()}
    sheets["Tasks"] += [
        Column(
            model_header(model["id"], unit),
            "This model's time. Blank takes the task's time, and 0 skips it. One column for each model.",
            [task.get("model_times", {}).get(model["id"]) for task in tasks],
        )
        for model in line.get("models", ())
    ]
    sheets["Groups"] = [
        column
        for rule, header in GROUPS.items()
        for column in _columns(header, LineSchema, rule, [{rule: group} for group in line.get(rule, ())])
    ]
    by_worker = [
        Column(
            worker_header(worker["id"], unit),
            "This worker's time; yes for the usual time, or cannot. One column for each worker.",
            [_skill(worker, task["id"]) for task in tasks],
        )
        for worker in line.get("workers", ())
    ]
    sheets["Skills"] = [Column("Task", "", sheets["Tasks"][0].cells if by_worker else []), *by_worker]
    learners = [worker for worker in line.get("workers", ()) if worker.get("training")]
    taught = [task["id"] for task in tasks if any(task["id"] in worker["training"] for worker in learners)]
    sheets["Training costs"] = [
        Column("Task", "", [cells_of("id", task)[0] for task in taught]),
        *(
            Column(
                worker_header(worker["id"], PRICE),
                "The price of learning a task that this worker cannot do yet. One column for each worker.",
                list(map(worker["training"].get, taught)),
            )
            for worker in learners
        ),
    ]
    sheets["Line"] = _settings(line, target, unit)
    return {name: sheets[name] for name in SHEETS}


def board_sheets(board: Json) -> dict[str, list[Column]]:
    """Those parts of the page's board that hold something."""
    return {name: _listed(listing, board, "") for name, listing in BOARD.items() if board.get(listing.field)}


def _listed(listing: Listing, document: Json, unit: str) -> list[Column]:
    return [
        column
        for field, header in listing.headers.items()
        for column in _columns(header.format(unit), listing.schema, field, document.get(listing.field, ()))
    ]


def _columns(header: str, schema: type[StrictSchema], field: str, items: Sequence[Json]) -> Iterator[Column]:
    rows = [cells_of(field, item[field]) if field in item else () for item in items]
    for at in range(max([field != "metadata", *map(len, rows)])):
        yield Column(header, _note(schema, field), [row[at] if at < len(row) else None for row in rows])


def _settings(line: Json, target: Json | None, unit: str) -> list[Column]:
    given = {**line, **(target or {})}
    labels = SETTINGS | {f: label for f, label in TARGETS.items() if f in given}
    if "metadata" not in given:
        del labels["metadata"]
    if "demand" not in given:
        labels["cycle_time"] = TARGETS["cycle_time"]
    rows = [
        (label.format(unit), cells_of(f, given[f])[0] if f in given else None) for f, label in labels.items()
    ]
    rows += [] if target is None else [SAVED_MARK]
    notes = (
        f"{label.format(unit)}: {note}"
        for f, label in SETTINGS.items()
        if f in labels and (note := _note(LineSchema, f))
    )
    return [
        Column(SETTING_HEADERS[0], " ".join(notes), [label for label, _ in rows]),
        Column(SETTING_HEADERS[1], "", [value for _, value in rows]),
    ]


def _note(schema: type[StrictSchema], name: str) -> str:
    field = schema().fields[name]
    note = field.metadata.get("description", "").replace("null", f"“{WORD_FOR_NULL.get(name)}”")
    return f"{note}{LIST_NOTE if hasattr(field, 'inner') else ''}"


def _skill(worker: Json, task_id: str) -> str | float:
    time: str | float | None = worker.get("times", {}).get(task_id, CAN)
    return CANNOT if time is None else time
