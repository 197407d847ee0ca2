"""A workbook with a place for every field of a line, for files that no guess will get."""

import io
import json
from collections.abc import Iterator, Mapping
from importlib.resources import files
from typing import Any

import xlsxwriter

from lineshare.formats.line import (
    EquipmentSchema,
    LineSchema,
    ModelSchema,
    StationSchema,
    TaskSchema,
    WorkerSchema,
)
from lineshare.formats.schema import StrictSchema

MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_Json = Mapping[str, Any]
_Column = tuple[str, str, list[Any]]
"""Its header, the note on the header, and its cells."""

_LIST = " Separate several with semicolons."
_TASK_HEADERS = {
    "id": "Id",
    "name": "Name",
    "time": "Time ({})",
    "station": "Station",
    "predecessors": "Predecessors",
    "shareable": "Shareable",
    "pinned": "Pinned",
    "share_cost": "Share cost",
    "move_cost": "Move cost",
    "cv": "CV",
    "away_factor": "Away factor",
    "handover_time": "Handover time ({})",
    "needs": "Needs",
    "allowed_stations": "Allowed stations",
}
_STATION_HEADERS = {
    "id": "Station",
    "speed": "Speed",
    "buffer": "Buffer",
    "operators": "Operators",
    "max_operators": "Max operators",
    "mtbf": "MTBF ({})",
    "mttr": "MTTR ({})",
    "equipment": "Equipment",
}
_WORD_FOR_NULL = {"buffer": "unlimited", "cost": "cannot"}


def template_workbook() -> bytes:
    """The template, filled with a small example to type over."""
    return write_workbook(json.loads((files(__package__) / "template.json").read_text(encoding="utf-8")))


def write_workbook(line: _Json) -> bytes:
    """A line's JSON form in the template's layout."""
    stream = io.BytesIO()
    as_text = {"strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, {"in_memory": True, **as_text}) as book:
        bold = book.add_format({"bold": True, "bg_color": "#DDE6F0", "bottom": 1})
        # Or a spreadsheet makes a date of a typed 4-6.
        text = book.add_format({"num_format": "@"})
        for name, columns in _sheets(line):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for index, (header, note, cells) in enumerate(columns):
                width = min(40, max(len(str(cell)) for cell in (header, *cells)) + 3)
                sheet.set_column(index, index, width, text if note.endswith(_LIST) else None)
                sheet.write_string(0, index, header, bold)
                sheet.write_column(1, index, cells)
                if note:
                    sheet.write_comment(0, index, note, {"x_scale": 2})
    return stream.getvalue()


def _sheets(line: _Json) -> Iterator[tuple[str, list[_Column]]]:
    unit, tasks = line.get("time_unit", "s"), line["tasks"]

    def columns(schema: type[StrictSchema], items: str, headers: dict[str, str]) -> list[_Column]:
        return [
            (header.format(unit), _note(schema, field), [_cell(item, field) for item in line.get(items, ())])
            for field, header in headers.items()
        ]

    by_model = [
        (
            f"Model {model['id']} ({unit})",
            "This model's time. Blank takes the task's time, and 0 skips it. One column for each model.",
            [task.get("model_times", {}).get(model["id"]) for task in tasks],
        )
        for model in line.get("models", ())
    ]
    by_worker = [
        (
            f"{worker['id']} ({unit})",
            "This worker's time; yes for the usual time, or cannot. One column for each worker.",
            [_skill(worker, task["id"]) for task in tasks],
        )
        for worker in line.get("workers", ())
    ]
    groups = [
        (rule.title(), _note(LineSchema, rule), ["; ".join(group) for group in line.get(rule, ())])
        for rule in ("together", "apart")
    ]
    settings = {"name": "Name", "away_factor": "Away factor", "handover_time": f"Handover time ({unit})"}
    notes = " ".join(f"{label}: {note}" for f, label in settings.items() if (note := _note(LineSchema, f)))
    yield "Tasks", [*columns(TaskSchema, "tasks", _TASK_HEADERS), *by_model]
    yield "Stations", columns(StationSchema, "stations", _STATION_HEADERS)
    yield "Models", columns(ModelSchema, "models", {"id": "Model", "demand": "Demand"})
    yield "Equipment", columns(EquipmentSchema, "equipment", {"id": "Equipment", "cost": "Cost"})
    yield "Groups", groups
    yield (
        "Workers",
        columns(WorkerSchema, "workers", {"id": "Worker", "station": "Station", "speed": "Speed"}),
    )
    yield "Skills", [("Task", "", [task["id"] for task in tasks] if by_worker else []), *by_worker]
    values = [*map(line.get, settings), None]
    yield "Line", [("Setting", notes, [*settings.values(), f"Takt time ({unit})"]), ("Value", "", values)]


def _note(schema: type[StrictSchema], name: str) -> str:
    field = schema().fields[name]
    note = field.metadata.get("description", "").replace("null", f"“{_WORD_FOR_NULL.get(name)}”")
    return f"{note}{_LIST if hasattr(field, 'inner') else ''}"


def _cell(item: _Json, field: str) -> Any:
    value = item.get(field, "")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        # A lone name with a comma would be split at it.
        return "; ".join(value) + ";" * (len(value) == 1 and "," in value[0])
    return _WORD_FOR_NULL.get(field) if value is None else value


def _skill(worker: _Json, task_id: str) -> Any:
    time = worker.get("times", {}).get(task_id, "yes")
    return "cannot" if time is None else time
