"""What an import made of a file, as a mapping that reads it the same way again; and its first rows."""

from typing import Any

from lineshare.importing.lines.machines import LIST_BELOW
from lineshare.importing.mappings.mapping import COLUMN_ROLES, FORMAT, GUESS, SERIES, SHEET_ROLES
from lineshare.importing.mappings.placing import words_of
from lineshare.importing.options import NO_COLUMN, Options, Reading
from lineshare.importing.sources.sheet import Sheet, as_text, column_letter, shown
from lineshare.importing.tables.table import Column, Table, row_spans

_ROWS_SHOWN, _COLUMNS_SHOWN, _LONGEST_CELL = 100, 80, 200
_ROW_OPTIONS = {"skip_rows": NO_COLUMN, "keep_rows": "task"}
_OWN_FIELDS = ("sheet", "range", "transpose", "header_row", *_ROW_OPTIONS)
_AS_USED = {"stations": "station_time", "models": "model", "observations": "observation", "workers": "worker"}
_AS_HEADED = {header: role for role, header in SERIES.items()} | {"task": "name", "number": "id"}
# These settle which rows are tasks, and are never counted as read.
_OF_ROWS = ("level", "kind", "setup")


def proposal(
    sheet: Sheet, table: Table | None, options: Options, topics: dict[str, str], *, is_read: bool
) -> dict[str, Any]:
    """For a table that was refused, the columns that were not reached have the roles of their headers."""
    options = table.options if table else options
    document: dict[str, Any] = {"format": FORMAT} | ({} if sheet.name is None else {"sheet": sheet.name})
    document |= {"range": options["range"]} if "range" in options else {}
    document["transpose"] = options.get("transpose") == "yes"
    if table:
        document["header_row"] = shown(table.header.row.number)
        document["columns"] = [_column(table, column, is_read) for column in table.columns]
        document["other_columns"] = NO_COLUMN if is_read else GUESS
        spans = {role: row_spans(options, name) for name, role in _ROW_OPTIONS.items()}
        document["rows"] = [
            {"row": shown(row.number), "text": words_of(row), "role": role}
            for role, own in spans.items()
            for row in (sheet.rows if own else ())
            if any(shown(row.number) in span for span in own)
        ]
        roles = topics | table.reading.other_sheets
        document["sheets"] = {
            name: role
            for name, role in roles.items()
            if name not in (sheet.name, LIST_BELOW) and role in SHEET_ROLES
        }
    in_columns = ("time_unit",) if table and table.units_read else ()
    document["options"] = {
        name: value
        for name, value in options.items()
        if name not in (*_OWN_FIELDS, *in_columns) and (value.lower() == NO_COLUMN or "_column" not in name)
    }
    return document


def _column(table: Table, column: Column, is_read: bool) -> dict[str, Any]:
    headed = _AS_HEADED.get(column.meaning.role or "", column.meaning.role)
    role = table.roles.get(column.index) or (headed if headed in _OF_ROWS or not is_read else None)
    # A column that is empty today, such as Deleted, may matter in the next file.
    role = _AS_USED.get(role or "", role) or (GUESS if headed and not table.entries(column) else None)
    unit = {"unit": table.units_read[column.index]} if column.index in table.units_read else {}
    own = {"column": column_letter(column.index), "header": column.header}
    return own | {"role": role if role in COLUMN_ROLES else NO_COLUMN} | unit


def grid(sheet: Sheet, table: Table | None, reading: Reading) -> dict[str, Any]:
    """In the form of `GridSchema`."""
    faults = table.faulty_cells if table else {}
    reasons = {entry["row"]: entry["reason"] for entry in reading.left_out}
    later = [row for row in sheet.rows[_ROWS_SHOWN:] if row.number in faults] if faults else []
    rows = [
        {
            "row": shown(row.number),
            "cells": [as_text(cell)[:_LONGEST_CELL] for cell in row.cells[:_COLUMNS_SHOWN]],
            "text": words_of(row),
            **({"left_out": reasons[shown(row.number)]} if shown(row.number) in reasons else {}),
            **({"faults": faults[row.number]} if row.number in faults else {}),
        }
        for row in (*sheet.rows[:_ROWS_SHOWN], *later[:_ROWS_SHOWN])
    ]
    return {"sheets": reading.sheets, "row_count": len(sheet.rows), "rows": rows}
