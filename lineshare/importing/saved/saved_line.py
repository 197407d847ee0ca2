"""Reads a workbook that lineshare saved: cell for cell, with none of the guesses that other tables need."""

import json
from collections.abc import Collection, Iterator
from typing import Any

from marshmallow import fields

from lineshare.formats.board import BoardSchema
from lineshare.formats.line import LineSchema
from lineshare.formats.schema import dump, load
from lineshare.importing.mappings.mapping import Mapping
from lineshare.importing.options import Reading, quoted
from lineshare.importing.saved import layout
from lineshare.importing.saved.spelling import unspelled, unspelled_list
from lineshare.importing.sources.sheet import Cell, Sheet, as_text, column_letter
from lineshare.model.errors import InvalidInput
from lineshare.model.line import SECONDS_PER_UNIT, Line

_TOPICS = {name: name.lower() for name in layout.SHEETS} | {"Line": "settings"}
_Record = dict[str, list[Cell]]
"""A row's filled cells, by their header."""


class _Reshaped(Exception):
    """The workbook holds something that lineshare would not have written; the message says what."""


def open_saved(sheets: list[Sheet], mapping: Mapping, reading: Reading) -> tuple[list[Sheet], Line | None]:
    """The sheets that hold the line, and the line itself if lineshare saved it and nothing was reshaped."""
    if not (saved := _saved_sheets(sheets)):
        return sheets, None
    sheets = _without_board(sheets, reading)
    if reading.sheet not in (None, saved["Tasks"].name):
        return sheets, None
    reading.sheet = saved["Tasks"].name
    if reading.sheet == layout.IN_A_REPORT["Tasks"]:
        sheets = list(saved.values())
        reading.warnings.append(
            "This workbook is a report. The line is the one that it was made for, without the plan's changes."
        )
    options = {item for item in mapping.options.items() if item[0] != "sheet"} - {("transpose", "no")}
    if len(sheets) == len(saved) and not (options or mapping.columns or mapping.rows or mapping.sheets):
        try:
            return sheets, _saved_line(saved, reading)
        except _Reshaped as change:
            reading.warnings.append(f"{change}, so the saved line was read like any other table.")
    return sheets, None


def _saved_sheets(sheets: list[Sheet]) -> dict[str, Sheet]:
    """The sheets of a saved line, under the template's names; none unless the workbook has the mark."""
    named = {sheet.name: sheet for sheet in sheets}
    if "Line" not in named or not any(
        tuple(row.cells[:2]) == layout.SAVED_MARK for row in named["Line"].rows
    ):
        return {}
    names = layout.IN_A_REPORT if layout.IN_A_REPORT["Tasks"] in named else {n: n for n in layout.SHEETS}
    found = {name: named[own] for name, own in names.items() if own in named}
    return found if "Tasks" in found else {}


def _without_board(sheets: list[Sheet], reading: Reading) -> list[Sheet]:
    """A saved workbook's other sheets. Those of the page's board go into `reading`."""
    reading.board = {"format": 1}
    for sheet in sheets:
        if listing := layout.BOARD.get(sheet.name or ""):
            try:
                part = {listing.field: list(_items(sheet, listing, "", []))}
                reading.board |= dump(BoardSchema, load(BoardSchema, part))
            except (_Reshaped, InvalidInput) as cause:
                reading.warnings.append(
                    f"{str(cause).rstrip('.')}, so the sheet “{sheet.name}” was not read."
                )
    if any("station" in task for task in reading.board.get("tasks", ())):
        reading.warnings.append(
            "The sheet “Board” holds changes by hand, which only the page opens. The line is as it stood."
        )
    return [sheet for sheet in sheets if sheet.name not in layout.BOARD]


def _saved_line(sheets: dict[str, Sheet], reading: Reading) -> Line:
    """Raises `_Reshaped` if it takes more than reading each cell as it stands."""
    time_header = layout.LISTINGS["Tasks"].headers["time"]
    heads = sheets["Tasks"].rows[0].cells
    unit = next((unit for unit in SECONDS_PER_UNIT if time_header.format(unit) in heads), "s")
    document: dict[str, Any] = {"time_unit": unit}
    for name in ("Models", "Equipment", "Stations", "Workers", "Tasks"):
        models = [model.get("id", "") for model in document.get("models", ()) if name == "Tasks"]
        listing = layout.LISTINGS[name]
        document[listing.field] = list(_items(sheets.get(name), listing, unit, models))
    for record in _records(sheets.get("Groups"), layout.GROUPS.values()):
        for rule, header in layout.GROUPS.items():
            if header in record:
                document.setdefault(rule, []).append(_value(LineSchema, rule, record[header]))
    _add_skills(sheets.get("Skills"), document["workers"], unit)
    _add_training(sheets.get("Training costs"), document["workers"])
    document |= _settings(sheets["Line"], unit)
    target = {field: document.pop(field) for field in layout.TARGETS if field in document}
    try:
        line: Line = load(LineSchema, document)
    except InvalidInput as error:
        raise _Reshaped(error.faults[0].detail.rstrip(".")) from None
    _note_target(target, unit, reading)
    _describe(sheets, unit, reading)
    return line


def _records(sheet: Sheet | None, known: Collection[str]) -> Iterator[_Record]:
    if sheet is None:
        return
    first, *rows = sheet.rows
    headers, known = list(map(as_text, first.cells)), set(known)
    if sheet.hidden or sheet.struck or sheet.merged:
        raise _Reshaped(f"The sheet {quoted(sheet.name or '')} has hidden, struck-out or merged cells")
    for row in rows:
        record: _Record = {}
        for at, cell in enumerate(row.cells):
            if cell == "":
                continue
            if at >= len(headers) or headers[at] not in known:
                raise _Reshaped(f"Column {column_letter(at)} of the sheet {quoted(sheet.name or '')} is new")
            record.setdefault(headers[at], []).append(cell)
        yield record


def _items(sheet: Sheet | None, listing: layout.Listing, unit: str, models: list[str]) -> Iterator[Any]:
    by_header = {header.format(unit): field for field, header in listing.headers.items()}
    by_model = {layout.model_header(model, unit): model for model in models}
    for record in _records(sheet, [*by_header, *by_model]):
        item = {
            by_header[h]: _value(listing.schema, by_header[h], c) for h, c in record.items() if h in by_header
        }
        times = {by_model[header]: _number(cells) for header, cells in record.items() if header in by_model}
        yield item | ({"model_times": times} if times else {})


def _value(schema: Any, name: str, cells: list[Cell]) -> Any:
    """Only if writing it would give these cells again: anything else may mean more than it says."""
    field, texts = schema._declared_fields[name], list(map(as_text, cells))
    value: Any
    if isinstance(field, fields.Number):
        return None if texts == [layout.WORD_FOR_NULL.get(name)] else _number(cells)
    if isinstance(field, fields.Dict):
        value = _object(texts[0])
    elif isinstance(field, fields.List):
        value = [item for text in texts for item in unspelled_list(text)]
    else:
        value = texts[0] == "yes" if isinstance(field, fields.Boolean) else unspelled(texts[0])
    if layout.cells_of(name, value) != texts or not all(isinstance(cell, str | float) for cell in cells):
        raise _Reshaped(f"The cell {quoted(*texts)} is not as lineshare writes it")
    return value


def _object(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise _Reshaped(f"The cell {quoted(text)} is not JSON") from None


def _number(cells: list[Cell]) -> float:
    if len(cells) != 1 or not isinstance(cells[0], float):
        raise _Reshaped(f"The cell {quoted(*map(as_text, cells))} is not a plain number")
    return cells[0]


def _add_skills(sheet: Sheet | None, workers: list[dict[str, Any]], unit: str) -> None:
    by_header = {layout.worker_header(worker.get("id", ""), unit): worker for worker in workers}
    for record in _records(sheet, ["Task", *by_header]):
        task = _value(layout.LISTINGS["Tasks"].schema, "id", record.get("Task", [""]))
        for header, worker in by_header.items():
            if (cells := record.get(header, [""])) != [layout.CAN]:
                worker.setdefault("times", {})[task] = None if cells == [layout.CANNOT] else _number(cells)


def _add_training(sheet: Sheet | None, workers: list[dict[str, Any]]) -> None:
    by_header = {layout.worker_header(worker.get("id", ""), layout.PRICE): worker for worker in workers}
    for record in _records(sheet, ["Task", *by_header]):
        task = _value(layout.LISTINGS["Tasks"].schema, "id", record.pop("Task", [""]))
        for header, cells in record.items():
            by_header[header].setdefault("training", {})[task] = _number(cells)


def _settings(sheet: Sheet, unit: str) -> dict[str, Any]:
    labels = {label.format(unit): field for field, label in (layout.SETTINGS | layout.TARGETS).items()}
    found = {}
    for record in _records(sheet, layout.SETTING_HEADERS):
        label, cells = (record.get(header, []) for header in layout.SETTING_HEADERS)
        if not cells or (*label, *cells) == layout.SAVED_MARK:
            continue
        if (field := labels.get("".join(map(as_text, label)))) is None:
            raise _Reshaped(f"The setting {quoted(*map(as_text, label))} is new")
        found[field] = _value(LineSchema, field, cells) if field in layout.SETTINGS else _number(cells)
    return found


def _note_target(target: dict[str, float], unit: str, reading: Reading) -> None:
    if target.keys() == {"demand", "horizon"} and min(target.values()) > 0:
        reading.demand, reading.horizon = target["demand"], target["horizon"]
        reading.takt = target["horizon"] / target["demand"]
    elif target.keys() == {"cycle_time"} and target["cycle_time"] > 0:
        reading.takt = target["cycle_time"]
    elif target:
        raise _Reshaped("The sheet “Line” has neither one takt time, nor a demand with its available time")
    if reading.takt:
        reading.warnings.append(
            f"The file states a takt of {reading.takt:g} {unit}. Only the page takes it up; "
            "a request states it as cycle_time."
        )


def _describe(sheets: dict[str, Sheet], unit: str, reading: Reading) -> None:
    tasks = sheets["Tasks"]
    reading.sheet, reading.time_unit, reading.header_row = tasks.name, unit, tasks.rows[0].number
    reading.headers = [as_text(cell) for cell in tasks.rows[0].cells if cell != ""]
    filled = {at for row in tasks.rows[1:] for at, cell in enumerate(row.cells) if cell != ""}
    used = {tasks.rows[0].cell(at) for at in filled}
    headers = {field: header.format(unit) for field, header in layout.LISTINGS["Tasks"].headers.items()}
    reading.columns = {field: header for field, header in headers.items() if header in used}
    reading.other_sheets = {
        sheet.name or "": _TOPICS[name]
        for name, sheet in sheets.items()
        if name != "Tasks" and sheet.rows[1:]
    }
